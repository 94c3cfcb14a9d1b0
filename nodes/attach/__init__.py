"""Puts our groups into a material, its objects and its scene, and keeps them in step."""
