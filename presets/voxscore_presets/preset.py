"""The stored form of a preset. It is plain JSON, and every field is checked as it is read."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from voxscore_presets.reading import is_number, read_json
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.expression.settings import Expression
from voxscore_scoring.intent.voice import Voice

VERSION = 1
LIMITS = {
    "lowest": (12, 120),
    "highest": (12, 120),
    "spread": (0.05, 1.0),
    "drift": (0.0, 0.5),
    "scoop": (-1.0, 1.0),
    "vibrato": (0.0, 2.0),
    "level_db": (-70.0, 0.0),
}
MOST_WEIGHT = 50
_TABLES = ("corrections", "segmentation", "ridge", "ridge_live")
_CURE = "Mend it, import a good copy, or train it again."


@dataclass(frozen=True, slots=True)
class Preset:
    """`report` is what its training found, a sentence to a line."""

    voice: Voice
    description: str = ""
    report: tuple[str, ...] = ()
    expression: Expression = field(default_factory=Expression)


def to_bytes(preset: Preset) -> bytes:
    voice = {name: value for name, value in asdict(preset.voice).items() if value != {}}
    fields = {"description": preset.description, "report": preset.report, "voice": voice}
    usual = asdict(Expression())
    if expression := {
        name: value for name, value in asdict(preset.expression).items() if value != usual[name]
    }:
        fields["expression"] = expression
    stored = {"format": "voxscore-preset", "version": VERSION, **fields}
    return (json.dumps(stored, indent=2, ensure_ascii=False) + "\n").encode(errors="replace")


def read(path: Path) -> Preset:
    fields = read_json(path, "preset", VERSION, _CURE)
    try:
        _only(fields, ("description", "report", "voice", "expression"), "the preset")
        description, report = fields.get("description", ""), fields.get("report", [])
        if not isinstance(report, list) or not all(isinstance(text, str) for text in (description, *report)):
            raise ValueError('"description" should be text, and "report" a list of texts')
        voice, expression = _voice(fields.get("voice")), _expression(fields.get("expression", {}))
        return Preset(voice, _printable(description), tuple(map(_printable, report)), expression)
    except ValueError as error:
        raise VoxscoreError(f"{path} is damaged: {error}. {_CURE}") from None


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _only(fields: Any, names: tuple[str, ...], where: str) -> None:
    if not isinstance(fields, dict):
        raise ValueError(f"{where} should be a set of fields in braces")
    if unknown := set(fields) - set(names):
        raise ValueError(f"{where} has an unknown field, {json.dumps(min(unknown))}")


def _within(name: str, value: Any, least: float, most: float) -> None:
    if not is_number(value) or not least <= value <= most:
        raise ValueError(
            f'"{name}" is {json.dumps(value)[:40]}, and should be a number from {least} to {most}'
        )


def _voice(fields: Any) -> Voice:
    _only(fields, (*LIMITS, *_TABLES), '"voice"')
    for name, value in fields.items():
        if name in LIMITS:
            _within(name, value, *LIMITS[name])
            continue
        _only(value, _weight_names(name), f'"{name}"')
        for weight, amount in value.items():
            _within(weight, amount, -MOST_WEIGHT, MOST_WEIGHT)
    voice = Voice(**{k: round(v) if k in ("lowest", "highest") else v for k, v in fields.items()})
    if voice.lowest >= voice.highest:
        raise ValueError('"lowest" should be under "highest"')
    return voice


def _expression(fields: Any) -> Expression:
    _only(fields, tuple(asdict(Expression())), '"expression"')
    try:
        return Expression(**fields)
    except VoxscoreError as error:
        raise ValueError(_printable(str(error)).rstrip(".")) from None


def _weight_names(table: str) -> tuple[str, ...]:
    from voxscore_scoring.intent import corrections, predictors, strays

    return {"corrections": corrections.NAMES, "segmentation": strays.NAMES}.get(table, predictors.NAMES)
