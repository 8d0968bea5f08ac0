"""A private JACK server, a client that sings into it and records MIDI, and `voxscore live` between them."""

import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import mido
import numpy as np

from voxscore_scoring.units import Floats

VOXSCORE = shutil.which("voxscore", path=sysconfig.get_path("scripts")) or "voxscore"


def wait_for(condition: Callable[[], object], what: str, timeout_s: float = 60) -> None:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {what}")
        time.sleep(0.02)


class JackServer:
    """It runs in synchronous mode: on a busy machine it waits for a late client, and no block is lost."""

    def __init__(self, *, sample_rate: int = 48_000, block_size: int = 1024, label: str = "rig") -> None:
        self.name = f"voxscore-{label}-{os.getpid()}"
        self.sample_rate, self.block_size = sample_rate, block_size
        self.env = {"JACK_DEFAULT_SERVER": self.name, "JACK_NO_START_SERVER": "1"}
        driver = ["-d", "dummy", "-r", str(sample_rate), "-p", str(block_size)]
        self._process = subprocess.Popen(
            ["jackd", "-n", self.name, "--no-realtime", "--sync", "--timeout", "2000", *driver],
            env=os.environ | {"JACK_NO_AUDIO_RESERVATION": "1"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        try:
            wait_for(self._answers, "jackd", 20)
        except TimeoutError:
            self.close()
            raise

    def client(self, name: str) -> Any:
        import jack

        jack.set_error_function(lambda _: None)
        return jack.Client(name, servername=self.name, no_start_server=True)

    def close(self) -> None:
        self._process.terminate()
        self._process.wait()

    def _answers(self) -> bool:
        import jack

        try:
            self.client("probe").close()
        except jack.JackError:
            return False
        return True


class Heard(NamedTuple):
    """`time_s` counts from the start of the cycle in which the audio began."""

    time_s: float
    message: mido.Message


class Studio:
    """One client on both sides of voxscore, as a DAW is: audio leaves `rig:voice`, MIDI enters `rig:midi`."""

    def __init__(self, server: JackServer) -> None:
        self.client = server.client("rig")
        self._rate = server.sample_rate
        self._voice = self.client.outports.register("voice")
        self._midi = self.client.midi_inports.register("midi")
        self._audio: Floats = np.zeros(0, np.float32)
        self._queued: list[Floats] = []
        self._frame = 0
        self._received: list[tuple[int, bytes]] = []
        self.client.set_process_callback(self._process)
        self.client.activate()

    @property
    def played_s(self) -> float:
        return 0 if self._queued else self._frame / self._rate

    @property
    def heard(self) -> list[Heard]:
        return [Heard(frame / self._rate, mido.Message.from_bytes(data)) for frame, data in self._received[:]]

    @property
    def notes(self) -> list[int]:
        return [message.note for _, message in self.heard if message.type == "note_on"]

    @property
    def sounding(self) -> list[int]:
        """Note-ons that no note-off of their own has answered."""
        notes = []
        for _, message in self.heard:
            if message.type == "note_on":
                notes.append(message.note)
            elif message.type == "note_off":
                notes.remove(message.note)
        return notes

    def ports(self) -> list[str]:
        return [port.name for port in self.client.get_ports()]

    def listen_to(self, port: str) -> None:
        self.client.connect(port, self._midi)

    def start(self, audio: Floats) -> None:
        self._queued.append(audio)

    def play(self, audio: Floats) -> None:
        length_s = len(audio) / self._rate
        self.start(audio)
        wait_for(lambda: self.played_s > length_s + 0.3, "the audio to end", 60 + 5 * length_s)

    def close(self) -> None:
        self.client.deactivate()
        self.client.close()

    def _process(self, frames: int) -> None:
        if self._queued:
            self._audio, self._frame = self._queued[0], 0
            self._queued.clear()
        block, out = self._audio[self._frame : self._frame + frames], self._voice.get_array()
        out[: len(block)], out[len(block) :] = block, 0
        self._received += [(self._frame + at, bytes(data)) for at, data in self._midi.incoming_midi_events()]
        self._frame += frames


class LiveCommand:
    """The installed `voxscore live`, in a process group of its own, as a shell would start it."""

    def __init__(self, *options: str | Path, env: dict[str, str]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self._out, self._err = Path(self._folder.name, "out"), Path(self._folder.name, "err")
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = subprocess.Popen(
                [VOXSCORE, "live", *options],
                env=os.environ | env,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=sys.platform != "win32",
            )

    @property
    def output(self) -> str:
        return self._out.read_text()

    @property
    def errors(self) -> str:
        return self._err.read_text()

    def wait_until_listening(self) -> None:
        wait_for(lambda: "Ctrl-C" in self.output or self.process.poll() is not None, "voxscore live", 120)
        if self.process.poll() is not None:
            raise RuntimeError(f"voxscore live did not start: {self.errors}")

    def stop(self, number: int = signal.SIGINT) -> int:
        os.killpg(self.process.pid, number)
        return self.wait()

    def wait(self) -> int:
        return self.process.wait(120)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._folder.cleanup()
