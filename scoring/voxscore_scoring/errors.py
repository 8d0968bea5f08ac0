"""The one exception that is meant for people."""


class VoxscoreError(Exception):
    """Bad input or a missing resource. The message names the cause and the cure."""
