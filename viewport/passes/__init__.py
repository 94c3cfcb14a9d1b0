"""The steps of a frame."""
