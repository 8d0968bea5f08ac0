"""The installed panel in real Chromium, with a real JACK server."""

import io
import json
import re
import sys
from contextlib import closing
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from tests.jack_rig import JackServer, Studio, wait_for
from tests.panel_rig import PanelCommand, chromium, drop, visit
from tests.singing import RATE, accompanied, easy_singing, performance
from voxscore.presets.guided import melody_as_midi
from voxscore_scoring.synth import Singer, sing, tune
from voxscore_scoring.synth.cues import LEAD_BEATS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the JACK rig is for Linux")

MELODY = [60, 62, 64, 65, 67, 69, 67, 64, 65, 62, 59, 60]
PHRASE = [60, 64, 67, 65]
TEMPO = 200

# The canvas's pixels of a colour, as [x, y].
PIXELS = """(name) => {
  const canvas = document.querySelector("canvas"), { width, height } = canvas, found = [];
  const hex = parseInt(getComputedStyle(canvas).getPropertyValue(name).slice(1), 16);
  const data = canvas.getContext("2d").getImageData(0, 0, width, height).data;
  for (let i = 0; i < data.length; i += 4) {
    const colour = (data[i] << 16) + (data[i + 1] << 8) + data[i + 2];
    if (colour === hex) found.push([(i / 4) % width, Math.floor(i / 4 / width)]);
  }
  return found.filter((_, i) => i % 5 === 0);
}"""


def wav(audio):
    file = io.BytesIO()
    soundfile.write(file, audio, RATE, format="WAV")
    return file.getvalue()


def hummed(melody):
    return wav(easy_singing(melody, sample_rate=RATE).audio)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def go(page, view):
    page.get_by_role("link", name=view, exact=True).click()


def downloaded(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return Path(download.value.path()).read_bytes()


def every_control_has_a_name(page):
    nameless = r"- (button|link|combobox|textbox|spinbutton|slider|switch|radio|img)(?! \")"
    assert not re.search(nameless, page.locator("body").aria_snapshot())


@pytest.fixture(scope="module")
def browser(need):
    with chromium(need("chromium", "chromium-browser", "google-chrome")) as browser:
        yield browser


@pytest.fixture(scope="class")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="class")
def panel(data):
    env = {
        "VOXSCORE_HOME": str(data),
        "JACK_DEFAULT_SERVER": "voxscore-none",
        "JACK_NO_START_SERVER": "1",
    }
    with closing(PanelCommand("panel", "--port", "0", "--no-browser", env=env)) as panel:
        yield panel
        assert panel.stop() == 0 and "Traceback" not in panel.output


@pytest.fixture
def page(browser, panel):
    with visit(browser, panel.link) as page:
        yield page


