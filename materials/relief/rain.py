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

RAIN_STEP_X, RAIN_STEP_Y, RAIN_STEP_Z = 0.7549, 0.5698, 0.3247
RAIN_RATE_A, RAIN_RATE_B, RAIN_RATE_C = 71.3, 113.7, 47.9
"""From cell to cell a number turns by these steps, and it gives three lots at these rates."""

RING_CELL, RING_LAYERS, RING_FRAMES = 0.24, 3, 16.0
"""A ring to each cell this many metres wide, in several grids. It lives about this many frames."""
RING_REACH, RING_WIDTH, RING_SLOPE = 0.38, 0.2, 0.42
"""In cells, how far its front spreads and how wide its two waves are; and their greatest slope."""

RING_VARIANCE = 0.002
"""The mean squared slope of water in full rain."""

RUN_LANE, RUN_FRAMES = 0.02, 96.0
"""Drops run down lanes this many metres wide. The slower take about this many frames a period."""
RUN_STEP = 2.618
"""From lane to lane, in turns of that number and in radians of the wander."""
RUN_JOG, RUN_JOG_RATE = 1.37, 1.7
"""The wander turns faster and then slower, by this rate, for so many of its radians each."""
RUN_PERIOD, RUN_TRAIL, RUN_RADIUS = 15.0, 10.0, 0.2
"""In lanes: from one drop to the next, a trail's length, and a drop's radius."""
RUN_SNAP, TILT_SNAP = 5.4, 2.3
"""The mesh's heading and tilt are rounded to whole vectors about this long, so that lanes
are straight. No common angle lies on the border between two."""
RUN_STEEP, RUN_LEVEL = 0.95, 0.985
"""Between these heights of the mesh's normal, drops fade out."""
DROPS_FADE_FROM, DROPS_GONE_AT = 0.5, 1.3
"""And between these widths of a pixel, in radii of a running drop."""
DROP_RIM = 0.75
"""The sine of the angle at which a drop meets what it lies on."""
DROP_SHADE = 0.55
"""On opaque ground a drop bends its light downhill, and its top is darker by this share."""
BEAD_CELL, BEAD_WIDTH = 0.55, 0.64
"""In lanes, the spacing of the beads that stand still; and in those cells, the widest bead."""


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
