"""Ready-made sets, one a module with a `build` function, and what they are built with."""

USUAL_FULLNESS = 1.7
"""A curtain's cloth is this many times as wide as the window that it covers."""
