"""How much accuracy survives noise, a room, bleed and level. None of these sounds was trained on."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr
from scipy import signal

from benchmarks import tools
from benchmarks.metrics import live_scores
from benchmarks.notes import mean_scores
from benchmarks.recordings import labelled, print_table
from voxscore import Settings
from voxscore_scoring.units import Floats

HELD_OUT_ROOM = "DomesticLivingRoom"
NOISE_SHARE = 0.7  # of each noise recording is for training; the rest is used here


def run(corpus: Path) -> None:
    clips = labelled(corpus / "solfege/test")
    rate = clips[0].sample_rate

    @cache
    def read(path: Path) -> Floats:
        sound, its_rate = soundfile.read(path, dtype="float32")
        return soxr.resample(sound, its_rate, rate)

    def mixed(audio: Floats, sound: Floats, below_db: float) -> Floats:
        sound = np.resize(sound, len(audio))
        return audio + sound * audio.std() / sound.std() * 10 ** (-below_db / 20)

    noises = [
        sound[int(NOISE_SHARE * len(sound)) :] for sound in map(read, sorted(corpus.glob("noise/*.opus")))
    ]
    backings = sorted(corpus.glob("mixes/test/*.backing.opus"))
    room = read(corpus / "rooms" / f"{HELD_OUT_ROOM}.flac")
    room = room[np.abs(room).argmax() :] / np.linalg.norm(room)
    phone = signal.butter(6, [300, 3400], "bandpass", fs=rate, output="sos")
    conditions: dict[str, Callable[[Floats, int], Floats]] = {
        "As recorded": lambda audio, i: audio,
        "Household noise, 15 dB SNR": lambda audio, i: mixed(audio, noises[i % len(noises)], 15),
        "Living room": lambda audio, i: signal.oaconvolve(audio, room)[: len(audio)],
        "Backing bleed, -20 dB": lambda audio, i: mixed(
            audio, read(backings[i * len(backings) // len(clips)]), 20
        ),
        "Telephone band": lambda audio, i: signal.sosfilt(phone, audio),
        "Peak at -50 dBFS, 16 bit": lambda audio, i: np.round(audio / np.abs(audio).max() * 103.6) / 32768,
        "Clipped by 20 dB": lambda audio, i: np.clip(10 * audio / np.abs(audio).max(), -1, 1),
    }

    def rows() -> Iterator[list[str | float]]:
        for name, change in conditions.items():
            changed = [
                replace(clip, audio=change(clip.audio, i).astype(np.float32)) for i, clip in enumerate(clips)
            ]
            ours, peer = (
                mean_scores(changed, list(map(tool, changed)))[1]
                for tool in (tools.whole(Settings()), tools.swift)
            )
            sent = list(map(tools.live(Settings()), changed))
            yield [name, ours, live_scores([clip.notes for clip in clips], sent)[0], peer]

    print_table(["Condition", "COnP", "Live F", "SwiftF0 COnP"], rows())
