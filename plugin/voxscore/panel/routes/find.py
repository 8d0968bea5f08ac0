"""Finding a tune. The page chooses among libraries by name, and can give no path."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from starlette.responses import Response

from voxscore.find.libraries import ESSEN, open_library
from voxscore.find.search import MODES, Finder, Query, listen
from voxscore.panel.asking import Ask, route
from voxscore.panel.routes.takes import audio_of
from voxscore.settings import Settings, check_choice
from voxscore.shelf.folder import Missing
from voxscore_scoring.errors import VoxscoreError

SING_S = 10


def _libraries(ask: Ask) -> dict[str, Any]:
    panel = ask.panel
    given = {f"folder-{n}": (path.resolve().name, path) for n, path in enumerate(panel.libraries, 1)}
    own = {"takes": ("My takes", panel.takes.path), "melodies": ("My melodies", panel.melodies.path)}
    return own | given | {ESSEN: ("Essen folk songs", ESSEN)}


def _query(ask: Ask) -> Query:
    live = ask.panel.engine.settings
    settings = Settings(preset=live.preset, source=live.source)
    if take := ask.body.get("take"):
        return listen(audio_of(ask, take), settings=settings)
    with ask.panel.microphone.booth() as booth:
        ask.panel.feed.tell("cue", part="sing", length_s=SING_S)
        audio = booth.exchange(np.zeros(SING_S * booth.sample_rate, np.float32))
    ask.panel.feed.tell("cue", part="over")
    return listen(audio, sample_rate=booth.sample_rate, settings=settings)


def _find(ask: Ask) -> dict[str, Any]:
    given, known = ask.fields(libraries=list, mode=str, take=str), _libraries(ask)
    check_choice("mode", mode := given.get("mode", MODES[0]), MODES)
    for name in (names := [str(name) for name in given.get("libraries", [])]):
        check_choice("library", name, known)
    chosen = [known[name] for name in names if name == ESSEN or known[name][1].exists()]
    if not chosen:
        raise VoxscoreError(
            "there are no tunes to search. Choose another library, or add a take or a melody."
        )
    query = _query(ask)
    libraries = [open_library(place, ask.panel.feed.progress(f"Indexing {title}")) for title, place in chosen]
    finder = Finder(libraries)
    matches = finder.find(query, mode=mode)
    ask.panel.found = [(finder, match) for match in matches]
    return {
        "heard": len(query.notes),
        "tunes": finder.tunes,
        "warnings": [warning for library in libraries for warning in library.warnings],
        "matches": [
            {name: value for name, value in asdict(match).items() if name != "passage"}
            | {
                "take": path.name
                if (path := Path(match.source)).parent == ask.panel.takes.path.resolve()
                else None
            }
            for match in matches
        ],
    }


def _picture(ask: Ask) -> Response:
    """Of a match in the latest search."""
    for rank, (finder, match) in enumerate(ask.panel.found, 1):
        if str(rank) == ask.path["rank"]:
            with ask.panel.engraving:
                return Response(finder.picture(match), media_type="application/octet-stream")
    raise Missing("the latest search has no such match. Search again.")


ROUTES = [
    route("GET", "/libraries", lambda ask: [{"name": k, "title": v[0]} for k, v in _libraries(ask).items()]),
    route("POST", "/find", _find),
    route("GET", "/find/{rank}/svg", _picture),
]
