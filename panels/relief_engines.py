"""What Cycles and EEVEE make of a relief: a part of the panel of the nodes."""

from typing import Any

import bpy

from ..materials.relief import beyond, displacement, layers
from ..nodes.attach import aovs, see_through_faces
from .base import columns, notice

_MOST_NAMES = 3


def draw(layout: Any, context: Any, material: bpy.types.Material) -> None:
    from ..nodes.relief import engines

    scene, relief = context.scene, material.thick_surface.relief
    is_eevee = "EEVEE" in scene.render.engine
    column = columns(layout.column())
    if is_eevee or not displacement.is_on(material):
        column.prop(relief, "linear_steps")
        if relief.use_ground and not layers.of(relief):
            column.prop(relief, "show_submerged", text="Show Sunken Objects")
    if not beyond.is_pane(relief):
        notice(layout, context, _method_text(material), "INFO")
    if warning := displacement.warning(material):
        notice(layout, context, warning)
    for text in filter(None, (engines.notice(material, scene), _left_out(material))):
        notice(layout, context, text, "INFO")
    if is_eevee and engines.eevee_needs_setting_up(material, scene):
        notice(layout, context, "EEVEE refracts objects only with ray tracing.", "INFO")
        layout.operator("thick_surfaces.refract_in_eevee")
    if not (is_eevee or aovs.are_in(context.view_layer)):
        layout.operator("thick_surfaces.add_aovs", icon="RENDERLAYERS")


def _method_text(material: bpy.types.Material) -> str:
    if not displacement.is_on(material):
        return (
            "Cycles traces the depth on the flat mesh. Displaced gives it real geometry, with true "
            "shadows and passes, and adds modifiers to each object."
        )
    if displacement.is_by_own_nodes(material) and not displacement.has_layer(material):
        return "Cycles displaces the ground by your own nodes. EEVEE traces it."
    return (
        "Cycles gets real geometry, from modifiers on each object that leave the mesh as it is. "
        "EEVEE traces the relief."
    )


def _left_out(material: bpy.types.Material) -> str | None:
    if not see_through_faces.casts_rays(material):
        return None
    if names := see_through_faces.unmarked():
        return f"{_listed(names)} can open a hole in traced ground. Choose Displaced."
    if names := see_through_faces.left_out():
        return f"Traced leaves out the see-through faces of {_listed(names)}, if they are sunk."
    return None


def _listed(names: list[str]) -> str:
    more = " and others" if len(names) > _MOST_NAMES else ""
    return ", ".join(f'"{name}"' for name in names[:_MOST_NAMES]) + more
