"""The Python side of the MuseScore plugin: `install` puts the plugin in place, and it runs `__main__`."""
