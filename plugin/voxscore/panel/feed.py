"""News for every open page. Whoever has news never waits for a page."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

News: TypeAlias = dict[str, Any]

BACKLOG = 600


class Feed:
    """A page that does not keep up loses its oldest news."""

    def __init__(self) -> None:
        self._readers: dict[object, deque[News]] = {}

    def tell(self, kind: str, **news: Any) -> None:
        for backlog in list(self._readers.values()):
            backlog.append({"type": kind, **news})

    def warn(self, message: str) -> None:
        self.tell("trouble", message=message)

    @contextmanager
    def reader(self) -> Iterator[deque[News]]:
        self._readers[key := object()] = backlog = deque[News](maxlen=BACKLOG)
        try:
            yield backlog
        finally:
            del self._readers[key]

    def progress(self, label: str) -> Callable[[float], None]:
        return lambda share: self.tell("progress", label=label, share=share)
