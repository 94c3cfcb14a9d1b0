"""The Geometry Nodes groups of `relief/displaced/shell.py`: which one an object needs, if any."""

import math
from typing import Any

import bpy

from ...host import events, timers
from ...materials import mapping, real_size, store
from ...materials.relief import displacement, layers
from ...materials.relief.layers import Shape
from ..language import retry
from . import animation, layer_material

# Raise it when the group is built differently, so that older ones are replaced.
_VERSION = 1
# Custom properties on a group: the materials that it is for.
_MATERIAL, _LAYER = "thick_surfaces_material", "thick_surfaces_layer_material"


class _State:
    is_shown: bool | None = None
    """Whether the groups were last told that a viewport is rendered by Cycles."""


def is_needed(material: bpy.types.Material) -> bool:
    """Ground that needs nothing but dicing can stay an instance."""
    surface = material.thick_surface
    has_rain = surface.relief.rain > 0.0 or ("relief.rain", 0) in animation.curves_of(material)
    is_projected = surface.projection != "UV" and not displacement.is_by_own_nodes(material)
    return bool(layer_material.of(material) or has_rain or is_projected)


def group_for(obj: Any, material: bpy.types.Material, uv_layer: str) -> Any:
    """Objects that need the same share one."""
    from ..relief.displaced import shell

    surface, layer = material.thick_surface, layer_material.of(material)
    relief = surface.relief
    kind = layers.of(relief)
    slots = enumerate(obj.material_slots)
    shape = shell.Shape(
        projection=surface.projection,
        uv_layer=uv_layer,
        has_ground=relief.use_ground,
        is_field=kind is not None and kind.shape is Shape.FIELD,
        waves_per_uv=_waves_per_uv(material) if kind and kind.shape is Shape.WAVES else 0,
        slots=tuple((i, it.material == material) for i, it in slots if it.link == "OBJECT"),
    )
    key = repr((_VERSION, *shape))

    def fits(group: Any) -> bool:
        is_alike = group.get(displacement.LAYER_MARK) == key and not group.library
        return bool(
            is_alike and group.get(_LAYER) == layer and group.get(_MATERIAL) == (layer and material)
        )

    worn = (it.node_group for it in obj.modifiers if it.type == "NODES" and it.node_group)
    found = next(filter(fits, worn), None) or next(filter(fits, bpy.data.node_groups), None)
    if found is None:
        found = retry.while_jobs_run(shell.build)(material, layer, shape)
        found[displacement.LAYER_MARK] = key
        if layer:
            found[_MATERIAL], found[_LAYER] = material, layer
            found[displacement.IS_DICED] = shape.is_field
        animation.drive_by_scene(_value(found, shell.ENGINE), "engine", engine="render.engine")
        _value(found, shell.IN_VIEWPORT).default_value = bool(_State.is_shown)
    return found


def _waves_per_uv(material: bpy.types.Material) -> int:
    """A power of two, so that few changes of the tiling need another group."""
    from ...materials.relief import optics

    ground = store.load(material, "ground")
    columns, rows = ground.size("heights") if ground else (1, 1)
    waves = optics.sinusoids(material.thick_surface.relief, rows / columns)
    units = real_size.on_each_object(material) if real_size.is_on(material) else []
    all_rows = (row for unit in units or [(1.0, 1.0)] for row in mapping.rows(material, unit))
    repeats = max(math.hypot(*row[:2]) for row in all_rows)
    most = max(math.hypot(wave.ku, wave.kv) for wave in waves) * repeats
    return 1 << round(math.log2(max(most, 1.0)))


def _value(group: Any, label: str) -> Any:
    return next(
        node for node in group.nodes if node.type == "VALUE" and node.label == label
    ).outputs[0]


@events.redrawing.connect
def _notice_viewports() -> None:
    """Only Cycles needs the layer's faces. Solid mode and the exporters are better off without."""
    if _is_rendered() != _State.is_shown:
        timers.start(_show, 0.0)


@events.data_read.connect
@events.viewport_lost_track.connect
def _forget() -> None:
    _State.is_shown = None


def _is_rendered() -> bool:
    return any(
        area.type == "VIEW_3D" and area.spaces.active.shading.type == "RENDERED"
        for window in bpy.context.window_manager.windows
        for area in window.screen.areas
    )


def _show() -> None:
    _State.is_shown = _is_rendered()
    groups: Any = bpy.data.node_groups
    for group in groups:
        if displacement.LAYER_MARK in group and not group.library:
            from ..relief.displaced import shell

            socket = _value(group, shell.IN_VIEWPORT)
            if socket.default_value != _State.is_shown:
                socket.default_value = _State.is_shown
