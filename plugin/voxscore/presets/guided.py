"""Guillory's call and response, as steps that a terminal or a page can lead a singer through.

Each kept take is stored at once with its melody, so a course can be stopped and taken up again.
"""

import io
from collections.abc import Iterable
from itertools import count
from pathlib import Path

import mido
import numpy as np
import soundfile

from voxscore.presets.lessons import lesson_from
from voxscore.takes import open_audio, track_pitch
from voxscore_bridge.atomic import write_atomically
from voxscore_bridge.call_and_response import Booth
from voxscore_bridge.melody_files import MelodyNote, Tune
from voxscore_presets import store
from voxscore_presets.exercises import Exercise
from voxscore_presets.home import home
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.fitting import misses
from voxscore_scoring.intent.lessons import Lesson
from voxscore_scoring.intent.voice import Voice
from voxscore_scoring.synth.cues import LEAD_BEATS, cue
from voxscore_scoring.units import Floats, hz_to_pitch

RANGE_S = 6
EARLY_S = 0.3  # a singer may come in this much before the beat
_NARROWEST = 10
_TICKS = 480


def play(booth: Booth, exercise: Exercise, tempo_bpm: float) -> None:
    booth.exchange(cue(exercise.root, exercise.notes, 60 / tempo_bpm, booth.sample_rate, melody=True))


def record(booth: Booth, exercise: Exercise, tempo_bpm: float) -> Floats:
    """The root and count-in again, and then the beat alone."""
    heard = booth.exchange(
        cue(exercise.root, exercise.notes, 60 / tempo_bpm, booth.sample_rate, melody=False)
    )
    return heard[round((LEAD_BEATS * 60 / tempo_bpm - EARLY_S) * booth.sample_rate) :]


def _tune(exercise: Exercise) -> Tune:
    """A beat lasts a second."""
    ends = np.cumsum([beats for _, beats in exercise.notes]).tolist()
    spans = zip([0.0, *ends], ends, exercise.notes, strict=False)
    return Tune(exercise.title, tuple(MelodyNote(start, end, midi, start) for start, end, (midi, _) in spans))


def judge(audio: Floats, sample_rate: int, exercise: Exercise) -> Lesson:
    return lesson_from(open_audio(audio, sample_rate), _tune(exercise))


def feedback(lesson: Lesson, exercise: Exercise) -> str:
    cents = 100 * np.abs(misses(lesson))
    return (
        f"{np.sum(cents < 50)} of {len(exercise.notes)} notes were within a quarter tone, "
        f"and the typical one was {np.nanmedian(cents):.0f} cents off."
    )


def range_of(audio: Floats | Path, sample_rate: int | None = None) -> tuple[int, int]:
    """From a slide through the voice. Its very ends are not for melodies."""
    hz = track_pitch(audio, sample_rate=sample_rate).f0_hz
    if np.count_nonzero(hz) < 50:
        raise VoxscoreError("no voice was heard. Check the input (voxscore live --list) and its level")
    low, high = np.percentile(hz_to_pitch(hz[hz > 0]), [8, 92])
    short = max(_NARROWEST - (high - low), 0) / 2
    return round(low - short), round(min(high + short, low + 20))


def range_for(voice: Voice) -> tuple[int, int]:
    """The part of a known range that is easy to sing."""
    return voice.lowest + 2, voice.highest - 4


class Course:
    """The takes of a training that is under way."""

    def __init__(self, name: str) -> None:
        self._name = store.place(name).stem
        self.folder = home() / "training" / self._name
        self.slide = self.folder / "range" / "slide.wav"

    def _take(self, number: int) -> Path:
        return self.folder / f"exercise-{number:02}.wav"

    def has(self, number: int) -> bool:
        return self._take(number).exists()

    def keep_slide(self, audio: Floats, sample_rate: int) -> None:
        _write_audio(self.slide, audio, sample_rate)

    def keep(self, number: int, exercise: Exercise, audio: Floats, sample_rate: int) -> None:
        notes = [(note.midi, note.beat, note.offset_s) for note in _tune(exercise).notes]
        keep_take(self._take(number), audio, sample_rate, notes)

    def close(self) -> Path | None:
        """Move the takes to where `--takes` can use them again, so that the next course starts afresh."""
        if not self.folder.exists():
            return None
        kept = next(path for n in count(1) if not (path := home() / "takes" / f"{self._name}.{n}").exists())
        try:
            kept.parent.mkdir(exist_ok=True)
            return self.folder.rename(kept)
        except OSError as error:
            raise VoxscoreError(
                f"cannot move {self.folder}: {error.strerror}. Check its permissions."
            ) from None


def keep_take(path: Path, audio: Floats, sample_rate: int, notes: Iterable[tuple[int, float, float]]) -> None:
    """Write a recording beside its melody, as `--takes` reads them."""
    write_atomically(path.with_suffix(".mid"), melody_as_midi(notes))
    _write_audio(path, audio, sample_rate)


def melody_as_midi(notes: Iterable[tuple[int, float, float]]) -> bytes:
    """Each note is its number, and the beats at which it starts and ends."""
    track, file, now = mido.MidiTrack(), io.BytesIO(), 0
    for midi, start, end in notes:
        for kind, tick in (("note_on", round(start * _TICKS)), ("note_off", round(end * _TICKS))):
            track.append(mido.Message(kind, note=midi, time=tick - now))
            now = tick
    mido.MidiFile(type=0, ticks_per_beat=_TICKS, tracks=[track]).save(file=file)
    return file.getvalue()


def _write_audio(path: Path, audio: Floats, sample_rate: int) -> None:
    file = io.BytesIO()
    soundfile.write(file, np.nan_to_num(audio).clip(-1, 1), sample_rate, "PCM_24", format="WAV")
    write_atomically(path, file.getvalue())
