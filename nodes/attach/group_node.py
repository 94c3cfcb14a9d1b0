"""Put our group into a material, keep it current, and take it out again.

The user's nodes and links are left as they are. The group node stands beside them with outputs of
its own, so removing those undoes it all, however the tree is edited meanwhile.
"""

import functools
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy

from ...host import events
from ...materials import kinds, node_state, real_size, wearers
from ...materials.adopt import left_alone
from ...materials.errors import UserError
from ...materials.keyframes import active_curves
from ...materials.node_state import BEFORE, PARKED
from .. import by_kind
from ..common import settings
from ..language import retry
from ..language.eevee import FOR_EEVEE
from ..language.graph import Graph
from ..language.writer import OURS
from . import (
    animation,
    aovs,
    flags,
    lamp_table,
    layer_material,
    modifiers,
    outputs,
    own_shader,
    upkeep,
)

_MIX = "Own Shader Mix"
# Custom properties on the group node: the engines that it serves, and whether the material used its
# own shader when the mix was last set. A node of the first release has no engines.
_ENGINES, _WAS_OWN = "thick_surfaces_engines", "thick_surfaces_was_own"
# And the Render Method that we chose last. Any other is the artist's.
_CHOSEN_METHOD = "thick_surfaces_render_method"


def build(material: bpy.types.Material) -> None:
    """Add the nodes, or renew those that are there. Bad input changes nothing."""
    # A script may have edited a mesh with no evaluation since.
    events.outdated.emit(None)
    real_size.keep_for(material)
    try:
        _install(material, rearrange=True)
        modifiers.offer_again(wearers.of(material))
        _keep_objects(material)
        lamp_table.keep_all()
        upkeep.run()
    finally:
        remove_unused()


def refresh(material: bpy.types.Material) -> bool:
    """Catch up with the settings. True if that has left any group unused.

    It frees nothing that a dependency graph has, so a handler may call it.
    """
    nodes = node_state.group_nodes(material)
    if not nodes:
        return False
    if not kinds.find(material):
        _detach(material)
        return True
    outputs.keep(material)
    outdated = [node for node in nodes if _has_old_copy(material, node)]
    is_shared = any(node.node_tree.users > 1 for node in outdated)
    if is_shared or not all(_is_current(material, node) for node in nodes):
        with _leaving_no_groups():
            _install(material)
            _keep_objects(material)
        return True
    for node in outdated:
        _renew_copy(material, node)
    for node in nodes:
        settings.follow(material, node)
    return _keep_objects(material) or bool(outdated)


def _keep_objects(material: bpy.types.Material) -> bool:
    """The layer's material, and the modifiers. True if that has left anything unused."""
    has_replaced = layer_material.keep(material)
    return modifiers.keep(wearers.of(material)) or has_replaced


@contextmanager
def _leaving_no_groups() -> Iterator[None]:
    """If the block is refused, remove the groups that it has made."""
    before = set(bpy.data.node_groups)
    try:
        yield
    except UserError:
        made = set(bpy.data.node_groups) - before
        while unused := [group for group in made if not group.users]:
            made -= set(unused)
            for group in unused:
                # No dependency graph has it yet. Unlinking would ask for another update.
                bpy.data.node_groups.remove(group, do_unlink=False)
        raise


def remove(material: bpy.types.Material) -> None:
    """Leave the material as it was before `build`."""
    _detach(material)
    remove_unused()
    lamp_table.keep_all()
    upkeep.run()


def untouched_copy(material: bpy.types.Material) -> bpy.types.Material:
    """A new material, as this one was before `build`."""
    copy: Any = material.copy()
    _take_all_out(copy)
    return copy


def _detach(material: bpy.types.Material) -> None:
    _take_all_out(material)
    modifiers.keep(wearers.of(material))
    modifiers.remove_applied(wearers.of(material))


def _take_all_out(material: bpy.types.Material) -> None:
    tree: Any = material.node_tree
    before: dict[str, Any] = {}
    for node in node_state.group_nodes(material):
        before |= json.loads(node.get(BEFORE, "{}"))
        _take_out(node)
    if tree:
        outputs.disconnect(tree)
        aovs.remove_unlinked(tree)
        animation.clear_if_empty(tree)
    flags.restore(material, before)


