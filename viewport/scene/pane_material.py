"""A see-through ordinary material as the renderer holds it."""

from typing import Any

from ...gpu_shaders.blocks import Block
from ...materials import see_through
from ...materials.see_through import Optics
from ..shader_inputs import ShaderInputs
from .bound_material import BoundMaterial, Pass

LEAST_PASSED = 0.02
"""A material that passes less is opaque."""


def optics(material: Any, by_nodes: bool) -> Optics:
    """As Blender shows it: by its nodes, or in Solid mode by its viewport colour's alpha."""
    if by_nodes or not material:
        return see_through.of(material)
    alpha = material.diffuse_color[3]
    return Optics(clear=(1 - alpha,) * 3, body=alpha, albedo=material.diffuse_color[:3])


def lets_light_in(material: Any) -> bool:
    """Whether it casts no shadow. That goes by its nodes in every mode, as the render will."""
    return see_through.of(material, for_shadows=True).passed > 0.5


def bound(material: Any, shares: Optics) -> BoundMaterial | None:
    """None if there is nothing to draw, as of a volume's box."""
    if shares.clear == (1, 1, 1) and not (shares.body or shares.coat or shares.gloss):
        return None
    inputs = ShaderInputs("passes/pane.frag.glsl", uniforms=vars(shares))
    blocks = {"material": Block(inputs.uniforms)}
    return BoundMaterial(Pass.PLAIN, material.session_uid, inputs, blocks=blocks)
