"""Sing, and get the notes that you meant."""
