"""The live path: audio blocks in, MIDI events out."""

from collections.abc import Sequence

from voxscore_scoring.events import Event, NoteOff, NoteOn
from voxscore_scoring.intent.types import Key, LiveIntent
from voxscore_scoring.notes.types import LiveSegmenter, NoteEnd, NoteStart
from voxscore_scoring.pitch.frames import HOP_S, SILENCE_DB, Frames
from voxscore_scoring.pitch.front_end import FrontEnd
from voxscore_scoring.units import Floats, velocity


class LiveEngine:
    """At most one note sounds. `level_db` and `pitch` are those of the newest frame."""

    def __init__(
        self, front_end: FrontEnd, segmenter: LiveSegmenter, intent: LiveIntent, gain_db: float = 0
    ) -> None:
        self.gain_db = gain_db  # added to a note's level, for its velocity
        self._front_end, self._segmenter, self._intent = front_end, segmenter, intent
        self._midi = 0
        self._samples = 0
        self.level_db = SILENCE_DB
        self.pitch: float | None = None
        self.frames: Frames | None = None  # those that the last block completed

    @property
    def key(self) -> Key | None:
        """The key of the last note that was sent."""
        return self._intent.key

    def push(self, block: Floats) -> list[Event]:
        self._samples += len(block)
        self.frames = frames = self._front_end.push(block)
        if not len(frames):
            return []
        self.level_db = float(frames.level_db[-1])
        self.pitch = float(frames.pitch[-1]) if frames.voicing[-1] > 0.5 else None
        return self._send(self._segmenter.push(frames))

    def flush(self) -> list[Event]:
        """End the sounding note. No note starts for want of more audio."""
        return self._send(self._segmenter.flush(), self._samples / self._front_end.sample_rate)

    def _send(self, changes: Sequence[NoteStart | NoteEnd], at_s: float | None = None) -> list[Event]:
        events: list[Event] = []
        for change in changes:
            emitted_s = at_s or self._front_end.heard_s(round(change.heard_s / HOP_S) - 1)
            if isinstance(change, NoteStart):
                self._midi, confidence = self._intent.start(change)
                loudness = velocity(change.level_db + self.gain_db)
                events.append(
                    NoteOn(emitted_s, self._midi, loudness, change.onset_s, change.pitch, confidence)
                )
            else:
                self._intent.end(note := change.note)
                events.append(NoteOff(emitted_s, self._midi, note.offset_s, note.pitch, note.contour))
        return events
