"""GLSL sources, and the loader that builds shaders from them."""
