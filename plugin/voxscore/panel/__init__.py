"""The panel: a page in `static`, served on loopback by `server`, with a module in `routes` for each view."""
