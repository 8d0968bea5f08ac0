"""What a singer is played in call and response: a root note, a count-in, and a melody over a beat."""

from collections.abc import Sequence

import numpy as np

from voxscore_scoring.units import Floats, pitch_to_hz

ROOT_BEATS = 2
LEAD_BEATS = ROOT_BEATS + 4


def _tone(midi: int, length_s: float, sample_rate: int, decay_s: float) -> Floats:
    """Rich in low harmonics, so that the pitch is plain even on a small loudspeaker."""
    time, hz = np.arange(round(length_s * sample_rate)) / sample_rate, float(pitch_to_hz(midi))
    harmonics = [k for k in range(1, 9) if k == 1 or k * hz < sample_rate / 2]
    wave = sum(np.sin(2 * np.pi * k * hz * time) / k**1.3 for k in harmonics)
    return (
        0.16
        * wave
        * np.minimum(np.minimum(time / 0.015, (length_s - time) / 0.04), 1)
        * np.exp(-time / decay_s)
    )


def _click(sample_rate: int) -> Floats:
    """Noise, which is not taken for a note when the microphone hears it."""
    time = np.arange(round(0.03 * sample_rate)) / sample_rate
    return np.diff(np.random.default_rng(0).uniform(-1, 1, len(time) + 1)) * np.exp(-time / 0.004)


def cue(
    root: int, notes: Sequence[tuple[int, float]], beat_s: float, sample_rate: int, *, melody: bool
) -> Floats:
    """Without `melody`, only the beat goes on after the count-in. It ends a beat after the last note."""
    beats = LEAD_BEATS + sum(length for _, length in notes)
    audio = np.zeros(round((beats + 1) * beat_s * sample_rate), np.float32)

    def add(beat: float, sound: Floats) -> None:
        first = round(beat * beat_s * sample_rate)
        audio[first : first + len(sound)] += sound

    add(0, _tone(root, ROOT_BEATS * beat_s, sample_rate, 0.8))
    for beat in range(ROOT_BEATS, round(beats)):
        accent = 1.5 if (beat - ROOT_BEATS) % 4 == 0 else 1
        add(beat, accent * (0.2 if beat < LEAD_BEATS else 0.08) * _click(sample_rate))
    now = float(LEAD_BEATS)
    for midi, length in notes if melody else ():
        add(now, _tone(midi, 0.92 * length * beat_s, sample_rate, 4))
        now += length
    return audio
