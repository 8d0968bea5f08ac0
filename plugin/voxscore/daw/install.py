"""Builds the native plugin if need be, and copies it to where DAWs look."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from voxscore_bridge.atomic import write_atomically
from voxscore_presets.home import home
from voxscore_scoring.errors import VoxscoreError

FORMATS = ("lv2", "vst3", "clap")
_ENGINE_NOTE = "voxscore-daw-engine 1"
_NEEDS = "It needs make, a C++ compiler and DPF (on Debian: sudo apt install make g++ dpf-source)."


def plugin_paths(folder: Path | None = None) -> dict[str, Path]:
    """Where each format goes for this user, or else in `folder`."""
    if folder:
        folders = dict.fromkeys(FORMATS, folder)
    elif sys.platform == "darwin":
        folders = {kind: Path.home() / "Library/Audio/Plug-Ins" / kind.upper() for kind in FORMATS}
    elif sys.platform == "win32":
        common = Path(os.environ["LOCALAPPDATA"], "Programs", "Common")
        folders = {
            "lv2": Path(os.environ["APPDATA"], "LV2"),
            "vst3": common / "VST3",
            "clap": common / "CLAP",
        }
    else:
        folders = {kind: Path.home() / f".{kind}" for kind in FORMATS}
    return {kind: place / f"voxscore.{kind}" for kind, place in folders.items()}


def noted_python() -> Path | None:
    """The Python that the plugin will start."""
    try:
        version, python = (home() / "daw-engine.txt").read_text("utf-8").splitlines()
    except (OSError, ValueError):
        return None
    return Path(python) if version == _ENGINE_NOTE else None


def install_plugins(built: Path | None = None, folder: Path | None = None) -> list[Path]:
    with _built(built) as source:
        for kind in FORMATS:
            if not (source / f"voxscore.{kind}").exists():
                raise VoxscoreError(f"{source} has no voxscore.{kind}. Build it with: make daw-plugin")
        write_atomically(home() / "daw-engine.txt", f"{_ENGINE_NOTE}\n{sys.executable}\n".encode())
        for target in plugin_paths(folder).values():
            _copy(source / target.name, target)
    return list(plugin_paths(folder).values())


def _copy(source: Path, target: Path) -> None:
    """Files are replaced and not written over, which would crash a DAW that has them loaded."""
    for file in sorted(source.rglob("*")) if source.is_dir() else [source]:
        if file.is_file():
            write_atomically(place := target / file.relative_to(source), file.read_bytes())
            shutil.copymode(file, place)


@contextmanager
def _built(given: Path | None) -> Iterator[Path]:
    package = Path(__file__).parent
    if given:
        yield given
    elif (package / "native").is_dir():
        with tempfile.TemporaryDirectory() as folder:
            _make(package / "native", f"OUT={Path(folder).as_posix()}")
            yield Path(folder)
    else:  # in a checkout, where `make daw-plugin` may have done the work already
        _make(package.parents[1] / "daw")
        yield package.parents[2] / "build" / "daw"


def _make(sources: Path, *words: str) -> None:
    try:
        done = subprocess.run(["make", "-s", "-j2", *words], cwd=sources, capture_output=True)
    except OSError:
        raise VoxscoreError(f"cannot build the plugin: make is not installed. {_NEEDS}") from None
    if done.returncode:
        said = "\n".join(done.stderr.decode(errors="replace").splitlines()[-8:])
        raise VoxscoreError(f"cannot build the plugin. {_NEEDS} make said:\n{said}")
