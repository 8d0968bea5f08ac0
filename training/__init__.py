"""Rebuilds the shipped models: `python -m training CORPUS`. See docs/models.md."""
