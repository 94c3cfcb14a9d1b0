"""A fabric's baked maps as GPU textures, each made once."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import bpy

from ...bake.steps import finish
from ...gpu_shaders import screen
from ...host import caches
from ...materials import store
from ..resources import bakes, budget, mip_atlas, textures, uploads
from ..resources.mip_atlas import Atlas
from ..resources.uploads import Texture
from . import handover

Cached = TypeVar("Cached")

# By the keys of the parts that it is made from, and its name.
_cache: dict[tuple[tuple[str, ...], str], Any] = caches.of_file({})


def texel_bytes(material: bpy.types.Material, name: str) -> float:
    """What the textures made from a stored map take. An atlas is half as large again."""
    counts = 12 * (material.thick_surface.fabric.model == "WALLS")
    if name in ("threads", "frame0", "frame1"):
        return 8
    # The first release stored the counts too. They are not read.
    return {
        "cells": 4 + 3 + counts,
        "walls": 0,
        "corners": 0,
        "normal": 6,
        "paths": 4,
        "values": 3,
    }.get(name, 12)


def can_shrink(part: str) -> bool:
    """Whether a part may be drawn from smaller maps. The mask's tables are in its own texels."""
    return part in ("color", "normal")


@bakes.pruning.connect
def _prune(kept: set[str]) -> None:
    for entry in [entry for entry in _cache if not kept.issuperset(entry[0])]:
        del _cache[entry]


def cached(keys: tuple[str, ...], name: str, make: Callable[[], Cached]) -> Cached:
    """Made once, and kept while the parts with these keys are in use."""
    if (keys, name) not in _cache:
        bakes.prune()
        _cache[keys, name] = make()
    found: Cached = _cache[keys, name]
    return found


def _made_from(part: store.Stored, name: str, make: Callable[[Texture], Cached]) -> Cached:
    """Something built from a baked image, whose own pixels and texture are then let go."""
    result = make(handover.texture_of(part, name))
    part.images[name].buffers_free()
    return result


def plain(part: store.Stored, name: str, texture_format: str) -> Texture:
    """One of a part's maps, with no MIP levels."""

    def make() -> Texture:
        return _made_from(part, name, lambda source: _copied(source, texture_format))

    return cached((part.key,), name, make)


def atlas_of(part: store.Stored, name: str, texture_format: str) -> Atlas:
    """One of a part's maps, with its MIP levels."""
    part = budget.fitted(part) if can_shrink(name) else part

    def make() -> Atlas:
        return _made_from(part, name, lambda source: mip_atlas.build(source, texture_format))

    return cached((part.key,), name, make)


def opacity_of(mask: store.Stored) -> Atlas:
    """The mask alone."""

    def build(cells: Texture) -> Atlas:
        return mip_atlas.build(cells, "R16F")

    def make() -> Atlas:
        cells = _cache.get(((mask.key,), "cells"))
        return build(cells) if cells else _made_from(mask, "cells", build)

    return cached((mask.key,), "opacity", make)


def counts_of(mask: store.Stored, name: str) -> Atlas:
    """The Walls model's "walls" or "corners", which are quicker to count than to decode."""

    def make() -> Atlas:
        opacity = opacity_of(mask)
        target = textures.empty(*opacity.size, "RGBA8")
        bound, rect = {"opacity": opacity.texture}, (0, 0, *opacity.size)
        finish(uploads.draw(target, "fabric/counts.frag.glsl", bound, {}, rect, {name.upper(): 1}))
        return mip_atlas.build(target, "RGBA8")

    return cached((mask.key,), name, make)


def threads_of(mask: store.Stored) -> Texture:
    """Round threads' field, and above it a weave's frames, each inside a border that repeats it."""

    def make() -> Texture:
        names = [name for name in ("threads", "frame0", "frame1") if name in mask.images]
        columns, rows = mask.size("threads")
        target = textures.empty(columns + 2, len(names) * (rows + 2), "RGBA16F")
        for page, name in enumerate(names):
            corner = 1, 1 + page * (rows + 2)
            finish(uploads.copy(handover.texture_of(mask, name), target, corner, border=1))
            mask.images[name].buffers_free()
        return target

    return cached((mask.key,), "threads", make)


def color_of(color: store.Stored, mask: store.Stored | None) -> Atlas:
    """Linear colours, premultiplied by the mask if one lies over them."""
    color = budget.fitted(color)

    def build(source: Texture) -> Atlas:
        weighted = _premultiplied(source, opacity_of(mask) if mask else None)
        return mip_atlas.build(weighted, "RGBA16F")

    keys = (color.key, mask.key) if mask else (color.key,)
    return cached(keys, "color", lambda: _made_from(color, "color", build))


def _copied(source: Texture, texture_format: str) -> Texture:
    """Level 0 of a texture, with plain bilinear filtering whatever the preferences say."""
    target = textures.empty(source.width, source.height, texture_format)
    finish(uploads.copy(source, target))
    return target


def _premultiplied(color: Texture, opacity: Atlas | None) -> Texture:
    """sRGB bytes as linear colours, weighted by the mask that lies over them or by their alpha."""
    target = textures.empty(color.width, color.height, "RGBA16F")
    defines, bound, uniforms = {}, {"source": color}, None
    if opacity:
        finer = min(opacity.size[0] / color.width, opacity.size[1] / color.height)
        level = max(0, math.ceil(math.log2(finer)))
        defines["WEIGHTS"], bound["weights"] = 1, opacity.texture
        uniforms = {"weights_size": opacity.size, "weights_level": level}
    shader = "fabric/premultiply.frag.glsl"
    screen.fill(target, shader, defines=defines, textures=bound, uniforms=uniforms)
    return target
