"""Practising a melody: `pieces.choose`, then `practice.record` and `practice.judge`, then `attempts.keep`."""
