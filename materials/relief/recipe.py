"""What a relief material bakes.

| Part   | Maps                                   | When                           |
|--------|----------------------------------------|--------------------------------|
| ground | heights, horizon; srgb when generated  | always                         |
| color  | srgb (bytes) or color (linear halves)  | there is a colour image        |
| normal | normal: bytes, green up                | there is a normal image        |
| layer  | heights                                | the layer is an image or drops |

`bake/heights.py` describes heights and horizon. Their facts are `low`, `high`, `mean`, and `tiles`
along u and v. What follows quickly from these is not stored: see `viewport/relief/baked_maps.py`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...bake.steps import Steps, within
from .. import keyframes, store
from ..errors import UserError
from ..recipe import Baked, Part, Source, Work

if TYPE_CHECKING:
    import bpy
    from numpy.typing import NDArray

    Arrays = dict[str, NDArray[Any]]

Options = Mapping[str, Any]

_FLAT_SPAN = 0.1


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


def after_bake(material: bpy.types.Material) -> None:
    """Put the level where it floods the low ground, unless the user has chosen one."""
    relief = material.thick_surface.relief
    chosen = relief.is_property_set("level") and not relief.level_is_automatic
    ground = store.load(material, "ground")
    if chosen or ground is None or keyframes.is_animated(material, "relief.level"):
        return
    low, high, mean = (ground.meta[fact] * relief.ground_scale for fact in ("low", "high", "mean"))
    # Ground with next to no hollows is a floor, to be covered.
    relief.level = mean if high - low > _FLAT_SPAN else (high + 1.0) / 2.0
    relief.level_is_automatic = True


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


def _ground(arrays: Arrays, options: Options) -> Steps[tuple[NDArray[Any], NDArray[Any] | None]]:
    from ...bake import grounds

    if "height" in arrays:
        return arrays["height"], None
    return (yield from grounds.generate(*options["generator"]))


def _bake_heights(values: NDArray[Any]) -> Work:
    from ...bake import heights

    stored = yield from heights.compact(values)
    meta = {
        "low": float(values.min()),
        "high": float(values.max()),
        "mean": float(values.mean(dtype=float)),
        "tiles": [heights.tiles(values.T), heights.tiles(values)],
    }
    return Baked({"heights": stored}, meta)


def _bake_ground(arrays: Arrays, options: Options) -> Work:
    from ...bake import colors, heights

    middle = 0.0 if arrays else 0.9
    values, color = yield from within(_ground(arrays, options), 0.0, middle)
    baked = yield from within(_bake_heights(values), middle, 1.0)
    baked.maps["horizon"] = (yield from within(heights.horizon(values), 1.0, 1.0)).astype("float16")
    if color is not None:
        baked.maps["srgb"] = yield from within(colors.compact(color), 1.0, 1.0)
    return baked


def _bake_layer(arrays: Arrays, options: Options) -> Work:
    return _bake_heights(arrays["layer"])


def _bake_drops(arrays: Arrays, options: Options) -> Work:
    from ...bake import drops

    ground, _ = yield from within(_ground(arrays, options), 0.0, 0.5)
    layer = yield from within(drops.layer(ground, *options["drops"]), 0.5, 0.9)
    return (yield from within(_bake_heights(layer), 0.9, 1.0))


def _bake_color(arrays: Arrays, options: Options) -> Work:
    from ...bake import colors

    color = yield from colors.compact(arrays["color"])
    return Baked({"srgb" if color.dtype == "uint8" else "color": color})


def _bake_normal(arrays: Arrays, options: Options) -> Work:
    import numpy as np

    from ...bake.steps import bands

    source = arrays["normal"]
    normal = np.empty(source.shape, np.uint8)
    for rows in bands(source.shape):
        normal[rows] = np.rint(np.clip(source[rows], 0.0, 1.0) * 255.0)
        yield rows.stop / len(source)
    return Baked({"normal": normal})
