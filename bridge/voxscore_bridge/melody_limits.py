"""How much a melody file may hold. docs/limits.md lists these."""

from pathlib import Path

MOST_MB = {"MIDI": 8, "ABC": 4, "MusicXML": 64}
MOST_NOTES = 500_000
MOST_BARS = 20_000
LONGEST_HOURS = 12


class TooMuch(Exception):
    """Its text says what the file has, as in "more than 8 MB"."""


def at_most(count: float, most: int, what: str) -> None:
    if not count <= most:
        raise TooMuch(f"more than {most:,} {what}")


def content_of(path: Path, kind: str) -> bytes:
    at_most(path.stat().st_size / 2**20, MOST_MB[kind], "MB")
    return path.read_bytes()
