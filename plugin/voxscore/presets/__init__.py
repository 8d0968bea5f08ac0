"""Makes, trains and keeps presets, apart from any command or page that asks for it."""
