"""Kept takes: their notes, edits and files."""

import io
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, groupby
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from starlette.responses import Response

from voxscore.formats import NOTE_FORMATS
from voxscore.panel.asking import HEARING, Ask, checked, route
from voxscore.panel.routes.presets import trained
from voxscore.presets.from_use import learn_from
from voxscore.settings import check_choice
from voxscore.shelf import edits
from voxscore.shelf.edits import Edit, Meant
from voxscore.shelf.hearing import Hearing
from voxscore.shelf.take import KeptTake, edits_path, files_of, unusual
from voxscore.takes import open_audio
from voxscore.transcription import Transcription, intended, render, written
from voxscore_bridge import musescore
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.types import IntendedNote, Key
from voxscore_scoring.pitch.frames import HOP_S

_NUMBER = int | float
_SCORE = {"title": str | None, "tempo": _NUMBER | None, "meter": str | None, "pickup": _NUMBER | None}
_ACTIONS = ("add", "move", "split", "merge", "delete", "undo", "redo")


def audio_of(ask: Ask, name: str | None = None) -> Path:
    path = ask.panel.takes.find(name or ask.path["name"])
    if path == ask.panel.engine.take:
        raise VoxscoreError(f"{path.name} is still being recorded. Stop it first.")
    return path


def _hear(ask: Ask, take: KeptTake) -> Hearing:
    return take.hear(ask.panel.feed.progress(f"Listening to {take.title}"))


def _opened(ask: Ask) -> tuple[KeptTake, Transcription]:
    with ask.panel.storing:
        take = KeptTake.read(audio_of(ask))
        return take, take.transcription(_hear(ask, take))


def _summary(audio: Path) -> dict[str, Any]:
    take, duration_s = KeptTake(audio), None
    with suppress(VoxscoreError):  # opening it says what is wrong
        take, duration_s = KeptTake.read(audio), open_audio(audio).duration_s
    about = {"name": audio.name, "title": take.title, "made": audio.stat().st_mtime}
    return about | {"duration_s": duration_s, "edits": len(take.edits)}


def _bar_lines(result: Transcription) -> list[float]:
    """Their times in the recording, which follow the singer's own pace."""
    melody, notes = written(result), result.notes
    if not notes:
        return []
    bar, lead = float(melody.meter.bar), float(melody.lead)
    beats, times = [note.beat for note in notes], [note.onset_s for note in notes]
    lines = np.arange(math.ceil(lead / bar) * bar - lead, float(melody.notes[-1].end) + 1e-6, bar)
    beyond = lines - lines.clip(beats[0], beats[-1])
    return list((np.interp(lines, beats, times) + beyond * 60 / melody.tempo).round(3))


def spelled(midi: Sequence[int], key: Key | None) -> tuple[str, ...]:
    from voxscore_bridge.excerpts import note_names
    from voxscore_scoring.notation.keys import signature

    key = key or Key(0)
    return note_names(midi, signature(key).sharps, key.mode == "minor")


def _view(take: KeptTake, hearing: Hearing) -> dict[str, Any]:
    from voxscore_scoring.notation.engrave import DOUBTFUL_BELOW

    result = take.transcription(hearing)
    melody, own = written(result), {note for edit in take.edits for note in edit.notes}
    notes = intended(result)
    passages = groupby(melody.notes, lambda note: note.key)
    names = [name for key, some in passages for name in spelled([note.midi for note in some], key)]
    key = next((note.key for note in melody.notes if note.key), None)
    return _summary(take.audio) | {
        "title": take.title,
        "edits": len(take.edits),
        "duration_s": hearing.duration_s,
        "settings": take.settings,
        "score": take.score,
        "found": {
            "tempo": melody.tempo,
            "meter": str(melody.meter),
            "pickup": float(melody.pickup),
            "key": key and {"tonic": key.tonic, "mode": key.mode},
        },
        "notes": [
            {
                "onset_s": note.sung.onset_s,
                "offset_s": note.sung.offset_s,
                "midi": note.midi,
                "name": name,
                "sung_pitch": note.sung.pitch,
                "doubtful": note.confidence < DOUBTFUL_BELOW,
                "edited": edits.meant(note) in own,
            }
            for note, name in zip(notes, names, strict=True)
        ],
        "bars_s": _bar_lines(result),
        "curve": hearing.curve,
        "hop_s": HOP_S,
        "sounds_accompanied": hearing.sounds_accompanied,
        "undo": take.edits[-1].action if take.edits else None,
        "redo": take.undone[-1].action if take.undone else None,
    }


def _list(ask: Ask) -> list[dict[str, Any]]:
    return [_summary(path) for path in ask.panel.takes.files() if path != ask.panel.engine.take]


