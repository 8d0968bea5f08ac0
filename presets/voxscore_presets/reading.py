"""Reads the small text files that people keep, edit and pass around."""

import codecs
import json
from pathlib import Path
from typing import Any

from voxscore_scoring.errors import VoxscoreError

_LARGEST = 1_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, largest: int = _LARGEST) -> str:
    """Only comments can be outside ASCII, so an unknown code page does no harm."""
    try:
        if path.exists() and not path.is_file():
            raise VoxscoreError(f"{path} is not a file. Give the file itself.")
        with path.open("rb") as file:
            content = file.read(largest + 1)
    except OSError as error:
        raise VoxscoreError(f"cannot read {path}: {error.strerror}. Check the name and the folder.") from None
    if len(content) > largest:
        raise VoxscoreError(
            f"{path} is far too large: over {largest:,} bytes. Check that it is the right file."
        )
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and content[:2].count(0) == 1:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def read_json(path: Path, kind: str, version: int, cure: str) -> dict[str, Any]:
    """The fields of a `voxscore-<kind>` file that is no newer than `version`."""

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, value in pairs:
            if name in fields:
                raise VoxscoreError(f'{path} gives "{name}" twice. Remove one.')
            fields[name] = value
        return fields

    try:
        fields = json.loads(read_text(path), object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        raise VoxscoreError(f"{path} is damaged: it is not JSON at line {error.lineno}. {cure}") from None
    except (ValueError, RecursionError):
        raise VoxscoreError(f"{path} is damaged: it is not JSON that can be read. {cure}") from None
    if not isinstance(fields, dict) or fields.pop("format", None) != f"voxscore-{kind}":
        raise VoxscoreError(f'{path} is not a {kind}: it lacks "format": "voxscore-{kind}". {cure}')
    found = fields.pop("version", None)
    if not is_number(found) or found != int(found) or found < 1:
        raise VoxscoreError(f'{path} is damaged: its "version" should be a whole number from 1. {cure}')
    if found > version:
        raise VoxscoreError(
            f"{path} is from a newer voxscore ({kind} version {found}; this one reads up to {version}). "
            "Upgrade: pip install --upgrade voxscore"
        )
    return fields


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e9
