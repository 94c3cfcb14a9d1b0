"""Numbers that the shaders and the nodes of fabric share. GLSL gets each as a define."""

FULL_ROUNDNESS = 1.5
"""How far a thread's outward normal tilts its face, at a Roundness of 1."""

SHEEN_HEAD_ON, SHEEN_GRAZING = 0.08, 0.5
"""The share of even light that full sheen returns head-on, and what it gains at grazing."""

WALL_LEAN, CORRECTED_LOSS = 1 - 0.5**0.5, 0.88
"""A wall is lit as if it leaned by 45 degrees: 1 - that cosine. And the share of a diffuse lobe
that Cycles drops for each unit of it, under Bump Map Correction."""

LEAST_NORMAL_Z = 0.05
"""A normal map may not lay the normal flatter than this."""

TRUE_ROUNDNESS, TRUE_OCCLUSION = 0.6, 0.7
"""The settings at which round threads are shaded as the real ones are: their defaults."""

MEAN_HIDDEN, CROSSING_HIDDEN = 0.2, 0.8
"""The share of their light that far yarns hide from each other if they leave no holes, and that a
yarn hides from the one right under it. Both are fitted to real curves in Cycles."""

FLANKS_SHUT, FLANKS_OPEN = 0.1, 0.55
"""The openness up to which no light from one side of the cloth reaches the flanks that are seen
from the other, and that from which all of it does. Both are fitted to real curves in Cycles."""

LENS_POWER, LENS_BLUR = 0.6, 0.45
"""How far a yarn turns the light that passes through it, for each unit of its normal's lean and of
its roughness squared."""

PLY_SLOPE, PLY_SHADE = 0.75, 0.45
"""The slope of the plies at a Twist of 1, and how much their grooves darken."""

FIBRE_SLOPE, FIBRE_SHADE = 0.6, 0.3
"""The same for the fibres, at a Fibre of 1."""

FIBRES_ACROSS, FIBRE_LENGTH, FIBRE_LEAN = 5.0, 1.5, 0.7
"""Streaks across a yarn, their length in yarn widths, and their slant at a Twist of 1."""

UNEVEN_WIDTH, UNEVEN_SPACING = 0.3, 0.2
"""At a setting of 1: the greatest change of a yarn's width, and its greatest shift in pitches."""
