"""Relief for Cycles and EEVEE: a ray march in the shader, so the mesh stays as it is."""

from dataclasses import replace

from ...materials.relief.constants import DIFFUSE_PATH
from ...materials.relief.rain import RAIN_SOAKING
from ..common.settings import Settings
from ..common.shading import OwnShader
from ..formulas.brdf import specular_ior
from ..formulas.ground_light import dampness, murk_albedo, soaking_factor, wet_gain
from ..formulas.optics import slope_spread
from ..language.graph import Operand, Value, name_values
from . import outline, rain_light, submerged
from .layer import Ray
from .light import Optics, light_gain
from .probe import Probe
from .search import UP
from .trace import Relief, Trace

DESCRIPTION = "Deep ground under a translucent layer, traced in the shader"

# A mirror-smooth drop shows the sun in a speck that few samples find.
_GLINT_ROUGHNESS = 0.15


def shader(settings: Settings, mix: Value) -> Value:
    """The group's shader. `mix` is the share of the material's own in the ground's."""
    relief = Relief(settings)
    edge = outline.of(relief)
    trace = edge.trace()
    if relief.has_ground:
        own, finders = OwnShader(settings, relief.surface, mix), _finders(relief, trace)
        # Where the engines find objects alike, they share their sections.
        shaders = {it: _over_ground(relief, edge, trace, own, it) for it in dict.fromkeys(finders)}
        cycles, eevee = (shaders[it] for it in finders)
    else:
        cycles, eevee = (_without_ground(relief, trace, in_eevee) for in_eevee in (False, True))
    relief.eevee.add_output(eevee)
    return cycles


def _finders(relief: Relief, trace: Trace) -> tuple[submerged.Rays | None, submerged.Rays | None]:
    """How Cycles and EEVEE find the objects in the layer, if they can."""
    if not (relief.layer and relief.settings.fixed("relief.show_submerged")):
        return None, None
    if not relief.settings.can_raycast():
        return None if relief.layer.is_steep else Probe(relief, trace), None
    on_screen = submerged.ScreenObjects(relief, trace) if relief.settings.eevee_refracts() else None
    return submerged.Objects(relief, trace), on_screen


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
        seen = _clipped(relief, edge.cut(seen), trace.first)
        uv = relief.surface.uv
        color = _color(relief, uv)
        gain = _rough_gain(relief, color)

        def plain() -> Value:
            return own.blend(
                lambda: _ground_shader(relief, color * gain, relief.normal, uv, 0.0, 1.0),
                lambda: own.at(None, relief.normal, tint=gain).shader,
            )

        path = graph.node("LightPath")
        is_plain = path["Is Diffuse Ray"]
        if relief.settings.outline():
            # Only the own shader can let light through. Diffuse rays skip all of the outline.
            solid = (
                graph.node("BsdfDiffuse")[0] if relief.settings.own_share() == "NONE" else plain()
            )
            shadow = _clipped(relief, edge.cut_shadow(solid))
            seen = graph.mix_shaders(path["Is Shadow Ray"], seen, shadow)
            is_plain = is_plain * (1.0 - path["Is Shadow Ray"])
        else:
            is_plain = is_plain.max(path["Is Shadow Ray"])
        result = graph.mix_shaders(is_plain, seen, _clipped(relief, plain()))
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
        return _clipped(relief, result)


def _traced(
    edge: outline.Outline, trace: Trace, own: OwnShader, objects: submerged.Rays | None
) -> Value:
    relief = edge.flat
    graph, settings = relief.graph, relief.settings
    with graph.section("Ground"):
        height, horizon = relief.ground.height(trace.landing), relief.ground.horizon(trace.landing)
        point = trace.landing.madd((1.0, 1.0, 0.0), graph.vector(0.0, 0.0, height))
        blurred = _blurred(relief, trace)
        soaking = _soaking(relief, point, trace.wet)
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
    shadows = objects.shadows if objects else None
    gain = light_gain(relief, soaked, point, normal, horizon, trace.wet, shadows)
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
            found = edge.relit(
                _ground_shader(relief, color, normal, blurred, dry, left), color, normal
            )
            is_matte = not (relief.finish.uses("metallic") or relief.finish.uses("emission"))
            return objects.relayed(found, color, normal) if objects and is_matte else found

        def theirs() -> Value:
            found = own.at(blurred, normal, tint=tint, glow=left, gloss=gloss)
            lit = edge.relit(found.shader, found.color * tint, normal)
            if not (objects and found.emission):
                return lit
            matte = (1.0 - found.metallic) * (found.emission.length() < 1e-6)
            return objects.relayed(lit, found.color * tint, normal, matte)

        result = own.blend(ours, theirs)
        if soak:
            result = rain_light.with_film(relief, result, normal, soak)
    if not (optics and objects):
        return _under_layer(relief, trace, optics, result) if optics else result
    result, way = objects.before(result, optics)
    return objects.finish(_under_layer(relief, way, optics, result))


