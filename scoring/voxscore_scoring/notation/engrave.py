"""Run the notation passes, and set the result as a music21 score."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

import music21 as m21

from voxscore_scoring.notation.bars import split_into_bars
from voxscore_scoring.notation.beams import beam
from voxscore_scoring.notation.clefs import choose_clef
from voxscore_scoring.notation.keys import keys_by_bar
from voxscore_scoring.notation.spelling import mark_accidentals, spell
from voxscore_scoring.notation.types import Bar, Key, Spelling, Symbol
from voxscore_scoring.notation.values import show_the_beat
from voxscore_scoring.rhythm.types import Melody

DOUBTFUL_BELOW = 0.6
DOUBTFUL_COLOUR = "#D55E00"  # A vermilion that colour-blind readers can tell from black.

_CLEFS = {"treble": m21.clef.TrebleClef, "treble-8": m21.clef.Treble8vbClef, "bass": m21.clef.BassClef}


def engrave(melody: Melody, *, clef: str = "auto", mark_doubtful: bool = False) -> m21.stream.Score:
    """Notate a melody of at least one note. The score is complete: export it without `makeNotation`.

    The first head of note 7, counting from 0, has the id "note-7". Those tied to it are "note-7-1" and on.
    """
    keys = keys_by_bar(melody)
    spellings = _spell_by_section(melody, keys)
    bars = split_into_bars(melody)
    bars = [show_the_beat(bar, melody.meter) for bar in bars]
    bars = mark_accidentals(bars, spellings, keys)

    measures = _measures(bars, spellings, melody, mark_doubtful)
    measures[0].clef = _CLEFS[choose_clef([note.midi for note in melody.notes]) if clef == "auto" else clef]()
    for i, key in enumerate(keys):
        if i == 0 or key != keys[i - 1]:
            measures[i].keySignature = m21.key.KeySignature(key.sharps).asKey(key.mode)
            if i:
                measures[i - 1].rightBarline = m21.bar.Barline("double")
    measures[0].timeSignature = m21.meter.TimeSignature(str(melody.meter))
    measures[0].insert(0, _tempo_mark(melody))
    measures[-1].rightBarline = m21.bar.Barline("final")
    part = m21.stream.Part()
    part.insert(0, m21.instrument.Vocalist())
    part.append(measures)
    return m21.stream.Score([part])


def _spell_by_section(melody: Melody, keys: Sequence[Key]) -> list[Spelling]:
    sections = groupby(melody.notes, lambda note: keys[(melody.lead + note.beat) // melody.meter.bar])
    return [name for key, notes in sections for name in spell([note.midi for note in notes], key)]


def _tempo_mark(melody: Melody) -> m21.tempo.MetronomeMark:
    pulse = melody.meter.pulse
    mark = m21.tempo.MetronomeMark(
        number=round(melody.tempo / pulse, 2), referent=m21.duration.Duration(pulse)
    )
    mark.placement = "above"  # type: ignore[assignment]
    return mark


def _measures(
    bars: Sequence[Bar], spellings: Sequence[Spelling], melody: Melody, mark_doubtful: bool
) -> list[m21.stream.Measure]:
    heads = Counter(symbol.note for bar in bars for symbol in bar)
    seen: Counter[int] = Counter()
    measures = []
    for number, bar in enumerate(bars, start=0 if bars[0][0].span.start else 1):
        measure = m21.stream.Measure(number=number)
        if number == 0:
            measure.paddingLeft = bar[0].span.start
            measure.showNumber = m21.stream.enums.ShowNumber.NEVER
        elements: list[m21.note.GeneralNote] = []
        for symbol, beams in zip(bar, beam(bar, melody.meter), strict=True):
            if (index := symbol.note) is None:
                rest = m21.note.Rest(duration=_duration(symbol))
                rest.fullMeasure = symbol.span.length == melody.meter.bar
                elements.append(rest)
                continue
            note = _note(symbol, spellings[index], beams)
            note.id = f"note-{index}-{seen[index]}" if seen[index] else f"note-{index}"
            seen[index] += 1
            first, last = seen[index] == 1, seen[index] == heads[index]
            if not (first and last):
                note.tie = m21.tie.Tie("start" if first else "stop" if last else "continue")
            if last and melody.notes[index].fermata:
                fermata = m21.expressions.Fermata()
                fermata.type = "upright"
                note.expressions.append(fermata)
            if mark_doubtful and melody.notes[index].confidence < DOUBTFUL_BELOW:
                note.style.color = DOUBTFUL_COLOUR
            elements.append(note)
        measure.append(elements)
        measures.append(measure)
    return measures


def _note(symbol: Symbol, name: Spelling, beams: Sequence[str]) -> m21.note.Note:
    pitch = m21.pitch.Pitch(name.letter, octave=name.octave)
    if name.alter or symbol.accidental:
        accidental = m21.pitch.Accidental(name.alter)
        accidental.displayStatus = symbol.accidental
        pitch.accidental = accidental
    note = m21.note.Note(pitch, duration=_duration(symbol))
    for role in beams:
        if role in ("left", "right"):
            note.beams.append("partial", role)
        else:
            note.beams.append(role)
    return note


def _duration(symbol: Symbol) -> m21.duration.Duration:
    span, group = symbol.span, symbol.triplet
    if group is None:
        if span.length.numerator in (1, 2, 3, 4, 6):
            return m21.duration.Duration(span.length)
        # Only a whole bar's rest has no single value, as in 5/4 or 9/8.
        duration = m21.duration.Duration(4)
        duration.linked = False
        duration.quarterLength = span.length
        return duration
    duration = m21.duration.Duration(span.length * Fraction(3, 2))
    triplet = m21.duration.Tuplet(3, 2)
    triplet.setDurationType(group.length / 2)
    triplet.type = "start" if span.start == group.start else "stop" if span.end == group.end else None
    duration.appendTuplet(triplet)
    return duration
