"""Live singing, and the news feed."""

import asyncio
from contextlib import suppress
from typing import Any

from starlette.routing import WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from voxscore.panel.asking import HEARING, UPLOAD_LIMIT_MB, Ask, as_json, checked, route
from voxscore.panel.devices import devices
from voxscore.settings import check_choice
from voxscore_bridge import melody_files
from voxscore_bridge.listener import drain
from voxscore_bridge.routing import Backend
from voxscore_presets import scales
from voxscore_scoring import methods
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.expression.settings import CHORDS, Expression

_TICK_S = 0.02
_ROUTING = {"backend": str, "input": str | None, "channel": int, "midi_port": str | None, "monitor": bool}
_EXPRESSION = {name: about.type for name, about in Expression.__dataclass_fields__.items()}


def _choices(_: Ask) -> dict[str, Any]:
    return {
        "scales": sorted(scales.available()),
        "chords": list(CHORDS),
        "look_ahead_ms": methods.LOOK_AHEAD_RANGE_MS,
        "melody_suffixes": list(melody_files.SUFFIXES),
        "upload_limit_mb": UPLOAD_LIMIT_MB,
    }


def _change(ask: Ask) -> dict[str, Any]:
    engine = ask.panel.engine
    given = ask.fields(on=bool, recording=bool, settings=dict, expression=dict, routing=dict)
    routing = checked(given.get("routing", {}), _ROUTING)
    if "backend" in routing:
        check_choice("backend", routing["backend"], list(Backend))
        routing["backend"] = Backend(routing["backend"])
    if routing.get("channel", 1) < 1:
        raise VoxscoreError("channels count from 1.")
    settings = checked(given.get("settings", {}), {**HEARING, "look_ahead_ms": int | float})
    expression = checked(given.get("expression", {}), _EXPRESSION)
    if settings or expression or routing:
        engine.change(settings, expression, routing)
    if "recording" in given:
        engine.record(given["recording"])
    if "on" in given:
        (engine.start if given["on"] else engine.stop)()
    return ask.panel.live()


async def _feed(socket: WebSocket) -> None:
    """Each message is a list of news. The state is sent apart from the backlog, so that it is never lost."""
    panel, shown = socket.app.state.panel, None
    await socket.accept()
    closed = asyncio.ensure_future(socket.receive())  # a page says nothing but goodbye
    with panel.feed.reader() as backlog, suppress(WebSocketDisconnect, RuntimeError):
        while not closed.done():
            state = panel.live()
            if news := list(drain(backlog)) + [{"type": "live", **state}] * (state != shown):
                await socket.send_text(as_json(news))
            shown = state
            await asyncio.sleep(_TICK_S)
    closed.cancel()


ROUTES = [
    route("GET", "/choices", _choices),
    route("GET", "/devices", lambda _: devices()),
    route("GET", "/live", lambda ask: ask.panel.live()),
    route("PATCH", "/live", _change),
    route("POST", "/live/panic", lambda ask: ask.panel.engine.panic()),
    route("DELETE", "/cue", lambda ask: ask.panel.microphone.cancel()),
    WebSocketRoute("/api/feed", _feed),
]
