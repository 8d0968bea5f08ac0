"""The number of each preset, for program changes and the plugin. A number, once given, stays."""

import json
from contextlib import suppress

from voxscore.settings import Settings
from voxscore_bridge.atomic import write_atomically
from voxscore_presets import store
from voxscore_presets.home import home
from voxscore_presets.reading import read_json
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.expression.settings import Expression

_FACTORY = ("bass", "baritone", "tenor", "alto", "mezzo", "soprano", "child", "humming", "whistling")
_FIRST_OWN = len(_FACTORY) + 1
_CURE = "Remove it, and the presets are numbered afresh."


def programs() -> dict[int, str]:
    """Presets by number. 0, which is not here, stands for none."""
    path, own = home() / "programs.json", store.own()
    known = read_json(path, "programs", 1, _CURE).get("presets") if path.exists() else []
    if not isinstance(known, list) or not all(isinstance(name, str) for name in known):
        raise VoxscoreError(f'{path} is damaged: "presets" should be a list of names. {_CURE}')
    if new := [name for name in own if name not in known and name not in _FACTORY]:
        known += new
        with suppress(VoxscoreError):  # in a folder that cannot be written, no preset can be added either
            stored = {"format": "voxscore-programs", "version": 1, "presets": known}
            write_atomically(path, (json.dumps(stored, indent=2) + "\n").encode())
    numbered = {number: name for number, name in enumerate(known, _FIRST_OWN) if name in own}
    return dict(enumerate(_FACTORY, 1)) | numbered


def preset_for(number: int) -> str | None:
    known = programs()
    if number and number not in known:
        raise VoxscoreError(f"no preset has the number {number}. See them with: voxscore preset list")
    return known.get(number)


def saved_expression(settings: Settings) -> Expression:
    return Expression() if settings.preset is None else store.load(settings.preset).expression
