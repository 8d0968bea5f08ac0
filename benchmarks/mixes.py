"""Melody from mixes: every tracker on ADC2004 and on karaoke, and the notes that follow."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import mir_eval
import numpy as np
import soundfile
import soxr

from benchmarks import tools
from benchmarks.metrics import live_scores
from benchmarks.notes import mean_scores
from benchmarks.recordings import Labelled, labelled, print_table
from voxscore import Settings
from voxscore.takes import frames, open_audio
from voxscore_scoring.pitch.frames import HOP_S
from voxscore_scoring.units import Floats, pitch_to_hz

_MEASURES = (
    "Overall Accuracy",
    "Voicing Recall",
    "Voicing False Alarm",
    "Raw Pitch Accuracy",
    "Raw Chroma Accuracy",
)
_VOCAL = ("daisy", "opera", "pop")


def _melody(clip: Labelled, settings: Settings | None) -> tuple[Floats, Floats]:
    """Times and frequencies, which are negative where they are only a guess. None stands for SwiftF0."""
    if settings is None:
        found = tools.swift_model().detect(clip.audio, clip.sample_rate)
        return found.timestamps, found.pitch_hz * np.where(found.confidence > 0.5, 1, -1)
    parts = frames(open_audio(clip.audio, clip.sample_rate), settings, None)
    pitch, voicing = np.hstack([[part.pitch, part.voicing] for part in parts])
    return np.arange(len(pitch)) * HOP_S, pitch_to_hz(pitch) * np.where(voicing > 0.5, 1, -1) * (pitch > 0)


def _row(clips: Sequence[Labelled], settings: Settings | None) -> list[str | float]:
    _melody(replace(clips[0], audio=clips[0].audio[: 3 * clips[0].sample_rate]), settings)
    began = time.process_time()
    melodies = [_melody(clip, settings) for clip in clips]
    speed = sum(clip.duration_s for clip in clips) / (time.process_time() - began)
    scores = [
        mir_eval.melody.evaluate(*clip.notes.T, *found) for clip, found in zip(clips, melodies, strict=True)
    ]
    return [*(f"{100 * np.mean([score[name] for score in scores]):.1f}" for name in _MEASURES), speed]


def _at_0_db(voice: Floats, backing: Floats) -> Floats:
    backing = np.resize(backing, len(voice))
    mix = voice / voice.std() + backing / backing.std()
    return (0.7 * mix / np.abs(mix).max()).astype(np.float32)


def _karaoke(corpus: Path) -> Iterator[Labelled]:
    for path in sorted(corpus.glob("mixes/test/*.voice.opus"))[::2]:
        name = path.name.split(".")[0]
        (voice, rate), (backing, _) = (
            soundfile.read(path),
            soundfile.read(path.with_name(f"{name}.backing.opus")),
        )
        yield Labelled(
            _at_0_db(voice, backing),
            rate,
            np.loadtxt(path.with_name(f"{name}.csv"), delimiter=",", skiprows=1),
        )


def run(corpus: Path) -> None:
    contest, karaoke = labelled(corpus / "adc2004"), list(_karaoke(corpus))
    names = sorted(path.stem for path in corpus.glob("adc2004/*.flac"))
    vocal = [clip for name, clip in zip(names, contest, strict=True) if name.startswith(_VOCAL)]
    ours = Settings(source="mix")
    runs = [
        ("Karaoke at 0 dB", karaoke, "voxscore", ours),
        ("", karaoke, "SwiftF0", None),
        ("ADC2004, vocal", vocal, "voxscore", ours),
        ("", vocal, "`timbre`", Settings(tracker="timbre")),
        ("", vocal, "SwiftF0", None),
        ("ADC2004, all", contest, "voxscore, `--lead any`", replace(ours, lead="any")),
        ("", contest, "`svm`", Settings(tracker="svm")),
        ("", contest, "SwiftF0", None),
    ]
    header = [
        "Set",
        "Tracker",
        "Overall",
        "Voicing recall",
        "False alarms",
        "Raw pitch",
        "Raw chroma",
        "× real time",
    ]
    print_table(header, ([group, name, *_row(clips, settings)] for group, clips, name, settings in runs))

    solfege, backings = labelled(corpus / "solfege/test"), sorted(corpus.glob("mixes/test/*.backing.opus"))
    for i, clip in enumerate(solfege):
        backing, rate = soundfile.read(backings[i * len(backings) // len(solfege)])
        solfege[i] = replace(clip, audio=_at_0_db(clip.audio, soxr.resample(backing, rate, clip.sample_rate)))

    def note_rows() -> Iterator[list[str | float]]:
        for source in ("mix", "solo"):
            whole, live = (
                list(map(tool(Settings(source=source)), solfege)) for tool in (tools.whole, tools.live)
            )
            yield [
                f"`--source {source}`",
                *mean_scores(solfege, whole),
                *live_scores([c.notes for c in solfege], live)[:2],
            ]

    print_table(["Solfège at 0 dB", "COn", "COnP", "COnPOff", "Live F", "Median ms"], note_rows())
