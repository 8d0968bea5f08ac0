import os
import subprocess
from xml.etree import ElementTree

import mido
import pytest
import soundfile

from tests.jack_rig import VOXSCORE
from voxscore import Stream
from voxscore.live.demo import MELODY, perform, stream_through_pyo
from voxscore_bridge.reports import Meter
from voxscore_scoring.units import note_name

PITCHES = [midi for midi, _ in MELODY]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The command's result, and the folder that it chose."""
    folder = tmp_path_factory.mktemp("demo")
    env = os.environ | {"VOXSCORE_HOME": str(folder / "home")}
    result = subprocess.run([VOXSCORE, "demo"], cwd=folder, env=env, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    return result, folder / "voxscore-demo"


def played(path):
    """Each note's number and its onset in beats."""
    file, tick, notes = mido.MidiFile(path), 0, []
    for message in mido.merge_tracks(file.tracks):
        tick += message.time
        if message.type == "note_on" and message.velocity:
            notes.append((message.note, tick / file.ticks_per_beat))
    return notes


def test_it_shows_the_tune(demo):
    shown = [line.split()[2] for line in demo[0].stdout.splitlines() if "velocity" in line]
    assert shown == [note_name(midi) for midi in PITCHES]


def test_it_writes_audio_midi_and_a_picture(demo):
    _, folder = demo
    audio, rate = soundfile.read(folder / "demo.wav")
    assert len(audio) / rate > 16
    assert 0.05 < abs(audio).max() < 1
    assert [midi for midi, _ in played(folder / "demo.mid")] == PITCHES
    picture = ElementTree.parse(folder / "demo.svg")
    assert len(picture.findall(".//*[@class='note']")) >= len(PITCHES)


def test_musescore_plays_the_tune_back(demo, need, tmp_path):
    musescore = need("mscore3", "musescore3", "mscore", "musescore")
    env = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}
    command = [musescore, "-o", tmp_path / "played.mid", demo[1] / "demo.musicxml"]
    subprocess.run(command, env=env, check=True, capture_output=True, timeout=120)

    onsets = [sum(beats for _, beats in MELODY[:index]) for index in range(len(MELODY))]
    assert played(tmp_path / "played.mid") == list(zip(PITCHES, onsets, strict=True))


def test_pyo_changes_nothing_in_the_events():
    performance = perform()
    direct = Stream(performance.sample_rate)
    through_pyo = [r for r in stream_through_pyo(performance) if not isinstance(r, Meter)]
    assert len(through_pyo) >= len(MELODY)
    assert through_pyo == direct.push(performance.audio) + direct.flush()


def test_a_folder_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    command = [VOXSCORE, "demo", "--out-dir", tmp_path / "file" / "demo"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("error: cannot write")
