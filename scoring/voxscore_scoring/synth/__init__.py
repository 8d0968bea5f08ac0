"""A singing synthesiser whose notes and pitch are known exactly: for the demo, tests and training."""

from voxscore_scoring.synth.singer import Performance, sing, tune
from voxscore_scoring.synth.types import Singer, TuneNote

__all__ = ["Performance", "Singer", "TuneNote", "sing", "tune"]
