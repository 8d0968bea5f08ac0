"""Finding a tune by singing it: `libraries.open_library`, then `search.Finder`."""
