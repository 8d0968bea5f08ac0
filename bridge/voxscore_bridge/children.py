"""Starts the processes that hold audio, and gives them pipes that no library can disturb."""

import os
import subprocess
import sys
from collections.abc import Mapping
from io import BufferedReader, BufferedWriter


def start_child(module: str, environment: Mapping[str, str]) -> subprocess.Popen[bytes]:
    """Out of the terminal's reach: Ctrl-C is for the parent to answer."""
    debugging, flags = bool(os.environ.get("VOXSCORE_DEBUG")), 0
    if sys.platform == "win32":  # which has no sessions. With a console of its own, it outlives the window
        flags = subprocess.CREATE_NEW_PROCESS_GROUP if debugging else subprocess.CREATE_NO_WINDOW
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if debugging else subprocess.DEVNULL,
        env={**os.environ, **environment},
        start_new_session=True,
        creationflags=flags,
    )


def own_pipes() -> tuple[BufferedReader, BufferedWriter]:
    """Move standard input and output to where only the caller has them.

    What libraries print then goes to standard error, which a DAW may not have given us. And on Windows,
    loading a library can hang for as long as another thread waits on standard input.
    """
    nowhere = os.open(os.devnull, os.O_RDWR)
    if sys.stderr is None:
        os.dup2(nowhere, 2)
        sys.stderr = os.fdopen(2, "w", encoding="utf-8", closefd=False)
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    return pipes
