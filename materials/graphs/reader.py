"""Reads what feeds a material's own output into `model` nodes.

The result has no groups, reroutes or muted nodes, and has every conversion spelled out.
"""

from dataclasses import dataclass
from typing import Any

import bpy

from .. import keyframes, node_state
from ..errors import UserError
from . import algebra, properties
from .model import Constant, Input, Node, Output, node_of, upstream

PIXEL_ART_TEXELS = 512
"""An image with fewer is enlarged to this many, so that filtering leaves its squares sharp."""

# Nodes that only Blender's own inlining can see through.
_INDIRECT = ("Repeat", "Closure", "Bundle", "MenuSwitch")
_TYPES = {"VALUE": "VALUE", "INT": "VALUE", "BOOLEAN": "VALUE"}
_CONSTANTS = ("ShaderNodeValue", "ShaderNodeRGB")
# Where a texture with nothing in its Vector looks.
_UV = Node("UVMap", settings={"uv_map": ""}).output("UV", "VECTOR")
_GENERATED = Node("TexCoord").output("Generated", "VECTOR")
_NOT_GENERATED = ("TexEnvironment", "TexSky", "TexIES", "TexWhiteNoise")


@dataclass(frozen=True)
class Shader:
    """What is linked to a Material Output."""

    surface: Input | None
    displacement: Input | None = None


def read(material: bpy.types.Material, engine: str = "CYCLES") -> Shader:
    """The material's own shader, as this engine would draw it without our nodes."""
    if not node_state.uses_own_tree(material):
        return Shader(_from_viewport_color(material))
    sockets = node_state.own_sockets(material, engine)
    try:
        try:
            return _Reader().shader(sockets)
        except _IndirectError:
            source: Any = material
            inlined = source.inline_shader_nodes()
            output = inlined.node_tree.get_output_node("ALL")
            return _Reader().shader(output.inputs if output else {})
    except _IndirectError:
        raise UserError(f'"{material.name}" has a zone that Blender cannot unroll.') from None
    except RecursionError:
        raise UserError(f'The nodes of "{material.name}" are chained too deep to copy.') from None


class _IndirectError(Exception):
    """The tree has a zone, a bundle or a menu."""


