"""New performances from real ones, by playing them at a varying speed.

A steady change moves pitch, formants and tempo together. A change inside a note gives a real voice
vibrato, a scoop, or a slur to a new note whose time and pitch are known exactly.
"""

from dataclasses import replace

import numpy as np
import soxr
from scipy.ndimage import gaussian_filter1d

from training.clip import Clip, pitch_at
from voxscore_scoring.pitch.frames import HOP, HOP_S, RATE
from voxscore_scoring.units import Floats


def _ornaments(clip: Clip, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return a bend in semitones for each frame, and the notes that result."""
    steps, rest, rows = np.zeros(len(clip.pitch)), np.zeros(len(clip.pitch)), []
    slurs, depth, scoop = rng.uniform(0, 0.9), rng.choice([0, rng.uniform(0.1, 1.1)]), rng.choice([0, 1.0])
    vibrato = depth * np.sin(2 * np.pi * rng.uniform(4.5, 7) * HOP_S * np.arange(len(steps)))
    for onset, offset, pitch in clip.notes:
        first, last = int(onset / HOP_S), min(int(offset / HOP_S), len(steps))
        age = np.arange(last - first)
        steps[max(first - 3, 0) :] = shift = 0
        rest[first:last] += vibrato[first:last] * np.clip((age - rng.uniform(0, 15)) / 15, 0, 1)
        if len(age) > 25 and rng.random() < 0.4:
            slide = scoop * rng.uniform(0, 2) * np.exp(-age / rng.uniform(3, 9))
            rest[first:last] -= slide
            rest[max(first - 4, 0) : first] -= slide[0]
        while last - first > 30 and rng.random() < slurs:
            first = int(rng.integers(first + 14, min(last - 14, first + 70)))
            rows.append((onset, (first - 0.5) * HOP_S, pitch + shift))
            step = rng.choice([1, 2, 2, 2, 3, 4, 5]) * (-np.sign(shift) or rng.choice([-1, 1]))
            onset, shift = (first - 0.5) * HOP_S, shift + step
            steps[first:] = shift
        rows.append((onset, offset, pitch + shift))
    return gaussian_filter1d(steps, rng.uniform(1.2, 3.5)) + gaussian_filter1d(rest, 1), np.reshape(
        rows, (-1, 3)
    )


def warp(clip: Clip, semitones: float, rng: np.random.Generator, *, ornament: bool = False) -> Clip:
    bend, notes = _ornaments(clip, rng) if ornament else (np.zeros(len(clip.pitch)), clip.notes)
    bend = bend + semitones
    before = np.arange(len(bend) + 1)
    after = np.concatenate([[0], np.cumsum(2 ** (-bend / 12))])  # where each frame ends up
    source = np.interp(np.arange(int(after[-1])), after, before)
    if ornament:
        fine = soxr.resample(clip.audio, RATE, 2 * RATE)
        places = np.interp(np.arange(len(source) * 2 * HOP) / (2 * HOP), after, before) * 2 * HOP
        audio = soxr.resample(np.interp(places, np.arange(len(fine)), fine), 2 * RATE, RATE)
    else:
        audio = soxr.resample(clip.audio, RATE * 2 ** (semitones / 12), RATE)
    times = np.interp(notes[:, :2] / HOP_S, before, after) * HOP_S
    return replace(
        clip,
        audio=np.pad(audio, (0, HOP))[: len(source) * HOP].astype(np.float32),
        pitch=pitch_at(np.where(clip.pitch == 0, 0, clip.pitch + bend), source),
        notes=np.column_stack([times, notes[:, 2] + semitones]),
        trust=clip.trust[source.astype(int)],
    )
