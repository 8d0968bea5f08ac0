"""The DAW plugin's engine, and its installation. Internal."""
