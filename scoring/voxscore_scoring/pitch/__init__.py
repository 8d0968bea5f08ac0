"""Audio to frames: pitch, level and spectrum every 10 ms."""
