"""Whether Cycles really displaces a relief, and what that needs of the objects that wear it."""

from typing import Any

import bpy

from .. import node_state, wearers
from ..adopt import left_alone, record
from . import beyond, layers

DICING = "Thick Surfaces Dicing"
"""The name of our Subdivision Surface modifier. One that is renamed is the artist's own."""

LAYER = "Thick Surfaces Layer"
LAYER_MARK = "thick_surfaces_layer"
"""The name of our Geometry Nodes modifier, and a custom property on its group."""

ROLES = ("OUTLINE", "LAYER", "DICING")
"""What our modifiers are for. `Object.thick_surfaces_modifiers` lists those that it was given."""

IS_DICED = "thick_surfaces_layer_is_diced"
"""Custom property on such a group: its faces are diced with the ground's."""

NORMAL, OFFSET, ON_TOP, IS_SURFACE = (
    f".thick_layer_{name}" for name in ("normal", "offset", "on_top", "is_surface")
)
"""The attributes that it stores. `nodes/relief/displaced/shell.py` says what they hold."""

# Displacement shows on a mesh from about this many faces on. On fewer it is little more than bump.
_LEAST_DISPLACED_FACES = 64
# The settings that choose the heights.
_HEIGHTS = ("ground", "height_image", "height_channel", "height_invert")


def uv_attribute(projection: str) -> str:
    """Projected coordinates are stored too, since Cycles would project the displaced points."""
    return f".thick_layer_{projection.lower()}_uv"


def is_on(material: bpy.types.Material) -> bool:
    """A pane has nothing to displace, and is always traced."""
    surface = material.thick_surface
    relief = surface.relief
    is_chosen = surface.kind == "RELIEF" and relief.cycles_method == "DISPLACED"
    return is_chosen and not beyond.is_pane(relief) and not left_alone.applies(material)


def has_layer(material: bpy.types.Material) -> bool:
    """Whether Cycles gets a surface of its own for the layer."""
    return is_on(material) and layers.of(material.thick_surface.relief) is not None


def is_ours(modifier: Any) -> bool:
    """Whether a modifier is our dicing or our layer."""
    if modifier.type == "SUBSURF":
        return bool(modifier.name == DICING)
    group = modifier.node_group if modifier.type == "NODES" else None
    return bool(group and LAYER_MARK in group)


def has_own(material: bpy.types.Material) -> bool:
    """Whether the artist's own nodes move the mesh's points in Cycles."""
    if not node_state.uses_own_tree(material):
        return False
    socket = node_state.own_sockets(material, "CYCLES").get("Displacement")
    method = node_state.own_flag(material, "displacement_method")
    return bool(socket and socket.is_linked and method != "BUMP")


def is_by_own_nodes(material: bpy.types.Material) -> bool:
    """Whether those go on displacing it, live: the heights are still the ones taken from them."""
    surface = material.thick_surface
    if not (surface.use_own_shader and has_own(material)) or surface.relief.height_normalize:
        return False
    return not record.has_changed(material, [f"relief.{name}" for name in _HEIGHTS])


def is_adaptive(obj: Any, modifier: Any) -> bool:
    """Whether Cycles would dice by this modifier, were it the last."""
    if modifier.type != "SUBSURF" or not modifier.show_render:
        return False
    if bpy.app.version >= (5, 0):
        return bool(modifier.use_adaptive_subdivision)
    # Reading the settings would give the object some.
    return bool("cycles" in obj and hasattr(obj, "cycles") and obj.cycles.use_adaptive_subdivision)


def is_dense(obj: Any) -> bool:
    """Whether the artist has given the object points enough to be displaced."""
    faces = len(obj.data.polygons) if obj.type == "MESH" else _LEAST_DISPLACED_FACES
    for modifier in obj.modifiers:
        if is_ours(modifier) or not modifier.show_render:
            continue
        if is_adaptive(obj, modifier):
            return True
        if modifier.type in ("SUBSURF", "MULTIRES"):
            faces *= 4**modifier.render_levels
    return faces >= _LEAST_DISPLACED_FACES


def is_already_real(material: bpy.types.Material) -> bool:
    """Whether Cycles displaces the untouched material, on all the objects that wear it."""
    return has_own(material) and all(map(is_dense, wearers.of(material)))


def cost(material: bpy.types.Material) -> str | None:
    """What one of its objects would lose by a modifier, if any would."""
    for obj in wearers.of(material):
        if obj.type != "MESH" or not obj.is_editable:
            return f'"{obj.name}" cannot take the modifiers'
        if any(map(is_ours, obj.modifiers)):
            continue
        if obj.data.shape_keys:
            return f'a modifier would keep the shape keys of "{obj.name}" out of FBX exports'
        if is_shared(obj):
            return f'exporters would write each linked duplicate of "{obj.name}" anew'
        if any(modifier.type == "SUBSURF" for modifier in obj.modifiers[-1:]):
            if not is_adaptive(obj, obj.modifiers[-1]):
                return f'USD exports would lose the subdivision cage of "{obj.name}"'
        elif any(
            _is_displaced_otherwise(slot.material)
            for slot in obj.material_slots
            if slot.material != material
        ):
            return f'dicing "{obj.name}" would change its other displaced material'
    return None


def is_shared(obj: Any) -> bool:
    """Whether it is one of several linked duplicates."""
    return bool(obj.data.users - obj.data.use_fake_user > 1)


def warning(material: bpy.types.Material) -> str | None:
    """Where Cycles cannot show what the preview does."""
    if not is_on(material):
        return None
    for obj in wearers.of(material):
        if obj.type != "MESH":
            return f'Cycles cannot dice "{obj.name}". Convert it to a mesh, or choose Traced.'
        if not obj.is_editable and not any(map(is_ours, obj.modifiers)) and not is_dense(obj):
            return f'"{obj.name}" is linked. Build the nodes in its own file, or choose Traced.'
        given = set(obj.thick_surfaces_modifiers.split()) & set(ROLES[1:])
        if len({it.type for it in obj.modifiers if is_ours(it)}) < len(given):
            return f'A Thick Surfaces modifier of "{obj.name}" was deleted. Update adds it again.'
        if any(is_ours(modifier) and not modifier.show_render for modifier in obj.modifiers):
            return f'Turn the Thick Surfaces modifiers of "{obj.name}" on for renders.'
    return None


def _is_displaced_otherwise(material: Any) -> bool:
    return bool(material and not is_on(material) and has_own(material))
