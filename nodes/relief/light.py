"""What the relief does to the light on its ground: shadows, absorption and caustics.

Blender lights the ground as if it lay on the mesh, under an open sky. The difference goes into
its colour: the key light's part is shadowed and focused, and the rest is treated as skylight.
"""

from ...materials.relief.constants import FLATTEST, LIT_SURROUNDINGS
from ..formulas import ground_light
from ..formulas.optics import fresnel, transmittance
from ..formulas.reflectance import inner_reflectance, outer_reflectance
from ..language.graph import Operand, Value, name_values
from . import key_light
from .layer import Ray
from .search import UP
from .trace import Relief

# Half the angle, in radians, over which a shadow's edge fades.
_PENUMBRA = {"HARD": 0.01, "SOFT": 0.06}
# A shadow ray starts this far over the ground, which would else shadow itself.
_LIFT = (0.0, 0.0, 0.004)
# Keeps a caustic finite at its focus, as the sun's own size does.
_CAUSTIC_BLUR = 0.25
# Matched by eye to the preview's traced caustics under drops.
_RIM_DARKNESS, _STEEP_FOCUS = 1.0, 2.0


class Optics:
    """The layer's constants."""

    def __init__(self, relief: Relief) -> None:
        settings, self.graph = relief.settings, relief.graph
        self.ior = settings.live("relief.ior")
        self.absorption = (1.0 - settings.live("relief.tint")) / settings.live(
            "relief.half_distance"
        )
        self.reabsorption = settings.live("relief.reabsorption")
        self.murk = settings.live("relief.murk") if settings.uses("relief.murk") else None
        self.extinction = self.absorption + self.murk if self.murk else self.absorption
        # Shares of diffuse light: from above, and from below.
        self.reflected, self.returned = outer_reflectance(self.ior), inner_reflectance(self.ior)
        self.entering = 1.0 - self.reflected
        name_values(**vars(self))

    def round_trip(self, cover: Value) -> Value:
        """What counts of the light that rises through `cover` and is thrown back down."""
        return ground_light.round_trip(cover, self.extinction, self.returned, self.reabsorption)

    def transmittance(self, path: Operand, halvings: Value | None = None) -> Value:
        """Share of each colour that is left after `path` (Beer-Lambert)."""
        return transmittance(path, halvings or self.extinction)


def light_gain(
    relief: Relief,
    albedo: Value,
    point: Value,
    normal: Value,
    horizon: Value,
    wet: Operand,
    shadows: tuple[Value, Value] | None = None,
    lit_at: Value | None = None,
) -> Value:
    """The factor on its colour with which a BSDF on the mesh looks like the ground at `point`.

    `shadows` are the shares of the key light that objects let reach the ground, and the mesh.
    The ground gets the light of the mesh's point `lit_at`, or else of the shaded one.
    """
    graph, settings = relief.graph, relief.settings
    with graph.section("Skylight"):
        columns, rows, _ = relief.ground.size
        area = relief.grad_u.cross(relief.grad_v).length() * (columns * rows)
        hidden = ground_light.sky_hidden(
            horizon * relief.depth, area, settings.live("relief.occlusion")
        )
        gain = 1.0 - hidden
        optics, cover, passed = None, graph.constant(0.0), graph.constant(1.0)
        if relief.layer:
            optics = Optics(relief)
            cover = (relief.layer.height(point) - point.dot(UP)).max(0.0) * wet * relief.depth
            passed = ground_light.sky_passed(cover, wet, optics.extinction, optics.reflected)
        around = albedo * passed * (hidden * LIT_SURROUNDINGS)
        gain = gain * passed
    name_values(hidden=hidden, gain=gain, cover=cover, around=around)
    with graph.section("Toward the key light"):
        key = key_light.find(relief, relief.normal, normal)
    direct = _direct(relief, optics, point, key.toward, cover, wet)
    name_values(direct=direct)
    with graph.section("Key light and sky"):
        irradiance = key.irradiance * key_light.reaches(relief, key, lit_at)
        if shadows:
            direct, irradiance = direct * shadows[0], irradiance * shadows[1]
        gain = (irradiance / (irradiance + key.other_light)).madd(direct - gain, gain)
    with graph.section("Way out"):
        gain = gain + around
        if optics:
            again = albedo * optics.round_trip(cover) * (optics.returned * (1.0 - hidden))
            gain = graph.mix(wet, gain, gain * ground_light.wet_gain(again, optics.ior))
        return gain