def _take_out(node: Any) -> None:
    settings.release(node)
    layer_material.release(node)
    if _ENGINES not in node:
        outputs.unpark(node)
    node.id_data.nodes.remove(node)


def problem(material: bpy.types.Material) -> str | None:
    """Why the material's nodes do not show its settings, if that is so."""
    try:
        for node in node_state.group_nodes(material):
            if not _is_current(material, node) or _has_old_copy(material, node):
                return "The nodes are behind the settings. Press Update."
    except UserError as error:
        return str(error)
    is_fine = node_state.has_nodes(material) or left_alone.applies(material)
    return None if is_fine else "The nodes are unplugged or muted."


def animation_warning(material: bpy.types.Material) -> str | None:
    """What is animated in a way that renders will not show."""
    if animation.in_strips(material):
        return "Renders do not follow NLA strips on these settings. Key them in the active action."
    for node in node_state.group_nodes(material):
        if names := settings.unfollowed(material, node.node_tree):
            return f"Renders do not follow the animation of: {', '.join(names)}."
    return None


def remove_unused() -> None:
    """Remove what we made for the nodes and nothing uses, and what only that used."""
    data: Any = bpy.data
    while unused := [
        block
        for block in (*data.node_groups, *data.materials, *data.images)
        if not block.users and OURS in block and not block.library
    ]:
        bpy.data.batch_remove(unused)


def _is_current(material: bpy.types.Material, node: Any) -> bool:
    return settings.is_current(material, node.node_tree, _share(material, node))


def _mix(material: bpy.types.Material, node: Any) -> float:
    """Own Shader Mix, which the Own Shader switch sets whenever it is thrown."""
    is_own = material.thick_surface.use_own_shader
    if node is None or _MIX not in node.inputs or bool(node.get(_WAS_OWN)) != is_own:
        return float(is_own)
    return float(node.inputs[_MIX].default_value)


def _share(material: bpy.types.Material, node: Any) -> str:
    socket = node and node.inputs.get(_MIX)
    paths = {curve.data_path for curve in active_curves(node.id_data)} if socket else ()
    if socket and (socket.is_linked or socket.path_from_id("default_value") in paths):
        return "SOME"
    return {0.0: "NONE", 1.0: "ALL"}.get(min(max(_mix(material, node), 0.0), 1.0), "SOME")


def _engine(node: Any) -> str:
    return str(node.get(_ENGINES, "CYCLES")).split()[0]


def _copies(tree: Any) -> list[Any]:
    """The nodes of a material's group that call the own shader's copy."""
    calls = (node for node in tree.nodes if node.type == "GROUP" and node.node_tree)
    return [call for call in calls if own_shader.MARK in call.node_tree]


def _has_old_copy(material: bpy.types.Material, node: Any) -> bool:
    copies = {call.node_tree for call in _copies(node.node_tree)}
    source = own_shader.source_of(material, _engine(node)) if copies else None
    return any(copy[own_shader.MARK] != source for copy in copies)


def _renew_copy(material: bpy.types.Material, node: Any) -> None:
    """Far quicker than building the whole group again, so a value can be dragged."""
    build_copy = functools.cache(retry.while_jobs_run(own_shader.build))
    for call in _copies(node.node_tree):
        call.node_tree = build_copy(material, _engine(node), own_shader.is_native(call.node_tree))


@retry.while_jobs_run
def _group(material: bpy.types.Material, engine: str, share: str) -> Any:
    builder = by_kind.builder(kinds.of(material))
    graph = Graph(_group_name(material), builder.DESCRIPTION)
    own = graph.input(
        PARKED["Surface"], "Shader", "If linked, this counts as the material's own shader"
    )
    mix = graph.input(_MIX, "Float", "How much of the material's own shader to use instead of ours")
    for name, kind in (("Displacement", "Vector"), ("Thickness", "Float")):
        graph.input(PARKED[name], kind, "If linked, this counts as the material's own")
    reader = settings.Settings(material, graph, engine, share)
    graph.output("Surface", own if reader.is_left_alone else builder.shader(reader, mix))
    # By itself, EEVEE takes a sheet for a solid as thick as its bounds and stops the back light.
    graph.output("Thickness", graph.constant(0.0))
    # Surface stays a group's first output.
    made = graph.plan.outputs
    graph.plan.outputs = {name: made[name] for name in ("Surface", "Thickness")} | made
    group: Any = reader.finish()
    sockets = {it.name: it for it in group.interface.items_tree if it.in_out == "INPUT"}
    sockets[_MIX].min_value, sockets[_MIX].max_value = 0.0, 1.0
    sockets[PARKED["Displacement"]].hide_value = sockets[PARKED["Thickness"]].hide_value = True
    return group


