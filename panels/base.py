"""What the panels of the sidebar tab share."""

import textwrap
from typing import Any

import bpy

from ..materials.adopt import record
from ..materials.kinds import KINDS


def active_material(context: bpy.types.Context) -> bpy.types.Material | None:
    """The active object's active material."""
    return context.object.active_material if context.object else None


def active_kind(context: bpy.types.Context) -> str:
    """The active material's kind; NONE when there is no material."""
    material = active_material(context)
    return str(material.thick_surface.kind) if material else "NONE"


class Sidebar:
    """A panel in the Thick Surfaces tab."""

    bl_space_type: Any = "VIEW_3D"
    bl_region_type: Any = "UI"
    bl_category = "Thick Surfaces"


class SubPanel(Sidebar):
    """A child of the material's panel, shown for the `kinds` it names."""

    bl_parent_id = "THICK_SURFACES_PT_material"
    kinds: tuple[str, ...] = tuple(KINDS)

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return active_kind(context) in cls.kinds


def columns(layout: Any) -> Any:
    """`layout` with labels on the left and values on the right, as Blender's own panels have."""
    layout.use_property_split = True
    layout.use_property_decorate = False
    return layout


def comes_from_nodes(settings: Any, name: str) -> bool:
    """Whether the material's own shader stands in for this setting, which is then not shown."""
    owner = settings.id_data
    if not (isinstance(owner, bpy.types.Material) and owner.thick_surface.use_own_shader):
        return False
    return settings.path_from_id(name).removeprefix("thick_surface.") in record.read(owner).look


def group(layout: Any, settings: Any, *names: str, active: bool = True) -> None:
    """These settings in a column, greyed out unless `active`."""
    column = layout.column()
    column.active = active
    for name in (it for it in names if not comes_from_nodes(settings, it)):
        if settings.bl_rna.properties[name].type == "POINTER":
            image_picker(column, settings, name)
        else:
            column.prop(settings, name)


def image_picker(layout: Any, settings: Any, name: str) -> None:
    """An image setting with its Open button, under its label."""
    if comes_from_nodes(settings, name):
        return
    column = layout.column(align=True)
    column.label(text=settings.bl_rna.properties[name].name)
    column.template_ID(settings, name, open="image.open")


def notice(
    layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: Any = "ERROR"
) -> None:
    """A message in a box, wrapped to the sidebar's width."""
    scale = context.preferences.system.ui_scale or 1.0
    width = context.region.width if context.region else 280
    column = layout.box().column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, max(16, int((width / scale - 90) / 6)))):
        column.label(text=line, icon=icon if index == 0 else "BLANK1")
