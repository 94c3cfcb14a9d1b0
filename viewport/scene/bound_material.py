"""Materials as the renderer holds them: a material's `ShaderInputs`, ready to bind."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

import bpy

from ...gpu_shaders.blocks import Block
from ...materials import kinds, mapping
from ...materials.baking import strokes
from .. import by_kind
from ..shader_inputs import Placement, SceneState, ShaderInputs
from . import ordinary


class Pass(Enum):
    """How the renderer treats a material's faces."""

    LAYERED = auto()
    """A see-through kind: put in order, and blended."""
    OPAQUE = auto()
    """An opaque kind, which writes the depth of the point that its ray found."""
    PLAIN = auto()
    """An ordinary material."""
    CLEAR = auto()
    """What Blender shows as see-through. It is not drawn, and hides nothing."""


@dataclass(eq=False)
class BoundMaterial:
    """`uid` is the material's `session_uid`, or 0."""

    drawn_as: Pass
    uid: int
    inputs: ShaderInputs
    placement: Placement | None = None
    defines: dict[str, Any] = field(default_factory=dict)
    blocks: dict[str, Block] = field(default_factory=dict)
    signature: str = ""
    """Equal for materials that draw alike."""
    mapping: tuple[list[float], ...] = ()
    """The rows that take the mesh's UVs to the images'."""

    @property
    def is_cut_out(self) -> bool:
        """An ordinary material with holes, so that its triangles do not tell its shape."""
        has_alpha = "MAP_ALPHA" in self.defines or "VERTEX_ALPHA" in self.defines
        return self.drawn_as is Pass.PLAIN and has_alpha


def thick(material: bpy.types.Material, state: SceneState, placement: Placement) -> BoundMaterial:
    """A fabric or a relief. Raises `UserError` when it cannot be drawn."""
    settings = material.thick_surface
    kind = kinds.of(material)
    drawing = by_kind.drawing(kind)
    inputs = drawing.shader_inputs(material, state, placement)
    if material.session_uid in strokes.unbaked:
        drawing.add_strokes(material, inputs)
    u, v = mapping.rows(material, placement.unit_metres)
    defines = {**inputs.defines, f"EXTEND_{settings.extension}": 1}
    blocks = {"material": Block(inputs.uniforms), "mapping": Block({"u": u, "v": v})}
    signature = repr((defines, inputs.uniforms, u, v, [id(it) for it in inputs.textures.values()]))
    return BoundMaterial(
        Pass.LAYERED if kind.see_through or inputs.is_layered else Pass.OPAQUE,
        material.session_uid,
        inputs,
        placement,
        defines,
        blocks,
        signature,
        (u, v),
    )


_AS_IT_IS = {"u": (1.0, 0.0, 0.0), "v": (0.0, 1.0, 0.0)}

CLEAR = BoundMaterial(Pass.CLEAR, 0, ShaderInputs(""))


def plain(material: Any, by_nodes: bool) -> BoundMaterial:
    """An ordinary material's colour and glow, as its nodes or else its viewport colour say."""
    albedo = material.diffuse_color[:3] if material else (0.8, 0.8, 0.8)
    emission = [0.0, 0.0, 0.0]
    node = _surface_node(material) if by_nodes else None
    if node and node.type == "BSDF_PRINCIPLED":
        albedo = _value(node, "Base Color", albedo)[:3]
        strength = _value(node, "Emission Strength", 0.0)
        emission = [c * strength for c in _value(node, "Emission Color", albedo)[:3]]
    elif node and node.type == "BSDF_DIFFUSE":
        albedo = _value(node, "Color", albedo)[:3]
    elif node and node.type == "EMISSION":
        emission = [c * _value(node, "Strength", 1.0) for c in _value(node, "Color", albedo)[:3]]
        albedo = (0.0, 0.0, 0.0)
    if textured := ordinary.find(material):
        inputs = textured.inputs
        blocks = {"material": Block(inputs.uniforms), "mapping": Block(_AS_IT_IS)}
        defines = inputs.defines | ({"WITH_UV": 1} if textured.mesh else {})
        signature = repr((defines, inputs.uniforms, [id(it) for it in inputs.textures.values()]))
        uid = material.session_uid
        return BoundMaterial(Pass.PLAIN, uid, inputs, None, defines, blocks, signature)
    inputs = ShaderInputs(
        "passes/plain.frag.glsl", uniforms={"albedo": albedo, "emission": emission}
    )
    uid = material.session_uid if material else 0
    return BoundMaterial(Pass.PLAIN, uid, inputs, blocks={"material": Block(inputs.uniforms)})


def _surface_node(material: Any) -> Any:
    output = material and material.node_tree and material.node_tree.get_output_node("ALL")
    links = output.inputs["Surface"].links if output else ()
    return links[0].from_node if links else None


def _value(node: Any, name: str, if_linked: Any) -> Any:
    socket = node.inputs[name]
    return if_linked if socket.is_linked else socket.default_value
