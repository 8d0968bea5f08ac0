"""Play a labelled recording through JACK into `voxscore live`, and measure what leaves the MIDI port.

    python benchmarks/port_delay.py AUDIO LABELS.csv [--block-size FRAMES]

LABELS.csv has the columns onset_s and pitch (fractional MIDI). Needs jackd and the test extra.

Times at the port include one block for capture, since a sound card hands over a block only once it is
full. They leave out the card's converters. The engine's own times come from running it over the take
that the command recorded.
"""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TypeAlias

import numpy as np
import soundfile
from scipy.signal import resample_poly

import voxscore
from voxscore_scoring.units import Floats

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.jack_rig import JackServer, LiveCommand, Studio

Onsets: TypeAlias = Sequence[tuple[float, float]]
"""Pairs of a time and a pitch."""

RATE = 48_000
IN_TIME_S = (-0.05, 0.15)


def delays_ms(reference: Onsets, sent: Onsets) -> list[float]:
    """Pair each reference note with the first free note-on that is in time and under a semitone away."""
    free, delays = list(sent), []
    for onset_s, pitch in reference:
        for time_s, midi in free:
            if IN_TIME_S[0] <= time_s - onset_s <= IN_TIME_S[1] and abs(midi - pitch) < 1:
                free.remove((time_s, midi))
                delays.append(1000 * (time_s - onset_s))
                break
    return delays


def measure(audio: Floats, block_size: int, folder: Path) -> tuple[Onsets, Onsets, int]:
    """The note-ons at the port, those of the engine alone, and how many were never closed."""
    with (
        closing(JackServer(sample_rate=RATE, block_size=block_size)) as server,
        closing(Studio(server)) as rig,
    ):
        options = ("--backend", "jack", "--input", "rig:voice", "--midi-port", "rig:midi")
        with closing(LiveCommand(*options, "--record", folder, env=server.env)) as command:
            command.wait_until_listening()
            rig.play(audio)
            command.stop()
    at_port = [(time_s + block_size / RATE, m.note) for time_s, m in rig.heard if m.type == "note_on"]

    take, _ = soundfile.read(folder / "take-001.wav", dtype="float32")
    loud = np.abs(audio).max() / 4
    lead_s = int(np.argmax(np.abs(take) > loud) - np.argmax(np.abs(audio) > loud)) / RATE
    notes = voxscore.transcribe(take, sample_rate=RATE, live=True).notes
    by_engine = [(note.emitted_s - lead_s, note.midi) for note in notes if note.emitted_s is not None]
    return at_port, by_engine, len(rig.sounding)


def spread(delays: list[float]) -> str:
    median, slow, most = np.percentile(delays or [np.nan], [50, 95, 100])
    return f"median {median:5.1f} ms, 95th percentile {slow:5.1f} ms, most {most:5.1f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("audio", type=Path)
    parser.add_argument("labels", type=Path)
    parser.add_argument("--block-size", type=int, default=256)
    arguments = parser.parse_args()

    channels, rate = soundfile.read(arguments.audio, always_2d=True)
    audio = resample_poly(channels.mean(axis=1), RATE, rate).astype(np.float32)
    table = np.genfromtxt(arguments.labels, delimiter=",", names=True, ndmin=1)
    labels = list(zip(table["onset_s"], table["pitch"], strict=True))
    with tempfile.TemporaryDirectory() as folder:
        at_port, by_engine, unclosed = measure(audio, arguments.block_size, Path(folder))

    block_ms = 1000 * arguments.block_size / RATE
    print(f"{len(audio) / RATE:.0f} s, {len(labels)} labelled notes, blocks of {block_ms:.1f} ms")
    print(f"{len(at_port)} note-ons at the port ({unclosed} never closed), {len(by_engine)} from the engine")
    for name, sent in (("engine alone", by_engine), ("at the port", at_port)):
        delays = delays_ms(labels, sent)
        print(f"{name:13} F {2 * len(delays) / (len(labels) + len(sent)):.3f}  {spread(delays)}")
    print(f"{'bridge adds':22} {spread(delays_ms(by_engine, at_port))}")


if __name__ == "__main__":
    main()
