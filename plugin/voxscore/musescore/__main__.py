"""python -m voxscore.musescore REQUEST: answers the plugin.

The request is percent-encoded JSON, so that it is one word with no quotes on any command line. An empty
line goes out at once, to show that Python started, and then the answer as one line of JSON in ASCII.
Plugins outlive upgrades, so a request of version 1 is answered by every release.
"""

import json
import sys
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import voxscore
from voxscore.typed import parse_tempo
from voxscore_bridge.musescore import open_files
from voxscore_presets import store
from voxscore_presets.home import home
from voxscore_presets.last_take import last_take
from voxscore_scoring.errors import VoxscoreError


def _choices() -> dict[str, object]:
    take = last_take()
    return {"presets": list(store.own() | store.factory()), "lastTake": str(take) if take else ""}


def _transcribe(request: dict[str, Any]) -> dict[str, object]:
    name = request["recording"].strip()
    if not name:
        raise VoxscoreError("choose a recording first.")
    if len(name) > 1 and name[0] == name[-1] == '"':  # As Windows copies a path.
        name = name[1:-1]
    recording = Path(name).expanduser()
    title, tempo, meter, preset = (
        request.get(key, "").strip() for key in ("title", "tempo", "meter", "preset")
    )
    score = voxscore.ScoreSettings(
        title=title or None,
        tempo=parse_tempo(tempo) if tempo else None,
        meter=meter or None,
        mark_doubtful=bool(request.get("markDoubtful")),
    )
    settings = voxscore.Settings(preset=preset or None, source=request.get("source", "solo"))
    take = voxscore.transcribe(recording, settings=settings, score=score)
    # MuseScore will not load a path that it already has open, so each score gets a new one.
    target, number = home() / "scores" / f"{recording.stem}.musicxml", 1
    while target.exists():
        number += 1
        target = target.with_name(f"{recording.stem}-{number}.musicxml")
    take.write(target)
    if request.get("open"):
        open_files([target])
    return {
        "score": str(target.absolute()),
        "notes": len(take.notes),
        "soundsAccompanied": take.sounds_accompanied,
    }


def main() -> None:
    print(flush=True)
    try:
        request = json.loads(unquote(sys.argv[1]))
        if request["version"] != 1:
            raise VoxscoreError("this plugin is newer than voxscore. Run: voxscore install musescore")
        answer = _transcribe(request) if "recording" in request else _choices()
    except VoxscoreError as error:
        answer = {"error": str(error)}
    except Exception as error:  # The plugin cannot read standard error.
        answer = {"error": f"voxscore failed: {error!r}"}
    print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
