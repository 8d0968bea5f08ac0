"""Turns a plain function into a route: its input is checked, and its errors become answers."""

import json
import logging
import tempfile
from collections.abc import AsyncIterator, Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from voxscore.panel.microphone import Cancelled
from voxscore.panel.state import Panel
from voxscore.settings import check_choice
from voxscore.shelf.folder import Missing
from voxscore_presets import scales, store
from voxscore_presets.reading import is_number
from voxscore_scoring.errors import VoxscoreError

UPLOAD_LIMIT_MB = 500
_BODY_LIMIT_MB = 1

Kinds: TypeAlias = Mapping[str, Any]
"""For each field, its type, as `isinstance` takes it."""

HEARING: Kinds = {"preset": str | None, "key": str | None, "scale": str | None, "source": str, "lead": str}


class TooLarge(VoxscoreError):
    pass


@dataclass(frozen=True, slots=True)
class Ask:
    """`path` has the parts of the route in braces. `upload` lasts until the answer is given."""

    panel: Panel
    path: Mapping[str, str]
    body: Any
    upload: Path
    upload_name: str

    def fields(self, **kinds: Any) -> dict[str, Any]:
        return checked(self.body, kinds)


def checked(given: Any, kinds: Kinds) -> dict[str, Any]:
    """A preset or a scale may be given by its name, and never by a path."""
    if not isinstance(given, dict):
        raise VoxscoreError("the request should be a JSON object.")
    for name, value in given.items():
        check_choice("field", name, kinds)
        numeric = isinstance(value, int | float) and kinds[name] is not bool
        if not isinstance(value, kinds[name]) or (numeric and not is_number(value)):
            raise VoxscoreError(f"{name} cannot be {json.dumps(value)[:40]}.")
    if given.get("preset") is not None:
        check_choice("preset", given["preset"], store.own() | store.factory())
    if given.get("scale") is not None:
        check_choice("scale", given["scale"], scales.available())
    return given


def as_json(content: object) -> str:
    return json.dumps(content, default=np.generic.item, separators=(",", ":"))


def _answer(content: object, status: int = 200) -> Response:
    return Response(as_json(content), status, media_type="application/json")


async def _chunks(request: Request, limit_mb: int) -> AsyncIterator[bytes]:
    refusal = TooLarge(f"that is over the limit of {limit_mb} MB. For a larger file: voxscore transcribe")
    if int(request.headers.get("content-length", 0)) > limit_mb * 1_000_000:
        raise refusal
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > limit_mb * 1_000_000:
            raise refusal
        yield chunk


async def _body(request: Request) -> Any:
    content = b"".join([chunk async for chunk in _chunks(request, _BODY_LIMIT_MB)])
    try:
        return json.loads(content or b"{}")
    except (ValueError, RecursionError):
        raise VoxscoreError("the request is not JSON.") from None


def route(method: str, path: str, work: Callable[[Ask], object], *, upload: bool = False) -> Route:
    """`work` runs on a thread. With `upload`, the body is a file, whose name is in `?name=`."""

    async def respond(request: Request) -> Response:
        panel, name = request.app.state.panel, request.query_params.get("name", "")
        if not upload:
            ask = Ask(panel, request.path_params, await _body(request), Path(), name)
            result = await run_in_threadpool(work, ask)
            return result if isinstance(result, Response) else _answer(result)
        with tempfile.TemporaryDirectory(prefix="voxscore-") as folder:
            suffix = name.rpartition(".")[2].lower()
            file = Path(folder, f"upload.{suffix if suffix.isalnum() and len(suffix) < 10 else 'bin'}")
            with file.open("wb") as stream:
                async for chunk in _chunks(request, UPLOAD_LIMIT_MB):
                    stream.write(chunk)
            try:
                return _answer(await run_in_threadpool(work, Ask(panel, request.path_params, {}, file, name)))
            except VoxscoreError as error:
                raise VoxscoreError(str(error).replace(str(file), name).replace(file.name, name)) from None

    async def endpoint(request: Request) -> Response:
        try:
            return await respond(request)
        except VoxscoreError as error:
            return _answer(
                {"error": str(error)}, {Missing: 404, Cancelled: 409, TooLarge: 413}.get(type(error), 400)
            )
        except ClientDisconnect:
            return Response(status_code=400)
        except OSError as error:
            return _answer({"error": f"{error.strerror or error}. Check the disk and its permissions."}, 500)
        except Exception:
            logging.getLogger(__name__).exception("a fault in voxscore. Please report this:")
            return _answer({"error": "a fault in voxscore. Please report what the terminal shows."}, 500)

    return Route(f"/api{path}", endpoint, methods=[method])
