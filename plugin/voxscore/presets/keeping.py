"""Changes the user's presets. No version is ever lost: the one that goes is first put aside."""

from pathlib import Path

from voxscore_bridge.atomic import write_atomically
from voxscore_presets import store
from voxscore_presets.preset import Preset, to_bytes
from voxscore_scoring.errors import VoxscoreError


def origin_path(name: str) -> Path:
    """Where the preset that learning from use started from is kept."""
    place = store.place(name)
    return place.parent / "origins" / place.name


def _put_aside(name: str, *, same_training: bool = False) -> Path | None:
    present, backup = store.place(name), store.next_backup(name)
    if not present.exists():
        return None
    try:
        write_atomically(backup, present.read_bytes())
        if not same_training:
            origin_path(name).unlink(missing_ok=True)
            present.with_suffix(".svg").unlink(missing_ok=True)
    except OSError as error:
        raise VoxscoreError(
            f"cannot keep a copy of {present}: {error.strerror}. Check its permissions."
        ) from None
    return backup


def save(name: str, preset: Preset, *, same_training: bool = False) -> tuple[Path, Path | None]:
    """Return where it is, and where the previous version now is."""
    backup = _put_aside(name, same_training=same_training)
    write_atomically(store.place(name), to_bytes(preset))
    return store.place(name), backup


def remove(name: str) -> Path:
    """Return where its last version is kept."""
    if store.find(name) in store.factory().values():
        raise VoxscoreError(f'"{name}" is a factory preset, and stays. Only your own can be removed.')
    present, backup = store.place(name), _put_aside(name)
    assert backup
    try:
        present.unlink()
    except OSError as error:
        raise VoxscoreError(f"cannot remove {present}: {error.strerror}. Check its permissions.") from None
    return backup


def export(name: str, target: Path) -> None:
    write_atomically(target, to_bytes(store.load(name)))
