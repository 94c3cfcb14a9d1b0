"""Numbers that the shaders and the nodes of the finish share. GLSL gets each as a define."""

FULL_SPECULAR = 0.08
"""Head-on reflectance at a specular level of 1, as in the Principled BSDF."""
