"""Presets: the list, each one's habits, import and export."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from starlette.responses import Response

from voxscore.panel.asking import Ask, route
from voxscore.presets import keeping
from voxscore.presets.training import Trained
from voxscore.shelf.folder import Missing
from voxscore_presets import store
from voxscore_presets.preset import LIMITS, to_bytes
from voxscore_scoring.errors import VoxscoreError


def _known() -> dict[str, Path]:
    return store.own() | {name: path for name, path in store.factory().items() if name not in store.own()}


def _named(ask: Ask) -> str:
    if (name := ask.path["name"]) not in _known():
        raise Missing(f'there is no preset named "{name}". Choose one from the list.')
    return name


def _summary(name: str) -> dict[str, Any]:
    about = {"name": name, "own": name in store.own()}
    try:
        preset = store.load(name)
    except VoxscoreError as error:
        return about | {"error": str(error)}
    voice = {field: getattr(preset.voice, field) for field in LIMITS}
    return about | {"description": preset.description, "report": preset.report, "voice": voice}


def _view(name: str) -> dict[str, Any]:
    plot = None
    with suppress(OSError):
        plot = store.find(name).with_suffix(".svg").read_text(encoding="utf-8", errors="replace")
    return _summary(name) | {"plot": plot}


def _renew(ask: Ask, path: Path) -> dict[str, Any]:
    """If it is being sung with, the new version takes over."""
    name = next(name for name, known in store.own().items() if known == path)
    if ask.panel.engine.settings.preset == name:
        ask.panel.engine.change({"preset": name}, {}, {})
    return _view(name)


def trained(ask: Ask, train: Callable[[Callable[[str], None]], Trained]) -> dict[str, Any]:
    """`train` is given a function to tell of each take that it leaves out."""
    warnings: list[str] = []
    with ask.panel.storing:
        return _renew(ask, train(warnings.append).path) | {"warnings": warnings}


def _import(ask: Ask) -> dict[str, Any]:
    name, preset = ask.upload_name.removesuffix(".json"), store.load(ask.upload)
    with ask.panel.storing:
        path, previous = keeping.save(f"my-{name}" if name in store.factory() else name, preset)
        return _renew(ask, path) | {"previous": previous and str(previous)}


def _remove(ask: Ask) -> dict[str, Any]:
    with ask.panel.storing:
        kept = keeping.remove(name := _named(ask))
    if ask.panel.engine.settings.preset == name:
        ask.panel.engine.change({"preset": None}, {}, {})
    return {"kept": str(kept)}


def _export(ask: Ask) -> Response:
    return Response(to_bytes(store.load(_named(ask))), media_type="application/json")


ROUTES = [
    route("GET", "/presets", lambda _: [_summary(name) for name in _known()]),
    route("POST", "/presets", _import, upload=True),
    route("GET", "/presets/{name}", lambda ask: _view(_named(ask))),
    route("DELETE", "/presets/{name}", _remove),
    route("GET", "/presets/{name}/json", _export),
]
