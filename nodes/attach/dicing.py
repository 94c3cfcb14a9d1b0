"""The modifier by which Cycles cuts a displaced relief into triangles, and how fine it cuts."""

import math
from collections.abc import Iterable
from typing import Any

import bpy

from ...materials.relief import displacement
from ...materials.relief.displacement import DICING

MOST_TRIANGLES = 10_000_000
"""Of all the reliefs in a scene together. docs/rendering.md says how much memory that is."""

# Before 5.0, dicing is an experimental feature, and its settings are the object's.
_IS_STABLE = bpy.app.version >= (5, 0)
# Custom property on a scene: we have turned its experimental features on.
_MADE_EXPERIMENTAL = "thick_surfaces_made_experimental"
# Sizes go in steps of this factor, so that a nudge of the camera restarts no render.
_STEP = 2**0.25


def is_the_artists(obj: Any, modifier: Any) -> bool:
    """Whether a modifier that is not ours dices the object, or did until ours came after it."""
    return displacement.is_adaptive(obj, modifier) and (_IS_STABLE or DICING not in obj.modifiers)


def keep(obj: Any, modifier: Any) -> Any:
    """Our modifier, which is added if it is None. With no levels, only Cycles notices it."""
    if modifier is None:
        modifier = obj.modifiers.new(DICING, "SUBSURF")
        modifier.subdivision_type, modifier.levels, modifier.render_levels = "SIMPLE", 0, 0
        modifier.uv_smooth = "NONE"
        modifier.show_in_editmode = modifier.show_expanded = False
    holder = modifier if _IS_STABLE else getattr(obj, "cycles", None)
    if holder and not holder.use_adaptive_subdivision:
        holder.use_adaptive_subdivision = True
    return modifier


def remove(obj: Any, modifier: Any) -> None:
    obj.modifiers.remove(modifier)
    if not _IS_STABLE and hasattr(obj, "cycles"):
        obj.cycles.property_unset("use_adaptive_subdivision")
        obj.cycles.property_unset("dicing_rate")


def fit(scene: Any, objects: Iterable[Any]) -> None:
    """Dice these objects by the pixel, or as much coarser as `MOST_TRIANGLES` demands."""
    diced = [obj for obj in objects if DICING in obj.modifiers]
    if not hasattr(scene, "cycles"):
        return
    if not _IS_STABLE:
        _allow(scene, bool(diced))
    camera = scene.cycles.dicing_camera or scene.camera
    if not (diced and camera and camera.type == "CAMERA"):
        return
    from .pixel_counts import View

    view, meshes = View(scene, camera), _by_mesh(diced)
    counts = [view.pixels_over(users) for users in meshes]
    copies = [1 + any(map(_has_diced_layer, users[0].modifiers)) for users in meshes]
    triangles = 2 * sum(it.squares * more for it, more in zip(counts, copies, strict=True))
    size = _stepped(max((triangles / MOST_TRIANGLES) ** 0.5 / scene.cycles.dicing_rate, 1.0))
    for users, found in zip(meshes, counts, strict=True):
        edge = _stepped(found.even_size * size) if len(users) > 1 else None
        for obj in users:
            if obj.is_editable:
                _set_size(obj, size, edge)


def _by_mesh(objects: list[Any]) -> list[list[Any]]:
    """Cycles dices linked duplicates once, if they have no other modifier."""
    found: dict[Any, list[Any]] = {}
    for obj in objects:
        found.setdefault(obj.data if len(obj.modifiers) == 1 else obj, []).append(obj)
    return list(found.values())


def _has_diced_layer(modifier: Any) -> bool:
    group = modifier.node_group if modifier.type == "NODES" else None
    return bool(group and group.get(displacement.IS_DICED))


def _stepped(size: float) -> float:
    return float(_STEP ** math.ceil(math.log(max(size, 1e-6), _STEP) - 1e-6))


def _set_size(obj: Any, pixels: float, edge: float | None) -> None:
    """By pixels, Cycles would dice duplicates as suits the first. They get an `edge` instead."""
    modifier = obj.modifiers[DICING]
    if not _IS_STABLE:
        owner, name, value = obj.cycles, "dicing_rate", pixels
    elif edge is None:
        owner, name, value = modifier, "adaptive_pixel_size", pixels
    else:
        owner, name, value = modifier, "adaptive_object_edge_length", edge
    if not math.isclose(getattr(owner, name), value, rel_tol=0.01):
        setattr(owner, name, value)
    space = "PIXEL" if edge is None else "OBJECT"
    if _IS_STABLE and modifier.adaptive_space != space:
        modifier.adaptive_space = space


def _allow(scene: Any, is_needed: bool) -> None:
    if is_needed and scene.cycles.feature_set != "EXPERIMENTAL":
        scene.cycles.feature_set, scene[_MADE_EXPERIMENTAL] = "EXPERIMENTAL", True
    elif not is_needed and scene.pop(_MADE_EXPERIMENTAL, False):
        scene.cycles.feature_set = "SUPPORTED"
