"""Ready-made sets, one a module, each with a `build` function."""
