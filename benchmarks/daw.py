"""Where the plugin's notes land in Ardour, how still a steady note's bend is, and what expression costs.

    make daw-plugin
    python -m benchmarks.daw CORPUS

Needs jackd and ardour. The recordings are those of CORPUS/solfege/test, and Ardour gets the first.
"""

import os
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from benchmarks.recordings import Labelled, labelled, print_table
from tests.daw_rig import record_in_ardour
from tests.jack_rig import JackServer, Studio
from voxscore import NoteOff, NoteOn, Settings
from voxscore.daw.install import install_plugins
from voxscore.stream import make_engine, warm
from voxscore_bridge.listener import Listener
from voxscore_scoring.expression import messages
from voxscore_scoring.expression.instrument import Instrument
from voxscore_scoring.expression.settings import Expression
from voxscore_scoring.units import Floats

_RATE, _BLOCK = 48_000, 128
_SAME_NOTE_S = 0.1
_STEADY = 0.12  # semitones to either side
_ENDS_S = 0.15  # of a note, left to its attack and release


def _at_48k(clip: Labelled) -> Floats:
    return np.asarray(resample_poly(clip.audio, _RATE, clip.sample_rate), np.float32)


def _in_ardour(clip: Labelled, kind: str, passes: int) -> list[str | float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ |= {"VOXSCORE_HOME": name, "XDG_RUNTIME_DIR": name}
        install_plugins(folder=folder / "plugins")
        with closing(JackServer(block_size=256)) as server, closing(Studio(server)) as studio:
            notes = record_in_ardour(server, studio, _at_48k(clip), kind, folder, passes=passes)
    errors_ms = []
    for onset_s, _, pitch in clip.notes:
        near = [time_s - onset_s for time_s, midi in notes if abs(midi - pitch) < 1]
        if near and abs(error_s := min(near, key=abs)) < _SAME_NOTE_S:
            errors_ms.append(1000 * abs(error_s))
    how = f"{kind}, while singing" if passes == 1 else f"{kind}, from a recording"
    return [how, len(clip.notes), len(notes), len(errors_ms), *np.percentile(errors_ms, [50, 90])]


def _false_bends(clips: list[Labelled]) -> list[str | float]:
    """Of the notes that hold still between their ends, the largest bend there, in cents."""
    largest = []
    for clip in clips:
        instrument = Instrument(
            make_engine(clip.sample_rate, Settings()), clip.sample_rate, Expression(bend=True)
        )
        instrument.hindsight_s = 0.14
        events = instrument.push(clip.audio) + instrument.flush()
        bends = np.zeros(round(100 * clip.duration_s) + 2)
        for time_s, data in instrument.take():
            if data[0] == messages.BEND:
                bends[round(100 * time_s) :] = 200 * abs((data[1] | data[2] << 7) / messages.CENTRE - 1)
        for on, off in zip(events[::2], events[1::2], strict=True):
            assert isinstance(on, NoteOn) and isinstance(off, NoteOff)
            ends = round(100 * _ENDS_S)
            if len(middle := off.contour[ends:-ends]) > 15 and np.ptp(middle) < 2 * _STEADY:
                largest.append(
                    bends[round(100 * on.onset_s) + ends + 5 : round(100 * off.offset_s) - ends].max()
                )
    return [
        len(largest),
        float(np.mean(np.array(largest) == 0)),
        *(f"{np.percentile(largest, q):.0f}" for q in (95, 100)),
    ]


def _callback(audio: Floats, expression: Expression) -> list[str]:
    listener, spent = Listener(Instrument(make_engine(_RATE, Settings()), _RATE, expression)), []
    for block in audio[: len(audio) // _BLOCK * _BLOCK].reshape(-1, _BLOCK):
        began = time.thread_time()
        listener.hear(block)
        spent.append((time.thread_time() - began) * _RATE / _BLOCK)
    return [f"{100 * share:.1f} %" for share in (np.mean(spent), np.percentile(spent, 99))]


def run(corpus: Path) -> None:
    clips = labelled(corpus / "solfege/test")
    warm(_RATE, Settings())
    ways = {"Notes only": Expression(), "MPE triads": Expression(mpe=True, chord="triad")}
    rows = ([name, *_callback(_at_48k(clips[0]), way)] for name, way in ways.items())
    print_table([f"Share of a {_BLOCK}-frame block", "Mean", "99th percentile"], rows)
    print_table(["Steady notes", "With no bend", "95th percentile, cents", "Most"], [_false_bends(clips)])
    header = ["In Ardour", "Sung", "Recorded", "Right", "Median error, ms", "90th percentile"]
    print_table(header, (_in_ardour(clips[0], *way) for way in (("LV2", 1), ("LV2", 2), ("VST3", 1))))


if __name__ == "__main__":
    run(Path(sys.argv[1]))
