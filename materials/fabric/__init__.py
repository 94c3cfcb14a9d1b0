"""A fabric's settings, presets and bake."""
