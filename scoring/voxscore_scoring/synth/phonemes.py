"""Vowels and consonants, as targets for the vocal tract. Formants are a man's, in Hz."""

from typing import NamedTuple

Formants = tuple[float, float, float]

VOWELS: tuple[Formants, ...] = (
    (730, 1150, 2500),  # a
    (660, 1700, 2450),  # ae
    (520, 1850, 2500),  # e
    (400, 2050, 2600),  # close e
    (290, 2250, 2950),  # i
    (560, 880, 2450),  # o
    (430, 780, 2450),  # close o
    (320, 820, 2300),  # u
    (500, 1400, 2400),  # schwa
)
NASAL: Formants = (260, 1100, 2300)


class Consonant(NamedTuple):
    """Levels are in dB against the vowel. A stop's noise is a burst at its end."""

    length_s: float
    formants: Formants | None  # None takes the shape of the vowel
    voice_db: float
    muffled: float = 0.0
    noise_db: float = -90.0
    noise_hz: float = 3000.0
    stop: bool = False
    aspiration_s: float = 0.0


SILENT = -90.0
CONSONANTS = {
    "l": Consonant(0.07, (340, 1250, 2700), -6, 0.5),
    "r": Consonant(0.07, (350, 1150, 1600), -6, 0.3),
    "tap": Consonant(0.035, (350, 1500, 2400), -12, 0.6),
    "w": Consonant(0.08, (300, 650, 2250), -6, 0.4),
    "y": Consonant(0.08, (260, 2200, 3000), -5, 0.2),
    "m": Consonant(0.08, NASAL, -6, 1.0),
    "n": Consonant(0.07, (270, 1550, 2600), -6, 1.0),
    "b": Consonant(0.07, (220, 900, 2200), -17, 1.0, -22, 900, True),
    "d": Consonant(0.07, (230, 1700, 2600), -18, 1.0, -16, 3800, True),
    "g": Consonant(0.07, (230, 1900, 2300), -20, 1.0, -16, 2000, True),
    "p": Consonant(0.10, (350, 900, 2200), SILENT, 0.0, -16, 900, True, 0.025),
    "t": Consonant(0.10, (350, 1700, 2600), SILENT, 0.0, -12, 4500, True, 0.03),
    "k": Consonant(0.11, (350, 1900, 2300), SILENT, 0.0, -12, 2000, True, 0.04),
    "s": Consonant(0.12, (350, 1500, 2600), SILENT, 0.0, -13, 6000),
    "sh": Consonant(0.12, (350, 1900, 2600), SILENT, 0.0, -11, 3200),
    "f": Consonant(0.10, (350, 1100, 2300), SILENT, 0.0, -27, 4500),
    "z": Consonant(0.08, (270, 1500, 2600), -13, 0.8, -18, 5500),
    "v": Consonant(0.07, (270, 1100, 2300), -12, 0.8, -30, 4000),
    "h": Consonant(0.07, None, -24, 0.3, aspiration_s=0.07),
    "glottal": Consonant(0.05, None, -30),
    "pulse": Consonant(0.08, None, -11),
}
