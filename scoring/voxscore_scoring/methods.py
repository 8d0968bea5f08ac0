"""The methods that can be chosen by name, at each stage. Each is imported when it is chosen."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Sequence

    from voxscore_scoring.intent.keys import Locks
    from voxscore_scoring.intent.types import IntendedNote, LiveIntent
    from voxscore_scoring.intent.voice import Voice
    from voxscore_scoring.notes.types import LiveSegmenter, Segmenter, SungNote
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
CORRECTIONS = ("on", "off", "template", "adaptive", "ridge")


def front_end(tracker: str, sample_rate: int) -> FrontEnd:
    from voxscore_scoring.pitch.front_end import FrontEnd

    return FrontEnd(sample_rate, resolve_name(f"{__package__}.{TRACKERS[tracker]}")())


def whole_segmenter(name: str, threshold: float | None = None) -> Segmenter:
    from voxscore_scoring.notes.rules import WholeRule
    from voxscore_scoring.notes.whole import WholeTakeTracker

    if name in _RULES:
        return WholeRule(resolve_name(f"{__package__}.{_RULES[name]}")())
    return WholeTakeTracker(threshold=threshold)


def live_segmenter(name: str, look_ahead_ms: float) -> LiveSegmenter:
    from voxscore_scoring.notes.live import LiveTracker, Patience
    from voxscore_scoring.notes.rules import LiveRule

    if name in _RULES:
        return LiveRule(resolve_name(f"{__package__}.{_RULES[name]}")())
    return LiveTracker(Patience(look_ahead_ms))


def intend(name: str, notes: Sequence[SungNote], voice: Voice, locks: Locks) -> list[IntendedNote]:
    from voxscore_scoring.intent import decoder, ridge, rounding, template

    if name == "on":
        return decoder.decode(notes, voice, locks)
    if name == "ridge":
        return ridge.combine(notes, voice, locks)
    others = {"off": rounding.round_notes, "template": template.match_template, "adaptive": rounding.adapt}
    return others[name](notes, locks)


def live_intent(name: str, voice: Voice, locks: Locks) -> LiveIntent:
    from voxscore_scoring.intent import decoder, ridge, rounding, template

    if name == "on":
        return decoder.LiveDecoder(voice, locks)
    if name == "ridge":
        return ridge.LiveRidge(voice, locks)
    if name == "template":
        return template.LiveTemplate(locks)
    return rounding.AdaptiveTuning(locks) if name == "adaptive" else rounding.LiveRounding(locks)
