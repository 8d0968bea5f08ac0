"""Notes in beats to an engraved score."""