class TestWithNoAudioDevice:
    def test_the_page_explains_a_missing_token_and_missing_audio(self, page, panel):
        panel.api("PATCH", "/live", {"routing": {"backend": "jack"}})
        button(page, "Start listening").click()
        expect(page.get_by_text("No audio is coming in")).to_be_visible()
        every_control_has_a_name(page)
        assert panel.token not in page.url
        page.evaluate("localStorage.clear()")
        page.reload()
        expect(page.get_by_text("Open the link that voxscore printed")).to_be_visible()

    def test_a_dropped_file_is_fixed_downloaded_and_learned_from(self, page, panel, data):
        def steps():
            return "".join(re.findall(r"<step>(.)", downloaded(page, "MusicXML").decode()))

        song, heads = hummed(MELODY), page.locator(".sheet .note")
        drop(page, "song.wav", song)
        expect(heads).to_have_count(12)
        assert steps() == "CDEFGAGEFDBC"
        page.locator("#note-2 .notehead").click()
        page.keyboard.press("ArrowUp")
        expect(page.locator("#note-2")).to_have_class(re.compile("edited"))
        assert steps() == "CDFFGAGEFDBC"

        # Drag the same note down the roll, by three of its rows.
        pixels, box = np.array(page.evaluate(PIXELS, "--edited")), page.locator("canvas").bounding_box()
        x, y = pixels.mean(axis=0) + np.array([box["x"], box["y"]])
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 2, y + 3 * (np.ptp(pixels[:, 1]) + 5), steps=3)
        page.mouse.up()
        expect(page.get_by_role("status")).to_contain_text("D4")
        for key, count in [("s", 13), ("m", 12), ("Delete", 11), ("Control+z", 12)]:
            page.keyboard.press(key)
            expect(page.get_by_role("status")).to_contain_text(f"of {count}")
        page.get_by_label("Meter").select_option(label="3/4")
        page.get_by_label("Key", exact=True).select_option(label="F major")
        expect(page.locator(".sheet .keyAccid").first).to_be_attached()

        page.reload()
        assert "<beats>3</beats>" in downloaded(page, "MusicXML").decode()
        sent = [
            m.note for m in mido.MidiFile(file=io.BytesIO(downloaded(page, "MIDI"))) if m.type == "note_on"
        ]
        assert sent[:5] == [60, 62, 62, 65, 67]
        assert downloaded(page, "PDF").startswith(b"%PDF")
        assert (data / "recordings/song.wav").read_bytes() == song
        button(page, "Play").click()
        expect(page.locator(".sheet .sounding").first).to_be_attached()
        button(page, "Pause").click()
        every_control_has_a_name(page)

        button(page, "Learn from this take").click()
        page.get_by_label("Preset name").fill("anna")
        button(page, "Learn").click()
        expect(page.get_by_role("dialog")).to_contain_text("Each was tested by learning from the rest")
        button(page, "Use this preset").click()
        expect(button(page, "In use")).to_be_visible()
        assert panel.api("GET", "/live")["settings"]["preset"] == "anna"
        panel.api("PATCH", "/live", {"settings": {"preset": None}})

    def test_a_mix_is_noticed_and_markup_stays_text(self, page):
        markup = "<img src=x onerror=alert(1)>"
        drop(page, "guitar & 100% #1.wav", wav(accompanied(performance().audio)))
        button(page, "Hear it as a mix").click()
        expect(page.get_by_label("Mix")).to_be_checked()
        expect(button(page, "Hear it as a mix")).to_be_hidden()
        page.get_by_label("Title").fill(markup)
        page.keyboard.press("Enter")
        expect(page.locator(".list [aria-current] b")).to_have_text(markup)

        go(page, "Presets")
        page.get_by_role("link", name="tenor").click()
        expect(page.get_by_role("heading", name="tenor")).to_be_visible()
        exported = json.loads(downloaded(page, "Export")) | {"description": markup, "report": [markup]}
        drop(page, "bea.json", json.dumps(exported).encode())
        expect(page.get_by_text(markup)).to_have_count(2)
        assert page.locator("main img").count() == 0
        every_control_has_a_name(page)

    def test_a_melody_is_practised_and_found(self, page):
        air = [67, 64, 72, 71, 69, 62, 65, 64, 60, 67]
        drop(page, "air.mid", melody_as_midi((midi, i, i + 1) for i, midi in enumerate(air)))
        expect(page.locator(".sheet .note")).to_have_count(10)
        drop(page, "attempt.wav", hummed([*air[:4], 68, *air[5:]]))
        expect(page.get_by_text("9 of 10 notes right")).to_be_visible()
        expect(page.locator("#note-4")).to_contain_text("¢")
        every_control_has_a_name(page)

        go(page, "Find")
        for library in ("Essen folk songs", "My takes"):
            page.get_by_label(library).uncheck()
        page.get_by_label("Search by a take").select_option(label="attempt")
        expect(page.locator(".match").first).to_contain_text("air.mid")
        expect(page.locator(".sheet .note").first).to_be_visible()
        every_control_has_a_name(page)


@pytest.fixture(scope="class")
def rig(need, tmp_path_factory):
    need("jackd")
    data = tmp_path_factory.mktemp("data")
    with closing(JackServer(label="panel")) as server, closing(Studio(server)) as studio:
        words = [
            "live",
            "--panel",
            "--input",
            "rig:voice",
            "--midi-port",
            "rig:midi",
            "--record",
            data / "out",
        ]
        with closing(PanelCommand(*words, env=server.env | {"VOXSCORE_HOME": str(data)})) as panel:
            wait_for(lambda: panel.api("GET", "/live")["status"] != "starting", "the audio", 180)
            assert panel.api("GET", "/live")["status"] == "listening", panel.output
            yield panel, studio, data / "out"
            assert panel.stop() == 0 and "Traceback" not in panel.output
            assert not studio.sounding
            assert (data / "out/take-001.musicxml").exists()


