"""`voxscore demo`: the whole way from voice to score, with no microphone."""

import time
from pathlib import Path
from typing import Annotated

from typer import Option

from voxscore.cli.console import counted, say

_OutDir = Annotated[Path, Option(metavar="DIR", help="Write the audio, MIDI, score and picture here.")]
_SPEED = 2  # on a terminal, against real time: slow enough to follow


def demo(out_dir: _OutDir = Path("voxscore-demo")) -> None:
    """Hear a synthesised singer and write the score. Needs no microphone."""
    from voxscore import ScoreSettings, Settings, transcribe
    from voxscore.cli.display import NoteDisplay
    from voxscore.live.demo import TITLE, perform, stream_through_pyo, wav_bytes
    from voxscore.stream import warm
    from voxscore_bridge.atomic import write_atomically
    from voxscore_bridge.reports import Meter

    say(f"A synthesised singer sings {TITLE}, a little out of tune, into the live engine.")
    say("The first run compiles the engine, which takes a moment.")
    performance, audio = perform(), out_dir / "demo.wav"
    write_atomically(audio, wav_bytes(performance))
    warm(performance.sample_rate, Settings())
    with NoteDisplay() as display:
        began = time.monotonic()
        for report in stream_through_pyo(performance):
            display.show(report)
            if display.animated and isinstance(report, Meter):
                time.sleep(max(began + report.time_s / _SPEED - time.monotonic(), 0))

    display.say(f"Heard {counted(display.note_count, 'note')}.")
    display.say(f"Wrote {audio}")
    transcription = transcribe(audio, score=ScoreSettings(title=TITLE))
    for suffix in (".mid", ".musicxml", ".svg"):
        transcription.write(audio.with_suffix(suffix))
        display.say(f"Wrote {audio.with_suffix(suffix)}")
    display.say(
        "Open the SVG in a browser, or the MusicXML in MuseScore. Your turn: voxscore live --record takes"
    )
