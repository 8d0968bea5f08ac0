"""What the plugin's controls mean. Their symbols and ranges are in plugin/daw/parameters.hpp."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from voxscore.live.programs import preset_for, saved_expression
from voxscore.live.recipe import EngineRecipe
from voxscore.settings import Settings
from voxscore_bridge.orders import Setup
from voxscore_scoring import methods
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.expression.settings import CHORDS, PRESSURE, Expression

_MAJORS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_MINORS = ("Cm", "C#m", "Dm", "Ebm", "Em", "Fm", "F#m", "Gm", "G#m", "Am", "Bbm", "Bm")
_OFF, _ON = 1, 2


class Controls:
    """A control at its default leaves the choice to `settings` and `playing`, and then to the preset.

    A choice that cannot be followed is passed over and reported, so that the notes go on.
    """

    def __init__(self, settings: Settings, playing: Mapping[str, Any]) -> None:
        self._settings, self._playing = settings, playing
        self._values: dict[str, int] = {}
        self._named = ""
        self._program: int | None = None

    def set(self, values: dict[str, str]) -> Setup:
        numbers = {name: int(text) for name, text in values.items() if text.removeprefix("-").isdecimal()}
        if numbers.get("preset") != self._values.get("preset"):
            self._program = None
        self._values, self._named = numbers, values.get("preset_name", "")
        return self._setup()

    def program(self, number: int) -> Setup:
        self._program = number
        return self._setup()

    def _setup(self) -> Setup:
        troubles, settings, expression = [], self._settings, Expression()
        for step in (self._listening, self._with_preset):
            try:
                settings = step(settings)
            except VoxscoreError as error:
                troubles.append(str(error))
        try:
            expression = replace(saved_expression(settings), **self._playing)
            expression = self._expression(expression, settings)
        except VoxscoreError as error:
            troubles.append(str(error))
        aligned = not self._values.get("timing")
        return Setup(EngineRecipe(settings), expression, aligned, self._named, " ".join(troubles) or None)

    def _with_preset(self, settings: Settings) -> Settings:
        """A project names its preset too, and on another machine the name counts, not the number."""
        if self._program is not None:
            return replace(settings, preset=preset_for(self._program))
        number = self._values.get("preset", 0)
        if self._named.partition(" ")[0] != str(number):
            self._named = ""
            self._named = f"{number} {preset_for(number)}" if number else ""
        return replace(settings, preset=self._named.partition(" ")[2]) if number else settings

    def _listening(self, settings: Settings) -> Settings:
        value = self._values.get
        changes: dict[str, Any] = {
            "look_ahead_ms": value("look_ahead", methods.LOOK_AHEAD_MS)
        }  # the latency's
        if 0 < value("key", 0) <= 24:
            changes["key"] = (*_MAJORS, *_MINORS)[value("key", 0) - 1]
        if value("tuning"):
            changes["tuning"] = 440
        if value("source"):
            changes |= {"source": "mix", "lead": "any" if value("lead") else "voice"}
        return replace(settings, **changes)

    def _expression(self, saved: Expression, settings: Settings) -> Expression:
        value = self._values.get
        changes: dict[str, Any] = {
            name: value(name) == _ON for name in ("bend", "mpe", "legato") if value(name)
        }
        changes |= {name: value(name) for name in ("bend_range", "channel") if value(name)}
        changes["octave"] = min(max(saved.octave + value("octave", 0), -4), 4)
        if 0 < value("chord", 0) <= len(CHORDS):
            changes["chord"] = list(CHORDS)[value("chord", 0) - 1]
        for name in ("loudness", "brightness"):
            if (number := value(name, -2)) > -2:
                changes[name] = PRESSURE if number == -1 else number or None
        if value("key_lock"):
            changes["key_lock"] = None if value("key_lock") == _OFF else settings.key or saved.key_lock
            if value("key_lock") == _ON and changes["key_lock"] is None:
                raise VoxscoreError("Key lock needs a key. Choose one with the Key control.")
        return replace(saved, **changes)
