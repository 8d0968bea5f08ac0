"""Turns notes and the voice's movement into MIDI messages. Channels count from 1, and bends in semitones."""
