"""Relief for Cycles and EEVEE: a ray march in the shader, so the mesh stays as it is."""

from collections.abc import Callable

from ...materials.relief.constants import DIFFUSE_PATH, FULL_SPECULAR, FULLY_DAMP, MOST_SOAKING
from ..graph import Operand, Value, name_values
from ..settings import Settings
from .layer import Ray
from .light import Optics, lit_albedo
from .search import UP
from .trace import Relief, Trace

DESCRIPTION = "Deep ground under a translucent layer, traced in the shader"

# A mirror-smooth drop shows the sun in a speck that few samples find.
_GLINT_ROUGHNESS = 0.15


def shader(settings: Settings, blend: Callable[[Value], Value]) -> Value:
    """The group's shader. `blend` mixes in the material's own."""
    graph, relief = settings.graph, Relief(settings)
    trace = relief.trace()
    seen = _traced(relief, trace)
    with graph.section("Bounced light needs no march"):
        seen = blend(_clipped(relief, seen, trace.first))
        plain = _clipped(relief, blend(graph.node("BsdfDiffuse", {0: _rough_color(relief)})[0]))
        path = graph.node("LightPath")
        return graph.mix_shaders(path["Is Diffuse Ray"].max(path["Is Shadow Ray"]), seen, plain)


def _traced(relief: Relief, trace: Trace) -> Value:
    graph, settings = relief.graph, relief.settings
    with graph.section("Ground"):
        height, horizon = relief.ground.height(trace.landing), relief.ground.horizon(trace.landing)
        point = trace.landing.madd((1.0, 1.0, 0.0), graph.vector(0.0, 0.0, height))
        albedo, normal = _landing_color(relief, trace), _ground_normal(relief, point)
        if relief.layer:
            albedo = albedo * _soaking(relief, point, trace.wet)
            # Refraction steepens the light, so slopes under the layer are shaded less.
            flatter = (1.0 - 1.0 / settings.live("relief.ior")) * trace.wet
            normal = graph.mix(flatter, normal, relief.normal).unit()
    name_values(horizon=horizon, point=point, albedo=albedo, normal=normal)
    color = lit_albedo(relief, albedo, point, normal, horizon, trace.wet)
    name_values(color=color)
    with graph.section("Ground shader"):
        optics = Optics(relief) if relief.layer else None
        if optics:
            color = color * optics.transmittance(trace.path)
        result = graph.node("BsdfDiffuse", {"Color": color, "Normal": normal})[0]
        if settings.uses("relief.ground_specular"):
            root = (settings.live("relief.ground_specular") * FULL_SPECULAR).sqrt()
            share = _fresnel(relief, (1.0 + root) / (1.0 - root), normal) * (1.0 - trace.wet)
            gloss = _gloss(
                relief, settings.live("relief.ground_roughness", "Dry Roughness"), normal
            )
            result = graph.mix_shaders(share, result, gloss)
    return _under_layer(relief, trace, optics, result) if optics else result


def _under_layer(relief: Relief, trace: Trace, optics: Optics, ground: Value) -> Value:
    graph, settings, normal = relief.graph, relief.settings, trace.layer_normal
    assert normal
    if optics.murk:
        with graph.section("Murk"):
            # Single scattering of the entering light, which is absorbed on its way in and out.
            loss = optics.absorption.madd(2.0, optics.murk)
            cloud = (1.0 - optics.transmittance(trace.path, loss)) / loss * optics.murk
            cloud = cloud * (optics.entering / (optics.ior * optics.ior))
            color = cloud * settings.live("relief.murk_color")
            ground = graph.add_shaders(ground, graph.node("BsdfDiffuse", {0: color})[0])
    with graph.section("Reflection"):
        roughness = settings.live("relief.roughness")
        if relief.layer and relief.layer.is_steep:
            roughness = roughness.max(_GLINT_ROUGHNESS)
        mirror = _gloss(relief, roughness, normal)
        if settings.fixed("relief.use_local_reflections"):
            mirror = _with_bank(relief, trace.first, normal, mirror)
        return graph.mix_shaders(_fresnel(relief, optics.ior, normal) * trace.wet, ground, mirror)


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


