"""Keeps each material's nodes in step with its settings, so that a saved file needs no add-on."""

import traceback
from collections.abc import Iterable
from typing import Any

import bpy

from ...host import events
from ...host.changes import Changes
from ...materials import baking, kinds, node_state, wearers
from ...materials.adopt import record
from ...materials.errors import UserError
from ...materials.relief import outline
from ..language.batch import Batch
from . import group_node, lamp_table, modifiers, upkeep

CLASSES = (Batch,)


class _State:
    has_replaced = False
    """Whether an earlier update may have left groups unused."""


@events.edited.connect
def _follow_edit(changes: Changes) -> None:
    changed = [*changes.materials, *(it for obj in changes.reshaped for it in _follow_mesh(obj))]
    if ours := [material for material in dict.fromkeys(changed) if _is_ours(material)]:
        # Those that are replaced now are still in the dependency graph, and go next time.
        if _State.has_replaced:
            _remove_unused()
        _refresh(ours)
    if changes.has_lighting or ours:
        lamp_table.follow(bpy.context.scene, ours)


@events.before_save.connect
def catch_up() -> None:
    """Bring the nodes of every material up to date."""
    _refresh(kinds.touched_materials())
    _remove_unused()
    lamp_table.keep_all()
    upkeep.run()


@events.before_render.connect
def _catch_up_for(scene: bpy.types.Scene) -> None:
    """A script can render a scene or a view layer whose materials no update has reached."""
    if ours := [material for material in kinds.touched_materials() if _is_ours(material)]:
        _remove_unused()
        rendered: Any = bpy.context.temp_override(scene=scene)
        with rendered:
            _refresh(ours)
            upkeep.run()
        lamp_table.keep_all()


@baking.baked.connect
def _follow_bake(material: bpy.types.Material) -> None:
    _refresh([material])
    if _State.has_replaced:
        _remove_unused()


def _is_ours(material: Any) -> bool:
    if not material.is_property_set("thick_surface"):
        return False
    return bool(kinds.find(material) or node_state.group_nodes(material))


def _refresh(materials: Iterable[Any]) -> None:
    for material in materials:
        if material.library or material.override_library:
            continue
        try:
            _follow_own_nodes(material)
            _State.has_replaced |= group_node.refresh(material)
        except UserError:
            # Settings that need a new bake leave the nodes as they are; the panel says so.
            pass
        except Exception:
            # One material's fault must not keep the others from following their edits.
            traceback.print_exc()


def _remove_unused() -> None:
    _State.has_replaced = False
    group_node.remove_unused()


def _follow_mesh(obj: Any) -> list[Any]:
    """Returns the materials whose nodes depend on the object's shape."""
    _State.has_replaced |= modifiers.keep([obj])
    worn = filter(_is_ours, wearers.worn_by(obj)) if obj.mode == "OBJECT" else ()
    return [material for material in worn if _depends_on_shape(material, obj)]


def _depends_on_shape(material: Any, obj: Any) -> bool:
    surface = material.thick_surface
    lacks_uvs = surface.projection == "UV" and wearers.lacks_uvs(obj, surface.uv_map)
    return bool(outline.is_cut(material) or record.findings(material).read_on or lacks_uvs)


def _follow_own_nodes(material: bpy.types.Material) -> None:
    if material.thick_surface.use_own_shader or material.thick_surface.adopted:
        from ...materials.adopt import from_nodes

        from_nodes.follow(material)
