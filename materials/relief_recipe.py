"""What a relief material bakes.

| Part   | Maps                               | When                                  |
|--------|------------------------------------|---------------------------------------|
| ground | field, peaks; color when generated | always                                |
| color  | color                              | there is a colour image               |
| normal | normal                             | there is a normal image               |
| layer  | field, peaks                       | the layer is an image or drops        |

`bake/heights.py` describes a field and `bake/pyramid.py` the peaks.
"""

from __future__ import annotations

from collections.abc import Generator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from .errors import UserError
from .recipe import Baked, Part, Source, Work

if TYPE_CHECKING:
    import bpy
    from numpy.typing import NDArray

    Arrays = dict[str, NDArray[Any]]

Options = Mapping[str, Any]
Result = TypeVar("Result")


def parts(material: bpy.types.Material) -> list[Part]:
    """The parts that this material needs as it is set now."""
    relief = material.thick_surface.relief
    sources, options = _ground_inputs(material)
    found = [Part("ground", sources, _bake_ground, options)]
    if relief.color_image:
        found.append(Part("color", {"color": Source(relief.color_image, "COLOR")}, _bake_color))
    if relief.normal_image:
        normal = Source(relief.normal_image, "NORMAL", invert=relief.normal_format == "DIRECTX")
        found.append(Part("normal", {"normal": normal}, _bake_normal))
    if relief.layer == "IMAGE":
        if not relief.layer_image:
            raise UserError(
                f'"{material.name}" has no image for its layer. '
                "Pick a Layer Height image, or another kind of layer."
            )
        found.append(Part("layer", {"layer": Source(relief.layer_image, "HEIGHT")}, _bake_layer))
    elif relief.layer == "DROPS":
        # Ground Height scales the drops with their ground, so they are baked that much taller.
        height = relief.drop_height / relief.ground_scale
        drops = [relief.drop_count, relief.drop_size, height, relief.drop_seed]
        found.append(Part("layer", sources, _bake_drops, {**options, "drops": drops}))
    return found


def _ground_inputs(material: bpy.types.Material) -> tuple[dict[str, Source], dict[str, Any]]:
    relief = material.thick_surface.relief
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
    )
    return {"height": source}, {}


def _span(
    work: Generator[float, None, Result], start: float, end: float
) -> Generator[float, None, Result]:
    """`work`, with its progress mapped into start to end."""
    while True:
        try:
            progress = next(work)
        except StopIteration as finished:
            return finished.value
        yield start + (end - start) * progress


def _ground(
    arrays: Arrays, options: Options
) -> Generator[float, None, tuple[NDArray[Any], NDArray[Any] | None]]:
    from ..bake import grounds

    if "height" in arrays:
        return arrays["height"], None
    return (yield from grounds.generate(*options["generator"]))


def _searchable(values: NDArray[Any]) -> Work:
    from ..bake import heights, pyramid

    field, low, high, mean = yield from _span(heights.field(values), 0.0, 0.6)
    peaks, radii = yield from _span(pyramid.peaks(values, low, high), 0.6, 1.0)
    meta = {"low": low, "high": high, "mean": mean, "radii": radii}
    return Baked({"field": field, "peaks": peaks}, meta)


def _bake_ground(arrays: Arrays, options: Options) -> Work:
    middle = 0.0 if arrays else 0.8
    values, color = yield from _span(_ground(arrays, options), 0.0, middle)
    baked = yield from _span(_searchable(values), middle, 1.0)
    if color is not None:
        baked.maps["color"] = color
    return baked


def _bake_layer(arrays: Arrays, options: Options) -> Work:
    return _searchable(arrays["layer"])


def _bake_drops(arrays: Arrays, options: Options) -> Work:
    from ..bake import drops

    ground, _ = yield from _span(_ground(arrays, options), 0.0, 0.5)
    layer = yield from _span(drops.layer(ground, *options["drops"]), 0.5, 0.8)
    return (yield from _span(_searchable(layer), 0.8, 1.0))


def _bake_color(arrays: Arrays, options: Options) -> Work:
    import numpy as np

    from ..bake.heights import bands

    source = arrays["color"]
    color = np.empty(source.shape, np.float16)
    for rows in bands(source.shape):
        color[rows] = np.clip(source[rows], 0.0, np.finfo(np.float16).max)
        color[rows, :, 3] = 1.0
        yield rows.stop / len(source)
    return Baked({"color": color})


def _bake_normal(arrays: Arrays, options: Options) -> Work:
    import numpy as np

    from ..bake.heights import bands

    source = arrays["normal"]
    normal = np.empty((*source.shape[:2], 4), np.uint8)
    for rows in bands(source.shape):
        normal[rows, :, :3] = np.rint(np.clip(source[rows], 0.0, 1.0) * 255.0)
        normal[rows, :, 3] = 255
        yield rows.stop / len(source)
    return Baked({"normal": normal})
