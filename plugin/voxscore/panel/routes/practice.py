"""Practising a melody. Each request says which: a chorale by its number, or an added file by its name."""

from typing import Any

from voxscore.panel.asking import Ask, route
from voxscore.panel.routes.presets import trained
from voxscore.panel.routes.takes import audio_of
from voxscore.settings import Settings
from voxscore.takes import Audio
from voxscore.tutor import attempts, pieces, practice, sheets
from voxscore.tutor.choice import Choice
from voxscore.tutor.pieces import Piece
from voxscore.tutor.practice import Standard
from voxscore_bridge.melody_files import read_pieces

_TEXT = str | None
_CHOICE = {"melody": str, "part": _TEXT, "bars": _TEXT, "tempo": int | float | None, "key": _TEXT}


def _melodies(ask: Ask) -> dict[str, Any]:
    with ask.panel.engraving:
        chorales = [{"name": str(c.number), "title": c.title, "bwv": c.bwv} for c in pieces.chorales()]
    return {
        "own": [{"name": p.name, "title": p.stem} for p in ask.panel.melodies.files()],
        "chorales": chorales,
    }


def _add(ask: Ask) -> dict[str, Any]:
    ask.panel.melodies.suffix_of(ask.upload_name)
    with ask.panel.storing, ask.panel.engraving:
        read_pieces(ask.upload)
        return {"name": ask.panel.melodies.add(ask.upload, ask.upload_name).name}


def _chosen(ask: Ask) -> tuple[Piece, Standard]:
    given = ask.fields(**_CHOICE, tuning=str, click=bool, take=str)
    choice = {name: given[name] for name in _CHOICE if name in given}
    if not choice.get("melody", "1").isdecimal():
        choice["melody"] = ask.panel.melodies.find(choice["melody"])
    with ask.panel.engraving:
        return pieces.choose(Choice(**choice)), Standard(tuning=given.get("tuning", "fixed"))


def _singer(ask: Ask) -> str:
    return str(ask.panel.engine.settings.preset or "")


def _view(ask: Ask, piece: Piece, picture: bytes) -> dict[str, Any]:
    history = attempts.history(ask.panel.feed.warn, singer=_singer(ask))
    return {
        "title": piece.title,
        "passage": piece.passage,
        "part": piece.part,
        "parts": piece.parts,
        "bars": [max(piece.all_bars[0], 1), piece.all_bars[1]],
        "key": piece.key_name,
        "tempo": piece.melody.tempo,
        "first_note": piece.names[0],
        "beats": [float(note.beat - piece.melody.notes[0].beat) for note in piece.melody.notes],
        "picture": picture.decode(),
        "history": [
            {"made": a.made.timestamp(), "right": a.right, "notes": a.notes, "tuning": a.tuning}
            for a in history
            if (a.title, a.passage) == (piece.title.strip(), piece.passage)
        ],
    }


def _show(ask: Ask) -> dict[str, Any]:
    piece, _ = _chosen(ask)
    with ask.panel.engraving:
        return _view(ask, piece, sheets.plain_score(piece))


def _listen(ask: Ask) -> None:
    piece, standard = _chosen(ask)
    with ask.panel.microphone.booth() as booth:
        cue = practice.cue(piece, standard, booth.sample_rate, melody=True)
        ask.panel.feed.tell("cue", part="listen", entry_s=cue.listen_from_s)
        booth.exchange(cue.audio)


def _sing(ask: Ask) -> dict[str, Any]:
    """With `take`, that recording is the attempt."""
    (piece, standard), rate = _chosen(ask), None
    if take := ask.body.get("take"):
        audio: Audio = audio_of(ask, take)
    else:
        with ask.panel.microphone.booth() as booth:
            rate = booth.sample_rate
            ask.panel.feed.tell("cue", part="sing", entry_s=practice.cue(piece, standard, rate).listen_from_s)
            audio = practice.record(booth, piece, standard, click=ask.body.get("click", False))
    ask.panel.feed.tell("cue", part="over")
    live = ask.panel.engine.settings
    settings = Settings(preset=live.preset, source=live.source)
    verdict = practice.judge(piece, audio, standard, sample_rate=rate, settings=settings)
    with ask.panel.engraving:
        attempt = attempts.keep(verdict, audio, sample_rate=rate, singer=_singer(ask))
    return _view(ask, piece, attempt.picture.read_bytes()) | {"verdict": attempt.details}


def _train(ask: Ask) -> dict[str, Any]:
    name = ask.fields(name=str).get("name", "")
    return trained(ask, lambda warn: attempts.train(name, warn))


ROUTES = [
    route("GET", "/melodies", _melodies),
    route("POST", "/melodies", _add, upload=True),
    route("POST", "/practice/show", _show),
    route("POST", "/practice/listen", _listen),
    route("POST", "/practice/sing", _sing),
    route("POST", "/practice/train", _train),
]
