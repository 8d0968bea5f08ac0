"""Plays a cue and records what is sung over it. As for live singing, audio has a process of its own.

That process is this module. It answers each pickled cue on its input with a recording on its output,
and ends when its input closes.
"""

import os
import pickle
import subprocess
import time
from contextlib import suppress
from typing import IO, Any, Self, cast

import numpy as np

from voxscore_bridge.children import own_pipes, start_child
from voxscore_bridge.pyo_server import AudioLost
from voxscore_bridge.routing import Routing
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.units import Floats

_STALL_S = 10.0


class Booth:
    """`source` names the input."""

    def __init__(self, routing: Routing) -> None:
        self._process = start_child("voxscore_bridge.call_and_response", {"JACK_NO_START_SERVER": "1"})
        self._orders, self._answers = (
            cast(IO[bytes], self._process.stdin),
            cast(IO[bytes], self._process.stdout),
        )
        try:
            self.sample_rate, self.source = self._ask(routing)
        except BaseException:
            self.__exit__()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for pipe in (self._orders, self._answers):
            with suppress(OSError):
                pipe.close()
        try:
            self._process.wait(1)
        except subprocess.TimeoutExpired:  # in the middle of a cue
            self._process.kill()
            self._process.wait()

    def exchange(self, cue: Floats) -> Floats:
        """Return, once the cue has been played, as much of the input."""
        return cast(Floats, self._ask(cue))

    def abort(self) -> None:
        """Any thread may call this. The exchange that is under way then fails."""
        self._process.kill()

    def _ask(self, question: object) -> Any:
        try:
            pickle.dump(question, self._orders)
            self._orders.flush()
            answer = pickle.load(self._answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            answer = VoxscoreError("the audio process ended unexpectedly. Set VOXSCORE_DEBUG=1 to see why.")
        if isinstance(answer, VoxscoreError):
            raise answer
        return answer


def _serve(cues: IO[bytes], answers: IO[bytes]) -> None:
    from voxscore_bridge.jack_graph import connect_to_speakers, jack_graph
    from voxscore_bridge.pyo_server import open_input

    audio = open_input(pickle.load(cues), jack_graph())
    blocks: list[Floats] = []
    wanted = 0
    try:
        audio.start(lambda block: blocks.append(block.copy()) if len(blocks) < wanted else None)
        if audio.backend == "JACK":
            connect_to_speakers(f"{audio.client_name}:out")
        answer: object = audio.sample_rate, audio.source
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            cue = pickle.load(cues)
            audio.play(cue)
            blocks, wanted = [], -(-len(cue) // audio.block_size)
            deadline = time.monotonic() + 2 * len(cue) / audio.sample_rate + _STALL_S
            while len(blocks) < wanted:
                time.sleep(0.02)
                audio.check()
                if time.monotonic() > deadline:
                    raise VoxscoreError(
                        f"no more audio comes from {audio.source}. Check that it is plugged in."
                    )
            answer = np.concatenate(blocks)[: len(cue)]
    finally:
        audio.stop()
        audio.close()


def main() -> None:
    cues, answers = own_pipes()
    with suppress(EOFError, BrokenPipeError):
        try:
            _serve(cues, answers)
        except VoxscoreError as error:
            cure = " Run the command again." * isinstance(error, AudioLost)
            pickle.dump(VoxscoreError(f"{error}{cure}"), answers)
            answers.flush()
    os._exit(0)  # the audio libraries' own exit handlers can hang


if __name__ == "__main__":
    main()
