import random
from itertools import accumulate, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from voxscore_scoring.intent.types import IntendedNote
from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.rhythm.quantise import quantise
from voxscore_scoring.rhythm.types import Meter

TUNE = [1, 1, 1.5, 0.5, 0.5, 0.5, 0.5, 0.5, 2, 0.75, 0.25, 1, 1, 1, 1, 1, 2]


def sing(values, tempo, jitter_s=0.0, slowing=0.0):
    rng = random.Random(0)
    seconds = [value * 60 / tempo * (1 + slowing * i / len(values)) for i, value in enumerate(values)]
    onsets = [time + rng.gauss(0, jitter_s) for time in accumulate(seconds, initial=1.3)]
    return [IntendedNote(SungNote(a, a + 0.85 * (b - a), 60), 60) for a, b in pairwise(onsets)]


@pytest.mark.parametrize("tempo", [72, 90, 110, 126])
def test_finds_tempo_and_values(tempo):
    melody = quantise(sing(TUNE, tempo, jitter_s=0.015))
    assert [note.length for note in melody.notes] == TUNE
    assert melody.tempo == pytest.approx(tempo, abs=2)


def test_follows_a_singer_who_slows():
    assert [note.length for note in quantise(sing(TUNE * 3, 100, slowing=0.15)).notes] == TUNE * 3


def test_a_given_tempo_sets_the_values():
    melody = quantise(sing(TUNE, 90), tempo=180)
    assert melody.tempo == 180
    assert [b.beat - a.beat for a, b in pairwise(melody.notes)] == [2 * value for value in TUNE[:-1]]


def test_compound_time():
    values = [1, 0.5, 1, 0.5, 0.5, 0.5, 0.5, 1.5, 1, 0.5, 1, 0.5, 3]
    assert [note.length for note in quantise(sing(values, 110), meter=Meter(6, 8)).notes] == values


def test_a_long_gap_is_a_rest_and_a_short_one_is_not():
    notes = sing([1, 1, 1, 1, 1], 100)
    del notes[2]
    assert [(n.beat, n.length) for n in quantise(notes, tempo=100).notes] == [(0, 1), (1, 1), (3, 1), (4, 1)]


def test_no_notes():
    assert quantise([]).notes == ()


@given(
    st.lists(st.tuples(st.floats(0, 0.3) | st.floats(0, 30), st.floats(0, 1.2)), min_size=1, max_size=30),
    st.none() | st.floats(20, 400),
    st.sampled_from(["4/4", "6/8", "2/2", "7/8"]),
)
def test_every_note_is_written_once_and_in_order(timing, tempo, meter):
    onsets = accumulate((interval for interval, _ in timing), initial=0.0)
    notes = [
        IntendedNote(SungNote(onset, onset + interval * share, 60), 40 + i)
        for i, (onset, (interval, share)) in enumerate(zip(onsets, timing, strict=False))
    ]
    written = quantise(notes, tempo=tempo, meter=Meter.parse(meter)).notes
    assert [note.midi for note in written] == [note.midi for note in notes]
    assert all(note.length > 0 for note in written)
    assert all(a.end <= b.beat for a, b in pairwise(written))
