"""Keeps the modifier of `relief/mesh_fields.py` on just the objects whose nodes need it."""

from collections.abc import Iterable
from typing import Any

import bpy

from ...materials import node_state
from ...materials.relief import outline
from ...materials.relief.outline import MARK, PREFIX, Chart
from ..language import retry

# Raise it when the group is built differently, so that older ones are replaced.
_VERSION = 1


def keep(objects: Iterable[Any]) -> None:
    """Add, renew or remove modifiers. Writes only what differs, so updates come to rest."""
    for obj in objects:
        if obj.type != "MESH" or not obj.is_editable:
            continue
        wanted = {_key(it, _uv_layer(obj, it)): it for it in _charts(obj)}
        ours = [it for it in obj.modifiers if outline.is_ours(it)]
        for modifier in ours:
            if wanted.pop(modifier.node_group[MARK], None) is None:
                obj.modifiers.remove(modifier)
        for key, chart in wanted.items():
            modifier = obj.modifiers.new(chart.modifier, "NODES")
            modifier.node_group = _group(key, chart, _uv_layer(obj, chart))
            modifier.show_in_editmode = modifier.show_expanded = False
            modifier.use_pin_to_last = True


def remove_applied(objects: Iterable[Any]) -> None:
    """Take the attributes off meshes on which the modifier was applied, if nothing reads them."""
    for obj in objects:
        if obj.type == "MESH" and obj.data.is_editable and not _charts(obj):
            attributes = obj.data.attributes
            for name in [it.name for it in attributes if it.name.startswith(PREFIX)]:
                attributes.remove(attributes[name])


def _charts(obj: Any) -> set[Chart]:
    materials = {slot.material for slot in obj.material_slots if slot.material}
    return {
        outline.chart_of(it)
        for it in materials
        if outline.is_cut(it) and node_state.group_nodes(it)
    }


def _uv_layer(obj: Any, chart: Chart) -> str:
    """Geometry Nodes cannot ask for the one that renders."""
    if chart.projection != "UV" or chart.uv_map:
        return chart.uv_map
    return next((str(it.name) for it in obj.data.uv_layers if it.active_render), "UVMap")


def _key(chart: Chart, uv_layer: str) -> str:
    return repr((_VERSION, *chart, uv_layer))


def _group(key: str, chart: Chart, uv_layer: str) -> Any:
    from ..relief import mesh_fields

    groups: Any = bpy.data.node_groups
    found = next((it for it in groups if it.get(MARK) == key and not it.library), None)
    if found is None:
        found = retry.while_jobs_run(mesh_fields.build)(chart, uv_layer)
        found[MARK] = key
    return found
