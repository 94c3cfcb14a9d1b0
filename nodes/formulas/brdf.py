"""Terms of the Principled BSDF's reflection: `lib/brdf.glsl`."""

from ...materials.finish.constants import FULL_EDGE_FROM, FULL_SPECULAR
from ..language.graph import Operand, Value


def F_schlick(f0: Operand, f90: Operand, cosine: Value) -> Value:
    """Schlick's reflectance, from those head-on and along the surface."""
    return cosine.graph.mix(cosine.graph.math("POWER", 1.0 - cosine, 5.0), f0, f90)


def edge_reflectance(f0: Value) -> Value:
    """A dielectric's along the surface. An index of 1 reflects nothing, even there."""
    return (f0 / FULL_EDGE_FROM).min(1.0)


def specular_ior(specular: Value | float) -> Value | float:
    """The index of refraction that has this specular level."""
    f0 = specular * FULL_SPECULAR
    root = f0.sqrt() if isinstance(f0, Value) else f0**0.5
    return (1.0 + root) / (1.0 - root)
