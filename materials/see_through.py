"""What an ordinary material lets through, as far as its shader nodes say so with plain values."""

from dataclasses import astuple, dataclass, replace
from typing import Any

import bpy
import numpy as np

from .places import Place

Color = tuple[float, float, float]

_NONE: Color = (0.0, 0.0, 0.0)
_BY_ANGLE = ("FRESNEL", "LAYER_WEIGHT")
_DEEPEST = 32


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


def of(material: Any, *, for_shadows: bool = False) -> Optics:
    """An alpha that comes from a texture counts as 1: that is a cut-out, and has a map."""
    uses_nodes = material and (bpy.app.version >= (5, 0) or material.use_nodes)
    tree = material.node_tree if uses_nodes else None
    output = tree and tree.get_output_node("ALL")
    if not output:
        return Optics()
    place = Place(output)
    if place.feed("Volume") and not place.feed("Surface"):
        return Optics(clear=(1.0, 1.0, 1.0), body=0.0)
    return _shader(place.feed("Surface"), for_shadows, _DEEPEST)


def _shader(place: Place | None, for_shadows: bool, depth: int) -> Optics:
    if place is None or not depth:
        return Optics()
    if place.type in ("MIX_SHADER", "ADD_SHADER"):
        first, second = (_shader(place.feed(i), for_shadows, depth - 1) for i in (-2, -1))
        if place.type == "ADD_SHADER":
            return _sum(first, 1.0, second, 1.0)
        return _mix(place, first, second, for_shadows)
    if place.type == "BSDF_TRANSPARENT":
        return Optics(clear=_color(place, "Color"), body=0.0)
    if place.type in ("BSDF_GLOSSY", "BSDF_ANISOTROPIC"):
        gloss = sum(_color(place, "Color")) / 3
        return Optics(gloss=gloss, body=0.0, roughness=place.value("Roughness"))
    if place.type == "EMISSION":
        return Optics(albedo=_NONE, emission=_color(place, "Color", place.value("Strength")))
    if place.type in ("BSDF_DIFFUSE", "BSDF_TRANSLUCENT"):
        return Optics(albedo=_color(place, "Color"))
    if place.type not in ("BSDF_GLASS", "BSDF_REFRACTION", "BSDF_PRINCIPLED"):
        return Optics()
    finish = Optics(body=0.0, ior=place.value("IOR"), roughness=place.value("Roughness"))
    if place.type != "BSDF_PRINCIPLED":
        return replace(finish, glass=_color(place, "Color"), coat=float(place.type == "BSDF_GLASS"))
    alpha = _number(place, "Alpha", for_shadows, 1.0)
    through = _number(place, "Transmission Weight", for_shadows, 0.0)
    through *= 1 - _number(place, "Metallic", for_shadows, 0.0)
    # Principled glass takes its colour over two faces.
    glass: Any = tuple(alpha * through * max(c, 0.0) ** 0.5 for c in _color(place, "Base Color"))
    glow = _color(place, "Emission Color", place.value("Emission Strength"))
    finish = replace(finish, albedo=_color(place, "Base Color"), emission=glow)
    clear = (1 - alpha,) * 3
    return replace(finish, clear=clear, glass=glass, coat=alpha, body=alpha * (1 - through))


def _mix(place: Place, first: Optics, second: Optics, for_shadows: bool) -> Optics:
    factor = place.feed(0)
    lesser, greater = sorted((first, second), key=lambda it: it.passed)
    if factor and factor.type in _BY_ANGLE and greater.passed:
        ior = factor.value("IOR") if factor.type == "FRESNEL" else greater.ior
        return replace(greater, coat=1.0, ior=ior, roughness=lesser.roughness)
    share = _number(place, 0, for_shadows, np.nan)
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


def _number(place: Place, key: str | int, for_shadows: bool, unknown: float) -> float:
    """A share that is a constant, or that tells the kinds of ray apart."""
    feed = place.feed(key)
    if feed is None or feed.type == "VALUE":
        return min(max(float(place.value(key)), 0.0), 1.0)
    if feed.type == "LIGHT_PATH":
        return float(feed.output.name == ("Is Shadow Ray" if for_shadows else "Is Camera Ray"))
    if feed.type == "MATH" and feed.node.operation in ("ADD", "MAXIMUM"):
        rays = [it for it in map(feed.feed, (0, 1)) if it and it.type == "LIGHT_PATH"]
        if len(rays) == 2:
            return max(_number(feed, index, for_shadows, unknown) for index in (0, 1))
    return unknown


def _color(place: Place, key: str, factor: float = 1.0) -> Color:
    feed = place.feed(key)
    red, green, blue = (1.0, 1.0, 1.0) if feed and feed.type != "RGB" else place.value(key)[:3]
    return red * factor, green * factor, blue * factor
