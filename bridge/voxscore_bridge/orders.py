"""What the audio process is told: one `Job`, and then any number of orders."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeAlias

from voxscore_bridge.reports import Legacy
from voxscore_bridge.routing import Routing, Timing
from voxscore_scoring.expression.settings import Expression

if TYPE_CHECKING:
    from voxscore_scoring.engine import LiveEngine


class Recipe(Protocol):
    """Makes engines. Recipes of one `kind` run the same compiled code, which `warm` loads."""

    @property
    def kind(self) -> Hashable: ...
    @property
    def look_ahead_s(self) -> float: ...
    def warm(self, sample_rate: int) -> None: ...
    def build(self, sample_rate: int) -> LiveEngine: ...


@dataclass(frozen=True, slots=True)
class Setup:
    """What a plugin's controls ask for. `preset` is for the plugin to keep, and `trouble` for the user."""

    recipe: Recipe
    expression: Expression
    aligned: bool
    preset: str
    trouble: str | None = None


class PluginControls(Protocol):
    def set(self, values: dict[str, str]) -> Setup: ...
    def program(self, number: int) -> Setup: ...


@dataclass(frozen=True, slots=True)
class Job:
    """`rehearsals` are warmed before audio starts. `legacy` is from a process that this one replaces."""

    recipe: Recipe
    routing: Routing
    expression: Expression = field(default_factory=Expression)
    record_dir: Path | None = None
    timing: Timing = field(default_factory=Timing)
    rehearsals: tuple[Recipe, ...] = ()
    plugin_controls: PluginControls | None = None
    legacy: Legacy | None = None


@dataclass(frozen=True, slots=True)
class Listen:
    """Change the engine. The sender builds it for `sample_rate`, since that takes longer than a block."""

    recipe: Recipe
    engine: LiveEngine | None = None
    sample_rate: int | None = None


@dataclass(frozen=True, slots=True)
class Express:
    expression: Expression


@dataclass(frozen=True, slots=True)
class Record:
    """End the take, if there is one, and start another in `folder`, if that is given."""

    folder: Path | None


@dataclass(frozen=True, slots=True)
class Hold:
    down: bool


@dataclass(frozen=True, slots=True)
class Panic:
    pass


Order: TypeAlias = Listen | Express | Record | Hold | Panic