def _group_name(material: bpy.types.Material) -> str:
    return f"Thick {kinds.of(material).label}: {material.name}"


def _install(material: bpy.types.Material, rearrange: bool = False) -> None:
    """With `rearrange`, nodes are added, plugged in or moved as the user's outputs now ask."""
    nodes = node_state.group_nodes(material)
    was_alone = any(settings.is_left_alone(node.node_tree) for node in nodes)
    is_alone = left_alone.applies(material)
    rearrange |= was_alone or is_alone
    is_rewired = any(
        link.to_node.type != "OUTPUT_MATERIAL"
        for node in nodes
        if _ENGINES not in node
        for link in node.outputs["Surface"].links
    )
    places = [(node, tuple(str(node.get(_ENGINES, "")).split())) for node in nodes]
    if rearrange and not is_rewired:
        wanted = outputs.engines_by_output(material) if material.node_tree else [outputs.ENGINES]
        places = [
            (next((it for it, its in places if its == engines), None), engines)
            for engines in wanted
        ]
    first = next(iter(nodes), None)
    groups = [
        _group(material, engines[0] if engines else "CYCLES", _share(material, node or first))
        for node, engines in places
    ]
    mixes = [_mix(material, node or first) for node, _ in places]
    before = json.loads(first.get(BEFORE, "{}")) if first else {}
    method = first.get(_CHOSEN_METHOD, "") if first else ""
    if first is None or was_alone:
        flags.make_see_through(material, before)
    if first is None or was_alone or method == material.surface_render_method:
        method = by_kind.builder(kinds.of(material)).render_method(material)
        flags.set_render_method(material, method, before)
    flags.suit(
        material,
        before,
        has_free_normals=any(group.get(settings.FREE_NORMALS) for group in groups),
        displaces=any(settings.displaces_by_bake(group) for group in groups),
    )
    if is_alone:
        flags.restore(material, before)
        outputs.disconnect(material.node_tree)
        before = {}
    for node in set(nodes) - {node for node, _ in places}:
        _take_out(node)
        outputs.disconnect(material.node_tree)
    for (node, engines), group, mix in zip(places, groups, mixes, strict=True):
        node = node or _new_node(material, engines)
        _swap(node, group)
        node.inputs[_MIX].default_value, node[_WAS_OWN] = mix, material.thick_surface.use_own_shader
        node[node_state.MARK], node[BEFORE] = material.thick_surface.kind, json.dumps(before)
        node[_CHOSEN_METHOD] = method
        if rearrange and engines and not is_alone:
            outputs.connect(material, node, engines)
        aovs.connect(node)
        settings.follow(material, node)
        group.name = _group_name(material)
    outputs.keep(material)


def _new_node(material: bpy.types.Material, engines: tuple[str, ...]) -> Any:
    node: Any = material.node_tree.nodes.new("ShaderNodeGroup")
    node.name = node.label = "Thick Surfaces"
    node.width, node.select, node[_ENGINES] = 240.0, False, " ".join(engines)
    outputs.place(material, node, engines[0])
    return node


def _swap(node: Any, group: Any) -> None:
    """Give the node another group. It keeps its place and its links."""
    tree, old = node.id_data, node.node_tree
    settings.release(node)
    incoming = [(link.from_socket, each.name) for each in node.inputs for link in each.links]
    outgoing = [(each.name, link.to_socket) for each in node.outputs for link in each.links]
    node.node_tree = None
    node.node_tree = group
    if old and not old.users and not old.library:
        old.name = ".Replaced"
    for source, name in incoming:
        if name in node.inputs:
            tree.links.new(source, node.inputs[name])
    for name, target in outgoing:
        if name in node.outputs or name == FOR_EEVEE:
            tree.links.new(node.outputs[name if name in node.outputs else "Surface"], target)
    outputs.choose_shader(node)
    for name in PARKED.values():
        node.inputs[name].hide = not node.inputs[name].is_linked
