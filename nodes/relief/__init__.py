"""Relief for Cycles and EEVEE: a ray march in the shader, or for Cycles really `displaced`."""

from dataclasses import replace

import bpy

from ...materials.relief.constants import DIFFUSE_PATH
from ...materials.relief.rain import RAIN_SOAKING
from ..attach import aovs
from ..common.settings import FREE_NORMALS, Settings
from ..common.shading import OwnShader
from ..formulas.ground_light import murk_albedo, wet_gain
from ..language.graph import Operand, Value, name_values
from . import ground, outline, rain_light, submerged
from .displaced import ground as displaced_ground
from .layer import Ray
from .light import Optics, caustics, light_gain
from .probe import Probe
from .search import UP
from .trace import Relief, Trace

DESCRIPTION = "Deep ground under a translucent layer, traced in the shader"


def eevee_remark(_material: bpy.types.Material) -> None:
    return None


def render_method(_material: bpy.types.Material) -> str:
    """EEVEE refracts only in this one."""
    return "DITHERED"


def shader(settings: Settings, mix: Value) -> Value:
    """The group's shader. `mix` is the share of the material's own in the ground's."""
    relief = Relief(settings)
    edge = outline.of(relief)
    trace = edge.trace()
    is_displaced = settings.displacement() is not None
    if not relief.has_ground:
        # Where it is displaced, the layer's own faces take the place of these.
        cycles, eevee = (_without_ground(relief, trace, in_eevee) for in_eevee in (False, True))
        if settings.has_aovs():
            relief.graph.output(aovs.WETNESS, relief.graph.constant(1.0) * trace.wet)
    elif is_displaced:
        own = OwnShader(settings, relief.surface, mix)
        eevee = _over_ground(relief, edge, trace, own, _eevee_finder(relief, trace))
        relief.graph.properties.pop(FREE_NORMALS, None)
        cycles = displaced_ground.shader(settings, mix)
    else:
        own = OwnShader(settings, relief.surface, mix)
        finders = _cycles_finder(relief, trace), _eevee_finder(relief, trace)
        # Where the engines find objects alike, they share their sections.
        shaders = {it: _over_ground(relief, edge, trace, own, it) for it in dict.fromkeys(finders)}
        cycles, eevee = (shaders[it] for it in finders)
        if settings.has_aovs():
            _add_aovs(edge.flat, trace)
    relief.eevee.add_output(eevee)
    return cycles


def _cycles_finder(relief: Relief, trace: Trace) -> submerged.Rays | None:
    """How Cycles finds the objects over the ground, if it can."""
    if not relief.settings.fixed("relief.show_submerged"):
        return None
    if relief.settings.can_raycast():
        return (submerged.Objects if relief.layer else submerged.Props)(relief, trace)
    return Probe(relief, trace) if relief.layer and not relief.layer.is_steep else None


def _eevee_finder(relief: Relief, trace: Trace) -> submerged.Rays | None:
    settings = relief.settings
    is_wanted = relief.layer and settings.fixed("relief.show_submerged")
    is_able = is_wanted and settings.can_raycast() and settings.eevee_refracts()
    return submerged.ScreenObjects(relief, trace) if is_able else None


def _add_aovs(relief: Relief, trace: Trace) -> None:
    graph = relief.graph
    with graph.section("For the compositor"):
        height = graph.vector(0.0, 0.0, relief.ground.height(trace.landing))
        point = trace.landing.madd((1.0, 1.0, 0.0), height)
        soak = relief.rain.soak(relief.normal) if relief.rain else None
        graph.output(aovs.WETNESS, ground.wetness(relief, point, trace.wet, soak))
        graph.output(aovs.CAUSTICS, caustics(relief, point, trace.wet))


def _over_ground(
    relief: Relief,
    edge: outline.Outline,
    trace: Trace,
    own: OwnShader,
    objects: submerged.Rays | None,
) -> Value:
    graph = relief.graph
    seen = _traced(edge, trace, own, objects)
    if relief.rain:
        seen = rain_light.with_drops(edge.flat, seen, edge.distance(trace))
    with graph.section("Bounced light needs no march"):
        seen = ground.clipped(relief, edge.cut(seen), trace.first)
        uv = relief.surface.uv
        color = ground.color(relief, uv)
        gain = _rough_gain(relief, color)

        def plain() -> Value:
            return own.blend(
                lambda: ground.shader(relief, color * gain, relief.normal, uv, 0.0, 1.0),
                lambda: own.at(None, relief.normal, tint=gain).shader,
            )

        path = graph.node("LightPath")
        is_plain = path["Is Diffuse Ray"]
        if relief.settings.outline():
            # Only the own shader can let light through. Diffuse rays skip all of the outline.
            solid = (
                graph.node("BsdfDiffuse")[0] if relief.settings.own_share() == "NONE" else plain()
            )
            shadow = ground.clipped(relief, edge.cut_shadow(solid))
            seen = graph.mix_shaders(path["Is Shadow Ray"], seen, shadow)
            is_plain = is_plain * (1.0 - path["Is Shadow Ray"])
        else:
            is_plain = is_plain.max(path["Is Shadow Ray"])
        result = graph.mix_shaders(is_plain, seen, ground.clipped(relief, plain()))
        floor = color * gain
    return objects.let_light_in(result, floor) if objects else result


