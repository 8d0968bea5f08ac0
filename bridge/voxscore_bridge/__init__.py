"""The outside world: audio files, the pyo server and MIDI ports. Internal: programs import `voxscore`."""
