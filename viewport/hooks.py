"""Loads the preview once a material asks for it. Until then it costs a redraw next to nothing."""

import sys

import bpy

from ..host import events
from ..materials import baking, kinds
from . import hiding


class _State:
    is_in_use: bool | None = None
    """Whether the file has a fabric or a relief; None when that must be looked up again."""


@events.redrawing.connect
def _draw() -> None:
    if _State.is_in_use is None:
        _State.is_in_use = any(map(kinds.find, kinds.touched_materials()))
    if _State.is_in_use and bpy.context.scene.thick_surfaces.preview:
        from . import preview

        preview.draw(bpy.context)
    elif f"{__package__}.preview" in sys.modules:
        from . import preview

        preview.stand_by(bpy.context)


@events.viewport_evaluated.connect
def _notice_materials(depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.id_type_updated("MATERIAL"):
        _look_again()


@events.viewport_lost_track.connect
@events.file_closed.connect
@events.data_read.connect
def _look_again() -> None:
    _State.is_in_use = None


@baking.baked.connect
def _prepare_hiding(material: bpy.types.Material) -> None:
    # With no window nothing is hidden, and a script's material stays as it made it.
    if not bpy.app.background:
        hiding.give_node_tree(material)