def _without_ground(relief: Relief, trace: Trace, in_eevee: bool) -> Value:
    """A body of water, or a pane with any other layer on it."""
    graph, layer = relief.graph, relief.layer
    is_water = layer is not None and not layer.is_steep
    rays = submerged.Rays(relief, trace, in_eevee)
    if layer is None:
        seen = submerged.dry_pane(relief)
        plain = submerged.dry_pane(relief) if relief.rain else seen
    else:
        with graph.section("Optics"):
            optics = Optics(relief)
            plain = submerged.from_above(relief, optics)
        if is_water:
            beneath, path = submerged.in_basin(rays, optics)
            seen = _under_layer(relief, replace(trace, wet=1.0, path=path), optics, beneath)
        else:
            lens = submerged.through_lens(rays, optics)
            wet = _under_layer(relief, replace(trace, wet=1.0), optics, lens)
            plain = submerged.dry_pane(relief)
            seen = graph.mix_shaders(trace.wet, submerged.dry_pane(relief), wet)
    seen = seen if is_water else rain_light.on_pane(rays, seen)
    with graph.section("Bounced light goes straight on"):
        ray = graph.node("LightPath")
        is_scattered = ray["Is Diffuse Ray"].max(ray["Is Shadow Ray"])
        result = graph.mix_shaders(is_scattered, seen, plain)
    result = rays.let_light_in(result, None) if is_water else result
    with graph.section("Outline"):
        return ground.clipped(relief, result)


def _traced(
    edge: outline.Outline, trace: Trace, own: OwnShader, objects: submerged.Rays | None
) -> Value:
    relief = edge.flat
    graph, settings = relief.graph, relief.settings
    with graph.section("Ground"):
        height, horizon = relief.ground.height(trace.landing), relief.ground.horizon(trace.landing)
        point = trace.landing.madd((1.0, 1.0, 0.0), graph.vector(0.0, 0.0, height))
        blurred = _blurred(relief, trace)
        soaking = ground.soaking(relief, point, trace.wet)
        albedo, normal = _landing_color(relief, trace, blurred), _ground_normal(relief, point)
        if relief.layer:
            # Refraction steepens the light, so slopes under the layer are shaded less.
            flatter = (1.0 - 1.0 / settings.live("relief.ior")) * trace.wet
            normal = graph.mix(flatter, normal, relief.normal).unit()
        soak = relief.rain and relief.rain.soak(relief.normal) * (1.0 - trace.wet)
        if soak:
            soaking = soak.madd(-RAIN_SOAKING, 1.0) * soaking
        soaked = albedo * soaking
    name_values(horizon=horizon, point=point, albedo=albedo, normal=normal, soaking=soaking)
    shadows, lit_at = (objects.shadows, objects.lit_at) if objects else (None, None)
    gain = light_gain(relief, soaked, point, normal, horizon, trace.wet, shadows, lit_at)
    name_values(gain=gain)
    with graph.section("Ground shader"):
        optics = Optics(relief) if relief.layer else None
        left = optics.transmittance(trace.path) if optics else 1.0
        dry, tint = 1.0 - trace.wet, gain * soaking * left
        dry = dry - soak if soak else dry
        # What the ground's own shadows hide from the light has no highlight either.
        gloss = (gain * (1.0, 1.0, 1.0)).dot((1 / 3,) * 3).saturate() * dry

        def ours() -> Value:
            color = albedo * tint
            glow = (
                relief.finish.value("emission", blurred) * left
                if relief.finish.uses("emission")
                else None
            )
            found = edge.relit(
                ground.shader(relief, color, normal, blurred, dry, left), color, normal, glow
            )
            is_matte = ground.is_matte(relief)
            return objects.relayed(found, color, normal) if objects and is_matte else found

        def theirs() -> Value:
            found = own.at(blurred, normal, tint=tint, glow=left, gloss=gloss)
            matte_color = found.color.madd(tint, found.shine).min(1.0)
            lit = edge.relit(
                found.shader, matte_color, normal, found.emission and found.emission * left
            )
            if not (objects and found.emission):
                return lit
            matte = (1.0 - found.metallic) * (found.emission.length() < 1e-6)
            return objects.relayed(lit, found.color * tint, normal, matte)

        result = own.blend(ours, theirs)
        if soak:
            result = rain_light.with_film(relief, result, normal, soak)
    if optics:
        result, way = objects.before(result, optics) if objects else (result, trace)
        result = _under_layer(relief, way, optics, result)
    return objects.finish(result) if objects else result