def _add(ask: Ask) -> dict[str, Any]:
    ask.panel.takes.suffix_of(ask.upload_name)
    open_audio(ask.upload)
    with ask.panel.storing:
        audio = ask.panel.takes.add(ask.upload, ask.upload_name)
        singer = {k: v for k, v in unusual(ask.panel.engine.settings).items() if k == "preset"}
        if not edits_path(audio).exists():
            KeptTake(audio, singer).save()
    return _summary(audio)


def _show(ask: Ask) -> dict[str, Any]:
    with ask.panel.storing:
        take = KeptTake.read(audio_of(ask))
        return _view(take, _hear(ask, take))


def _change(ask: Ask) -> dict[str, Any]:
    given = ask.fields(settings=dict, score=dict)
    settings, score = checked(given.get("settings", {}), HEARING), checked(given.get("score", {}), _SCORE)
    if "meter" in score:  # the old pickup may not fit the new bar
        score.setdefault("pickup", None)
    with ask.panel.storing:
        take = KeptTake.read(audio_of(ask)).changed(settings, score)
        view = _view(take, _hear(ask, take))
        take.save()
    return view


def _planned(given: dict[str, Any], notes: Sequence[IntendedNote], duration_s: float) -> Edit:
    new = {name: given[name] for name in ("onset_s", "offset_s", "midi") if name in given}
    if new.get("offset_s", 0) > duration_s + 1 or new.get("onset_s", 0) > duration_s:
        raise VoxscoreError(f"the take ends at {duration_s:.2f} s. Keep the note inside it.")
    if given["action"] == "add":
        return edits.add(Meant(**({"onset_s": 0, "offset_s": 0, "midi": 0} | new)))
    index = edits.note_at(notes, given.get("note_s", -1))
    old = edits.meant(notes[index])
    match given["action"]:
        case "move":
            return edits.move(old, replace(old, **new))
        case "split":
            return edits.split(old, given.get("at_s"))
        case "merge":
            return edits.merge([edits.meant(note) for note in notes[index : index + 2]])
    return edits.delete(old)


def _edit(ask: Ask) -> dict[str, Any]:
    given = ask.fields(action=str, note_s=_NUMBER, at_s=_NUMBER, onset_s=_NUMBER, offset_s=_NUMBER, midi=int)
    check_choice("action", action := given.get("action", ""), _ACTIONS)
    with ask.panel.storing:
        take = KeptTake.read(audio_of(ask))
        hearing = _hear(ask, take)
        if action in ("undo", "redo"):
            take = take.undo() if action == "undo" else take.redo()
        else:
            take = take.do(_planned(given, edits.corrected(hearing, take.edits), hearing.duration_s))
        view = _view(take, hearing)
        take.save()
    return view


def _file(ask: Ask) -> Response:
    check_choice("format", kind := ask.path["format"], (*NOTE_FORMATS, "wav"))
    if kind == "wav":  # whatever it was recorded as, a browser can play this
        recording, file = open_audio(audio_of(ask)), io.BytesIO()
        with soundfile.SoundFile(file, "w", round(recording.sample_rate), 1, "PCM_16", format="WAV") as wav:
            for block in recording.mono():
                wav.write(np.nan_to_num(block).clip(-1, 1))
        return Response(file.getvalue(), media_type="audio/wav")
    _, result = _opened(ask)
    with ask.panel.engraving:
        return Response(render(result, kind), media_type="application/octet-stream")


def _open_in_musescore(ask: Ask) -> dict[str, Any]:
    """Under a new name each time, since the last score may have been worked on."""
    take, result = _opened(ask)
    paths = (take.audio.parent / "scores" / f"{take.audio.stem}.{number}.musicxml" for number in count(1))
    with ask.panel.engraving:
        result.write(path := next(path for path in paths if not path.exists()))
    musescore.open_files([path])
    return {"path": str(path)}


def _learn(ask: Ask) -> dict[str, Any]:
    name, (take, result) = ask.fields(name=str).get("name", ""), _opened(ask)
    if take.settings.get("source") == "mix":
        raise VoxscoreError("a preset learns from a voice alone, and this take is a mix. Use a solo take.")
    return trained(ask, lambda warn: learn_from(name, take.audio, intended(result), warn))


def _remove(ask: Ask) -> dict[str, Any]:
    with ask.panel.storing:
        return {"kept": str(ask.panel.takes.put_aside(files_of(audio_of(ask))))}


ROUTES = [
    route("GET", "/takes", _list),
    route("POST", "/takes", _add, upload=True),
    route("GET", "/takes/{name}", _show),
    route("PATCH", "/takes/{name}", _change),
    route("DELETE", "/takes/{name}", _remove),
    route("GET", "/takes/{name}/{format}", _file),
    route("POST", "/takes/{name}/edit", _edit),
    route("POST", "/takes/{name}/open", _open_in_musescore),
    route("POST", "/takes/{name}/learn", _learn),
]
