"""Textures, and what keeps them."""
