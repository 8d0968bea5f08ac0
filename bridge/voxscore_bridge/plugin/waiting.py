"""`voxscore live --backend plugin`: waits where a plugin will find it, and serves one at a time."""

import os
import select
import socket
import stat
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from voxscore_bridge.orders import Job, Record
from voxscore_bridge.parent import Parent
from voxscore_bridge.plugin.conversation import Conversation
from voxscore_bridge.reports import Notice, Recording, Trouble
from voxscore_scoring.errors import VoxscoreError

_TICK_S = 0.04


def serve_plugins(parent: Parent) -> None:
    job = parent.job
    parent.needs_tidying = True
    while not parent.wants_stop:
        with _listening() as server:
            parent.tell(Notice("Waiting for the voxscore plugin. It joins while the DAW is stopped."))
            while not select.select([server], [], [], _TICK_S)[0]:
                if parent.wants_stop:
                    return
            connection, _ = server.accept()
        with connection:
            job = _converse(connection, job, parent)
        if not parent.wants_stop:
            parent.tell(Trouble("the plugin has gone."))
            parent.tell(Recording(None))


def _converse(connection: socket.socket, job: Job, parent: Parent) -> Job:
    assert job.plugin_controls
    with closing(Conversation(job, job.plugin_controls, parent.tell)) as talk, suppress(ConnectionError):
        while not parent.wants_stop:
            for order in parent.orders() if talk.playing else ():
                assert talk.playing
                talk.playing.desk.obey(order)
                job = replace(job, record_dir=order.folder) if isinstance(order, Record) else job
            if select.select([connection], [], [], _TICK_S)[0]:
                if not (data := connection.recv(1 << 16)):
                    break
                connection.sendall(talk.answer(data))
    return job


@contextmanager
def _listening() -> Iterator[socket.socket]:
    """The plugin that connects removes the name, so no second one can."""
    if sys.platform == "win32":
        raise VoxscoreError("--backend plugin is not for Windows. There the plugin runs its own engine.")
    import fcntl

    folder = Path(os.environ.get("XDG_RUNTIME_DIR") or "/tmp", f"voxscore-{os.getuid()}")
    path = folder / "engine"
    with socket.socket(socket.AF_UNIX) as server:
        try:
            folder.mkdir(0o700, exist_ok=True)
            found = folder.lstat()
            if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
                raise VoxscoreError(f"{folder} is not yours alone. Remove it, or set XDG_RUNTIME_DIR.")
            lock = (folder / "lock").open("wb")
        except OSError as error:
            raise VoxscoreError(f"cannot use {folder}: {error.strerror}. Set XDG_RUNTIME_DIR.") from None
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                path.unlink(missing_ok=True)
                server.bind(str(path))
            except BlockingIOError:
                raise VoxscoreError(
                    "another voxscore live is waiting for the plugin. Stop that first."
                ) from None
            except OSError as error:
                raise VoxscoreError(f"cannot use {path}: {error}. Set XDG_RUNTIME_DIR.") from None
            server.listen()
            try:
                yield server
            finally:
                if not select.select([server], [], [], 0)[0]:
                    path.unlink(missing_ok=True)
