"""Numbers that the shaders and the nodes of fabric share. GLSL gets each as a define."""

FULL_ROUNDNESS = 1.5
"""How far a thread's outward normal tilts its face, at a Roundness of 1."""

SHEEN_HEAD_ON, SHEEN_GRAZING = 0.08, 0.5
"""The share of even light that full sheen returns head-on, and what it gains at grazing."""

LEAST_NORMAL_Z = 0.05
"""A normal map may not lay the normal flatter than this."""
