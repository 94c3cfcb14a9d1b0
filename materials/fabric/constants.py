"""Numbers that the shaders and the nodes of fabric share. GLSL gets each as a define."""

from ...bake.drafts import limits

FULL_ROUNDNESS = 1.5
"""How far a thread's outward normal tilts its face, at a Roundness of 1."""

SHEEN_HEAD_ON, SHEEN_GRAZING = 0.08, 0.5
"""The share of even light that full sheen returns head-on, and what it gains at grazing."""

WALL_LEAN, CORRECTED_LOSS = 1 - 0.5**0.5, 0.88
"""A wall is lit as if it leaned by 45 degrees: 1 - that cosine. And the share of a diffuse lobe
that Cycles drops for each unit of it, under Bump Map Correction."""

CUT_LOSS = 0.5
"""The same without that correction, when only the part behind the sheet is lost."""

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

SHUT_PASSING, YARNS_APART = 0.42, 0.24
"""The share of its translucency that cloth with no holes keeps, and the openness from which it
keeps all. Both are fitted to real curves in Cycles."""

FIBRE_TINT = (1.0, 0.94, 0.86)
"""Fibres scatter blue back more than red, so light that has crossed dense cloth is warmer by this.
Photographed satins, which do not otherwise deepen their colour, show it alone."""

LENS_POWER, LENS_BLUR = 0.6, 0.6
"""How far a yarn turns the light that passes through it, for each unit of its normal's lean and of
its roughness squared."""

PLY_SLOPE, PLY_SHADE = 0.75, 0.45
"""The slope of the plies at a Twist of 1, and how much their grooves darken."""

PLY_ALONG, PLY_ACROSS = 0.57, 0.82
"""The unit vector at right angles to the plies, on the yarn's surface."""

PLY_CREST_SLOPE, PLY_GROOVE_SLOPE = 0.4, 1.2
"""A ply is flatter on its crest: the factor on its slope there, and what that gains in a groove."""

PLY_MEAN_GROOVE, PLY_VARIANCE = 0.375, 0.16
"""Of plies too fine to be seen: their grooves' mean darkness, and the variance that they add for
a slope of 1."""

FIBRE_SLOPE, FIBRE_SHADE, FIBRE_VARIANCE = 0.6, 0.3, 0.05
"""The same for the fibres, at a Fibre of 1."""

FIBRES_ACROSS, FIBRE_LENGTH, FIBRE_LEAN = 5.0, 1.5, 0.7
"""Streaks across a yarn, their length in yarn widths, and their slant at a Twist of 1."""

FIBRE_SLOWEST, FIBRE_RATE_RANGE = 0.55, 0.9
"""The lowest frequency of streaks over their mean one, and how much higher the highest is."""

FIBRE_SEED_STEPS, FIBRE_PERIOD, FIBRE_HASH = (0.7548777, 0.5698403), 289.0, (37.0, 19.0, 53.0)
"""The seeds of the streaks' cells go by these steps along x and y, and repeat after so many cells.
The hash of a seed has this gain, and these two offsets."""

FIBRE_LAYER_SHIFT = 7.3
"""The weft's streaks are shifted from the warp's by this many cells."""

UNEVEN_WIDTH, UNEVEN_SPACING = 0.3, 0.2
"""At a setting of 1: the greatest change of a yarn's width, and its greatest shift in pitches."""

SPACING_RATES, SPACING_WANDER_RATES = (1.319, 1.433, -0.113, -0.097), (0.731, 0.677, 0.173, 0.191)
WIDTH_RATES, WIDTH_WANDER_RATES = (1.871, 1.747, -0.389, -0.347), (0.913, 0.859, 0.557, 0.601)
"""Each unevenness is a wave whose phase wanders. These are the radians a pitch of the wave and of
the wander: across the warp, across the weft, along the warp and along the weft."""

UNEVEN_WANDER = 1.9
"""How far the phase wanders, in radians."""

WEFT_STREAKS_FROM = (777.0, 1111.0)
"""The weft reads the table of streaks from this thread and this pitch on, and the warp from 0."""

SLUB_OPACITY = 0.9
"""The share of its translucency that a yarn loses by being twice as wide."""

HEATHER_ON_WHITE = 0.3
"""Heather changes a white yarn by this share of what it does to a dark one."""

LEAST_OPENNESS = 0.02
"""A baked tile has at least this share of holes. Denser cloth has them filled in."""

WIDEST_YARN = 0.95
"""A loom's yarn is drawn over at most this share of its spacing, so that neighbours stay apart.
What a wider one would cover too is filled in behind."""

LANES = (1.0, 0.85)
"""Neighbouring yarns lie at other heights, so at a slant they hide each other and leave lanes open.
This is how far apart, in widths: if they never turn over and under, and if they always do."""

DIAGONAL_CLOSING = 0.55
"""How much more a crimped weave closes along its diagonals. Both are fitted to traced rays."""

SLOPE_DEPTH = 0.4
"""A sloping yarn is deeper. This is less than a cylinder's 1, since it bends so tightly."""

PLY_STAGGER = 0.382
"""The turns of the plies from one of a loom's threads to the next."""

CRIMP_RANGE, HIGHEST_FLOAT = limits.CRIMP_RANGE, limits.HIGHEST_FLOAT

DEEPEST_CHORD = 1.25
"""On its way over and under, a loom's yarn reaches no further from its axis than so many radii."""

RIB_SHADE = 0.6
"""The share of their light that the purl stitches between a knit's ribs lose."""
