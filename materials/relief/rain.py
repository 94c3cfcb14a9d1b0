"""Rain: its settings, and the numbers that its shaders and nodes share.

It lies in the world, not in the UVs, so it has its real size and runs downhill on any mesh.
"""

from bpy.props import FloatProperty, IntProperty

from .. import fields

RAIN_IOR = 1.333
RAIN_SOAKING, RAIN_FILM_ROUGHNESS, RAIN_FILM_SPECULAR = 0.4, 0.18, 0.4
"""Ground in the rain loses this share of its colour, and has this gloss."""
RAIN_SOAKED_AT = 0.3
"""From this much rain on, the ground is wet through."""
RAIN_DROP_ROUGHNESS = 0.12
SHELTERED_Z, EXPOSED_Z = -0.6, -0.2
"""Between these heights of the mesh's normal, ground goes from dry to wet."""

SEED_STEP_X, SEED_STEP_Y, SEED_STEP_Z = 0.7549, 0.5698, 0.3247
"""A cell's seed differs from its neighbours' by these steps, which spread seeds evenly."""
HASH_RATE_X, HASH_RATE_Y, HASH_RATE_Z = 71.3, 113.7, 47.9
"""A seed's three random numbers change with it at these rates."""

RING_CELL, RING_LAYERS, RING_FRAMES = 0.24, 3, 16.0
"""A ring to each cell this many metres wide, in several grids. It lives about this many frames."""
RING_SHIFT_X, RING_SHIFT_Y = 0.37, 0.61
"""Each grid is shifted from the last by this share of a cell."""
RING_REACH, RING_WIDTH, RING_SLOPE = 0.38, 0.2, 0.42
"""In cells, how far a ring's front spreads and how wide its waves are; and their greatest slope."""
RING_WAVES, RING_CORE = 2.0, 0.03
"""The number of its waves, and the radius in cells within which they flatten."""
RING_TILTED_Z, RING_LEVEL_Z = 0.9, 0.97
"""Between these heights of the mesh's normal, rings fade in."""
RINGS_FADE_FROM, RINGS_GONE_AT = 0.15, 0.45
"""Between these widths of a pixel, in widths of a ring, they turn into roughness."""
RING_VARIANCE = 0.002
"""The mean squared slope of water in full rain."""

RUN_LANE, RUN_FRAMES = 0.02, 96.0
"""Drops run down lanes this many metres wide. The slower take about this many frames a period."""
RUN_STEP = 2.618
"""The step of the seed from lane to lane, which is also that of the wander's phase."""
RUN_PERIOD, RUN_TRAIL, RUN_RADIUS = 15.0, 10.0, 0.2
"""In lanes: from one drop to the next, a trail's length, and a drop's radius."""
RUN_SMALLEST, RUN_SIZE_RANGE = 0.75, 0.5
"""The smallest drop has this share of that radius, and the largest this much more."""
RUN_SURGES, RUN_SURGE_DEPTH = 3.0, 0.9
"""A drop speeds up and slows down this many times a period, by this share of its speed."""
RUN_SNAP, TILT_SNAP = 5.4, 2.3
"""The mesh's heading and tilt are rounded to whole vectors about this long, so that lanes
are straight. No common angle lies on the border between two."""
RUN_STEEP, RUN_LEVEL = 0.95, 0.985
"""Between these heights of the mesh's normal, drops fade out."""
FAR_ASIDE = 9.0
"""A lane with no drop has it this many lanes aside, where it cannot be seen."""

WANDER_WIDTH, WANDER_RATE = 0.22, 0.45
"""A drop's sideways drift: its amplitude in lanes, and its radians a lane's width of fall."""
WANDER_FM_DEPTH, WANDER_FM_HALF_PERIOD = 1.7, 1.37
"""Frequency modulation of that drift: its depth, and half its period in radians."""

HEAD_TAIL, HEAD_CORE = 1.8, 0.8
"""A running drop is this many radii long uphill. Within this squared radius, it hides its trail."""
TRAIL_WIDTH, TRAIL_BEADS, TRAIL_BREAKUP = 0.45, 1.6, 2.5
"""A fresh trail's width over its drop's, its beads in a lane's width, and how soon they form."""
WIPED_WITHIN, WIPED_UP_TO = 0.25, 0.5
"""A drop wipes away all standing beads within this many lanes of its path, and some up to this."""

DROPS_FADE_FROM, DROPS_GONE_AT = 0.5, 1.3
"""Between these widths of a pixel, in radii of a running drop, drops fade out."""
DROP_EDGE = 0.85
"""From this share of its radius outward, a drop blends into what it lies on."""
DROP_RIM = 0.75
"""The sine of the angle at which a drop meets what it lies on."""
DROP_SHADE = 0.55
"""On opaque ground a drop bends its light downhill, and its top is darker by this share."""

BEAD_CELL, BEAD_WIDTH = 0.55, 0.64
"""In lanes, the spacing of the beads that stand still; and in those cells, the widest bead."""
FEWEST_BEADS = 0.3
"""The share of the cells that have a bead in the lightest rain."""
BEAD_GROWTH, BEAD_DRYING = 30.0, 4.0
"""A bead grows in one over the first of these of its life, and dries in one over the second."""
BEAD_STAGGER = 11.0
"""Its size times this is the time at which it lands, so that beads of one size do not keep step."""


class Rain:
    """Part of `ReliefSettings`."""

    rain: fields.factor(
        "Rain",
        "Rings on standing water, wet ground, and drops that run down slopes and panes",
        0.0,
    )
    rain_size: FloatProperty(
        name="Size",
        description="Scales the rings and the drops. At 1 they have their real size",
        default=1.0,
        min=0.01,
        max=1000.0,
        soft_min=0.25,
        soft_max=8.0,
    )
    rain_loop: IntProperty(
        name="Loop",
        description="Number of frames after which the rain repeats exactly",
        default=120,
        min=1,
        max=1_000_000,
        soft_min=24,
        soft_max=1000,
    )
