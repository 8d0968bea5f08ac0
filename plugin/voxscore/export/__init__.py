"""File formats. Each writer returns the contents of a file and touches no disk."""
