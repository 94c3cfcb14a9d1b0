"""The Bake button, and what there is to know about the bake."""

import bpy

from ..materials import baking, baking_status, store
from ..materials.adopt import record
from ..materials.baking import watch
from ..materials.errors import UserError
from ..operators import auto_bake
from ..operators.bake import Job
from .base import SubPanel, active_material, notice


class THICK_SURFACES_PT_bake(SubPanel, bpy.types.Panel):
    bl_label = "Bake"
    bl_order = 1
    bl_options = {"HIDE_HEADER"}

    def draw(self, context: bpy.types.Context) -> None:
        material, layout = active_material(context), self.layout
        assert material and layout
        if Job.current:
            share = Job.current.share
            layout.progress(factor=share, text=f"Baking {share:.0%}. Esc cancels")
            return
        is_updating = auto_bake.follow(material)
        message, icon, label = ("", "NONE", "Bake") if is_updating else state(material)
        if message:
            notice(layout, context, message, icon)
        if icon == "INFO":
            return
        row = layout.row(align=True)
        row.scale_y = 1.3
        if is_updating:
            row.progress(factor=auto_bake.progress(), text="Updating")
            return
        this = row.row(align=True)
        this.enabled = not (material.library or material.override_library)
        this.operator("thick_surfaces.bake", text=label, icon="FILE_REFRESH")
        row.operator("thick_surfaces.bake_all")
        column = layout.column(align=True)
        column.active = False
        for line in facts(material):
            column.label(text=line)
        for part in material.thick_surface.bake.parts:
            for source in part.sources:
                if source.remark:
                    notice(layout, context, source.remark, "INFO")


def state(material: bpy.types.Material) -> tuple[str, str, str]:
    """A message or none, its icon, and the button's label. Reads no file and no pixel.

    With INFO, there is nothing that could be baked.
    """
    if problem := store.problem(material):
        return problem, "ERROR", "Bake"
    try:
        baking.check_editable(material)
        if record.is_behind(material):
            return "The bake is stale: the material's nodes have changed.", "ERROR", "Refresh"
        parts = baking_status.parts_of(material)
    except UserError as error:
        return str(error), "INFO", "Bake"
    if reason := auto_bake.refusal(material):
        return reason, "ERROR", "Bake"
    if not baking_status.is_baked(material):
        return "", "NONE", "Bake"
    if not baking_status.settings_match(material, parts):
        return "The bake is stale: its settings have changed.", "ERROR", "Refresh"
    found = watch.finding(material)
    if found.changed:
        return f'The bake is stale: "{found.changed}" has changed.', "ERROR", "Refresh"
    if found.error:
        return f"The last bake is in use. {found.error}", "ERROR", "Bake"
    return "", "NONE", "Bake"


def facts(material: bpy.types.Material) -> list[str]:
    """The channel that each mask or height was read from, and the size of the bake."""
    if not baking_status.is_baked(material):
        return []
    lines = [
        f"{source.name.capitalize()}: {source.channel.lower()} channel"
        for part in material.thick_surface.bake.parts
        for source in part.sources
        if source.channel
    ]
    size = store.size_in_file(material)
    amount = f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"
    return [*dict.fromkeys(lines), f"Baked maps: {amount}"]


CLASSES = (THICK_SURFACES_PT_bake,)
