"""Hooks the preview into Blender."""
