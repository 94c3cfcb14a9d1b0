"""Ready-made sets, one a module with a `build` function, and what they are built with."""
