"""Waves that tile and loop."""

from bpy.props import FloatProperty, IntProperty

from ... import fields
from .layer import Layer, Shape


class Waves:
    LAYER = Layer(
        "WAVES",
        3,
        "Waves",
        "Waves that move with the frame, tile and loop",
        Shape.WAVES,
        ("level", "wave_height"),
    )

    wave_height: fields.length("Wave Height", "Typical height from trough to crest", 0.01, 0.2)
    wave_count: IntProperty(
        name="Count",
        description="Number of the longest waves across one repeat",
        default=5,
        min=1,
        max=24,
    )
    wave_detail: fields.factor("Detail", "Strength of the ripples that ride on the long waves", 0.5)
    wave_direction: FloatProperty(
        name="Direction",
        description="Where the waves travel, measured from the U axis",
        subtype="ANGLE",
        default=0.5,
        min=-1e4,
        max=1e4,
        soft_min=-3.14159265,
        soft_max=3.14159265,
        step=100,
    )
    wave_spread: fields.factor("Spread", "0 sends all waves one way; 1 sends them every way", 1.0)
    wave_loop: IntProperty(
        name="Loop",
        description="Number of frames after which the waves repeat exactly",
        default=120,
        min=1,
        max=1_000_000,
        soft_max=1000,
    )
    wave_cycles: IntProperty(
        name="Speed",
        description="Times that the longest waves rise and fall in one loop; 0 freezes them",
        default=4,
        min=0,
        max=100_000,
        soft_max=30,
    )
    wave_seed: fields.seed("Picks other waves of the same kind")
