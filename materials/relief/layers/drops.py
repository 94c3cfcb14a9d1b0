"""Beads scattered over the ground."""

from collections.abc import Mapping
from typing import Any

import bpy
from bpy.props import IntProperty

from ....bake.steps import within
from ... import fields
from ...fields import BAKED
from ...recipe import Part, Work
from .. import ground
from .layer import Layer, Shape


def _part(material: bpy.types.Material) -> Part:
    relief = material.thick_surface.relief
    sources, options = ground.inputs(material)
    # Ground Height scales the drops with their ground, so they are baked that much taller.
    height = relief.drop_height / relief.ground_scale
    drops = [relief.drop_count, relief.drop_size, height, relief.drop_seed]
    return Part("layer", sources, _bake, {**options, "drops": drops})


def _bake(arrays: dict[str, Any], options: Mapping[str, Any]) -> Work:
    from ....bake import drops

    under, _ = yield from within(ground.heights_and_colors(arrays, options), 0.0, 0.5)
    layer = yield from within(drops.layer(under, *options["drops"]), 0.5, 0.9)
    return (yield from within(ground.bake_heights(layer), 0.9, 1.0))


class Drops:
    LAYER = Layer(
        "DROPS",
        4,
        "Drops",
        "Beads scattered over the ground",
        Shape.FIELD,
        ("drop_count", "drop_size", "drop_height", "drop_seed"),
        _part,
        lies_on_ground=True,
    )

    drop_count: IntProperty(
        name="Count",
        description="Drops in one repeat. Fewer are placed when there is no room left",
        default=400,
        min=1,
        max=20_000,
        soft_max=3000,
        **BAKED,
    )
    drop_size: fields.factor(
        "Size",
        "Width of the largest drop, as a share of a repeat",
        0.07,
        min=0.002,
        max=0.5,
        **BAKED,
    )
    drop_height: fields.factor(
        "Height", "Height of the largest drop, as a share of the depth", 0.35, **BAKED
    )
    drop_seed: fields.seed("Scatters the drops anew", **BAKED)