def _gloss(relief: Relief, roughness: Value, normal: Value) -> Value:
    inputs: dict[str, Operand] = {"Color": 1.0, "Roughness": roughness, "Normal": normal}
    return relief.graph.node("BsdfAnisotropic", inputs, distribution="GGX")[0]


def _fresnel(relief: Relief, ior: Value, normal: Value) -> Value:
    """Blender turns the index over behind a face, but a relief is the same from both sides."""
    ior = relief.graph.mix(relief.surface.backfacing, ior, 1.0 / ior)
    return relief.graph.node("Fresnel", {"IOR": ior, "Normal": normal})[0]


def _color(relief: Relief, point: Value) -> Value:
    settings = relief.settings
    stored = settings.stored("color" if settings.fixed("relief.color_image") else "ground")
    tint = settings.live("relief.color")
    image = stored.images.get("srgb") or stored.images.get("color")
    if image is None:
        return tint
    color = relief.graph.image(image, point, relief.extension)["Color"]
    return (relief.graph.from_srgb(color) if "srgb" in stored.images else color) * tint


def _landing_color(relief: Relief, trace: Trace) -> Value:
    graph, point = relief.graph, trace.landing
    if relief.layer and relief.settings.uses("relief.scatter"):
        # Each sample lands a little aside, and their mean is the blur.
        noise = graph.node("TexWhiteNoise", {0: graph.node("NewGeometry")["Position"]})["Color"]
        per_unit = graph.vector(relief.grad_u.length(), relief.grad_v.length())
        width = relief.settings.live("relief.scatter") * trace.path * 1.4
        point = ((noise - 0.5) * per_unit).madd(width, point)
    if trace.spread is None:
        return _color(relief, point)
    red, green, blue = (_color(relief, trace.spread.madd(k, point)) for k in (-1.0, 0.0, 1.0))
    return red.madd((1.0, 0.0, 0.0), green.madd((0.0, 1.0, 0.0), blue * (0.0, 0.0, 1.0)))


def _ground_normal(relief: Relief, point: Value) -> Value:
    if not relief.settings.fixed("relief.normal_image"):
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
        rim = settings.live("relief.damp_height").max(1e-6)
        wet = relief.graph.ramp(above / rim, 1.0, FULLY_DAMP).max(wet)
    return (settings.live("relief.wet_darkening") * wet).madd(-MOST_SOAKING, 1.0)


def _rough_color(relief: Relief) -> Value:
    """The colour straight under the mesh, for the light that the relief throws on other things."""
    graph, point = relief.graph, relief.surface.uv
    color = _color(relief, point)
    if relief.layer is None:
        return color
    optics = Optics(relief)
    cover = (relief.layer.height(point) - relief.ground.height(point)) * relief.depth
    left = optics.transmittance(cover.max(0.0) * (2 * DIFFUSE_PATH))
    again = color * optics.round_trip(cover.max(0.0)) * optics.returned
    leaving = color * left / (1.0 - again) * (optics.entering / (optics.ior * optics.ior))
    return graph.mix(cover > 0.0, color, leaving)


def _clipped(relief: Relief, opaque: Value, first: Value | None = None) -> Value:
    """Clear beyond clipped images, and where a ray that meets `first` has left the UV square."""
    graph, surface = relief.graph, relief.surface
    places = [surface.uv] if surface.extension == "CLIP" else []
    if first and relief.settings.fixed("relief.clip_silhouette"):
        places = [*places, first] if places else []
        (a, b, _), (c, d, _) = (row.parts() for row in surface.rows)
        u, v, _ = ((first - surface.uv) / (a * d - b * c)).parts()
        places.append(surface.mesh_uv + graph.vector(d * u - b * v, a * v - c * u))
    for place in places:
        opaque = graph.mix_shaders(surface.inside(place), graph.node("BsdfTransparent")[0], opaque)
    return opaque
