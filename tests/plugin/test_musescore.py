"""The plugin runs in the real MuseScore 3. A few lines are added to it that work the form as a user would."""

import json
import os
import subprocess
import sys
import time
from difflib import SequenceMatcher
from urllib.parse import unquote

import pytest
import soundfile

from tests import sheet_music, singing
from voxscore import Settings
from voxscore.live.session import write_up
from voxscore.musescore.install import install_plugin
from voxscore_presets.last_take import last_take

TITLE = """<b>"Ça" & 'ça'</b> \\" --tempo $(x) %41 茉莉花"""

DRIVER = """
    function report(what) {
        console.log("REPORT " + encodeURIComponent(JSON.stringify(what)))
    }
    onReady: { STEPS }
    onDone: {
        var pitches = []
        if (score) {
            var cursor = score.newCursor()
            for (cursor.rewind(0); cursor.element; cursor.next())
                if (cursor.element.notes && !cursor.element.notes[0].tieBack)
                    pitches.push(cursor.element.notes[0].pitch)
        }
        var title = score && score.metaTag("workTitle")
        report({ title: title, pitches: pitches, message: message, presets: presets })
    }
    // Run from the command line, MuseScore has no event loop for the plugin's timer.
    function settle() {
        while (busy) {
            process.waitForFinished(120000)
            collect(true)
        }
    }
    Component.onCompleted: run.connect(settle)
}
"""


def voxscore(*words, **environment):
    command = [sys.executable, "-m", "voxscore", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


@pytest.fixture
def take(tmp_path):
    path = tmp_path / "my \"take\" 'é' %20.wav"
    soundfile.write(path, singing.performance().audio, 16_000)
    return path


@pytest.fixture
def drive(need, tmp_path):
    def run(steps):
        plugin = install_plugin(tmp_path)
        plugin.write_text(plugin.read_text().rstrip().removesuffix("}") + DRIVER.replace("STEPS", steps))
        command = [need("mscore3", "musescore3"), "-p", str(plugin)]
        done = subprocess.run(
            command, env=sheet_music.headless(tmp_path), capture_output=True, text=True, timeout=200
        )
        output = done.stdout + done.stderr
        assert "REPORT " in output and "Error" not in output, output
        return json.loads(unquote(output.split("REPORT ")[1].split()[0]))

    return run


def test_the_last_live_take_becomes_a_score_and_its_title_stays_text(drive, take):
    write_up(take, Settings())
    assert last_take() == take
    steps = f'press("last"); field("title").text = {json.dumps(TITLE)}; preset = "alto"; press("go")'
    report = drive(steps)
    assert (report["title"], report["pitches"]) == (TITLE, singing.numbers())
    assert "alto" in report["presets"]


def test_accompanied_singing_is_noticed_and_can_be_chosen(drive, take):
    soundfile.write(take, singing.accompanied(singing.performance().audio, 3), singing.RATE)
    choose = f'field("recording").text = {json.dumps(str(take))};'
    assert "With instruments" in drive(f'{choose} press("go")')["message"]
    pitches = drive(f'{choose} accompanied = true; press("go")')["pitches"]
    assert SequenceMatcher(None, pitches, singing.numbers()).ratio() > 0.9


def test_a_fault_is_shown_in_the_form(drive, take):
    report = drive(
        f'field("recording").text = {json.dumps(str(take))}; field("tempo").text = "x"; press("go")'
    )
    assert "is not a tempo" in report["message"] and report["pitches"] == []


@pytest.mark.skipif(sys.platform != "linux", reason="the documents folder is moved by an XDG variable")
def test_install_finds_the_version_in_use(tmp_path):
    (tmp_path / "MuseScore4").mkdir()
    done = voxscore("install", "musescore", XDG_DOCUMENTS_DIR=str(tmp_path), XDG_CONFIG_HOME=str(tmp_path))
    assert done.returncode == 0, done.stderr
    assert json.dumps(sys.executable) in (tmp_path / "MuseScore4/Plugins/voxscore.qml").read_text()
    assert not (tmp_path / "MuseScore3").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_open_hands_the_score_to_musescore(tmp_path, take):
    program, heard = tmp_path / "mscore", tmp_path / "mscore.args"
    program.write_text('#!/bin/sh\nprintf %s "$1" > "$0.part" && mv "$0.part" "$0.args"\n')
    program.chmod(0o755)
    assert voxscore("transcribe", take, "--open", VOXSCORE_MUSESCORE=str(program)).returncode == 0
    deadline = time.monotonic() + 20
    while not heard.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert heard.read_text() == str(take.with_suffix(".musicxml"))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere MuseScore is found without PATH")
def test_without_musescore_the_score_is_still_written(tmp_path, take):
    done = voxscore("transcribe", take, "--open", PATH=str(tmp_path), VOXSCORE_MUSESCORE="")
    assert done.returncode == 1 and "MuseScore was not found" in done.stderr
    assert take.with_suffix(".musicxml").exists()