class _Reader:
    """`groups` are the group nodes that a socket lies in, outermost first."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[Any, ...], Node] = {}
        self._links: dict[Any, dict[Any, Any]] = {}
        self._curves: dict[Any, dict[str, list[Any]]] = {}

    def shader(self, sockets: Any) -> Shader:
        surface, displacement = (
            self._input(sockets[name], (), unlinked=False) if name in sockets else None
            for name in ("Surface", "Displacement")
        )
        return Shader(surface, displacement)

    def _input(self, socket: Any, groups: tuple[Any, ...], unlinked: bool = True) -> Input | None:
        """What a socket gets, converted to its type. Without `unlinked`, only through a link."""
        source = self._links_of(socket.id_data).get(socket)
        value = source and self._output(source, groups, unlinked)
        if value is None:
            return self._constant(socket) if unlinked else None
        if _TYPES.get(socket.type) == "VALUE" and source.type in ("RGBA", "VECTOR"):
            return algebra.scalar(value, source.type)
        return value

    def _output(self, socket: Any, groups: tuple[Any, ...], unlinked: bool) -> Input | None:
        node = socket.node
        if any(word in node.bl_idname for word in _INDIRECT):
            raise _IndirectError
        if node.mute:
            inner = [it.from_socket for it in node.internal_links if it.to_socket == socket]
            return self._input(inner[0], groups, unlinked=False) if inner else None
        if node.type == "REROUTE":
            return self._input(node.inputs[0], groups, unlinked=False)
        if node.type == "GROUP" and node_state.MARK in node:
            parked = node_state.PARKED.get(socket.name, "")
            return (
                self._input(node.inputs[parked], groups, False) if parked in node.inputs else None
            )
        if node.type == "GROUP":
            nodes = node.node_tree.nodes if node.node_tree else ()
            ends = [it for it in nodes if it.type == "GROUP_OUTPUT" and it.is_active_output]
            inner = _matching(ends[0].inputs if ends else (), socket)
            return inner and self._input(inner, (*groups, node), unlinked)
        if node.type == "GROUP_INPUT":
            outer = _matching(groups[-1].inputs if groups else (), socket)
            return outer and self._input(outer, groups[:-1], unlinked)
        if node.bl_idname in _CONSTANTS:
            return self._constant(socket)
        if node.type == "TEX_COORD" and socket.identifier == "UV" and not node.from_instancer:
            return _UV
        if not node.bl_idname.startswith("ShaderNode"):
            return None
        return Output(self._node(node, groups), socket.identifier, socket.type)

    def _node(self, node: Any, groups: tuple[Any, ...]) -> Node:
        if (node, groups) not in self._nodes:
            kind, settings, inputs = node.bl_idname[len("ShaderNode") :], properties.read(node), {}
            for socket in (it for it in node.inputs if it.enabled):
                value = self._input(socket, groups, unlinked=not socket.hide_value)
                if value is not None:
                    inputs[socket.identifier] = value
            if kind.startswith("Tex") and "Vector" in node.inputs and kind not in _NOT_GENERATED:
                inputs.setdefault("Vector", _UV if kind == "TexImage" else _GENERATED)
            if kind == "TexImage" and node.outputs["Alpha"].is_linked:
                # Both engines multiply the colour by an alpha that nothing reads.
                kind = "TexImageWithAlpha"
            name = node.label or node.name
            self._nodes[node, groups] = Node(kind, inputs, settings, name)
        return self._nodes[node, groups]

    def _constant(self, socket: Any) -> Input | None:
        stored = getattr(socket, "default_value", None)
        if stored is None or isinstance(stored, bpy.types.ID):
            return None
        is_number = isinstance(stored, int | float)
        value: Constant = (
            stored if isinstance(stored, str) else float(stored) if is_number else tuple(stored)
        )
        curves = self._curves_of(socket.id_data)
        if moving := curves and curves.get(socket.path_from_id("default_value")):
            node = Node("Animated", {}, {"value": value}, socket.node.name, tuple(moving))
            return node.output("Value", _TYPES.get(socket.type, socket.type))
        return value

    def _links_of(self, tree: Any) -> dict[Any, Any]:
        """`socket.links` would go through all of them each time."""
        if tree not in self._links:
            live = (link for link in tree.links if link.is_valid and not link.is_muted)
            self._links[tree] = {
                it.to_socket: it.from_socket for it in live if it.from_socket.enabled
            }
        return self._links[tree]

    def _curves_of(self, tree: Any) -> dict[str, list[Any]]:
        if tree not in self._curves:
            found = self._curves[tree] = {}
            for curve in keyframes.active_curves(tree):
                found.setdefault(curve.data_path, []).append(curve)
        return self._curves[tree]


def image_node(value: Input | None) -> Node | None:
    """The Image Texture behind an input, if that is what it is and it has an image."""
    node = node_of(value, "TexImage", "TexImageWithAlpha")
    return node if node and node.settings["image"] else None


def is_pixel_art(value: Input | None) -> bool:
    """Whether the graph shows a small image's texels as squares."""
    nodes = filter(None, map(image_node, upstream(value)))
    sharp = (it.settings["image"] for it in nodes if it.settings["interpolation"] == "Closest")
    return any(max(image.size) < PIXEL_ART_TEXELS for image in sharp)


def _matching(sockets: Any, like: Any) -> Any:
    return next((socket for socket in sockets if socket.identifier == like.identifier), None)


def _from_viewport_color(material: Any) -> Output:
    inputs = {
        "Base Color": tuple(material.diffuse_color),
        "Metallic": material.metallic,
        "Roughness": material.roughness,
        "Specular IOR Level": material.specular_intensity,
    }
    return Node("BsdfPrincipled", inputs).output("BSDF", "SHADER")
