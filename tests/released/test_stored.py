"""What a release has stored opens, whole, in every later one. The samples are never rewritten."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

import voxscore
from voxscore.live.programs import programs
from voxscore.shelf.take import KeptTake
from voxscore.song_time import stored_stretches
from voxscore.tutor import attempts
from voxscore_bridge import tune_index
from voxscore_presets import scales, store
from voxscore_presets.last_take import last_take
from voxscore_presets.templates import load_note_values

TAKE = Path("recordings/take.wav")


@pytest.fixture(autouse=True)
def _data_folder(home, monkeypatch):
    shutil.copytree(Path(__file__).parent / "version-1", home, dirs_exist_ok=True)
    monkeypatch.chdir(home)


def test_a_preset():
    stored, preset = json.loads(Path("presets/low.json").read_text()), store.load("low")
    assert stored["voice"].items() <= asdict(preset.voice).items()
    assert stored["expression"].items() <= asdict(preset.expression).items()
    assert (preset.description, preset.report) == ("A sample", ("Flat above E4.",))
    for correct in ("on", "ridge"):
        take = voxscore.transcribe(TAKE, settings=voxscore.Settings(preset="low", correct=correct))
        assert [note.midi for note in take.notes] == [60, 62, 64, 67]


def test_program_numbers_and_the_last_take():
    assert (programs()[11], last_take()) == ("low", TAKE)


def test_a_take_with_its_hearing_edits_and_song():
    take, heard = KeptTake.read(TAKE), Path(f"{TAKE}.heard.json").read_bytes()
    hearing = take.hear()
    assert Path(f"{TAKE}.heard.json").read_bytes() == heard, "it was not heard again"
    assert (take.settings, take.score) == ({"key": "C major"}, {"title": "Früh", "meter": "3/4"})
    assert [note.midi for note in take.transcription(hearing).notes] == [60, 62, 65, 67]
    assert [note.midi for note in take.redo().transcription(hearing).notes] == [62, 65, 67]
    assert [(song.tempo, str(song.meter), song.downbeat_s) for song in stored_stretches(TAKE)] == [
        (120, "3/4", 0.3)
    ]


def test_an_attempt():
    (attempt,) = attempts.history(pytest.fail)
    assert (attempt.singer, attempt.title, attempt.right, attempt.distance) == ("alto", "tune", 4, 0)
    assert [mark["name"] for mark in attempt.details["marks"]] == ["C4", "D4", "E4", "G4"]


def test_an_index():
    (line,) = tune_index.load(Path("index/tunes.npz"))["tunes/tune.mid"].lines
    assert (line.title, len(line.notes)) == ("tune", 4)


def test_templates():
    lilt = load_note_values("lilt")
    assert (lilt.triplets, lilt.swing) == (0.1, 0.6)
    assert scales.load("five").mode == "major"
