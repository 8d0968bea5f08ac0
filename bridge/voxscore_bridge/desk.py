"""What is done beside the audio thread: orders go to it, and what it left goes to the disk and the parent."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from voxscore_bridge.listener import Listener
from voxscore_bridge.orders import Express, Hold, Job, Listen, Order, Panic, Recipe, Record
from voxscore_bridge.reports import Notice, Recording, Report, Trouble
from voxscore_bridge.take import Take
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.expression.instrument import Instrument


class Desk:
    """Making one loads the engine, which takes seconds. `on_take` is called as each take begins."""

    def __init__(self, job: Job, sample_rate: int, tell: Callable[[Report], None]) -> None:
        self._sample_rate, self._tell = sample_rate, tell
        self._warm: set[object] = set()
        for recipe in (job.recipe, *job.rehearsals):
            self._prepare(recipe)
        self.listener = Listener(Instrument(job.recipe.build(sample_rate), sample_rate, job.expression))
        self.on_take: Callable[[], None] = lambda: None
        self.heard_at = time.monotonic()
        self._take: Take | None = None
        self._frames = 0
        self._following = False

    @property
    def take(self) -> Path | None:
        return self._take.path if self._take else None

    def record(self, folder: Path | None) -> None:
        if self._take:
            self._take.close()
        self._take, self._following = None, False
        if folder:
            self._take = Take(folder, self._sample_rate, self._frames / self._sample_rate)
            self.listener.between_blocks(self.on_take)

    def obey(self, order: Order) -> None:
        instrument, soon = self.listener.instrument, self.listener.between_blocks
        match order:
            case Listen(recipe, engine, sample_rate):
                self._prepare(recipe)
                if engine is None or sample_rate != self._sample_rate:
                    engine = recipe.build(self._sample_rate)
                soon(partial(instrument.swap, engine))
            case Express(expression):
                soon(partial(instrument.express, expression))
            case Hold(down):
                soon(partial(instrument.hold, down))
            case Panic():
                soon(instrument.panic)
            case Record(folder):
                self.collect()
                try:
                    self.record(folder)
                except VoxscoreError as error:
                    self._tell(Trouble(str(error)))
                self._tell(Recording(self.take))

    def collect(self) -> None:
        audio = self.listener.take_audio()
        for event in self.listener.take_events():
            self._tell(event)
        if not len(audio):
            return
        self._frames += len(audio)
        self._tell(self.listener.meter(audio))
        positions = self.listener.take_positions()
        try:
            if self._take:
                self._take.write(audio, positions)
        except VoxscoreError as error:
            self.record(None)
            self._tell(Trouble(str(error)))
            self._tell(Recording(None))
        if self._take and not self._following and (found := self._take.stretches()):
            self._following = True
            self._tell(Notice(f"The take follows {found[0].meter} at {round(found[0].tempo, 1):g} a minute."))
        self.heard_at = time.monotonic()

    def close(self) -> None:
        self.collect()
        self.record(None)

    def _prepare(self, recipe: Recipe) -> None:
        if recipe.kind not in self._warm:
            recipe.warm(self._sample_rate)
            self._warm.add(recipe.kind)
