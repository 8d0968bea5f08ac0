"""What the page can ask for. Each route checks its input, and calls what the command line calls."""
