"""Keeps our modifiers on just the objects whose nodes need them, and at the end of the stack.

In order: the outline of `relief/mesh_fields.py`, the layer of `relief/displaced/shell.py`, and the
dicing. Cycles dices only by the last modifier, so the artist's own adaptive one stays after ours.
"""

import functools
import itertools
from collections.abc import Iterable
from typing import Any

import bpy

from ...materials import node_state, wearers
from ...materials.relief import displacement, outline
from ...materials.relief.outline import MARK, PREFIX, Chart
from ..language import retry
from . import dicing, layer_modifiers

# Raise it when the group is built differently, so that older ones are replaced.
_VERSION = 2
_OUTLINE, _LAYER, _DICING = displacement.ROLES


def offer_again(objects: Iterable[Any]) -> None:
    """Have `keep` add the modifiers that the artist has deleted."""
    for obj in objects:
        if obj.is_editable and obj.is_property_set("thick_surfaces_modifiers"):
            obj.property_unset("thick_surfaces_modifiers")


def keep(objects: Iterable[Any]) -> bool:
    """Add, renew or remove modifiers. True if any was removed.

    One that the artist deleted stays deleted. Writes only what differs, so updates come to rest.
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
    built = [material for material in wearers.worn_by(obj) if facts.has_nodes(material)]
    ours = [it for it in obj.modifiers if outline.is_ours(it) or displacement.is_ours(it)]
    if not (built or ours):
        offer_again([obj])
        return False
    displaced = [material for material in built if facts.is_displaced(material)]
    charts = _charts(obj, built)
    layered = [it for it in displaced if facts.needs_layer_modifier(it) or _is_boxed(obj, it)]
    others = [modifier for modifier in obj.modifiers if modifier not in ours]
    own_dicing = next((it for it in others[-1:] if dicing.is_the_artists(obj, it)), None)
    is_diced = not own_dicing and any(
        material.thick_surface.relief.use_ground
        and not (facts.is_by_own_nodes(material) and displacement.is_dense(obj))
        for material in displaced
    )
    deleted = _deleted(
        obj, ours, {_OUTLINE: bool(charts), _LAYER: bool(layered), _DICING: is_diced}
    )
    is_diced &= _DICING not in deleted
    wanted = {
        _outline_group(obj, chart, slots): chart.modifier
        for chart, slots in charts.items()
        if _OUTLINE not in deleted
    }
    for material in layered if _LAYER not in deleted else ():
        uv_layer = _uv_layer(obj, outline.chart_of(material))
        wanted[layer_modifiers.group_for(obj, material, uv_layer)] = displacement.LAYER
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


def _deleted(obj: Any, ours: list[Any], needs: dict[str, bool]) -> set[str]:
    """The roles of those that the object was given and no longer has. Notes what it needs now."""
    given = set(obj.thick_surfaces_modifiers.split())
    needed = {role for role, is_needed in needs.items() if is_needed}
    if not needed:
        offer_again([obj])
    elif needed != given:
        obj.thick_surfaces_modifiers = " ".join(sorted(needed))
    return given - set(map(_role, ours))


def _role(modifier: Any) -> str:
    return (
        _OUTLINE if outline.is_ours(modifier) else _LAYER if modifier.type == "NODES" else _DICING
    )


def _is_boxed(obj: Any, material: Any) -> bool:
    surface = material.thick_surface
    is_by_uvs = surface.projection == "UV" and not surface.use_own_shader
    return is_by_uvs and wearers.lacks_uvs(obj, surface.uv_map)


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
        worn = wearers.worn_by(obj)
        if (
            obj.type == "MESH"
            and obj.data.is_editable
            and not _charts(obj, filter(_has_nodes, worn))
        ):
            attributes = obj.data.attributes
            for name in [it.name for it in attributes if it.name.startswith(PREFIX)]:
                attributes.remove(attributes[name])


def _charts(obj: Any, materials: Iterable[Any]) -> dict[Chart, tuple[int, ...]]:
    """The slots that each is stored on. The first is stored on all, and the others over it."""
    slots = [slot.material for slot in obj.material_slots]
    found: dict[Chart, tuple[int, ...]] = {}
    # Only Geometry Nodes know the faces of a material that they set.
    for material in sorted(materials, key=lambda it: it in slots):
        if outline.is_stored_on(obj, material):
            chart = outline.chart_of(material)
            own = tuple(index for index, it in enumerate(slots) if it == material)
            found[chart] = found.get(chart, ()) + own
    first = next((chart for chart in found if chart.is_packed), None)
    return {
        chart: () if chart == first or not chart.is_packed else it for chart, it in found.items()
    }


def _uv_layer(obj: Any, chart: Chart) -> str:
    """Geometry Nodes cannot ask for the one that renders."""
    if wearers.lacks_uvs(obj, chart.uv_map):
        return ""
    if chart.projection != "UV" or chart.uv_map:
        return chart.uv_map
    return next((str(it.name) for it in obj.data.uv_layers if it.active_render), "UVMap")


def _outline_group(obj: Any, chart: Chart, slots: tuple[int, ...]) -> Any:
    from ..relief import mesh_fields

    uv_layer = _uv_layer(obj, chart)
    key = repr((_VERSION, *chart, uv_layer, slots))
    worn = (modifier.node_group for modifier in obj.modifiers if outline.is_ours(modifier))
    local = (group for group in bpy.data.node_groups if not group.library)
    found = next((it for it in itertools.chain(worn, local) if it.get(MARK) == key), None)
    if found is None:
        found = retry.while_jobs_run(mesh_fields.build)(chart, uv_layer, slots)
        found[MARK] = key
    return found
