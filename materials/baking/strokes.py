"""Which materials have been painted on since their bake."""

import itertools
from collections.abc import Collection
from typing import Any

import bpy

from ...host import events
from ...host.changes import Changes
from ...host.signals import Signal
from .. import baking_status
from ..adopt import record
from ..errors import UserError
from ..graphs import reader
from ..graphs.model import upstream
from ..recipe import Source
from . import baked

unbaked: dict[int, int] = {}
"""By a material's `session_uid`: a number that changes with every dab that its bake lacks."""

painted_on: Signal[[]] = Signal()

_dabs = itertools.count()


events.file_closed.connect(unbaked.clear)


def is_painting() -> bool:
    """Whether a brush stroke is under way."""
    return any(
        operator.bl_idname.startswith("PAINT_OT")
        for window in bpy.context.window_manager.windows
        for operator in window.modal_operators
    )


def canvases() -> set[Any]:
    """The images that a brush would paint on, in a 3D viewport or an image editor."""
    found: set[Any] = set()
    for window in bpy.context.window_manager.windows:
        spaces: Any = (area.spaces.active for area in window.screen.areas)
        found.update(it.image for it in spaces if it.type == "IMAGE_EDITOR" and it.mode == "PAINT")
        obj, brush = window.view_layer.objects.active, window.scene.tool_settings.image_paint
        if not obj or obj.mode != "TEXTURE_PAINT":
            continue
        if brush.mode == "IMAGE":
            found.add(brush.canvas)
            continue
        for material in filter(None, (slot.material for slot in obj.material_slots)):
            found.update(material.texture_paint_images[material.paint_active_slot :][:1])
    return found - {None}


def notice(images: Collection[Any]) -> bool:
    """These images have been painted on. True if a bake is made of one."""
    if not images:
        return False
    painted = [
        material
        for material in bpy.data.materials
        if any(source.image in images for source in sources(material).values())
        or any(image in images and image.is_dirty for image in _behind_pictures(material))
    ]
    for material in painted:
        unbaked[material.session_uid] = next(_dabs)
    if painted:
        painted_on.emit()
    return bool(painted)


@events.edited.connect
def _notice_updated(changes: Changes) -> None:
    """The end of a stroke, and its undo, update the image."""
    if changes.images:
        notice(canvases().intersection(changes.images))


@baked.connect
def _forget(material: bpy.types.Material) -> None:
    unbaked.pop(material.session_uid, None)


def _behind_pictures(material: bpy.types.Material) -> list[Any]:
    """The images in the nodes of a converted material that has pictures made from those."""
    if material.library or material.override_library or not record.evaluated_images(material):
        return []
    try:
        shader = reader.read(material)
    except UserError:
        return []
    nodes = map(reader.image_node, upstream(shader.surface, shader.displacement))
    return [node.settings["image"] for node in nodes if node]


def sources(material: bpy.types.Material) -> dict[tuple[str, str], Source]:
    """A baked material's images that have unsaved paint, by the part's name and their own."""
    if material.library or material.override_library or not baking_status.is_baked(material):
        return {}
    try:
        parts = baking_status.parts_of(material)
    except UserError:
        return {}
    return {
        (part.name, name): source
        for part in parts
        for name, source in part.sources.items()
        if source.image.is_dirty
    }