def _under_layer(relief: Relief, trace: Trace, optics: Optics, beneath: Value) -> Value:
    graph, settings, normal = relief.graph, relief.settings, trace.layer_normal
    assert normal
    if optics.murk:
        with graph.section("Murk"):
            murk_color = settings.live("relief.murk_color")
            cloud = murk_albedo(trace.path, optics.absorption, optics.murk, murk_color, optics.ior)
            color = cloud * optics.entering
            beneath = graph.add_shaders(beneath, graph.node("BsdfDiffuse", {0: color})[0])
    with graph.section("Reflection"):
        mirror = relief.gloss(ground.layer_roughness(relief, trace.variance), normal)
        has_banks = relief.has_ground and not relief.is_flooded
        if has_banks and settings.fixed("relief.use_local_reflections"):
            mirror = _with_bank(relief, trace.first, normal, mirror)
        return graph.mix_shaders(
            relief.mirrored_share(optics.ior, normal) * trace.wet, beneath, mirror
        )


def _with_bank(relief: Relief, first: Value, normal: Value, mirror: Value) -> Value:
    """A reflected ray that meets the ground shows it, in place of the scene."""
    graph, field = relief.graph, relief.ground
    reflected = graph.math("REFLECT", -relief.surface.view, normal)
    ray = Ray(first, relief.rate(relief.clamp_to_hemisphere(reflected, relief.normal, 0.05)))
    top = field.high.max(first.dot(UP)) + 1e-3
    point, hit = field.march(first, ray.at(top), relief.steps // 4)
    facing = _ground_normal(relief, point)
    bank = graph.node("BsdfDiffuse", {"Color": ground.color(relief, point), "Normal": facing})[0]
    return graph.mix_shaders(hit, mirror, bank)


def _blurred(relief: Relief, trace: Trace) -> Value:
    """The landing."""
    graph, point = relief.graph, trace.landing
    if relief.layer and relief.settings.uses("relief.scatter"):
        # Each sample lands a little aside, and their mean is the blur.
        noise = graph.node("TexWhiteNoise", {0: graph.node("NewGeometry")["Position"]})["Color"]
        per_unit = graph.vector(relief.grad_u.length(), relief.grad_v.length())
        width = relief.settings.live("relief.scatter") * trace.path * 1.4
        point = ((noise - 0.5) * per_unit).madd(width, point)
    return point


def _landing_color(relief: Relief, trace: Trace, point: Value) -> Value:
    if trace.spread is None:
        return ground.color(relief, point)
    red, green, blue = (ground.color(relief, trace.spread.madd(k, point)) for k in (-1.0, 0.0, 1.0))
    return red.madd((1.0, 0.0, 0.0), green.madd((0.0, 1.0, 0.0), blue * (0.0, 0.0, 1.0)))


def _ground_normal(relief: Relief, point: Value) -> Value:
    # The own shader has any normal map in it, and gets the slope of the heights.
    is_mapped = relief.settings.own_share() != "ALL" and relief.settings.fixed(
        "relief.normal_image"
    )
    if is_mapped and relief.finish.has_map("normal"):
        return relief.finish.normal(point)
    if not is_mapped:
        return (relief.normal - relief.gradient(relief.ground.slope(point))).unit()
    image = relief.settings.stored("normal").images["normal"]
    stored = relief.graph.image(image, point, relief.extension)["Color"]
    x, y, z = (stored.madd(2.0, -1.0) * relief.surface.flips(point)).parts()
    lean = relief.grad_u.unit().madd(x, relief.grad_v.unit() * y)
    return relief.normal.madd(z.max(1e-3), lean).unit()


def _rough_gain(relief: Relief, color: Value) -> Operand:
    """The layer's effect on the colour straight under the mesh, for the light thrown on others."""
    graph, point = relief.graph, relief.surface.uv
    if relief.layer is None:
        return 1.0
    optics = Optics(relief)
    cover = (relief.layer.height(point) - relief.ground.height(point)) * relief.depth
    left = optics.transmittance(cover.max(0.0) * (2 * DIFFUSE_PATH))
    again = color * optics.round_trip(cover.max(0.0)) * optics.returned
    leaving = left * wet_gain(again, optics.ior) * optics.entering
    return graph.mix(cover > 0.0, 1.0, leaving)
