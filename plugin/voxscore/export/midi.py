"""Standard MIDI files."""

import io
from collections.abc import Iterator, Sequence
from fractions import Fraction

import mido

from voxscore.export.text import printable
from voxscore.score_settings import ScoreSettings
from voxscore_scoring.expression import messages
from voxscore_scoring.expression.gestures import Bender
from voxscore_scoring.expression.settings import Expression
from voxscore_scoring.intent.types import IntendedNote
from voxscore_scoring.notation.keys import keys_by_bar
from voxscore_scoring.notation.types import Key, Spelling
from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.rhythm.types import Melody
from voxscore_scoring.units import velocity

_TICKS_PER_QUARTER = 960
_CLOCKS_PER_QUARTER = 24


def midi_file(
    notes: Sequence[IntendedNote], melody: Melody, score: ScoreSettings, bend_range: int | None = None
) -> bytes:
    """The notes as the score has them, or at the times when they were sung. Text is UTF-8.

    With a known downbeat the file starts on the last bar line at or before the recording's start.
    Otherwise a quantised file starts on the score's first bar line, and a performed one with the recording.
    """
    tempo, meter = mido.bpm2tempo(melody.tempo), melody.meter
    quarter_s = 60 / melody.tempo
    origin_s = 0.0
    lead = melody.lead
    if score.downbeat_s is not None:
        bar_s = float(meter.bar) * quarter_s
        origin_s = score.downbeat_s + (1e-3 - score.downbeat_s) // bar_s * bar_s
        lead += meter.bar * max(round((melody.start_s - float(lead) * quarter_s - origin_s) / bar_s), 0)

    def written(beat: Fraction) -> int:
        return round((lead + beat) * _TICKS_PER_QUARTER)

    def sung(seconds: float) -> int:
        return mido.second2tick(seconds - origin_s, _TICKS_PER_QUARTER, tempo)

    if score.quantise:
        spans = [(written(note.beat), written(note.end)) for note in melody.notes]
    else:
        spans = [(sung(note.sung.onset_s), sung(note.sung.offset_s)) for note in notes]

    events = [(0, mido.MetaMessage("track_name", name=title)) for title in [printable(score.title)] if title]
    clicks = int(_CLOCKS_PER_QUARTER * meter.pulse)
    signature = {"numerator": meter.count, "denominator": meter.unit, "clocks_per_click": clicks}
    events += [
        (0, mido.MetaMessage("set_tempo", tempo=tempo)),
        (0, mido.MetaMessage("time_signature", **signature)),
    ]
    for index, key in _key_changes(melody):
        events.append((index and spans[index][0], mido.MetaMessage("key_signature", key=_key_name(key))))
    if bend_range is not None:
        announcement = messages.parameter(0, messages.BEND_RANGE, Expression(bend_range=bend_range).semitones)
        events += [(0, mido.Message.from_bytes(data)) for data in announcement]
    now = 0
    for i, (note, (on, off)) in enumerate(zip(melody.notes, spans, strict=True)):
        # A note ends before the next begins, or a repeated pitch would be cut off by the late note-off.
        on = max(on, now)
        now = max(min(off, spans[i + 1][0]) if i + 1 < len(spans) else off, on + 1)
        events.append(
            (on, mido.Message("note_on", note=note.midi, velocity=velocity(notes[i].sung.level_db)))
        )
        events.append((now, mido.Message("note_off", note=note.midi)))
        if bend_range is not None:
            events += _bends(notes[i].sung, on, now, bend_range)

    track, now = mido.MidiTrack(), 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        message.time, now = tick - now, tick
        track.append(message)
    file = io.BytesIO()
    mido.MidiFile(type=0, ticks_per_beat=_TICKS_PER_QUARTER, charset="utf-8", tracks=[track]).save(file=file)
    return file.getvalue()


def _bends(note: SungNote, on: int, off: int, bend_range: int) -> Iterator[tuple[int, mido.Message]]:
    """The contour is laid over the note's ticks, so it fits a quantised note too. The bend ends centred."""
    bender, last = Bender(note.pitch), messages.bend(0, 0, bend_range)
    for i, semitones in enumerate([*map(bender.push, note.contour), 0.0]):
        if last != (last := messages.bend(0, round(semitones, 2), bend_range)):
            yield on + (off - on) * i // len(note.contour), mido.Message.from_bytes(last)


def _key_changes(melody: Melody) -> Iterator[tuple[int, Key]]:
    """Each key, with the index of its first note."""
    keys, current = keys_by_bar(melody) if melody.notes else [], None
    for index, note in enumerate(melody.notes):
        if (key := keys[(melody.lead + note.beat) // melody.meter.bar]) != current:
            yield index, (current := key)


def _key_name(key: Key) -> str:
    """MIDI knows only major and minor, so another mode gets the major key of its signature."""
    minor = key.mode == "minor"
    tonic = Spelling.of(0, key.sharps + 3 * minor)
    return tonic.letter + ("", "#", "b")[tonic.alter] + "m" * minor
