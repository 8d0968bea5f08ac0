"""Compares singing with written melodies: `align` pairs their notes, for `marks` and for `search`.

Pitch is in fractional MIDI numbers. A note's length is the time to the next onset, since singers
agree with the page on where notes start far better than on where they end.
"""
