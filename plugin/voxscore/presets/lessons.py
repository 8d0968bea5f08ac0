"""Turns recordings and their melodies into lessons."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from voxscore.settings import Settings
from voxscore.takes import frames, open_audio
from voxscore_bridge import melody_files
from voxscore_bridge.audio_files import AUDIO_SUFFIXES
from voxscore_bridge.melody_files import Tune, read_tune
from voxscore_bridge.recording import Recording
from voxscore_scoring import methods
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent import strays
from voxscore_scoring.intent.alignment import match
from voxscore_scoring.intent.lessons import Lesson
from voxscore_scoring.notes.types import NoteEnd, NoteStart
from voxscore_scoring.notes.whole import WholeTakeTracker, notes_from


def lesson_from(recording: Recording, tune: Tune) -> Lesson:
    """The take may be in any key and tempo, and may stop early. One that does not fit is an error."""
    whole, live = WholeTakeTracker(), methods.live_segmenter("learned", methods.LOOK_AHEAD_MS)
    curves, changes = [], []
    for part in filter(len, frames(recording, Settings(), None)):
        whole.push(part)
        changes += live.push(part)
        curves.append([part.voiced_pitch, part.level_db])
    if not (notes := whole.flush()):
        raise VoxscoreError("no notes were heard in it")
    midi, onsets_s = [note.midi for note in tune.notes], [note.onset_s for note in tune.notes]
    if not (found := match(notes, midi, onsets_s)).fits:
        raise VoxscoreError("it does not follow its melody, or too little of it is sung")
    pitch, level_db = np.hstack(curves)
    offered = notes_from(whole.marks(), pitch, level_db, strays.EAGER)
    starts = [change.pitch for change in changes if isinstance(change, NoteStart)]
    ends = [change.note.pitch for change in changes if isinstance(change, NoteEnd)]
    stray = tuple(partner < 0 for partner in match(offered, midi, onsets_s).partners)
    melody, landings = tuple(midi[: found.covered]), tuple(zip(starts, ends, strict=False))
    return Lesson(tuple(notes), found.meant, melody, tuple(offered), stray, landings)


def lessons_in(folder: Path, left_out: Callable[[str], None]) -> Iterator[Lesson]:
    """From each X.<audio> beside X.mid or X.musicxml. `left_out` is told of each that is no use, and why."""
    try:
        files = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise VoxscoreError(f"cannot read {folder}: {error.strerror}. Give a folder of takes.") from None
    melodies = {p.stem.casefold(): p for p in reversed(files) if p.suffix.lower() in melody_files.SUFFIXES}
    takes = [path for path in files if path.suffix.lower() in AUDIO_SUFFIXES]
    if not takes:
        raise VoxscoreError(f"{folder} has no recordings. Put each beside its melody: song.wav and song.mid.")
    for take in takes:
        try:
            if take.stem.casefold() not in melodies:
                raise VoxscoreError(f"it has no {take.stem}.mid or {take.stem}.musicxml beside it")
            yield lesson_from(open_audio(take), read_tune(melodies[take.stem.casefold()]))
        except VoxscoreError as error:
            left_out(f"{Path(folder.name, take.name)} is left out: {str(error).rstrip('.')}.")
