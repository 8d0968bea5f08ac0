"""The pitch trackers and segmenters that can be chosen by name. Each is imported when it is chosen."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from voxscore_scoring.notes.types import LiveSegmenter, Segmenter
    from voxscore_scoring.pitch.front_end import FrontEnd

LOOK_AHEAD_MS = 100.0
LOOK_AHEAD_RANGE_MS = (20, 250)

TRACKERS = {
    "learned": "pitch.learned:LearnedTracker",
    "gold-rabiner": "pitch.gold_rabiner:GoldRabiner",
    "vote": "pitch.vote:Vote",
}
_RULES = {
    "amplitude": "notes.by_amplitude:ByAmplitude",
    "pitch": "notes.by_pitch:ByPitch",
    "flux": "notes.by_flux:ByFlux",
}
SEGMENTERS = ("learned", *_RULES)


def front_end(tracker: str, sample_rate: int) -> FrontEnd:
    from voxscore_scoring.pitch.front_end import FrontEnd

    return FrontEnd(sample_rate, resolve_name(f"{__package__}.{TRACKERS[tracker]}")())


def whole_segmenter(name: str) -> Segmenter:
    from voxscore_scoring.notes.rules import WholeRule
    from voxscore_scoring.notes.whole import WholeTakeTracker

    return (
        WholeRule(resolve_name(f"{__package__}.{_RULES[name]}")()) if name in _RULES else WholeTakeTracker()
    )


def live_segmenter(name: str, look_ahead_ms: float) -> LiveSegmenter:
    from voxscore_scoring.notes.live import LiveTracker, Patience
    from voxscore_scoring.notes.rules import LiveRule

    if name in _RULES:
        return LiveRule(resolve_name(f"{__package__}.{_RULES[name]}")())
    return LiveTracker(Patience(look_ahead_ms))
