"""How voxscore listens."""

from collections.abc import Collection
from dataclasses import dataclass

from voxscore_scoring import methods
from voxscore_scoring.errors import VoxscoreError


def check_choice(what: str, given: str, choices: Collection[str]) -> None:
    if given not in choices:
        raise VoxscoreError(f'no {what} named "{given}". Choose from: {", ".join(choices)}.')


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """The same settings serve live singing and whole takes.

    look_ahead_ms: the longest that a live note is held back, to be sure of it. From 20 to 250.
    tracker: the pitch tracker, "learned", or a paper's: "gold-rabiner" or "vote".
    segmenter: what finds the notes, "learned", or a paper's: "amplitude", "pitch" or "flux".
    """

    look_ahead_ms: float = methods.LOOK_AHEAD_MS
    tracker: str = "learned"
    segmenter: str = "learned"

    def __post_init__(self) -> None:
        least, most = methods.LOOK_AHEAD_RANGE_MS
        if not least <= self.look_ahead_ms <= most:
            raise VoxscoreError(
                f"a look-ahead of {self.look_ahead_ms:g} ms is out of range. Give {least} to {most}."
            )
        check_choice("tracker", self.tracker, methods.TRACKERS)
        check_choice("segmenter", self.segmenter, methods.SEGMENTERS)
