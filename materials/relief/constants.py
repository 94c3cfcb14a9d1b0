"""Numbers that the shaders and the nodes of relief share. GLSL gets each as a define."""

FLATTEST = 0.02
"""Rays flatter than this cosine are turned to it: along the mesh they would never land."""

LEAST_FACING = 0.01
"""A normal is turned to face a ray by at least this cosine."""

LEAST_DEPTH = 1e-6
"""Heights are divided by the depth."""

DIFFUSE_PATH = 1.2
"""Diffuse light crosses the layer at about this many times its thickness."""

LIT_SURROUNDINGS = 0.5
"""What hides the sky is other ground, of about the same colour, and this share of it is lit."""

MOST_SOAKING = 0.7
"""The share of its colour that ground loses at full Soaking."""

FULLY_DAMP = 0.3
"""Up to this share of the damp rim, ground is as dark as under the layer."""

TYPICAL_ALBEDO = 0.45
"""Of the ground around an object in the layer, where its colour is not known."""

PANE_IOR = 1.5
"""Of the glass on which drops lie when there is no ground."""

STEEP_RETURN, FLAT_RETURN, FLAT_RETURN_SHARE = 0.845, 0.355, 0.364
"""The light that the layer's surface throws back down travels at a slant, mostly past the critical
angle. Two rays stand for it (Gauss's rule for a cosine lobe): these are their cosines, over the
root of the inner reflectance, and the share of the flatter one."""

LEAST_RISE = 0.05
"""Under this cosine a relief takes no light."""

TIGHT_CURVE = 0.5
"""Where the normal turns by this many radians a depth, a curve counts half. Tighter ones fade."""

GRAZING_EXIT = 0.75
"""In renders, light leaves a closed mesh freely at cosines under this: its entry decides for it."""

SQUARE_FOLD = 1.2
"""A fold of more radians than this ends the face beyond a neighbouring fold too."""

LEAST_CURVE = 1e-3
"""A mesh whose normal turns by less over one depth counts as flat."""

LONGEST_TURN = 1.2
"""A ray is followed until the mesh has turned by this many radians. Its series holds no further."""

LONGEST_FOLD = 16.0
"""Past a hard edge, a ray is followed for this many depths."""

ROUTE_MARGIN = 0.03
"""A ray under a curved mesh is followed to this far under the lowest ground, as a height."""

BOX_SEAM = 0.12
"""A box projection's sides are mixed where the normal's parts differ by less than this."""

HOLLOW_SLACK = 1.5
"""A back face lets out a ray that came in this much farther away than its nearest hollow."""
