"""Hosts for the native plugin: a small CLAP host that a test can steer, and headless Ardour."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np
import soundfile

from tests.jack_rig import JackServer, Studio, wait_for
from voxscore_scoring.units import Floats

HERE = Path(__file__).parent
DPF = Path(os.environ.get("DPF", "/usr/share/dpf"))
CONTROLS = re.findall(
    r'^    \{"(\w+)"', (HERE.parent / "plugin/daw/parameters.hpp").read_text(), re.MULTILINE
)
_ATTEMPTS = 8
MISSING, STARTING, LISTENING, TROUBLE = range(4)


class Sent(NamedTuple):
    """`time_s` counts from the start of the latest audio, with the plugin's latency taken out."""

    track: int
    time_s: float
    status: int
    first: int
    second: int


def build_clap_host(folder: Path) -> Path:
    program = folder / "clap_host"
    words = [
        "g++",
        "-std=c++17",
        f"-I{DPF}/distrho/src",
        HERE / "clap_host.cpp",
        "-ldl",
        "-pthread",
        "-o",
        program,
    ]
    subprocess.run(list(map(str, words)), check=True)
    return program


class ClapHost:
    def __init__(
        self, program: Path, plugin: Path, folder: Path, *, block: int = 512, tracks: int = 1
    ) -> None:
        self.rate, self._block, self._folder = 48_000, block, folder
        self.sent: list[Sent] = []
        self._frame = self._origin = 0
        words = [str(word) for word in (program, plugin, self.rate, block, tracks)]
        self.process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def tell(self, *words: object, track: int = 0) -> str:
        assert self.process.stdin and self.process.stdout
        print(track, *words, file=self.process.stdin, flush=True)
        answer: str = self.process.stdout.readline()
        assert answer, "the host has crashed"
        return answer.strip()

    def set(self, track: int = 0, **controls: int) -> None:
        for symbol, value in controls.items():
            self.tell("set", CONTROLS.index(symbol), value, track=track)

    def get(self, symbol: str, track: int = 0) -> float:
        return float(self.tell("get", CONTROLS.index(symbol), track=track))

    def load(self, audio: Floats, track: int = 0) -> None:
        audio.astype(np.float32).tofile(self._folder / "audio")
        self.tell("audio", self._folder / "audio", track=track)
        self._origin = self._frame

    def passed(self) -> Floats:
        self.tell("passed", self._folder / "passed")
        return np.fromfile(self._folder / "passed", np.float32)

    def run(self, seconds: float) -> None:
        blocks = -int(-seconds * self.rate // self._block)
        rows = np.array(self.tell("run", blocks).split(), int).reshape(-1, 5).tolist()
        origin = self._origin + int(self.tell("latency"))
        self.sent += [Sent(track, (frame - origin) / self.rate, *data) for track, frame, *data in rows]
        self._frame += blocks * self._block

    def run_until(self, condition: Callable[[], object], what: str) -> None:
        def step() -> object:
            self.run(0.1)
            return condition()

        wait_for(step, what, 120)

    def bounce(self, audio: Floats) -> list[Sent]:
        self.tell("offline", 1)
        self.sent.clear()
        self.load(audio)
        self.run(len(audio) / self.rate + 0.7)
        self.tell("offline", 0)
        return self.sent[:]

    def notes(self, track: int = 0) -> list[int]:
        return [sent.first for sent in self.sent if sent.status >> 4 == 9 and sent.track == track]

    @property
    def sounding(self) -> list[int]:
        notes = []
        for sent in self.sent:
            if sent.status >> 4 == 9:
                notes.append(sent.first)
            elif sent.status >> 4 == 8:
                notes.remove(sent.first)
        return notes

    def engines(self) -> list[int]:
        found = subprocess.run(["pgrep", "-P", str(self.process.pid)], capture_output=True, text=True)
        return list(map(int, found.stdout.split()))

    def close(self) -> None:
        try:
            self.process.communicate(timeout=20)
        finally:
            self.process.kill()


def record_in_ardour(
    server: JackServer, studio: Studio, audio: Floats, mode: str, folder: Path, *, passes: int = 1
) -> list[tuple[float, int]]:
    """The onset and pitch of each note on Ardour's MIDI track. With a plugin, 0 is where `audio` starts.

    The plugins are in `folder`/plugins. With 2 passes, the notes come from the recorded voice.
    """
    plugins = folder / "plugins"
    env = (
        os.environ | server.env | {"XDG_CONFIG_HOME": f"{folder}/config", "XDG_CACHE_HOME": f"{folder}/cache"}
    )
    env |= {"LV2_PATH": f"{plugins}:/usr/lib/lv2", "HOME": str(folder)}
    program = next(filter(None, (shutil.which(f"ardour{version}-lua") for version in (7, 8))))
    if mode == "VST3":
        _scan_vst3(folder, plugins, env)
    seconds, core = len(audio) / server.sample_rate + 0.5, min(os.sched_getaffinity(0))
    words = ["taskset", "-c", core, program, HERE / "ardour_take.lua", folder / "song", mode, passes, seconds]
    log = folder / "ardour.log"

    def said(word: str) -> list[list[str]]:
        lines = map(str.split, log.read_text(errors="replace").splitlines())
        return [line[1:] for line in lines if line[:1] == [word]]

    def attempt() -> None:
        shutil.rmtree(folder / "song", ignore_errors=True)
        with log.open("w") as out:
            ardour = subprocess.Popen(
                [*map(str, words)], env=env, stdin=subprocess.DEVNULL, stdout=out, stderr=out
            )
        try:
            wait_for(
                lambda: said("sing") or said("stuck") or ardour.poll() is not None, "Ardour to roll", 120
            )
            studio.start(audio if said("sing") else audio[:0])
            wait_for(
                lambda: said("done") or said("stuck") or ardour.poll() is not None, "it", 120 + 6 * seconds
            )
            with suppress(subprocess.TimeoutExpired):
                ardour.wait(5)
        finally:
            ardour.kill()
            ardour.wait()

    for _ in range(_ATTEMPTS):
        attempt()
        if said("done") or not (said("stuck") or "JACK HALTED" in log.read_text(errors="replace")):
            break
        print("Ardour lost JACK, and is started again.", file=sys.stderr)
    assert said("done"), log.read_text()

    origin_s = 0.0
    if mode != "bridge":
        take = max((folder / "song/interchange").rglob("*voice*.wav"), key=lambda path: path.stat().st_size)
        recorded, loud = soundfile.read(take)[0], np.abs(audio).max() / 4
        lead = int(np.argmax(np.abs(recorded) > loud) - np.argmax(np.abs(audio) > loud))
        origin_s = float(said("voice")[0][0]) + lead / server.sample_rate
    file = mido.MidiFile(
        max((folder / "song/interchange").rglob("*synth*.mid"), key=lambda p: p.stat().st_size)
    )
    times_s = float(said("synth")[0][0]) - origin_s + np.cumsum([message.time for message in file])
    return [(float(t), m.note) for t, m in zip(times_s, file, strict=True) if m.type == "note_on"]


def _scan_vst3(folder: Path, plugins: Path, env: dict[str, str]) -> None:
    """Headless Ardour reads its cache of VST3 plugins, and does not fill it."""
    shutil.copytree(plugins / "voxscore.vst3", bundle := folder / ".vst3/voxscore.vst3")
    for file in bundle.rglob("*.so"):
        os.utime(file, (1e9, 1e9))  # a cache from the same second counts as stale
    scanner = next(Path("/usr/lib").glob("ardour*/ardour-vst3-scanner"))
    subprocess.run(
        [scanner, bundle], env=env | {"LD_LIBRARY_PATH": str(scanner.parent)}, check=True, capture_output=True
    )
