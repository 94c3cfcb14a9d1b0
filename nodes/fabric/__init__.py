"""Fabric for Cycles and EEVEE: threads over a Transparent BSDF, mixed by what the ray meets."""

from functools import partial

from ...materials.fabric.loom import stored as stored_loom
from ..common.settings import FREE_NORMALS, Settings
from ..common.shading import OwnShader
from ..common.surface import Surface
from ..language.graph import Value, name_values
from .cloth import Cloth
from .loom import LoomMask
from .mask import Hit, Mask, Reach
from .render_method import eevee_remark as eevee_remark
from .render_method import render_method as render_method
from .round import RoundMask
from .yarn import YarnCloth

DESCRIPTION = "Threads with thickness: open head-on, and closing as a ray slants"


def shader(settings: Settings, mix: Value) -> Value:
    """The group's shader. `mix` is the share of the material's own in the threads'."""
    graph, surface = settings.graph, Surface(settings)
    own = OwnShader(settings, surface, mix)
    if stored_loom(settings.material):
        return _round(YarnCloth(settings, LoomMask(settings, surface), own))
    is_traced = settings.fixed("fabric.model") == "FULL" and not settings.fixed(
        "fabric.pattern_only"
    )
    if is_traced and "round" in settings.stored("mask").meta:
        return _round(YarnCloth(settings, RoundMask(settings, surface), own))
    mask = Mask(settings, surface)
    cloth = Cloth(settings, mask, own)
    cover = partial(_cover, cloth)
    if mask.model == "FLAT":
        with graph.section("Plain alpha"):
            return cover(mask.opacity, cloth.detailed(Hit(mask.opacity, 0.0, 0.0, surface.uv)))
    reach = mask.reach()
    taps = mask.three_taps(reach)
    with graph.section("Threads from afar"):
        pixel = mask.pixel(reach)
        quick = mask.quick(taps, pixel)
        seen = cover(quick.coverage, cloth.detailed(quick, reach))
    name_values(texels_per_pixel=pixel)
    if not mask.pattern_only:
        hit = mask.walk(reach, taps)
        with graph.section("Threads close up"):
            near = cover(hit.coverage, cloth.detailed(hit, reach, cloth.outward(hit.uv)))
            seen = graph.mix_shaders(mask.nearness(pixel), seen, near)
    with graph.section("Shadows and bounced light"):
        path = graph.node("LightPath")
        is_seen = path["Is Camera Ray"].max(path["Is Singular Ray"])
        # Light that has been scattered is too blurred to show the threads that three taps miss.
        is_scattered = path["Diffuse Depth"] > 0.5
        if _has_many_closures(cloth):
            plain = cover(graph.mix(is_scattered, taps.coverage, taps.most), cloth.plain())
            return graph.mix_shaders(is_seen * (1.0 - is_scattered), plain, seen)
        result = graph.mix_shaders(is_seen, cover(taps.coverage, cloth.plain()), seen)
        result = graph.mix_shaders(is_scattered, result, cover(taps.most, cloth.plain()))
    with graph.section("A solid thread needs no reach"):
        solid = cover(graph.constant(1.0), cloth.plain())
        return graph.mix_shaders(mask.opacity - is_seen > 0.999, result, solid)


def _round(cloth: YarnCloth) -> Value:
    graph, mask, cover = cloth.graph, cloth.mask, partial(_cover, cloth)
    graph.properties[FREE_NORMALS] = cloth.settings.own_share() != "ALL"
    reach = mask.reach()
    point = mask.table_point(reach)
    with graph.section("Threads from afar"):
        pixel, afar = mask.pixel(reach), mask.afar(point, "Linear")
        evened = mask.evened(afar, pixel)
        sampled = mask.evened(afar, pixel, mask.moire) if mask.moire else evened
        spot = cloth.from_afar(reach, afar, sampled)
    name_values(texels_per_pixel=pixel, even_coverage=evened)
    far = far_in_eevee = cloth.shaded(spot, "from afar")
    if cloth.can_be_even():
        with graph.section("Threads from afar, evenly"):
            far_in_eevee = cloth.evenly(reach, afar)
    hit = mask.trace(reach, point, pixel)
    with graph.section("Threads close up"):
        spot = cloth.close_up(reach, hit)
    near = cloth.shaded(spot, "close up")

    def whole(coverage: Value, threads: Value) -> Value:
        with graph.section("Near or far"):
            distant = cover(coverage, threads)
            seen = graph.mix_shaders(mask.nearness(pixel), distant, cover(hit.coverage, near))
        return _with_unseen_rays(cloth, seen, reach, point)

    result = whole(sampled, far)
    is_alike = sampled is evened and far_in_eevee is far
    mask.eevee.add_output(result if is_alike else whole(evened, far_in_eevee))
    return result


def _with_unseen_rays(cloth: YarnCloth, seen: Value, reach: Reach, point: Value) -> Value:
    graph, mask, cover = cloth.graph, cloth.mask, partial(_cover, cloth)
    with graph.section("Shadows and bounced light"):
        path = graph.node("LightPath")
        is_seen = path["Is Camera Ray"].max(path["Is Singular Ray"])
        # A lamp that is close behind distant cloth casts its threads large, so shadows keep them.
        shadow, is_scattered = mask.shadow(reach, point), path["Diffuse Depth"] > 0.5
        blurred = mask.evened(mask.afar(point, "Closest"))
        if _has_many_closures(cloth):
            plain = cover(graph.mix(is_scattered, shadow, blurred), cloth.plain())
            return graph.mix_shaders(is_seen * (1.0 - is_scattered), plain, seen)
        result = graph.mix_shaders(is_seen, cover(shadow, cloth.plain()), seen)
        result = graph.mix_shaders(is_scattered, result, cover(blurred, cloth.plain()))
    with graph.section("A solid thread needs no reach"):
        solid = cover(graph.constant(1.0), cloth.plain())
        return graph.mix_shaders(mask.opacity * is_scattered > 0.999, result, solid)


def _has_many_closures(cloth: Cloth) -> bool:
    """Cycles has room for five Principled BSDFs in a material, so such a cloth has few branches."""
    return not cloth.is_matte or cloth.settings.own_share() != "NONE"


def _cover(cloth: Cloth, coverage: Value, threads: Value) -> Value:
    """Each branch has BSDFs of its own: Cycles runs whatever two branches share."""
    if filled := cloth.settings.filled_share():
        coverage = coverage.madd(1.0 - filled, filled)
    if standing := cloth.standing():
        coverage = coverage * standing
    return cloth.graph.mix_shaders(coverage, cloth.own.hole(), threads)
