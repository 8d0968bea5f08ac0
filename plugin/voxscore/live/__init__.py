"""Live sessions, for whichever face shows them. Internal."""
