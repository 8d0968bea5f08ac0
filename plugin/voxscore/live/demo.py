"""A synthesised singer, and a way to stream it through pyo with no device."""

import io
from collections.abc import Iterator
from contextlib import closing

import soundfile

from voxscore.settings import Settings
from voxscore.stream import make_engine
from voxscore_bridge.listener import Listener
from voxscore_bridge.pyo_server import ManualInput
from voxscore_bridge.reports import Meter
from voxscore_scoring.events import Event
from voxscore_scoring.expression.instrument import Instrument
from voxscore_scoring.expression.settings import Expression
from voxscore_scoring.synth import Performance, Singer, sing, tune

TITLE = "Ode to Joy"
TEMPO_BPM = 120
_OPENING = [(midi, 1.0) for midi in (66, 66, 67, 69, 69, 67, 66, 64, 62, 62, 64, 66)]
MELODY = [*_OPENING, (66, 1.5), (64, 0.5), (64, 2.0), *_OPENING, (64, 1.5), (62, 0.5), (62, 2.0)]
"""Beethoven's tune in D, as (MIDI number, beats)."""

_SINGER = Singer(tract=1.17, error=0.12, tuning=-0.05, scoop=0.2, glide_s=0.04, slur=0)
_BLOCKS_PER_METER = 8


def perform() -> Performance:
    return sing(tune(MELODY, tempo_bpm=TEMPO_BPM), _SINGER, seed=2)


def wav_bytes(performance: Performance) -> bytes:
    file = io.BytesIO()
    soundfile.write(file, performance.audio, performance.sample_rate, format="WAV")
    return file.getvalue()


def stream_through_pyo(performance: Performance) -> Iterator[Event | Meter]:
    """What a live session would report, as fast as it is asked for."""
    engine = make_engine(performance.sample_rate, Settings())
    listener = Listener(Instrument(engine, performance.sample_rate, Expression()))
    with closing(ManualInput(performance.sample_rate)) as server:
        server.start(listener.hear)
        step = _BLOCKS_PER_METER * server.block_size
        for start in range(0, len(performance.audio), step):
            server.feed(performance.audio[start : start + step])
            yield from listener.take_events()
            yield listener.meter(listener.take_audio())
    listener.finish()
    yield from listener.take_events()
