"""The bake of a relief's ground."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...bake.steps import Steps, within
from ..errors import UserError
from ..finish import lookups
from ..recipe import Baked, Part, Source, Work

if TYPE_CHECKING:
    import bpy
    from numpy.typing import NDArray

    Arrays = dict[str, NDArray[Any]]

Options = Mapping[str, Any]

# With no ground, a flat one stands in for it: drops lie on it, and caustics are focused on it.
_FLAT_TEXELS = 256


def part(material: bpy.types.Material) -> Part:
    """The part "ground"."""
    sources, options = inputs(material)
    return Part("ground", sources, _bake, options)


def inputs(material: bpy.types.Material) -> tuple[dict[str, Source], dict[str, Any]]:
    """The sources and options that the ground's heights come from."""
    relief = material.thick_surface.relief
    if not relief.use_ground:
        return {}, {"flat": _FLAT_TEXELS}
    if relief.ground != "IMAGE":
        shape = [relief.ground_count, relief.ground_unevenness, relief.ground_seed]
        return {}, {"generator": [relief.ground, relief.ground_resolution, *shape]}
    if not relief.height_image:
        raise UserError(
            f'"{material.name}" has no height image. Pick one, or choose a generated ground.'
        )
    source = Source(
        relief.height_image,
        "HEIGHT",
        relief.height_channel,
        relief.height_invert,
        relief.height_normalize,
        lookups.of(material, "height_image", relief.height_image).managed,
    )
    return {"height": source}, {}


def heights_and_colors(
    arrays: Arrays, options: Options
) -> Steps[tuple[NDArray[Any], NDArray[Any] | None]]:
    """The image's heights, or a generated ground with its colours."""
    import numpy as np

    from ...bake import grounds

    if "flat" in options:
        return np.zeros((options["flat"],) * 2, np.float32), None
    if "height" in arrays:
        return arrays["height"], None
    return (yield from grounds.generate(*options["generator"]))


def bake_heights(values: NDArray[Any]) -> Work:
    """A height field with its facts."""
    from ...bake import heights

    stored = yield from heights.compact(values)
    meta = {
        "low": float(values.min()),
        "high": float(values.max()),
        "mean": float(values.mean(dtype=float)),
        "tiles": [heights.tiles(values.T), heights.tiles(values)],
    }
    return Baked({"heights": stored}, meta)


def _bake(arrays: Arrays, options: Options) -> Work:
    from ...bake import colors, heights

    middle = 0.0 if arrays else 0.9
    values, color = yield from within(heights_and_colors(arrays, options), 0.0, middle)
    baked = yield from within(bake_heights(values), middle, 1.0)
    baked.maps["horizon"] = (yield from within(heights.horizon(values), 1.0, 1.0)).astype("float16")
    if color is not None:
        baked.maps["srgb"] = yield from within(colors.compact(color), 1.0, 1.0)
    return baked
