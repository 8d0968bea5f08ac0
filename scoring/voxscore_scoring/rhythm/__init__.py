"""From notes in seconds to notes in beats.

Written time is counted in quarter notes from the start of the score, as exact fractions, and tempo
in quarter notes a minute, whatever the meter. A pulse is the beat that a conductor gives: a quarter
in 3/4, a dotted quarter in 6/8, a half in 2/2.
"""
