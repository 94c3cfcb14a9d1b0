"""A relief's baked parts as GPU textures, with what follows from them and so is not stored.

| Texture | Holds |
|---|---|
| heights | The heights as full floats, with a border of one texel |
| peaks   | The map of `bake/pyramid.py` |
| field   | Height, its rise per texel along u and along v, and the horizon's; with MIP levels |
| map     | Linear colours, or a normal map's bytes; with MIP levels |

A window's bake makes them from the arrays in hand, in slices. Otherwise the first draw does.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ...bake import colors, heights, pyramid
from ...bake.steps import Steps, finish, within
from ...host import caches
from ...materials import store
from ...materials.recipe import Baked
from ..resources import bakes, budget, mip_atlas, textures, uploads
from ..resources.uploads import Texture

Textures = dict[str, Texture]
Arrays = Mapping[str, NDArray[Any]]

# By the part's key, and by the border for those that have one.
_made: dict[tuple[str, str], Textures] = caches.of_file({})


def of_heights(material: bpy.types.Material, stored: store.Stored) -> Textures:
    """The heights, peaks and field of a ground or a layer."""
    entry = stored.key, _border(material)
    if entry not in _made:
        arrays = {n: stored.array(n) for n in ("heights", "horizon") if n in stored.images}
        _made[entry] = finish(_height_textures(arrays, stored.meta, entry[1]))
    return _made[entry]


def of_picture(stored: store.Stored) -> tuple[Texture, tuple[int, int]] | None:
    """The map of a part's colours or normals and its size, if it has any."""
    name = _picture_in(stored.images)
    if name is None:
        return None
    if (stored.key, "") not in _made:
        _made[stored.key, ""] = finish(_picture_textures(name, stored.array(name)))
    return _made[stored.key, ""]["map"], stored.size(name)


def prepare(material: bpy.types.Material, key: str, baked: Baked) -> Steps[None]:
    """Make the textures of a part that is about to be stored under this key."""
    if not budget.fits_whole(material, baked):
        return
    if "heights" in baked.maps:
        border = _border(material)
        _made[key, border] = yield from _height_textures(baked.maps, baked.meta, border)
    if name := _picture_in(baked.maps):
        start = float("heights" in baked.maps)
        _made[key, ""] = yield from within(_picture_textures(name, baked.maps[name]), start, 1.0)


def texel_bytes(_material: bpy.types.Material, name: str) -> float:
    """What the textures made from a stored map take. An atlas is half as large again."""
    return {"heights": 4 + 4 + 12, "horizon": 0, "normal": 6}.get(name, 12)


def can_shrink(_part: str) -> bool:
    """Whether a part may be drawn from smaller maps."""
    return True


@bakes.pruning.connect
def _prune(kept: set[str]) -> None:
    for entry in [entry for entry in _made if entry[0] not in kept]:
        del _made[entry]


def _border(material: bpy.types.Material) -> str:
    return "REPEAT" if material.thick_surface.extension == "REPEAT" else "CLIP"


def _picture_in(maps: Mapping[str, Any]) -> str | None:
    return next((name for name in ("srgb", "color", "normal") if name in maps), None)


def _height_textures(arrays: Arrays, meta: Mapping[str, Any], border: str) -> Steps[Textures]:
    stored = arrays["heights"]
    rows, columns = stored.shape
    padded = heights.bordered(stored, border)
    yield 0.0
    exact = textures.empty(columns + 2, rows + 2, "R32F")
    yield from within(uploads.upload(exact, padded, heights.expanded), 0.0, 0.1)

    tops = yield from within(pyramid.peaks(stored, meta["low"], meta["high"]), 0.1, 0.4)
    peaks = textures.empty(tops.shape[1], tops.shape[0], "RGBA8")
    yield from within(uploads.upload(peaks, tops, heights.expanded), 0.4, 0.6)

    skyline = arrays.get("horizon", np.zeros((1, 1)))
    field = yield from within(field_of(exact, skyline, meta["tiles"]), 0.6, 1.0)
    return {"heights": exact, "peaks": peaks, "field": field}


def field_of(exact: Texture, skyline: NDArray[Any], tiles: Sequence[bool]) -> Steps[Texture]:
    """The field of the texture "heights"."""
    size = columns, rows = exact.width - 2, exact.height - 2
    bound = {
        "heights": exact,
        "horizon": textures.from_array(heights.bordered(skyline, "REPEAT"), "R16F"),
    }
    uniforms = {"size": size, "tiles": tiles, "horizon_size": skyline.shape[::-1]}
    field, rect = mip_atlas.allocate(size, "RGBA16F"), (0, 0, columns + 2, rows + 2)
    yield 0.0
    passes = uploads.draw(field.texture, "relief/field.frag.glsl", bound, uniforms, rect)
    yield from passes
    yield from within(mip_atlas.add_levels(field), 1.0, 1.0)
    return field.texture


def _picture_textures(name: str, stored: NDArray[Any]) -> Steps[Textures]:
    size = stored.shape[1], stored.shape[0]
    decode, texture_format = colors.linear, "RGBA16F"
    if name == "normal":
        decode, texture_format = heights.expanded, "RGBA8"

    def opaque(rgb: NDArray[Any]) -> NDArray[Any]:
        rgba = np.ones((*rgb.shape[:2], 4), np.float32)
        rgba[..., :3] = decode(rgb)
        return rgba

    atlas = mip_atlas.allocate(size, texture_format)
    yield 0.0
    bordered = np.pad(stored, ((1, 1), (1, 1), (0, 0)), "wrap")
    yield from uploads.upload(atlas.texture, bordered, opaque)
    yield from within(mip_atlas.add_levels(atlas), 1.0, 1.0)
    return {"map": atlas.texture}
