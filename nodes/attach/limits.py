"""Counts what a material's nodes use of the things that Cycles and EEVEE have few of."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import bpy

from ...host import events
from ...host.changes import Changes
from ...materials import node_state

MOST_CLOSURES, MOST_ATTRIBUTES, MOST_UNIFORM_BYTES = 64, 14, 65536

# What Cycles sets aside for each node of these types. Any other BSDF counts once.
_CLOSURES = {
    **dict.fromkeys(("VOLUME_ABSORPTION", "VOLUME_SCATTER", "PRINCIPLED_VOLUME"), 32),
    **dict.fromkeys(("BSDF_GLASS", "BSDF_METALLIC", "BSDF_HAIR_PRINCIPLED"), 2),
    **{"BSDF_PRINCIPLED": 12, "SUBSURFACE_SCATTERING": 3, "HOLDOUT": 1, "VOLUME_COEFFICIENTS": 32},
}
_BYTES = {"VALUE": 4, "INT": 4, "BOOLEAN": 4, "VECTOR": 16, "RGBA": 16}
_MAPPING_BYTES = 96
_RENDER_UV, _GENERATED = "uv ", "generated"

_known: dict[int, str | None] = {}


def warning(material: bpy.types.Material) -> str | None:
    """Which limit the material passes with our nodes, if any."""
    if material.session_uid not in _known:
        _known[material.session_uid] = _warning(material)
    return _known[material.session_uid]


@events.outdated.connect
def _forget(changes: Changes | None) -> None:
    if changes is None or changes.materials:
        _known.clear()


def _warning(material: bpy.types.Material) -> str | None:
    if not node_state.has_nodes(material):
        return None
    if (count := len(attributes(material))) > MOST_ATTRIBUTES:
        return (
            f"EEVEE allows {MOST_ATTRIBUTES} attributes, and this material needs {count}, so it is "
            "magenta there. Use fewer UV maps and attributes, or turn True Outline off."
        )
    if uniform_bytes(material) > MOST_UNIFORM_BYTES:
        return "This material has too many nodes for EEVEE on many GPUs. Lower Steps, or use fewer."
    if (count := closures(material)) > MOST_CLOSURES:
        return (
            f"Cycles allows {MOST_CLOSURES} closures, and this material may need {count}, so it "
            "may leave a shader out. Mix colours in place of shaders."
        )
    return None


def closures(material: bpy.types.Material) -> int:
    """As Cycles counts them, before it drops any that a constant switches off."""
    nodes = _nodes(material, "CYCLES", only_shaders=True)
    return sum(_CLOSURES.get(node.type, node.type.startswith("BSDF")) for node in nodes)


def attributes(material: bpy.types.Material) -> set[str]:
    """Those of a mesh that EEVEE reads."""
    output: Any = material.node_tree.get_output_node("EEVEE")
    sockets = {it.socket for it in _Walk(only_shaders=False).behind(output)}
    return {name for socket in sockets for name in _read_by(socket)}


def uniform_bytes(material: bpy.types.Material) -> int:
    """EEVEE keeps every socket that has no link in one block, for each use of each node."""
    nodes = _nodes(material, "EEVEE", only_shaders=False)
    sockets = (it for node in nodes for it in node.inputs if not it.is_linked)
    images = (node for node in nodes if node.type == "TEX_IMAGE")
    mapped = sum(tuple(node.texture_mapping.scale) != (1, 1, 1) for node in images)
    return sum(_BYTES.get(socket.type, 0) for socket in sockets) + mapped * _MAPPING_BYTES


def searches(material: bpy.types.Material) -> int:
    """How often EEVEE looks up a property of the scene. See `lamp_names.FOR_ONE_SLOT`."""
    nodes = (it for it in _nodes(material, "EEVEE", only_shaders=False) if it.type == "ATTRIBUTE")
    return sum(node.attribute_type == "VIEW_LAYER" for node in nodes)


def _nodes(material: Any, engine: str, only_shaders: bool) -> list[Any]:
    """Those that the engine reaches. One in a group is there once for each use of the group."""
    places = _Walk(only_shaders).behind(material.node_tree.get_output_node(engine))
    return [node for _, node in {(it.calls, it.socket.node) for it in places}]


def _read_by(socket: Any) -> Iterator[str]:
    node = socket.node
    if node.type == "UVMAP":
        yield f"uv {node.uv_map}"
    elif node.type == "ATTRIBUTE" and node.attribute_type == "GEOMETRY":
        yield f"attribute {node.attribute_name}"
    elif node.type == "VERTEX_COLOR":
        yield f"attribute {node.layer_name}"
    elif node.type == "TANGENT" or (node.type == "NORMAL_MAP" and node.space == "TANGENT"):
        yield f"tangent {node.uv_map}"
    elif node.type == "TEX_COORD":
        yield from {_RENDER_UV, _GENERATED if socket.name == "Generated" else _RENDER_UV}
    elif node.type == "NEW_GEOMETRY" and socket.name == "Tangent":
        yield _GENERATED
    elif node.type.startswith("TEX_") and node.type != "TEX_WHITE_NOISE":
        is_placed = "Vector" not in node.inputs or node.inputs["Vector"].is_linked
        yield from () if is_placed else [_RENDER_UV if node.type == "TEX_IMAGE" else _GENERATED]


@dataclass(frozen=True)
class _Place:
    """An output socket, within the groups of these group nodes."""

    calls: tuple[Any, ...]
    socket: Any


class _Walk:
    """Follows links backward, into groups and out of them."""

    def __init__(self, only_shaders: bool) -> None:
        self._only_shaders = only_shaders
        self._sources: dict[Any, dict[Any, Any]] = {}

    def behind(self, output: Any) -> set[_Place]:
        found: set[_Place] = set()
        waiting = [((), socket) for socket in output.inputs] if output else []
        while waiting:
            calls, target = waiting.pop()
            source = self._source_of(target)
            if source and (place := _Place(calls, source)) not in found:
                found.add(place)
                waiting += self._inputs_of(place)
        return found

    def _source_of(self, target: Any) -> Any:
        tree = target.id_data
        if tree not in self._sources:
            links = (link for link in tree.links if link.is_valid and not link.is_muted)
            self._sources[tree] = {link.to_socket: link.from_socket for link in links}
        is_followed = target.type == "SHADER" or not self._only_shaders
        return self._sources[tree].get(target) if is_followed else None

    def _inputs_of(self, place: _Place) -> list[Any]:
        node, calls, name = place.socket.node, place.calls, place.socket.identifier
        if node.type == "GROUP_INPUT" and calls:
            return [(calls[:-1], it) for it in calls[-1].inputs if it.identifier == name]
        if node.type == "GROUP" and node.node_tree:
            ends = (it for it in node.node_tree.nodes if it.type == "GROUP_OUTPUT")
            sockets = (it for end in ends if end.is_active_output for it in end.inputs)
            return [((*calls, node), it) for it in sockets if it.identifier == name]
        return [(calls, it) for it in node.inputs if it.is_linked]
