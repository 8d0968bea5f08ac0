"""A folder of files that are asked for by name, and only by name."""

import filecmp
import re
import shutil
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from voxscore_scoring.errors import VoxscoreError

_LONGEST_BYTES = 150
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # Windows has no files of these names


class Missing(VoxscoreError):
    pass


def safe_stem(name: str) -> str:
    """The name without folders, suffix, or anything that a file system could take amiss."""
    base = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    plain = "".join(c if c.isprintable() and c not in '<>:"|?*' else " " for c in base.rpartition(".")[0])
    stem = " ".join(plain.split()).encode()[:_LONGEST_BYTES].decode(errors="ignore").strip(". ")
    return f"take {stem}".strip() if not stem or _DEVICES.fullmatch(stem.partition(".")[0]) else stem


@dataclass(frozen=True, slots=True)
class Folder:
    """`noun` is what an error calls one of its files."""

    path: Path
    suffixes: Collection[str]
    noun: str

    def files(self) -> list[Path]:
        """The newest first."""
        found = [p for p in self.path.glob("[!.]*") if p.suffix.lower() in self.suffixes and p.is_file()]
        found = [path for path in found if path.name.isprintable()]
        return sorted(found, key=lambda path: (path.stat().st_mtime, path.name), reverse=True)

    def find(self, name: str) -> Path:
        for path in self.files():
            if path.name == name:
                return path
        raise Missing(f'there is no {self.noun} named "{name}". Choose one from the list.')

    def suffix_of(self, name: str) -> str:
        if (suffix := "." + name.rpartition(".")[2].lower()) not in self.suffixes:
            raise VoxscoreError(f"{name} is not a {self.noun}. Give one of: {', '.join(self.suffixes)}.")
        return suffix

    def add(self, source: Path, name: str) -> Path:
        """Move `source` in, under a free name. A file that is here already is not doubled."""
        stem, suffix = safe_stem(name), self.suffix_of(name)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            for path in self.files():
                if filecmp.cmp(source, path, shallow=False):
                    return path
            others = [path.name.casefold() for path in self.path.iterdir()]
            stems = (stem if number == 1 else f"{stem} {number}" for number in count(1))
            free = next(s for s in stems if not any(o.startswith(f"{s.casefold()}.") for o in others))
            return Path(shutil.move(source, self.path / f"{free}{suffix}"))
        except OSError as error:
            raise VoxscoreError(f"cannot write to {self.path}: {error.strerror}. Check the disk.") from None

    def put_aside(self, paths: Collection[Path]) -> Path:
        """Nothing is deleted. Return the folder where the files now are."""
        places = (self.path / ".removed" / str(number) for number in count(1))
        place = next(path for path in places if not path.exists())
        try:
            place.mkdir(parents=True)
            for path in paths:
                with suppress(FileNotFoundError):
                    path.rename(place / path.name)
        except OSError as error:
            raise VoxscoreError(f"cannot write to {self.path}: {error.strerror}. Check the disk.") from None
        return place
