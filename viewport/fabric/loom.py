"""What the fabric shader needs of cloth that is woven thread by thread: `fabric/loom.glsl`."""

from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ...bake.yarns import PLY_LENGTH
from ...materials import store
from ...materials.fabric import units
from ..resources import textures
from ..resources.uploads import Texture
from ..shader_inputs import ShaderInputs
from . import baked_maps

_FAMILIES = ("warp", "weft")


def add_to(
    inputs: ShaderInputs, material: bpy.types.Material, mask: store.Stored, loom: store.Stored
) -> None:
    """After those of round threads."""
    fabric, facts = material.thick_surface.fabric, loom.meta
    density = store.load(material, "density") if fabric.density_image else None
    switches = {
        "LOOM": True,
        "LOOM_ORDERS": facts["has_orders"],
        "THREAD_WIDTHS": facts["widths"] != [1, 1],
        "THREAD_SPACINGS": any(f"{it}_places" in loom.images for it in _FAMILIES),
        "JOINT_COLORS": facts["is_joint"],
        "DENSITY_IMAGE": density,
        "PAINTED": fabric.density_attribute,
    }
    inputs.defines.update({name: 1 for name, is_on in switches.items() if is_on})
    warp, weft = units.yarn_widths(mask.meta)
    scatter = mask.meta["round"]["scatter"][1] * facts["crimp"]
    inputs.uniforms.update(
        loom_size=facts["size"],
        loom_turns=facts["turns"],
        loom_ratio=weft / warp,
        loom_openness=fabric.openness,
        painted_openness=fabric.painted_openness,
        width_range=facts["widths"],
        ply_lengths=[PLY_LENGTH * it for it in units.yarn_radii(mask.meta)],
        yarn_weft=[float(round(it)) for it in mask.meta["round"]["weft"]],
        yarn_lean=scatter**2 if fabric.weave == "DRAFT" else inputs.uniforms["yarn_lean"],
    )
    inputs.textures["fabric_paths"] = baked_maps.plain(loom, "paths", "RGBA8")
    atlases = {"faces": baked_maps.atlas_of(loom, "faces", "RGBA16F")}
    if density:
        atlases["density"] = baked_maps.atlas_of(density, "values", "R16F")
    for name, atlas in atlases.items():
        inputs.textures[f"fabric_{name}"] = atlas.texture
        inputs.uniforms.update({f"{name}_size": atlas.size, f"{name}_texel": atlas.texel})
    if switches["LOOM_ORDERS"]:
        table, uniforms = baked_maps.cached((loom.key,), "orders", lambda: _orders(loom))
        inputs.textures["fabric_orders"] = table
        inputs.uniforms.update(uniforms)


def _orders(loom: store.Stored) -> tuple[Texture, dict[str, Any]]:
    """Both orders in one texture, and their uniforms."""
    threads, steps = ([loom.size(it + end)[0] for it in _FAMILIES] for end in ("", "_by_place"))
    table = np.zeros((8, max(steps), 4), np.float32)
    uniforms: dict[str, Any] = {
        "order_threads": threads,
        "order_samples": [count / each for count, each in zip(steps, threads, strict=True)],
    }
    for name, rows in zip(_FAMILIES, (table[:4], table[4:]), strict=True):
        by_place: NDArray[Any] = loom.array(f"{name}_by_place")[0].astype(float)
        uniforms[f"{name}_mean"] = by_place.mean(axis=0).tolist()
        by_place -= by_place.mean(axis=0)
        parts = [loom.array(name)[0], by_place, by_place.cumsum(axis=0) - by_place]
        if f"{name}_places" in loom.images:
            parts.append(loom.array(f"{name}_places")[0])
        for row, values in zip(rows, parts, strict=False):
            row[: len(values), : values.shape[1]] = values
    return textures.from_array(table, "RGBA32F"), uniforms
