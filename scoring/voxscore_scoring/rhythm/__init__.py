"""Notes in seconds to notes in beats."""
