"""Writes node groups as formulas. It knows nothing of fabric, relief or materials."""
