"""Listens to whole recordings."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from voxscore.export import tables
from voxscore.formats import format_of
from voxscore.samples import as_floats, checked_rate
from voxscore.score_settings import ScoreSettings
from voxscore.settings import Settings, lead_of, resolved
from voxscore.song_time import in_song_time, stored_stretches
from voxscore.stream import make_engine
from voxscore.transcription import Transcription
from voxscore_bridge.atomic import write_atomically
from voxscore_bridge.audio_files import open_recording
from voxscore_bridge.recording import Recording, from_array
from voxscore_scoring import methods
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.events import NoteOff, NoteOn
from voxscore_scoring.intent import strays
from voxscore_scoring.intent.types import IntendedNote
from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.pitch.frames import HOP_S, Frames
from voxscore_scoring.pitch.texture import Texture
from voxscore_scoring.units import Floats, level_db, pitch_to_hz

Audio: TypeAlias = str | os.PathLike[str] | ArrayLike
Progress: TypeAlias = Callable[[float], None]


def open_audio(audio: Audio, sample_rate: float | None = None, channel: int | None = None) -> Recording:
    if isinstance(audio, str | os.PathLike):
        recording = open_recording(Path(audio))
        try:
            checked_rate(recording.sample_rate)
        except VoxscoreError as error:
            raise VoxscoreError(f"{recording.name}: {error}") from None
    else:
        samples = as_floats(audio)
        if samples.ndim == 1 or not samples.size:
            samples = samples.reshape(-1, 1)
        elif samples.shape[0] < samples.shape[1]:
            samples = samples.T
        recording = from_array(samples, checked_rate(sample_rate))
    return recording if channel is None else recording.channel(channel)


def _blocks(recording: Recording, progress: Progress | None) -> Iterator[Floats]:
    done_s = 0.0
    for block in recording.mono():
        yield block
        done_s += len(block) / recording.sample_rate
        if progress and recording.duration_s:
            progress(min(done_s / recording.duration_s, 1))


def frames(recording: Recording, settings: Settings, progress: Progress | None) -> Iterator[Frames]:
    blocks, again = _blocks(recording, progress), _blocks(recording, None)
    return methods.whole_frames(settings.tracker, recording.sample_rate, lead_of(settings), blocks, again)


def hear(
    recording: Recording, settings: Settings, progress: Progress | None = None, texture: Texture | None = None
) -> list[SungNote]:
    """The notes of a whole take, as they were sung."""
    voice, _ = resolved(settings)
    personal = voice.segmentation if settings.segmenter == "learned" else {}
    segmenter = methods.whole_segmenter(
        settings.segmenter, strays.EAGER if personal else None, lead_of(settings)
    )
    for part in frames(recording, settings, progress):
        segmenter.push(part)
        if texture:
            texture.push(part)
    notes = strays.drop_strays(segmenter.flush(), voice, personal) if personal else segmenter.flush()
    return [replace(note, level_db=note.level_db + voice.gain_db) for note in notes]


def _texture(settings: Settings) -> Texture | None:
    return Texture() if (settings.source, settings.tracker) == ("solo", "learned") else None


def _play_live(
    recording: Recording, settings: Settings, progress: Progress | None
) -> tuple[list[IntendedNote], list[NoteOn]]:
    engine = make_engine(recording.sample_rate, settings)
    events = [
        event for block in _blocks(recording, progress) for event in engine.push(block)
    ] + engine.flush()
    ons = [event for event in events if isinstance(event, NoteOn)]
    offs = [event for event in events if isinstance(event, NoteOff)]
    notes = [
        IntendedNote(
            SungNote(on.onset_s, off.offset_s, off.sung_pitch, level_db(on.velocity), off.contour),
            on.midi,
            on.confidence,
            resolved(settings)[1].written_key,
        )
        for on, off in zip(ons, offs, strict=True)
    ]
    return notes, ons


def transcribe(
    audio: Audio,
    *,
    sample_rate: float | None = None,
    channel: int | None = None,
    live: bool = False,
    settings: Settings | None = None,
    score: ScoreSettings | None = None,
    progress: Progress | None = None,
) -> Transcription:
    """Find the notes in a file, or in an array at `sample_rate`.

    With `live`, the notes are those that a `Stream` would send. Otherwise the whole take is heard
    before any note is decided, which is more accurate. `progress` is called with the share done.
    `channel`, from 1, picks one channel. By default those that hold the voice are mixed.
    A take that was recorded in time with a song gets that song's tempo, meter and bar lines.
    """
    recording, settings, score = (
        open_audio(audio, sample_rate, channel),
        settings or Settings(),
        score or ScoreSettings(),
    )
    path = Path(audio) if isinstance(audio, str | os.PathLike) and Path(audio).is_file() else None
    if score.title is None and path:
        score = replace(score, title=os.fsencode(path.stem).decode(errors="replace"))
    song = stored_stretches(path) if path else []
    if live:
        notes, sent = _play_live(recording, settings, progress)
        score = in_song_time(score, song, [on.onset_s for on in sent])
        return Transcription(notes, score, [on.emitted_s for on in sent])
    texture = _texture(settings)
    sung = hear(recording, settings, progress, texture)
    score = in_song_time(score, song, [note.onset_s for note in sung])
    take = Transcription(methods.intend(settings.correct, sung, *resolved(settings)), score)
    take.sounds_accompanied = bool(texture and texture.accompanied)
    return take


@dataclass(frozen=True, slots=True, eq=False)
class PitchTrack:
    """The melody's frequency every 10 ms, and 0 where there is none.

    `sounds_accompanied` is true if it was taken for solo singing, but is plainly a mix.
    """

    time_s: Floats
    f0_hz: Floats
    sounds_accompanied: bool = False

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write CSV or JSON, as the suffix says."""
        writers = {"csv": tables.pitch_csv, "json": tables.pitch_json}
        write_atomically(Path(path), writers[format_of(Path(path), writers)](self.time_s, self.f0_hz))


def track_pitch(
    audio: Audio,
    *,
    sample_rate: float | None = None,
    channel: int | None = None,
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> PitchTrack:
    """Follow the pitch of a file, or of an array at `sample_rate`."""
    settings = settings or Settings()
    texture, pitch = _texture(settings), []
    for part in frames(open_audio(audio, sample_rate, channel), settings, progress):
        pitch.append(part.voiced_pitch)
        if texture:
            texture.push(part)
    f0_hz = np.nan_to_num(pitch_to_hz(np.concatenate(pitch)))
    return PitchTrack(np.arange(len(f0_hz)) * HOP_S, f0_hz, bool(texture and texture.accompanied))
