"""A layer whose heights are an image."""

from collections.abc import Mapping
from typing import Any

import bpy

from ... import fields
from ...errors import UserError
from ...recipe import Part, Source, Work
from .. import ground
from .layer import Layer, Shape


def _part(material: bpy.types.Material) -> Part:
    image = material.thick_surface.relief.layer_image
    if not image:
        raise UserError(
            f'"{material.name}" has no image for its layer. '
            "Pick a Layer Height image, or another kind of layer."
        )
    return Part("layer", {"layer": Source(image, "HEIGHT")}, _bake)


def _bake(arrays: dict[str, Any], _options: Mapping[str, Any]) -> Work:
    return ground.bake_heights(arrays["layer"])


class Image:
    LAYER = Layer(
        "IMAGE",
        2,
        "Image",
        "A second height map, on the same scale as the ground's",
        Shape.FIELD,
        ("layer_image",),
        _part,
    )

    layer_image: fields.image(
        "Layer Height", "Heights of the layer. Where the ground is higher, it is dry"
    )
