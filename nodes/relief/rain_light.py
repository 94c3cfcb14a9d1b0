"""Rain's film and drops over a relief's shader."""

from ...materials.relief import rain
from ...materials.relief.constants import LEAST_FACING
from ..formulas.brdf import specular_ior
from ..language.graph import Operand, Value
from .rain_drops import Drop, drop_at
from .submerged import Rays, dry_pane, out_of_pane
from .trace import Relief


def with_film(relief: Relief, ground: Value, normal: Value, share: Value) -> Value:
    """The gloss of wet ground, on this share of it."""
    ior = specular_ior(rain.RAIN_FILM_SPECULAR)
    return _coated(relief, ground, normal, share, ior, rain.RAIN_FILM_ROUGHNESS)


def with_drops(relief: Relief, shader: Value, distance: Operand, dry: Operand = 1.0) -> Value:
    """Over the `dry` share of an opaque relief that the view ray meets this far under the mesh."""
    graph, drop = relief.graph, _drop(relief, distance)
    with graph.section("Drops on the ground"):
        black = graph.node("BsdfDiffuse", {"Color": 0.0})[0]
        cover = drop.drop_cover * dry
        shader = graph.mix_shaders(drop.drop_shade * cover, shader, black)
        return _wet(relief, shader, drop.drop_normal, cover)


def on_pane(rays: Rays, shader: Value) -> Value:
    """Each drop is a lens, whose far side is flat."""
    relief, graph = rays.relief, rays.graph
    if relief.rain is None:
        return shader
    drop = _drop(relief, 0.0)
    with graph.section("Drops on the pane"):
        facing = relief.clamp_to_hemisphere(drop.drop_normal, relief.surface.view, LEAST_FACING)
        inner = relief.refracted(rays.down, facing, graph.constant(rain.RAIN_IOR))
        seen = out_of_pane(rays, inner, graph.constant(rain.RAIN_IOR), 1.0)
        wet = graph.mix_shaders(drop.drop_cover, shader, _wet(relief, seen, facing, 1.0))
    if relief.layer or rays.in_eevee:
        return wet
    for test in reversed(drop.tests):
        # Cycles runs all that a shared BSDF's weight depends on, so each quick way has its own.
        wet = graph.mix_shaders(test, dry_pane(relief), wet)
    return wet


def _drop(relief: Relief, distance: Operand) -> Drop:
    assert relief.rain
    with relief.graph.section("Running drops"):
        return drop_at(relief.rain, relief.surface, relief.rain.position(distance), relief.normal)


def _wet(relief: Relief, shader: Value, normal: Value, share: Operand) -> Value:
    return _coated(relief, shader, normal, share, rain.RAIN_IOR, rain.RAIN_DROP_ROUGHNESS)


def _coated(
    relief: Relief,
    shader: Value,
    normal: Value,
    share: Operand,
    ior: Value | float,
    roughness: float,
) -> Value:
    mirrored = relief.mirrored_share(ior, normal) * share
    return relief.graph.mix_shaders(mirrored, shader, relief.gloss(roughness, normal))
