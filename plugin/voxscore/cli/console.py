"""Talking to the person at the terminal. Results go to standard output, and the rest to standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TextIO

_PATIENCE_S = 1.0


def _print(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def say(text: str) -> None:
    _print(text, sys.stdout)


def remark(text: str) -> None:
    _print(text, sys.stderr)


def warn(text: str) -> None:
    _print(f"warning: {text}", sys.stderr)


def complain(error: object) -> None:
    _print(f"error: {error}", sys.stderr)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done. A bar appears on a terminal once work proves long."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty())
    task, began = bar.add_task(escape(label), total=1), monotonic()

    def show(share: float) -> None:
        bar.update(task, completed=share)
        if monotonic() - began > _PATIENCE_S:
            bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
