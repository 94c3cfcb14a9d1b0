"""The renderer behind the viewport preview and `render_preview`."""
