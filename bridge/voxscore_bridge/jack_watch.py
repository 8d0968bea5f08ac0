"""A JACK client with no ports, which reads the transport and keeps our connections."""

import ctypes
from contextlib import suppress

from voxscore_bridge.jack_graph import system_jack
from voxscore_bridge.reports import Notice, Trouble
from voxscore_bridge.routing import Timing
from voxscore_scoring.song import Position

Patch = tuple[str, str]
"""An output port and an input port."""

_CAPTURE, _PLAYBACK = 0, 1


class JackWatch:
    """`patches` are the connections of `ports`, with those whose other end has gone and may come back."""

    def __init__(self, name: str, ports: list[str], patches: frozenset[Patch]) -> None:
        import jack

        self._jack, self._client = jack, jack.Client(f"{name}-watch", no_start_server=True)
        self._ports, self._rate = ports, self._client.samplerate
        self.patches = patches
        self._waiting = set(patches)  # to be made as soon as they can be
        self._loose: set[Patch] = set()  # undone at the last look, as by a client that is closing
        self._missed: set[Patch] = set()

    def position(self, timing: Timing) -> Position | None:
        """Where the transport is as this cycle starts, if it rolls. This is for the audio thread."""
        state, at = self._client.transport_query_struct()
        if state != self._jack.ROLLING:
            return None
        if (
            at.valid & self._jack.POSITION_BBT
            and min(at.beats_per_minute, at.beat_type, at.beats_per_bar) > 0
        ):
            beat = 4 / at.beat_type
            tempo, meter = at.beats_per_minute * beat, (round(at.beats_per_bar), round(at.beat_type))
            if at.beat > 0 and at.ticks_per_beat > 0:
                return Position((at.beat - 1 + at.tick / at.ticks_per_beat) * beat, tempo, meter)
        elif timing.tempo:
            tempo, meter = timing.tempo, timing.meter
        else:
            return None
        return Position(at.frame / self._rate * tempo / 60, tempo, meter)

    def round_trip_s(self, port: str) -> float:
        """From the speakers back to `port`, as the driver states it. 0 if no microphone feeds that."""
        with suppress(self._jack.JackError):
            microphones = [other for other in self._client.get_all_connections(port) if other.is_physical]
            speakers = self._client.get_ports(is_audio=True, is_input=True, is_physical=True)
            if microphones and speakers and (library := system_jack()):
                frames, span = 0, (ctypes.c_uint32 * 2)()
                for end, mode in ((microphones[0], _CAPTURE), (speakers[0], _PLAYBACK)):
                    address = ctypes.c_void_p(int(self._jack._ffi.cast("uintptr_t", end._ptr)))
                    library.jack_port_get_latency_range(address, mode, span)
                    frames += span[1]
                return frames / self._rate
        return 0.0

    def look(self) -> list[Notice | Trouble]:
        """Remake what can be remade. A connection that the user has undone is forgotten."""
        try:
            present, made = {port.name for port in self._client.get_ports()}, self._connections()
        except self._jack.JackError:  # the server is going
            return []
        news: list[Notice | Trouble] = []
        for patch in self._waiting - made:
            if present.issuperset(patch):
                with suppress(self._jack.JackError):  # until its client is active
                    self._client.connect(*patch)
                    made.add(patch)
        news += [Notice(f"{self._other(patch)} is connected again.") for patch in self._missed & made]
        self._waiting -= made
        self._missed -= made
        undone = self.patches - made - self._waiting
        for patch in (patch for patch in undone if not present.issuperset(patch)):
            self._waiting.add(patch)
            self._missed.add(patch)
            news.append(Trouble(f"{self._other(patch)} has gone. It will be connected if it comes back."))
        self._loose = set(undone - self._waiting - self._loose)
        self.patches = frozenset(made | self._waiting | self._loose)
        return news

    def close(self) -> None:
        self._client.close()

    def _connections(self) -> set[Patch]:
        return {
            (other.name, port) if other.is_output else (port, other.name)
            for port in self._ports
            for other in self._client.get_all_connections(port)
        }

    def _other(self, patch: Patch) -> str:
        return patch[patch[0] in self._ports]
