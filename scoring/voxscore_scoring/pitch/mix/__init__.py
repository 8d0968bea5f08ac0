"""Trackers that find the melody in accompanied singing."""
