"""A material's metal, gloss and glow, as the inputs of `gpu_shaders/lib/finish.glsl`."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ..bake import colors
from ..bake.resize import resized
from ..bake.steps import finish
from ..gpu_shaders import loader
from ..host.caches import BoundedCache, of_file
from ..materials import store
from ..materials.finish import constants, maps
from ..materials.finish.lookups import Lookup
from .resources import bakes, budget, mip_atlas, textures, uploads
from .resources.uploads import Texture
from .shader_inputs import ShaderInputs

_EXTENSIONS = {"REPEAT": 0, "MIRROR": 1, "CLIP": 2, "EXTEND": 3}
_DEFINES = {f"MAP_{name}S": number for name, number in _EXTENSIONS.items()}
_LEAST_WEIGHT = 1 / 256


@dataclass(frozen=True)
class Picture:
    """A map. `read` gives its linear values, and is not called while `key` is known."""

    key: Hashable
    read: Callable[[], NDArray[Any]]
    lookup: Lookup
    cover: "Picture | None" = None
    """Weighs the map's texels."""


_Stack = tuple[Texture, list[dict[str, Any]]]
_stacks: BoundedCache[tuple[Hashable, ...], _Stack] = of_file(BoundedCache(256))


def add_to(
    inputs: ShaderInputs, material: bpy.types.Material, cover: Picture | None = None
) -> None:
    """Give a fabric's or a relief's shader its finish. A map that is not baked is left out.

    `cover` is the opacity over one repeat. What a map has in its holes stays out of the means.
    """
    surface = material.thick_surface
    metallic, roughness, specular, strength = (
        surface.path_resolve(maps.factor_path(material, role))
        for role in ("metallic", "roughness", "specular", "emission")
    )
    emission = [strength * channel for channel in surface.finish.emission_color]
    pictures = {
        it.role: Picture(
            stored.key,
            partial(_linear, stored),
            replace(it.lookup, extension=it.lookup.extension or surface.extension),
            cover if it.lookup.is_aligned and it.role != "alpha" else None,
        )
        for it in maps.of(material)
        if (whole := store.load(material, it.part.name)) and (stored := budget.fitted(whole))
    }
    values = {"metallic": metallic, "roughness": roughness, "specular": specular}
    add_values(inputs, {**values, "emission": emission}, pictures)
    add_attribute(inputs, surface.finish.use_vertex_colors, surface.finish.use_vertex_alpha)


def add_attribute(inputs: ShaderInputs, tints: bool, cuts_out: bool) -> None:
    """Have the shader read the mesh's colour attribute, for either purpose."""
    if tints:
        inputs.defines.update(VERTEX_COLORS=1, VERTEX_TINT=1)
    if cuts_out:
        inputs.defines.update(VERTEX_COLORS=1, VERTEX_ALPHA=1)


def add_values(
    inputs: ShaderInputs, values: Mapping[str, Any], pictures: Mapping[str, Picture]
) -> None:
    """`values` has metallic, roughness, specular and emission. `pictures` are by role."""
    inputs.uniforms.update(values)
    inputs.defines.update(loader.constants(constants))
    if values["metallic"] > 0:
        inputs.defines["METAL"] = 1
    if values["metallic"] > 0 or values["specular"] > 0:
        inputs.defines["GLOSS"] = 1
    if not pictures:
        return
    keys = (key for it in pictures.values() for key in (it.key, it.cover and it.cover.key))
    texture, places = _stacks.get(tuple(keys), lambda: _stack(pictures))
    inputs.textures["finish_maps"] = texture
    inputs.uniforms["maps_texel"] = 1 / texture.width, 1 / texture.height
    inputs.uniforms["maps"] = [
        {
            **place,
            **dict(zip("uv", it.lookup.rows, strict=True)),
            "second": it.lookup.second_uv,
            "extension": _EXTENSIONS[it.lookup.extension],
        }
        for it, place in zip(pictures.values(), places, strict=True)
    ]
    inputs.defines.update(_DEFINES, FINISH_MAPS=1)
    inputs.defines.update({f"MAP_{role.upper()}": index for index, role in enumerate(pictures)})
    if any(it.lookup.second_uv for it in pictures.values()):
        inputs.defines["SECOND_UV"] = 1


@bakes.pruning.connect
def _prune(kept: set[str]) -> None:
    _stacks.discard(lambda keys: any(isinstance(key, str) and key not in kept for key in keys))


def _linear(stored: store.Stored) -> NDArray[Any]:
    (name,) = stored.images
    values = stored.array(name)
    return values / np.float32(255) if name == "values" else colors.linear(values)


def _stack(pictures: Mapping[str, Picture]) -> _Stack:
    """The maps' atlases, one above another, and where each lies."""
    atlases = []
    for role, picture in pictures.items():
        values = picture.read()
        if role == "roughness":
            values = values**4 * constants.ROUGHNESS_MAP_SCALE
        largest = budget.largest_finish_map(role, len(pictures))
        values = resized(values, *(min(side, largest) for side in values.shape[:2]))
        rgba = np.ones((*values.shape[:2], 4), np.float32)
        rgba[..., :3] = np.atleast_3d(values)[..., :3]
        if picture.cover:
            opacity = resized(picture.cover.read(), *values.shape[:2])
            rgba *= np.maximum(opacity, _LEAST_WEIGHT)[..., None]
        atlases.append(mip_atlas.build(textures.from_array(rgba, "RGBA16F"), "RGBA16F"))
    rows = np.cumsum([0, *(it.texture.height for it in atlases)]).tolist()
    stack = textures.empty(max(it.texture.width for it in atlases), rows[-1])
    for atlas, row in zip(atlases, rows, strict=False):
        finish(uploads.copy(atlas.texture, stack, (0, row)))
    return stack, [{"size": it.size, "row": row} for it, row in zip(atlases, rows, strict=False)]
