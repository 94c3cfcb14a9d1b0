"""A material as files for other engines: maps, parameters and one GLSL function."""