def _direct(
    relief: Relief, optics: Optics | None, point: Value, toward: Value, cover: Value, wet: Operand
) -> Value:
    """The key light's irradiance on the ground, over what it would be on the mesh."""
    graph, settings = relief.graph, relief.settings
    gain = graph.constant(1.0)
    with graph.section("Key light"):
        inside = outside = relief.clamp_to_hemisphere(toward, relief.normal, FLATTEST)
        if optics:
            inside = graph.mix(wet, outside, -relief.refracted(-outside, relief.normal, optics.ior))
            path = cover / inside.dot(relief.normal)
            mirrored = fresnel(outside.dot(relief.normal), optics.ior)
            gain = optics.transmittance(path) * (1.0 - mirrored * wet)
        rate = relief.rate(inside)
    name_values(gain=gain, inside=inside, outside=outside, rate=rate)
    shadows = settings.fixed("relief.shadows")
    if shadows != "NONE":
        with graph.section("Self-shadow"):
            ray = Ray(point + _LIFT, rate)
            length = ray.distance_to(relief.ground.high + 2 * _LIFT[2])
            clearance = relief.ground.clearance(ray.origin, rate.madd(length, ray.origin))
            edge = _PENUMBRA[shadows]
            gain = gain * graph.ramp(clearance * relief.depth / length, -edge, edge)
    if optics and relief.layer and relief.layer.is_curved and settings.fixed("relief.use_caustics"):
        with graph.section("Caustics"):
            gain = gain * graph.mix(wet, 1.0, focus_on(relief, point, outside, cover))
    return gain


def caustics(relief: Relief, point: Value, wet: Operand) -> Value:
    """For the compositor: the key light on wet ground, over what it is under a flat layer."""
    graph, layer = relief.graph, relief.layer
    if not (layer and layer.is_curved and relief.settings.fixed("relief.use_caustics")):
        return graph.constant(1.0) * wet
    toward = key_light.find(relief, relief.normal).toward
    cover = (layer.height(point) - point.dot(UP)).max(0.0) * relief.depth
    return focus_on(relief, point, toward, cover) * wet


def focus_on(relief: Relief, point: Value, toward: Value, cover: Value) -> Value:
    """The `focus` at a point that lies `cover` deep, of light that comes from `toward`."""
    ior = relief.settings.live("relief.ior")
    inside = -relief.refracted(-toward, relief.normal, ior)
    rise = inside.dot(relief.normal)
    path, bend = cover / rise, rise - toward.dot(relief.normal) / ior
    return focus(relief, relief.rate(inside).madd(path, point), path * bend)


def focus(relief: Relief, entry: Value, lever: Value) -> Value:
    """How much the layer near `entry` crowds the light together on the ground.

    A ray that enters at x lands at x + lever * gradient(x), to first order in the slope, and the
    light's density there is one over that map's determinant.
    """
    assert relief.layer
    graph, grad_u, grad_v, place = relief.graph, relief.grad_u, relief.grad_v, entry
    # The matrix that takes a slope in (u, v) to the step from x to where its light lands.
    reach = lever * relief.depth
    metric = graph.vector(grad_u.dot(grad_u), grad_u.dot(grad_v), grad_v.dot(grad_v)) * reach
    uu, uv, vv = graph.channels(metric)
    if relief.layer.is_steep:
        # A drop's rim is too steep to solve for x. It bends its light inward, and is left dark.
        gradient = relief.gradient(relief.layer.slope(place))
        lit = 1.0 / (gradient.dot(gradient) * _RIM_DARKNESS + 1.0)
        return _density(relief.layer.curvature(place), uu, uv, vv).min(_STEEP_FOCUS) * lit
    rows = graph.vector(uu, uv), graph.vector(uv, vv)
    for _ in range(2):
        slope = relief.layer.slope(place)
        place = entry - graph.vector(*(slope.dot(row) for row in rows))
    return _density(relief.layer.curvature(place), uu, uv, vv)


def _density(curvature: Value, uu: Value, uv: Value, vv: Value) -> Value:
    """One over the determinant of 1 + the symmetric matrix (uu, uv, vv) times the curvature."""
    a, b, c = curvature.parts()
    trace = a.madd(uu, c.madd(vv, (b * uv).madd(2.0, 1.0)))
    determinant = (a * c - b * b).madd(uu * vv - uv * uv, trace)
    blur = _CAUSTIC_BLUR**2
    return ((1.0 + blur) / determinant.madd(determinant, blur)).sqrt()
