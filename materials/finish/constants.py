"""Numbers that the shaders and the nodes of the finish share. GLSL gets each as a define."""

FULL_SPECULAR = 0.08
"""Head-on reflectance at a specular level of 1, as in the Principled BSDF."""

FULL_EDGE_FROM = 0.02
"""From this head-on reflectance on, a dielectric mirrors all light that grazes it."""

ROUGHNESS_MAP_SCALE = 1024.0
"""A roughness map is filtered as its fourth power, the slopes' variance. Half floats hold this
multiple of it."""
