"""What an ordinary material lets through, as far as its shader nodes say so with plain values."""

from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from ...materials import node_state
from ...materials.errors import UserError
from ...materials.graphs import algebra, reader
from ...materials.graphs.model import Input, Node, Output, node_of

Color = tuple[float, float, float]

_NONE: Color = (0.0, 0.0, 0.0)
_BY_ANGLE = ("Fresnel", "LayerWeight")


@dataclass(frozen=True)
class Optics:
    """Shares of the light at one face. What they leave is the material's opaque body."""

    clear: Color = _NONE
    """Goes straight on."""
    glass: Color = _NONE
    """Is refracted."""
    gloss: float = 0.0
    """Is mirrored at any angle."""
    coat: float = 0.0
    """Meets a surface that mirrors as Fresnel's equations say."""
    body: float = 1.0
    ior: float = 1.5
    roughness: float = 0.0
    albedo: Color = (0.8, 0.8, 0.8)
    """Of the body, as its emission is."""
    emission: Color = _NONE

    @property
    def passed(self) -> float:
        return (sum(self.clear) + sum(self.glass)) / 3


def of(material: Any) -> tuple[Optics, Optics]:
    """For the camera's rays and for shadows, from one reading of the nodes.

    An alpha that comes from a texture counts as 1: that is a cut-out, and has a map.
    """
    if not (material and node_state.uses_own_tree(material)):
        return Optics(), Optics()
    try:
        surface = reader.read(material, "EEVEE").surface
    except UserError:
        return Optics(), Optics()
    output = node_state.own_output(material, "EEVEE")
    if surface is None and output and output.inputs["Volume"].is_linked:
        clear = Optics(clear=(1.0, 1.0, 1.0), body=0.0)
        return clear, clear
    return _shader(surface, for_shadows=False), _shader(surface, for_shadows=True)


def _shader(shader: Input | None, for_shadows: bool) -> Optics:
    if not isinstance(shader, Output):
        return Optics()
    node = shader.node
    if node.kind in ("MixShader", "AddShader"):
        first, second = (
            _shader(node.inputs.get(it), for_shadows) for it in ("Shader", "Shader_001")
        )
        if node.kind == "AddShader":
            return _sum(first, 1.0, second, 1.0)
        return _mix(node.inputs["Fac"], first, second, for_shadows)
    if node.kind == "BsdfTransparent":
        return Optics(clear=_color(node, "Color"), body=0.0)
    roughness = _constant(node, "Roughness", 0.5)
    if node.kind == "BsdfAnisotropic":
        return Optics(gloss=sum(_color(node, "Color")) / 3, body=0.0, roughness=roughness)
    if node.kind == "Emission":
        return Optics(
            albedo=_NONE, emission=_color(node, "Color", _constant(node, "Strength", 1.0))
        )
    if node.kind in ("BsdfDiffuse", "BsdfTranslucent"):
        return Optics(albedo=_color(node, "Color"))
    if node.kind not in ("BsdfGlass", "BsdfRefraction", "BsdfPrincipled"):
        return Optics()
    finish = Optics(body=0.0, ior=_constant(node, "IOR", 1.5), roughness=roughness)
    if node.kind != "BsdfPrincipled":
        return replace(finish, glass=_color(node, "Color"), coat=float(node.kind == "BsdfGlass"))
    alpha = _share(node.inputs["Alpha"], for_shadows, 1.0)
    through = _share(node.inputs["Transmission Weight"], for_shadows, 0.0)
    through *= 1 - _share(node.inputs["Metallic"], for_shadows, 0.0)
    # Principled glass takes its colour over two faces.
    glass: Any = tuple(alpha * through * max(c, 0.0) ** 0.5 for c in _color(node, "Base Color"))
    glow = _color(node, "Emission Color", _constant(node, "Emission Strength", 1.0))
    finish = replace(finish, albedo=_color(node, "Base Color"), emission=glow)
    clear = (1 - alpha,) * 3
    return replace(finish, clear=clear, glass=glass, coat=alpha, body=alpha * (1 - through))


def _mix(factor: Input, first: Optics, second: Optics, for_shadows: bool) -> Optics:
    lesser, greater = sorted((first, second), key=lambda it: it.passed)
    if (by_angle := node_of(factor, *_BY_ANGLE)) and greater.passed:
        ior = _constant(by_angle, "IOR", greater.ior)
        return replace(greater, coat=1.0, ior=ior, roughness=lesser.roughness)
    share = _share(factor, for_shadows, np.nan)
    return lesser if np.isnan(share) else _sum(first, 1 - share, second, share)


def _sum(first: Optics, a: float, second: Optics, b: float) -> Optics:
    pairs = zip(astuple(first)[:5], astuple(second)[:5], strict=True)
    clear, glass, *rest = (
        np.minimum(a * np.array(x) + b * np.array(y), 1).tolist() for x, y in pairs
    )
    _, shiny = max((a, first), (b, second), key=lambda it: it[0] * (it[1].gloss + it[1].coat))
    _, solid = max((a, first), (b, second), key=lambda it: it[0] * it[1].body)
    gloss, coat, body = rest
    shares = Optics(tuple(clear), tuple(glass), gloss, coat, body, shiny.ior, shiny.roughness)
    return replace(shares, albedo=solid.albedo, emission=solid.emission)


def _share(value: Input, for_shadows: bool, unknown: float) -> float:
    """One that is a constant, or that tells the kinds of ray apart."""
    if not isinstance(value, Output) or value.node.curves:
        return min(max(_numbers(value)[0], 0.0), 1.0)
    node = value.node
    if node.kind == "LightPath":
        return float(value.socket == ("Is Shadow Ray" if for_shadows else "Is Camera Ray"))
    is_either = node.kind == "Math" and node.settings["operation"] in ("ADD", "MAXIMUM")
    if is_either and all(node_of(it, "LightPath") for it in node.inputs.values()):
        return max(_share(it, for_shadows, unknown) for it in node.inputs.values())
    return unknown


def _numbers(value: Input, unknown: float = 1.0) -> tuple[float, ...]:
    """Three, of a constant or of an animated value as it is now."""
    if isinstance(value, Output):
        return algebra.rgb(value.node.settings["value"] if value.node.curves else unknown)
    return algebra.rgb(value)


def _constant(node: Node, name: str, unknown: float) -> float:
    return _numbers(node.inputs.get(name, unknown), unknown)[0]


def _color(node: Node, name: str, factor: float = 1.0) -> Color:
    red, green, blue = _numbers(node.inputs[name])
    return red * factor, green * factor, blue * factor
