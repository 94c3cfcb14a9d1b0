"""Keeps our modifiers on just the objects whose nodes need them, and at the end of the stack.

In order: the outline of `relief/mesh_fields.py`, the layer of `relief/displaced/shell.py`, and the
dicing. Cycles dices only by the last modifier, so the artist's own adaptive one stays after ours.
"""

import functools
import itertools
from collections.abc import Iterable
from typing import Any

import bpy

from ...materials import node_state
from ...materials.relief import displacement, outline
from ...materials.relief.outline import MARK, PREFIX, Chart
from ..language import retry
from . import dicing, layer_modifiers

# Raise it when the group is built differently, so that older ones are replaced.
_VERSION = 1


def keep(objects: Iterable[Any]) -> bool:
    """Add, renew or remove modifiers. True if any was removed.

    Writes only what differs, so updates come to rest.
    """
    has_removed, facts = False, _Facts()
    for obj in objects:
        if obj.type == "MESH" and obj.is_editable:
            has_removed |= _keep(obj, facts)
    return has_removed


class _Facts:
    """What is asked of a material once, however many objects wear it."""

    def __init__(self) -> None:
        self.has_nodes = functools.cache(_has_nodes)
        self.is_displaced = functools.cache(displacement.is_on)
        self.is_by_own_nodes = functools.cache(displacement.is_by_own_nodes)
        self.needs_layer_modifier = functools.cache(layer_modifiers.is_needed)


def _has_nodes(material: Any) -> bool:
    return bool(material.is_property_set("thick_surface") and node_state.group_nodes(material))


def _keep(obj: Any, facts: _Facts) -> bool:
    worn = dict.fromkeys(slot.material for slot in obj.material_slots if slot.material)
    built = [material for material in worn if facts.has_nodes(material)]
    ours = [it for it in obj.modifiers if outline.is_ours(it) or displacement.is_ours(it)]
    if not (built or ours):
        return False
    displaced = [material for material in built if facts.is_displaced(material)]
    wanted = {_outline_group(obj, chart): chart.modifier for chart in _charts(obj, built)}
    for material in filter(facts.needs_layer_modifier, displaced):
        uv_layer = _uv_layer(obj, outline.chart_of(material))
        wanted[layer_modifiers.group_for(obj, material, uv_layer)] = displacement.LAYER
    others = [modifier for modifier in obj.modifiers if modifier not in ours]
    own_dicing = next((it for it in others[-1:] if dicing.is_the_artists(obj, it)), None)
    is_diced = not own_dicing and any(
        material.thick_surface.relief.use_ground
        and not (facts.is_by_own_nodes(material) and displacement.is_dense(obj))
        for material in displaced
    )
    kept = {}
    for modifier in ours:
        group = modifier.node_group if modifier.type == "NODES" else None
        if group not in kept and (group in wanted or (group is None and is_diced)):
            kept[group] = modifier
        elif group is None:
            dicing.remove(obj, modifier)
        else:
            obj.modifiers.remove(modifier)
    tail = [kept.get(group) or _new(obj, name, group) for group, name in wanted.items()]
    if is_diced:
        tail.append(dicing.keep(obj, kept.get(None)))
    _put_last(obj, tail, own_dicing)
    return len(kept) < len(ours)


def _new(obj: Any, name: str, group: Any) -> Any:
    modifier = obj.modifiers.new(name, "NODES")
    modifier.node_group = group
    modifier.show_in_editmode = modifier.show_expanded = False
    return modifier


def _put_last(obj: Any, ours: list[Any], own_dicing: Any) -> None:
    """Ours are pinned there, unless the artist's dicing has to follow them."""
    tail = [*ours, own_dicing] if own_dicing and ours else ours
    is_pinned = own_dicing is None
    is_in_order = not tail or obj.modifiers[-len(tail) :] == tail
    if is_in_order and all(modifier.use_pin_to_last == is_pinned for modifier in ours):
        return
    pinned = [modifier for modifier in obj.modifiers if modifier.use_pin_to_last]
    for modifier in pinned:
        modifier.use_pin_to_last = False
    for modifier in tail:
        obj.modifiers.move(obj.modifiers.find(modifier.name), len(obj.modifiers) - 1)
    for modifier in reversed(obj.modifiers):
        if is_pinned if modifier in ours else modifier in pinned:
            modifier.use_pin_to_last = True


def remove_applied(objects: Iterable[Any]) -> None:
    """Take the attributes off meshes on which the modifier was applied, if nothing reads them."""
    for obj in objects:
        worn = (slot.material for slot in obj.material_slots if slot.material)
        if (
            obj.type == "MESH"
            and obj.data.is_editable
            and not _charts(obj, filter(_has_nodes, worn))
        ):
            attributes = obj.data.attributes
            for name in [it.name for it in attributes if it.name.startswith(PREFIX)]:
                attributes.remove(attributes[name])


def _charts(obj: Any, materials: Iterable[Any]) -> list[Chart]:
    return sorted({outline.chart_of(it) for it in materials if outline.is_stored_on(obj, it)})


def _uv_layer(obj: Any, chart: Chart) -> str:
    """Geometry Nodes cannot ask for the one that renders."""
    if chart.projection != "UV" or chart.uv_map:
        return chart.uv_map
    return next((str(it.name) for it in obj.data.uv_layers if it.active_render), "UVMap")


def _outline_group(obj: Any, chart: Chart) -> Any:
    from ..relief import mesh_fields

    uv_layer = _uv_layer(obj, chart)
    key = repr((_VERSION, *chart, uv_layer))
    worn = (modifier.node_group for modifier in obj.modifiers if outline.is_ours(modifier))
    local = (group for group in bpy.data.node_groups if not group.library)
    found = next((it for it in itertools.chain(worn, local) if it.get(MARK) == key), None)
    if found is None:
        found = retry.while_jobs_run(mesh_fields.build)(chart, uv_layer)
        found[MARK] = key
    return found
