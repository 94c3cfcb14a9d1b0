"""Blender's scene as meshes, lights and a list of draws."""
