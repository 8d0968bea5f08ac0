"""Pure computation, from audio samples to a score. Internal: programs import `voxscore`.

    audio blocks -> frames -> sung notes -> intended notes -> MIDI events       (live)
                                                           -> beats -> score    (after the take)

Conventions, for the whole package:

- Audio is mono float32, full scale 1. Levels are RMS in dB re full scale.
- Time is in seconds from the first sample. Written time is in quarter notes ("beats").
- Pitch is in MIDI numbers at A440: fractional as sung (`pitch`), whole as intended (`midi`).
- A streaming stage has `push(...)` and `flush()`. Its output does not depend on how its input
  was cut into blocks, and its memory is bounded.
- Nothing here touches a device or a user's file.
"""
