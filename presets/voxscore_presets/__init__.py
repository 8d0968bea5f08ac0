"""Presets and the folder that holds them. Internal: programs import `voxscore`."""
