"""Keeps each material's nodes in step with its settings, so that a saved file needs no add-on."""

from collections.abc import Iterable
from typing import Any

import bpy

from ..materials import baking, kinds, main_thread, node_state
from ..materials.errors import UserError
from ..materials.relief import outline
from . import attach, batch, bounces, modifiers

# A change to any of these can reach every material's nodes.
_SHARED = (bpy.types.Action, bpy.types.Light, bpy.types.World, bpy.types.Collection)


class _Missed:
    """Whether a job's thread has evaluated a change. The main thread's next update catches up."""

    update = False


def _refresh(materials: Iterable[Any]) -> None:
    for material in materials:
        if not (material.library or material.override_library):
            before = set(bpy.data.node_groups)
            try:
                _follow_own_nodes(material)
                attach.refresh(material)
            except UserError:
                # Settings that need a new bake leave the nodes as they are; the panel says so.
                _remove_unfinished(set(bpy.data.node_groups) - before)


def _remove_unfinished(groups: set[Any]) -> None:
    """No dependency graph has these yet. Unlinking them would ask for another update."""
    while unused := [group for group in groups if not group.users]:
        groups -= set(unused)
        for group in unused:
            bpy.data.node_groups.remove(group, do_unlink=False)


def _follow_mesh(obj: Any) -> list[Any]:
    """Returns the materials whose nodes depend on the object's shape."""
    outline.forget(obj.data)
    modifiers.keep([obj])
    worn = (slot.material for slot in obj.material_slots)
    return [it for it in worn if it and outline.is_cut(it) and obj.mode == "OBJECT"]


def _follow_own_nodes(material: bpy.types.Material) -> None:
    if material.thick_surface.use_own_shader or material.thick_surface.adopted:
        from ..materials.adopt import from_nodes

        from_nodes.follow(material)


@bpy.app.handlers.persistent
def _after_update(_scene: Any, depsgraph: Any) -> None:
    if not main_thread.is_current():
        _Missed.update = True
        return
    changed: list[Any] = list(bpy.data.materials) if _Missed.update else []
    if _Missed.update:
        outline.forget()
    _Missed.update = False
    for update in depsgraph.updates:
        if isinstance(update.id, bpy.types.Material):
            changed.append(update.id.original)
        elif isinstance(update.id, bpy.types.Object) and update.is_updated_geometry:
            changed += _follow_mesh(update.id.original)
        elif isinstance(update.id, _SHARED):
            changed = list(bpy.data.materials)
    if depsgraph.id_type_updated("OBJECT"):
        bounces.forget()
    if changed := [
        material
        for material in dict.fromkeys(changed)
        if kinds.find(material) or node_state.group_nodes(material)
    ]:
        # Groups replaced by an earlier update. Those replaced now are still in the depsgraph.
        attach.remove_unused()
        _refresh(changed)


@bpy.app.handlers.persistent
def _before_save(*_: Any) -> None:
    if main_thread.is_current():
        outline.forget()
        _refresh(bpy.data.materials)
        attach.remove_unused()


@bpy.app.handlers.persistent
def _before_render(scene: Any, *_: Any) -> None:
    """A script can render a scene or a view layer whose materials no update has reached.

    A render started from the window runs on another thread, which must not change the file.
    """
    if main_thread.is_current():
        outline.forget()
        attach.remove_unused()
        rendered: Any = bpy.context.temp_override(scene=scene)
        with rendered:
            _refresh(bpy.data.materials)


def _after_bake(material: bpy.types.Material) -> None:
    _refresh([material])
    attach.remove_unused()


def register() -> None:
    bpy.utils.register_class(batch.Batch)
    bpy.app.handlers.depsgraph_update_post.append(_after_update)
    bpy.app.handlers.save_pre.append(_before_save)
    bpy.app.handlers.render_init.append(_before_render)
    baking.after_bake.append(_after_bake)


def unregister() -> None:
    baking.after_bake.remove(_after_bake)
    bpy.app.handlers.render_init.remove(_before_render)
    bpy.app.handlers.save_pre.remove(_before_save)
    bpy.app.handlers.depsgraph_update_post.remove(_after_update)
    bounces.stop()
    bpy.utils.unregister_class(batch.Batch)
