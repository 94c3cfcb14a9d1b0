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

from .. import keyframes, store
from ..finish import maps
from ..recipe import Baked, Part, Source, Work
from . import ground, layers

if TYPE_CHECKING:
    import bpy
    from numpy.typing import NDArray

    Arrays = dict[str, NDArray[Any]]

Options = Mapping[str, Any]

_FLAT_SPAN = 0.1


def parts(material: bpy.types.Material) -> list[Part]:
    """The parts that this material needs as it is set now."""
    relief = material.thick_surface.relief
    found = [ground.part(material)]
    if maps.aligned(material, "color"):
        found.append(Part("color", {"color": Source(relief.color_image, "COLOR")}, _bake_color))
    if maps.aligned(material, "normal"):
        normal = Source(relief.normal_image, "NORMAL", invert=relief.normal_format == "DIRECTX")
        found.append(Part("normal", {"normal": normal}, _bake_normal))
    layer = layers.of(relief)
    if layer and layer.part:
        found.append(layer.part(material))
    return found


def shape_image(material: bpy.types.Material) -> bpy.types.Image | None:
    """The image that holds the heights, if one does."""
    relief = material.thick_surface.relief
    return relief.height_image if relief.use_ground and relief.ground == "IMAGE" else None


def after_bake(material: bpy.types.Material) -> None:
    """Put the level where it floods the low ground, unless the user has chosen one."""
    relief = material.thick_surface.relief
    chosen = relief.is_property_set("level") and not relief.level_is_automatic
    stored = store.load(material, "ground")
    if chosen or stored is None or keyframes.is_animated(material, "relief.level"):
        return
    if not relief.use_ground:
        return
    low, high, mean = (stored.meta[fact] * relief.ground_scale for fact in ("low", "high", "mean"))
    # Ground with next to no hollows is a floor, to be covered.
    relief.level = mean if high - low > _FLAT_SPAN else (high + 1.0) / 2.0
    relief.level_is_automatic = True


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
