"""Kept takes. `folder` holds the audio, `hearing` what was heard in it, and `edits` what was corrected."""
