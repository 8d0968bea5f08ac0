import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from voxscore_scoring.song import MidiClock, Position, SongFollower


def follow(*parts):
    """Each part is five seconds, as (quarters at its start, tempo, meter)."""
    follower = SongFollower()
    for number, (quarters, tempo, meter) in enumerate(parts):
        for time_s in np.arange(0, 5, 0.05):
            within_bar = (quarters + time_s * tempo / 60) % (4 * meter[0] / meter[1])
            follower.see(5 * number + time_s, Position(within_bar, tempo, meter))
    return follower.stretches()


@given(st.floats(0.01, 2.9), st.floats(40, 240), st.sampled_from([(4, 4), (3, 4), (6, 8), (7, 8)]))
def test_a_take_that_starts_in_mid_bar_knows_the_bar_line_before_it(quarters, tempo, meter):
    (stretch,) = follow((quarters, tempo, meter))
    assert stretch.downbeat_s == pytest.approx(-quarters * 60 / tempo, abs=1e-3)
    assert stretch.meter == "{}/{}".format(*meter)


def test_a_loop_of_whole_bars_keeps_the_grid_and_a_jump_or_a_new_tempo_does_not():
    assert len(follow((0, 96, (4, 4)), (0, 96, (4, 4)))) == 1
    assert [s.downbeat_s for s in follow((0, 96, (4, 4)), (1, 96, (4, 4)))] == [0, 4.375]
    assert [s.tempo for s in follow((0, 96, (4, 4)), (0, 120, (4, 4)))] == [96, 120]


@pytest.mark.parametrize("tempo", [72, 133.3])
def test_a_jittery_midi_clock_gives_its_tempo_and_counts_from_the_song_position(tempo):
    clock, follower, jitter = MidiClock((3, 4)), SongFollower(), np.random.default_rng(0)
    assert clock.read(b"\xf8") is None, "many devices send the clock while they are stopped"
    clock.read(bytes([0xF2, 16, 0]))
    clock.read(b"\xfb")
    for tick in range(24 * 40):
        follower.see(10 + tick * 60 / tempo / 24 + jitter.uniform(-0.005, 0.005), clock.read(b"\xf8"))
    (stretch,) = follower.stretches()
    assert stretch.tempo == pytest.approx(tempo, abs=0.02)
    assert stretch.downbeat_s == pytest.approx(10 - 60 / tempo, abs=0.003)
