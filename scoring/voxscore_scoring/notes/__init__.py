"""Frames to notes as they were sung."""
