"""The live session, switched on and off from a page. It goes on whether or not a page is open."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from voxscore.live.programs import saved_expression
from voxscore.live.session import LiveSession
from voxscore.panel.feed import Feed
from voxscore.score_settings import ScoreSettings
from voxscore.settings import Settings
from voxscore.shelf.take import KeptTake, unusual
from voxscore_bridge import reports
from voxscore_bridge.routing import Routing, Timing
from voxscore_presets.last_take import remember_take
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.events import NoteOff, NoteOn

_SOURCES = (("solo", "voice"), ("mix", "voice"), ("mix", "any"))
_SHOWN = ("preset", "key", "scale", "look_ahead_ms", "source", "lead")


@dataclass(frozen=True, slots=True)
class Setup:
    """What the command line asked for. `playing` holds fields of `Expression`."""

    routing: Routing = field(default_factory=Routing)
    settings: Settings = field(default_factory=Settings)
    playing: Mapping[str, Any] = field(default_factory=dict)
    timing: Timing = field(default_factory=Timing)
    score: ScoreSettings = field(default_factory=ScoreSettings)


class Engine:
    """`take` is the file that is being recorded, and `takes` are those that are complete."""

    def __init__(self, setup: Setup, folder: Path, feed: Feed) -> None:
        self._setup, self._folder, self._feed = setup, folder, feed
        self.routing, self.settings = setup.routing, setup.settings
        self.expression = replace(saved_expression(setup.settings), **setup.playing)
        self._session: LiveSession | None = None
        self._reader: threading.Thread | None = None
        self._stopping, self._lock = threading.Event(), threading.RLock()
        self._status, self._error = "off", ""
        self._started: reports.Started | None = None
        self.take: Path | None = None
        self.takes: list[Path] = []

    @property
    def on(self) -> bool:
        return self._status != "off"

    @property
    def shares_input(self) -> bool:
        return self._started is not None and self._started.backend == "JACK"

    def state(self) -> dict[str, Any]:
        started, settings = self._started, {name: getattr(self.settings, name) for name in _SHOWN}
        return {
            "status": self._status,
            "error": self._error,
            "recording": self.take and self.take.name,
            "audio": started and {name: value for name, value in asdict(started).items() if name != "take"},
            "routing": asdict(self.routing),
            "settings": {name: str(v) if isinstance(v, Path) else v for name, v in settings.items()},
            "expression": asdict(self.expression),
        }

    def start(self, *, record: bool = False) -> None:
        with self._lock:
            if self.on:
                return
            self._stopping.clear()
            self._session = session = LiveSession(
                self.routing,
                self.settings,
                record_dir=self._folder if record else None,
                playing=self._setup.playing,
                timing=self._setup.timing,
                alternatives=[
                    replace(self.settings, source=source, lead=lead)
                    for source, lead in _SOURCES
                    if self.settings.tracker == "learned"
                ],
            )
            session.change(expression=self.expression)
            self._status, self._error = "starting", ""
            self._reader = threading.Thread(target=self._read, args=(session,), daemon=True)
            self._reader.start()

    def stop(self) -> None:
        """Return when no note sounds, and the take is closed."""
        with self._lock:
            self._stopping.set()
            if self._reader:
                self._reader.join()

    def change(
        self, settings: Mapping[str, Any], expression: Mapping[str, Any], routing: Mapping[str, Any]
    ) -> None:
        """On an error, all stays as it was. Another input or port starts the audio again."""
        with self._lock:
            chosen = replace(self.settings, **settings) if settings else self.settings
            played, wired = self.expression, replace(self.routing, **routing)
            if chosen.preset != self.settings.preset:
                played = replace(saved_expression(chosen), **self._setup.playing)
            played = replace(played, **expression)
            if (again := self.on and wired != self.routing) and self.take:
                raise VoxscoreError("the input and port cannot change during a take. Stop recording first.")
            if again:
                self.stop()
            elif self._session and self.on:
                self._session.change(chosen, played)
            self.settings, self.expression, self.routing = chosen, played, wired
            if again:
                self.start()

    def record(self, wanted: bool) -> None:
        with self._lock:
            if wanted and not self.on:
                self.start(record=True)
            elif self._session and self.on and not (wanted and self.take):
                self._session.record(self._folder if wanted else None)

    def panic(self) -> None:
        if self._session and self.on:
            self._session.panic()

    def _read(self, session: LiveSession) -> None:
        try:
            with session:
                for report in session.reports(until=self._stopping.is_set):
                    self._follow(session.take)
                    self._pass_on(report, session)
        finally:
            self._started, self._error, self._status = None, session.error or "", "off"

    def _follow(self, take: Path | None) -> None:
        if take == self.take:
            return
        ended, self.take = self.take, take
        if ended:
            with suppress(VoxscoreError):  # a full disk, which the recorder has reported
                KeptTake(ended, unusual(self.settings), unusual(self._setup.score)).save()
            remember_take(ended)
            self.takes.append(ended)
            self._feed.tell("take", name=ended.name)

    def _pass_on(self, report: reports.Report, session: LiveSession) -> None:
        match report:
            case reports.Meter(time_s, level_db, peak, pitch, midi):
                level = max(-100.0, float(level_db))
                heard = float(pitch) if pitch and pitch > 0 else None
                self._feed.tell("meter", time_s=time_s, level_db=level, peak=peak, pitch=heard, midi=midi)
            case NoteOn():
                self._feed.tell("on", time_s=report.onset_s, midi=report.midi)
            case NoteOff():
                self._feed.tell("off", time_s=report.offset_s, midi=report.midi)
            case reports.Started():
                self._started, self._status = report, "listening"
            case reports.Interrupted(message):
                self._status = "starting"
                self._feed.warn(f"{message} Starting again as soon as that is possible.")
            case reports.Trouble(message):
                self._feed.warn(message)
            case reports.Notice(message):  # which may be of a program change
                self.settings, self.expression = session.settings, session.expression
                self._feed.tell("notice", message=message)
