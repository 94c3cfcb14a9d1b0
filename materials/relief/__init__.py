"""A relief's settings, presets and bake."""
