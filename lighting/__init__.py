"""The scene's lamps and world, as the preview and the render nodes both read them."""
