"""One run of the live engine, from its first block to the files of its takes."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from voxscore import ScoreSettings, Settings
from voxscore.daw.controls import Controls
from voxscore.live.programs import preset_for, saved_expression
from voxscore.live.recipe import EngineRecipe
from voxscore_bridge.audio_process import AudioProcess
from voxscore_bridge.orders import Express, Hold, Job, Listen, Panic, Record
from voxscore_bridge.reports import Interrupted, Notice, Program, Recording, Report, Started, Stopped, Trouble
from voxscore_bridge.routing import Routing, Timing
from voxscore_presets.last_take import remember_take
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.expression.settings import Expression

_POLL_S = 0.05
_TAKE_SUFFIXES = (".mid", ".musicxml")


class LiveSession:
    """Audio and MIDI run in another process, so nothing done with the reports can delay a note.

    One thread reads `reports`. Any thread may call `change`, `record`, `hold` and `panic`, at any time.
    They return at once, and take effect between two blocks, within about 50 ms.

    Attributes:
        settings, expression: As they are now.
        started: The latest `Started`. It comes again after each `Interrupted`.
        take: The file that is being recorded, if any.
        takes: Every file that this session has begun. All but `take` are complete, and ready for `write_up`.
        error: Why the session ended, if nobody asked it to.

    The last four follow the reports that have been read.
    """

    def __init__(
        self,
        routing: Routing,
        settings: Settings,
        *,
        record_dir: Path | None = None,
        playing: Mapping[str, Any] | None = None,
        timing: Timing | None = None,
        alternatives: Sequence[Settings] = (),
    ) -> None:
        """`playing` holds fields of `Expression`, which go before those saved with this or a later preset.

        Name in `alternatives` each other source, lead, tracker, segmenter or correction that `change` may
        be asked for. Their code is then loaded before audio starts, and not beside it.
        """
        self._playing = dict(playing or {})
        self.settings, self.expression = settings, replace(saved_expression(settings), **self._playing)
        self.started: Started | None = None
        self.take: Path | None = None
        self.takes: list[Path] = []
        self.error: str | None = None
        self._over = False
        self._changing = threading.Lock()
        job = Job(
            EngineRecipe(settings),
            routing,
            self.expression,
            record_dir,
            timing or Timing(),
            rehearsals=tuple(map(EngineRecipe, alternatives)),
            plugin_controls=Controls(settings, self._playing),
        )
        self._audio = AudioProcess(job)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._audio.stop()

    def change(self, settings: Settings | None = None, expression: Expression | None = None) -> None:
        """Listen or play differently. The sounding note ends, unless nothing changes.

        New settings get a new engine, which is built here and finds key and tuning afresh. Another preset
        brings its own expression, unless one is given. On an error, all stays as it was.
        """
        with self._changing:
            settings = settings or self.settings
            if expression is None and settings.preset != self.settings.preset:
                expression = replace(saved_expression(settings), **self._playing)
            if (recipe := EngineRecipe(settings)) != EngineRecipe(self.settings):
                rate = self.started.sample_rate if self.started else None
                self._audio.order(Listen(recipe, recipe.build(rate) if rate else None, rate))
            self.settings, self.expression = settings, expression or self.expression
            self._audio.order(Express(self.expression))

    def record(self, folder: Path | None) -> None:
        """End the take, if there is one, and with a folder start the next. `Recording` reports it.

        A folder that cannot be written gives `Trouble`, and then `Recording(None)`.
        """
        self._audio.order(Record(folder))

    def hold(self, down: bool) -> None:
        """As the sustain pedal does."""
        self._audio.order(Hold(down))

    def panic(self) -> None:
        """End every note, lift the pedal and centre the bend. The next sung note plays as usual."""
        self._audio.order(Panic())

    def reports(self, *, until: Callable[[], bool]) -> Iterator[Report]:
        """All that happens, up to `Stopped`. The session stops when `until` is true, or on a fault.

        A program change is obeyed here, and reported as a `Notice` or as `Trouble`.
        """
        while not self._over:
            if until():
                self._audio.stop()
            report = self._audio.next_report(_POLL_S)
            if isinstance(report, Started):
                self.started = report
            elif isinstance(report, Stopped):
                self._over, self.error = True, report.error
            elif isinstance(report, Program):
                report = self._switch(report.number)
            if isinstance(report, Started | Recording):
                self.take = report.take
                self.takes += [report.take] if report.take else []
            elif isinstance(report, Interrupted | Stopped):
                self.take = None
            if report is not None:
                yield report

    def _switch(self, number: int) -> Notice | Trouble:
        try:
            self.change(replace(self.settings, preset=preset_for(number)))
        except VoxscoreError as error:
            return Trouble(str(error))
        return Notice(f"Preset      {self.settings.preset or 'none'}")


def write_up(
    take: Path, settings: Settings, score: ScoreSettings | None = None, expression: Expression | None = None
) -> list[Path]:
    """Hear a take again as a whole, and write its MIDI and score beside it. Silence gets neither.

    The MIDI file has bends if `expression` has.
    """
    from voxscore import transcribe

    remember_take(take)
    transcription = transcribe(take, settings=settings, score=score)
    paths = [take.with_suffix(suffix) for suffix in _TAKE_SUFFIXES] if transcription.notes else []
    bends = expression is not None and expression.in_effect().bend
    for path in paths:
        transcription.write(path, bend_range=(expression.bend_range or 2) if expression and bends else None)
    return paths
