"""Standard MIDI files."""

import io
from collections.abc import Sequence

import mido

from voxscore.export.text import printable
from voxscore.score_settings import ScoreSettings
from voxscore_scoring.intent.types import IntendedNote
from voxscore_scoring.rhythm.types import Melody
from voxscore_scoring.units import velocity

_TICKS_PER_QUARTER = 960
_CLOCKS_PER_QUARTER = 24


def performed(notes: Sequence[IntendedNote], melody: Melody, score: ScoreSettings) -> bytes:
    """The notes at the times when they were sung, so that the file lines up with the recording.

    The melody gives only the tempo and the meter. Text is UTF-8.
    """
    tempo, meter = mido.bpm2tempo(melody.tempo), melody.meter
    track = mido.MidiTrack()
    if title := printable(score.title):
        track.append(mido.MetaMessage("track_name", name=title))
    track.append(mido.MetaMessage("set_tempo", tempo=tempo))
    track.append(
        mido.MetaMessage(
            "time_signature",
            numerator=meter.count,
            denominator=meter.unit,
            clocks_per_click=int(_CLOCKS_PER_QUARTER * meter.pulse),
        )
    )

    def tick(seconds: float) -> int:
        return mido.second2tick(seconds, _TICKS_PER_QUARTER, tempo)

    now = 0
    for i, note in enumerate(notes):
        # A note ends before the next begins, or a repeated pitch would be cut off by the late note-off.
        offset_s = min(note.sung.offset_s, notes[i + 1].sung.onset_s if i + 1 < len(notes) else float("inf"))
        on = max(tick(note.sung.onset_s), now)
        off = max(tick(offset_s), on + 1)
        loudness = velocity(note.sung.level_db)
        track.append(mido.Message("note_on", note=note.midi, velocity=loudness, time=on - now))
        track.append(mido.Message("note_off", note=note.midi, time=off - on))
        now = off

    file = io.BytesIO()
    mido.MidiFile(type=0, ticks_per_beat=_TICKS_PER_QUARTER, charset="utf-8", tracks=[track]).save(file=file)
    return file.getvalue()
