"""A see-through ordinary material as the renderer holds it."""

from typing import Any, NamedTuple

from ...gpu_shaders.blocks import Block
from ..shader_inputs import ShaderInputs
from . import see_through
from .bound_material import BoundMaterial, Pass
from .see_through import Optics

LEAST_PASSED = 0.02
"""A material that passes less is opaque."""


class Passage(NamedTuple):
    """What a material's nodes let through."""

    seen: Optics
    casts_shadow: bool


def passage(material: Any) -> Passage:
    seen, shadowed = see_through.of(material)
    return Passage(seen, shadowed.passed <= 0.5)


def in_solid_mode(material: Any) -> Optics:
    """There Blender goes by the viewport colour's alpha."""
    red, green, blue, alpha = material.diffuse_color if material else (0.8, 0.8, 0.8, 1.0)
    return Optics(clear=(1 - alpha,) * 3, body=alpha, albedo=(red, green, blue))


def is_pane(shares: Optics) -> bool:
    return shares.passed >= LEAST_PASSED


def bound(material: Any, shares: Optics) -> BoundMaterial | None:
    """None if there is nothing to draw, as of a volume's box."""
    if shares.clear == (1, 1, 1) and not (shares.body or shares.coat or shares.gloss):
        return None
    inputs = ShaderInputs("passes/pane.frag.glsl", uniforms=vars(shares))
    blocks = {"material": Block(inputs.uniforms)}
    return BoundMaterial(Pass.PLAIN, material.session_uid, inputs, blocks=blocks)