class TestThroughJack:
    def test_singing_appears_on_the_roll_and_becomes_a_take(self, browser, rig):
        panel, studio, _ = rig
        with visit(browser, panel.link) as page:
            expect(page.get_by_role("meter")).to_be_visible()
            assert not page.evaluate(PIXELS, "--note")
            studio.play(easy_singing(PHRASE).audio)
            expect(page.get_by_role("log")).to_have_text("C4 E4 G4 F4")
            notes, voice = (np.array(page.evaluate(PIXELS, colour)) for colour in ("--note", "--voice"))
            assert len(notes) > 100 and abs(np.median(voice[:, 1]) - np.median(notes[:, 1])) < 40
            page.keyboard.press("r")
            page.get_by_role("link", name="Open take-001.wav").click()
            expect(page.get_by_label("Title")).to_have_value("take-001")
            assert [note["midi"] for note in panel.api("GET", "/takes/take-001.wav")["notes"]] == PHRASE

            go(page, "Live")
            for label, choice in [("Octave", "+1"), ("Key", "C major")]:
                with page.expect_response("**/api/live"):
                    page.get_by_label(label, exact=True).select_option(label=choice)
            studio.forget()
            studio.start(easy_singing([62], beats=30, tempo_bpm=60).audio)
            wait_for(lambda: studio.sounding == [74], "the note, an octave up")
            expect(page.locator(".note-name")).to_contain_text("D")
            button(page, "Panic").click()
            wait_for(lambda: not studio.sounding, "silence", 10)
            studio.play(np.zeros(1, np.float32))
            expect(page.get_by_role("combobox", name="Input")).to_contain_text("system:capture_1")
        panel.api("PATCH", "/live", {"expression": {"octave": 0}})

    def test_a_stalled_or_closed_browser_changes_nothing_in_the_midi(self, browser, rig):
        panel, studio, _ = rig
        panel.api("PATCH", "/live", {"recording": False})
        audio = easy_singing(PHRASE).audio

        def sent(meanwhile=lambda: None):
            studio.forget()
            studio.start(audio)
            wait_for(lambda: studio.notes, "the first note")
            meanwhile()
            wait_for(lambda: studio.played_s > len(audio) / 48_000 + 0.2, "the end")
            return [(m.type, m.note) for _, m in studio.heard], [time_s for time_s, _ in studio.heard]

        alone, times_s = sent()
        with visit(browser, panel.link) as page:
            expect(page.locator(".status")).to_have_text("Listening")
            debugger = page.context.new_cdp_session(page)
            debugger.send("Debugger.enable")
            stalled, closed = sent(lambda: debugger.send("Debugger.pause")), sent(page.close)
        assert alone == [(kind, midi) for midi in PHRASE for kind in ("note_on", "note_off")]
        for messages, their_times_s in (stalled, closed):
            assert messages == alone
            assert their_times_s == pytest.approx(
                times_s, abs=0.07
            )  # in JACK's frames, whose blocks are 21 ms

    def test_a_preset_is_trained_by_call_and_response_and_selected(self, browser, rig):
        panel, studio, _ = rig
        panel.api("PATCH", "/live", {"recording": False})
        singer = Singer(style="la", slur=0, scoop=0.2, error=0.08, glide_s=0.04)
        voices = [
            sing(tune(one["notes"], tempo_bpm=TEMPO, start_s=LEAD_BEATS * 60 / TEMPO - 0.2), singer).audio
            for one in panel.api("POST", "/courses/cara/show", {"preset": "alto"})["exercises"][:2]
        ]
        with visit(browser, panel.link) as page:
            go(page, "Presets")
            button(page, "Train a preset").click()
            page.get_by_label("Preset name").fill("cara")
            page.get_by_role("combobox", name="Range").select_option('"alto"')
            button(page, "Begin").click()
            button(page, "Start").click()
            expect(page.locator(".count-in")).to_have_text("Listen")
            expect(page.locator(".status")).to_have_text("Microphone on")
            page.keyboard.press("Escape")
            expect(page.locator(".status")).to_have_text("Listening")

            page.get_by_label("Hear it first").uncheck()
            page.get_by_label("Tempo").fill(str(TEMPO))
            for name, voice in zip(("Start", "Next"), voices, strict=True):
                button(page, name).click()
                page.wait_for_function("() => document.querySelector('.count-in.singing')")
                studio.start(voice)
                expect(page.get_by_role("status")).to_contain_text("within a quarter tone")
            every_control_has_a_name(page)
            button(page, "Finish and train").click()
            expect(page.get_by_role("img", name="How far each note")).to_be_visible()
            go(page, "Live")
            with page.expect_response("**/api/live"):
                page.get_by_label("Preset", exact=True).select_option(label="cara")
            assert page.locator(".toast.error").count() == 0
        assert panel.api("GET", "/live")["settings"]["preset"] == "cara"
        studio.forget()
        studio.play(easy_singing(PHRASE).audio)
        assert studio.notes == PHRASE
