"""Lists inputs and ports from a process of its own, so that no audio library can upset the server."""

import json
import os
import subprocess
import sys
from typing import Any

_MOST_CHANNELS = 8  # a software device may claim dozens


def devices() -> dict[str, Any]:
    try:
        command, env = [sys.executable, "-P", "-m", __name__], os.environ | {"JACK_NO_START_SERVER": "1"}
        lines = subprocess.run(command, env=env, capture_output=True, timeout=60, check=False).stdout
        return dict(json.loads(lines.splitlines()[-1]))
    except (subprocess.TimeoutExpired, ValueError, IndexError):
        return {"inputs": [], "midi_ports": []}


def _main() -> None:
    from voxscore_bridge.devices import find_devices

    found = find_devices()
    sources = found.jack.sources if found.jack else []
    inputs = [{"backend": "jack", "input": name, "channel": 1} for name in sources] + [
        {"backend": "portaudio", "input": device.name, "channel": channel + 1}
        for device in found.portaudio_inputs
        for channel in range(min(device.channels, _MOST_CHANNELS))
    ]
    print("\n" + json.dumps({"inputs": inputs, "midi_ports": found.midi_ports or []}), flush=True)
    os._exit(0)  # the audio libraries' own exit handlers can hang


if __name__ == "__main__":
    _main()