def _ground_shader(
    relief: Relief, color: Value, normal: Value, uv: Value, dry: Operand, glow: Operand
) -> Value:
    """By the settings. Only the `dry` share has gloss."""
    graph, finish = relief.graph, relief.finish
    if any([finish.uses("metallic"), finish.uses("emission")]):
        return finish.principled(color, normal, uv, dry, glow).shader
    result = graph.node("BsdfDiffuse", {"Color": color, "Normal": normal})[0]
    if finish.uses("specular") and dry != 0.0:
        share = relief.mirrored_share(specular_ior(finish.value("specular", uv)), normal) * dry
        result = graph.mix_shaders(
            share, result, relief.gloss(finish.value("roughness", uv), normal)
        )
    return result


def _under_layer(relief: Relief, trace: Trace, optics: Optics, ground: Value) -> Value:
    graph, settings, normal = relief.graph, relief.settings, trace.layer_normal
    assert normal
    if optics.murk:
        with graph.section("Murk"):
            murk_color = settings.live("relief.murk_color")
            cloud = murk_albedo(trace.path, optics.absorption, optics.murk, murk_color, optics.ior)
            color = cloud * optics.entering
            ground = graph.add_shaders(ground, graph.node("BsdfDiffuse", {0: color})[0])
    with graph.section("Reflection"):
        roughness = settings.live("relief.roughness")
        if relief.layer and relief.layer.is_steep:
            roughness = roughness.max(_GLINT_ROUGHNESS)
        if trace.variance:
            roughness = slope_spread(roughness, trace.variance).sqrt()
        mirror = relief.gloss(roughness, normal)
        has_banks = relief.has_ground and not relief.is_flooded
        if has_banks and settings.fixed("relief.use_local_reflections"):
            mirror = _with_bank(relief, trace.first, normal, mirror)
        return graph.mix_shaders(
            relief.mirrored_share(optics.ior, normal) * trace.wet, ground, mirror
        )


def _with_bank(relief: Relief, first: Value, normal: Value, mirror: Value) -> Value:
    """A reflected ray that meets the ground shows it, in place of the scene."""
    graph, ground = relief.graph, relief.ground
    reflected = graph.math("REFLECT", -relief.surface.view, normal)
    ray = Ray(first, relief.rate(relief.clamp_to_hemisphere(reflected, relief.normal, 0.05)))
    top = ground.high.max(first.dot(UP)) + 1e-3
    point, hit = ground.march(first, ray.at(top), relief.steps // 4)
    facing = _ground_normal(relief, point)
    bank = graph.node("BsdfDiffuse", {"Color": _color(relief, point), "Normal": facing})[0]
    return graph.mix_shaders(hit, mirror, bank)


def _color(relief: Relief, point: Value) -> Value:
    settings = relief.settings
    tint = relief.finish.tinted(settings.live("relief.color"), point)
    if relief.finish.has_map("color"):
        return tint
    stored = settings.stored("color" if settings.fixed("relief.color_image") else "ground")
    image = stored.images.get("srgb") or stored.images.get("color")
    if image is None:
        return tint
    color = relief.graph.image(image, point, relief.extension)["Color"]
    return (relief.graph.from_srgb(color) if "srgb" in stored.images else color) * tint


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
        return _color(relief, point)
    red, green, blue = (_color(relief, trace.spread.madd(k, point)) for k in (-1.0, 0.0, 1.0))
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


def _soaking(relief: Relief, point: Value, wet: Operand) -> Operand:
    """The factor on the colour of ground that is wet, or damp just above the layer."""
    settings = relief.settings
    if not (relief.layer and settings.uses("relief.wet_darkening")):
        return 1.0
    if settings.uses("relief.damp_height"):
        above = point.dot(UP) - relief.layer.height(point)
        wet = dampness(above, settings.live("relief.damp_height")).max(wet)
    return soaking_factor(wet, settings.live("relief.wet_darkening"))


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


def _clipped(relief: Relief, opaque: Value, first: Value | None = None) -> Value:
    """Clear beyond clipped images, and where a ray that meets `first` has left the UV square."""
    graph, surface = relief.graph, relief.surface
    places = [surface.uv] if surface.extension == "CLIP" else []
    if first and relief.settings.fixed("relief.clip_silhouette"):
        places = [*places, first] if places else []
        (a, b, _), (c, d, _) = (row.parts() for row in surface.rows)
        u, v, _ = ((first - surface.uv) / (a * d - b * c)).parts()
        places.append(surface.mesh_uv + graph.vector(d * u - b * v, a * v - c * u))
    if relief.settings.own_share() != "ALL" and (alpha := relief.finish.alpha()):
        opaque = graph.mix_shaders(alpha, graph.node("BsdfTransparent")[0], opaque)
    for place in places:
        opaque = graph.mix_shaders(surface.inside(place), graph.node("BsdfTransparent")[0], opaque)
    return opaque
