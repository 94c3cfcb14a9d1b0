"""Fills a material's settings from what the user has: its own nodes, or a set of files."""
