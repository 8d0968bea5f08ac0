"""Scale templates: ours, the user's in `scales/` of their data folder, or any file by its path."""

import math
import os
import re
from pathlib import Path

from voxscore_presets.home import home
from voxscore_presets.reading import is_number, read_json, read_text
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.keys import Scale, mode_scale
from voxscore_scoring.intent.types import MODES

_FACTORY = Path(__file__).parent / "scale_templates"
_SUFFIXES = (".json", ".scl")
_OTHER_NAMES = {
    "ionian": "major",
    "aeolian": "minor",
    "natural-minor": "minor",
    "pentatonic": "major-pentatonic",
    "pentatonic-major": "major-pentatonic",
    "pentatonic-minor": "minor-pentatonic",
    "minor-blues": "blues",
}
_PITCH = re.compile(r"(-?\d+\.\d*|-?\.\d+)(?![\d,.])|(\d{1,30})(?:\s*/\s*(\d{1,30}))?(?![\d,./])")


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "-", name.strip().casefold())


def available() -> dict[str, Path]:
    """A scale of the user's takes the place of ours of the same name."""
    paths = [path for folder in (_FACTORY, home() / "scales") for path in sorted(folder.glob("[!.]*"))]
    return {_plain(path.stem): path for path in paths if path.suffix.lower() in _SUFFIXES}


def load(name_or_path: str | os.PathLike[str], *, minor: bool = False) -> Scale:
    """In a `minor` key, a bare "pentatonic" is the minor one."""
    path = Path(name_or_path)
    if path.suffix.lower() not in _SUFFIXES:
        known, name = available(), _plain(os.fspath(name_or_path))
        other = "minor-pentatonic" if minor and name == "pentatonic" else _OTHER_NAMES.get(name, "")
        if not (found := known.get(name) or known.get(other)):
            raise VoxscoreError(
                f'no scale named "{name_or_path}". Scales: {", ".join(sorted(known))}. '
                "Or give the path of a Scala file (.scl)."
            )
        path = found
    scale = _from_scala(path) if path.suffix.lower() == ".scl" else _from_json(path)
    if not 2 <= len(scale.cents) == len(set(scale.degrees)):
        raise VoxscoreError(
            f"the steps of {path} do not each have a MIDI note of their own. Give 2 to 12 steps, "
            "no two of them nearest to the same semitone."
        )
    return scale


def _from_json(path: Path) -> Scale:
    cure = 'A scale looks like {"format": "voxscore-scale", "version": 1, "cents": [0, 200, 400, 700, 900]}.'
    fields = read_json(path, "scale", 1, cure)
    cents = fields.get("cents")
    if unknown := set(fields) - {"cents", "mode", "description"}:
        raise VoxscoreError(f'{path} has an unknown field, "{min(unknown)}". {cure}')
    if not isinstance(cents, list) or not all(is_number(step) and 0 <= step <= 1200 for step in cents):
        raise VoxscoreError(f'"cents" in {path} should be a list of numbers from 0 to 1200. {cure}')
    scale = _scale(path, cents)
    mode = fields.get("mode", scale.mode)
    mode = _plain(mode) if isinstance(mode, str) else mode
    if mode is not None and mode not in MODES:
        raise VoxscoreError(f'"mode" in {path} should be null or one of: {", ".join(MODES)}.')
    return Scale(scale.name, scale.cents, mode)


def _from_scala(path: Path) -> Scale:
    """A description, a count, then that many pitches: cents if there is a point, and else a ratio."""
    text = read_text(path).lstrip("\ufeff")
    lines = [(n, line.strip()) for n, line in enumerate(re.split(r"\r\n?|\n", text), 1)]
    lines = [line for line in lines if not line[1].startswith("!")]
    described = next((i for i, (_, line) in enumerate(lines) if line), 0)
    counted = bool(lines) and lines[described][1].isdecimal() and described > 0  # a blank description
    lines = [line for line in lines[described + (not counted) :] if line[1]]
    count = re.match(r"\d{1,6}(?![\d./])", lines[0][1]) if lines else None
    if not count or not 0 < int(count[0]) < len(lines):
        raise VoxscoreError(
            f"{path} is not a whole Scala file. It needs a description, the number of steps, "
            "and a line for each step."
        )
    cents = []
    for number, line in lines[1 : int(count[0]) + 1]:
        found = _PITCH.match(line)
        if not found or (found[2] and not int(found[2]) * int(found[3] or 1)):
            raise VoxscoreError(f'{path}, line {number}: "{line}" is not a step. Write 386.3 or 5/4.')
        cents.append(float(found[1]) if found[1] else 1200 * math.log2(int(found[2]) / int(found[3] or 1)))
    if abs(cents[-1] - 1200) > 1:
        raise VoxscoreError(f"{path} does not repeat at the octave. Its last step must be 2/1 or 1200.0.")
    return _scale(path, cents[:-1])


def _scale(path: Path, cents: list[float]) -> Scale:
    """It is written in the mode that holds the most of its steps, unless it has too many for any."""
    scale = Scale(path.stem, tuple(sorted({0.0, *(float(step) % 1200 for step in cents)})))
    mode = max(MODES, key=lambda mode: len({*mode_scale(mode).degrees} & {*scale.degrees}))
    return Scale(scale.name, scale.cents, mode if len(scale.cents) <= 8 else None)
