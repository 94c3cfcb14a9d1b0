"""The scene's objects in the layer: rays that go down to them, and rays that come up from them."""

import math
from dataclasses import replace

from ...materials.relief.constants import DIFFUSE_PATH, FLATTEST, PANE_IOR, TYPICAL_ALBEDO
from ..common import raycast
from ..formulas.ground_light import wet_gain
from ..formulas.optics import fresnel, pane_reflectance, refracted_cosine
from ..language.graph import Operand, Value, name_values
from . import key_light
from .light import Optics, focus
from .search import UP
from .trace import Relief, Trace

# With no ground, a ray looks this many times Depth for the basin. EEVEE's takes even steps.
_FARTHEST, _FARTHEST_ON_SCREEN = 1000.0, 4.0
# Shadow rays within these angles of the key light get all of its caustics, and none.
_KEY_CONE = math.cos(math.radians(15.0)), math.cos(math.radians(25.0))
# Painted caustics fall in shadows too, so they are kept faint.
_PAINTED_SHARE = 0.6
# How far the colour of an object's side may be corrected. Its glow is scaled with it.
_LEAST_GAIN, _MOST_GAIN = 0.5, 1.25


class Rays:
    """The view ray in the world, before and after it enters the layer.

    Each subclass has its own way to find the objects over a relief's ground.
    """

    shadows: tuple[Value, Value] | None = None
    """Whether the key light passes the objects in the layer, and reaches the shaded point."""

    lit_at: Value | None = None
    """The point of the mesh whose light the ground gets, if that is not the shaded one."""

    def __init__(self, relief: Relief, trace: Trace, in_eevee: bool = False) -> None:
        self.in_eevee = in_eevee
        self.relief, self.trace, self.graph = relief, trace, relief.graph
        graph, normal = relief.graph, relief.normal
        with graph.section("Rays in the world"):
            self.position = graph.node("NewGeometry")["Position"]
            # Clear of the mesh, in spite of rounding.
            self.nudge = self.position.length().madd(2e-5, relief.depth * 4e-3)
            self.down = -relief.clamp_to_hemisphere(relief.surface.view, normal, FLATTEST)
            self.inner = self.down
            if trace.layer_normal:
                ior = relief.settings.live("relief.ior")
                self.inner = relief.refracted(self.down, trace.layer_normal, ior)
            if relief.layer and relief.settings.uses("relief.scatter"):
                noise = graph.node("TexWhiteNoise", {0: self.position})["Color"]
                blur = relief.settings.live("relief.scatter")
                self.inner = (noise - 0.5).madd(blur, self.inner).unit()
            self.under = normal.madd(self.nudge * -0.05, self.position)
        name_values(**vars(self))

    def passing(self, color: Operand, start: Value, direction: Value) -> Value:
        """Shows what lies along a ray. EEVEE has no portals, and refracts at the mesh."""
        graph, ior = self.graph, 1.5
        if not self.in_eevee:
            return raycast.portal(graph, color, start, direction)
        # The facet that turns the view ray that way (Walter et al. 2007).
        facet = (self.down - direction * ior).unit()
        inputs = {"Color": color, "Normal": facet, "Roughness": 0.0}
        inputs["IOR"] = graph.mix(self.relief.surface.backfacing, ior, 1.0 / ior)
        return graph.node("BsdfRefraction", inputs)[0]

    def relayed(self, shader: Value, color: Value, normal: Value, matte: Operand = 1.0) -> Value:
        """The ground's shader, which is of this colour and normal where it is `matte`."""
        return shader

    def before(self, ground: Value, optics: Optics) -> tuple[Value, Trace]:
        """The object that the refracted ray meets, or else the ground; and the way there."""
        return ground, self.trace

    def finish(self, shader: Value) -> Value:
        """The shader of view rays, with the layer's surface."""
        return shader

    def let_light_in(self, shader: Value, floor: Value | None) -> Value:
        """The shader of all rays. `floor` is the colour that the relief's ground shows."""
        if not self.in_eevee:
            return _from_within(self.relief, shader, floor)
        with self.graph.section("No shadow"):
            is_shadow = self.graph.node("LightPath")["Is Shadow Ray"]
            return self.graph.mix_shaders(is_shadow, shader, self.graph.node("BsdfTransparent")[0])


class Props(Rays):
    """Objects among dry stones. Where the view ray meets one first, the mesh is clear."""

    def finish(self, shader: Value) -> Value:
        graph = self.graph
        with graph.section("Objects among the stones"):
            length = self.relief.distance_to(self.trace.first).max(0.0)
            is_hidden = raycast.cast_at_solids(graph, self.under, self.down, length).other
            return graph.mix_shaders(is_hidden, shader, graph.node("BsdfTransparent")[0])

    def let_light_in(self, shader: Value, floor: Value | None) -> Value:
        graph, relief = self.graph, self.relief
        with graph.section("Light for objects"):
            path = graph.node("LightPath")
            under = path["Ray Length"] * relief.surface.view.dot(relief.normal)
            is_within = _is_from_below(relief) * (under < relief.depth * relief.midlevel)
            is_within = is_within * (1.0 - path["Is Camera Ray"])
            return graph.mix_shaders(is_within, shader, graph.node("BsdfTransparent")[0])


class ScreenObjects(Rays):
    """EEVEE casts the refracted ray over its picture of the scene."""

    def __init__(self, relief: Relief, trace: Trace) -> None:
        super().__init__(relief, trace, in_eevee=True)

    def before(self, ground: Value, optics: Optics) -> tuple[Value, Trace]:
        graph, relief, trace = self.graph, self.relief, self.trace
        with graph.section("Object or ground"):
            # It refracts at the mesh, so the air over the layer counts as part of the way.
            gap = relief.under(trace.first) / -self.inner.dot(relief.normal)
            hit = raycast.cast(graph, self.under, self.inner, (gap + trace.path) * trace.wet)
            path = graph.mix(hit.other, trace.path, (hit.distance - gap).max(0.0))
            seen = self.passing(_there_and_back(self, optics, path), self.under, self.inner)
            return graph.mix_shaders(hit.other, ground, seen), replace(trace, path=path)


class Objects(Rays):
    """Cycles casts the view ray, the refracted ray and the key light's ray into the scene."""

    def __init__(self, relief: Relief, trace: Trace) -> None:
        super().__init__(relief, trace)
        graph, normal = self.graph, relief.normal
        with graph.section("Objects in the way"):
            self.gap = relief.under(trace.first).max(0.0)
            to_first = self.gap / -self.down.dot(normal)
            self.entry = self.down.madd(to_first, self.under)
            self.in_air = raycast.cast_at_solids(graph, self.under, self.down, to_first).other
            sunk = raycast.cast_at_solids(graph, self.entry, self.inner, trace.path)
            self.in_layer, self.facing = sunk.other, sunk.normal
            self.path = graph.mix(sunk.other, trace.path, sunk.distance)
        self.shadows = self._shadows()
        name_values(**vars(self))

    def _shadows(self) -> tuple[Value, Value]:
        graph, relief, normal = self.graph, self.relief, self.relief.normal
        with graph.section("Shadows of objects"):
            key = key_light.find(relief, normal)
            outside = relief.clamp_to_hemisphere(key.toward, normal, FLATTEST)
            inside = -relief.refracted(-outside, normal, relief.settings.live("relief.ior"))
            cover = -self.inner.dot(normal) * self.trace.path
            # Dry ground is lit on the mesh. So is wet ground near it, or shadows would break.
            deep = cover / (cover + self.gap)
            start = self.inner.madd(self.trace.path, graph.mix(deep, self.under, self.entry))
            length = self.gap.madd(deep, cover + self.nudge) / inside.dot(normal)
            length = length * (cover > 0.0)
            hit = raycast.cast_at_solids(graph, start, inside, length)
            # For EEVEE's sake the mesh may be hidden from rays like that one.
            mesh = raycast.cast(graph, start, inside, length * (1.0 - hit.other), own=True)
            self.crossing = inside.madd(mesh.distance, start)
            self.is_relayed = mesh.own * (abs(mesh.normal.dot(normal)) > 0.9)
            self.lit_at = graph.mix(self.is_relayed, self.position, self.crossing)
            self._key = outside, inside, key.share
            over = normal.madd(self.nudge, self.position)
            twice = raycast.cast(graph, over, outside, hit.other * relief.depth * _FARTHEST)
            return 1.0 - hit.other, 1.0 - twice.other

    def relayed(self, shader: Value, color: Value, normal: Value, matte: Operand = 1.0) -> Value:
        """Lights the `matte` share of wet ground where its light crosses the mesh.

        That is where the shadows of things above the water belong. The path is sent there with the
        ground's colour as its weight and against the ground's normal, and `finish` takes it up.
        """
        start = normal.madd(self.nudge, self.crossing)
        sent = raycast.portal(self.graph, color, start, -normal)
        return self.graph.mix_shaders(self.is_relayed * matte, shader, sent)

    def before(self, ground: Value, optics: Optics) -> tuple[Value, Trace]:
        with self.graph.section("Object or ground"):
            left = optics.transmittance(self.path)
            color = left * self._side_gain(optics)
            seen = self.passing(color, self.entry, self.inner)
            result = self.graph.mix_shaders(self.in_layer, ground, seen)
        return result, replace(self.trace, path=self.path)

    def _side_gain(self, optics: Optics) -> Value:
        """True light on the face that was hit, over Cycles's. It is 1 for a face that looks up.

        Cycles lights a side by an unbent sun, and by the world below in place of the ground.
        """
        normal, (outside, inside, share) = self.relief.normal, self._key
        facing = self.facing * (self.facing.dot(self.inner) < 0.0).madd(2.0, -1.0)
        fall = -self.inner.dot(normal) * DIFFUSE_PATH
        entering = optics.entering / (optics.ior * optics.ior)
        passed = optics.transmittance(self.path * fall) * entering
        sun, sky, rise = share / key_light.TYPICAL_COSINE, 1.0 - share, outside.dot(normal)
        floor = optics.transmittance((-self.path + self.trace.path * 2.0) * fall) * (
            entering * sun.madd(rise, sky) * TYPICAL_ALBEDO
        )
        below = facing.dot(normal).madd(-0.5, 0.5)
        above = passed.madd(sky, floor * optics.returned) * (1.0 - below)
        bent = facing.dot(inside).max(0.0) * rise / inside.dot(normal)
        true = passed.madd(sun * bent, floor.madd(below, above))
        given = passed.madd(sun * facing.dot(outside).max(0.0), above + sky * below)
        return ((true + 1e-4) / (given + 1e-4)).max(_LEAST_GAIN).min(_MOST_GAIN)

    def finish(self, shader: Value) -> Value:
        """With the objects between the mesh and the layer, and the end of a relayed path."""
        graph = self.graph
        with graph.section("Over the layer"):
            shader = graph.mix_shaders(self.in_air, shader, graph.node("BsdfTransparent")[0])
            path = graph.node("LightPath")
            is_relay = (path["Ray Length"] < self.nudge * 3.0) * (path["Portal Depth"] > 0.0)
            white = graph.node("BsdfDiffuse", {"Color": 1.0, "Normal": self.relief.surface.view})[0]
            return graph.mix_shaders(is_relay, shader, white)


def in_basin(rays: Rays, optics: Optics) -> tuple[Value, Value]:
    """What shows through water with no ground, and the path to it: Depth, without Raycast."""
    graph, relief = rays.graph, rays.relief
    refracts = not rays.in_eevee or relief.settings.eevee_refracts()
    with graph.section("The basin"):
        path = relief.depth / -rays.inner.dot(relief.normal)
        if refracts and relief.settings.can_raycast():
            farthest = relief.depth * (_FARTHEST_ON_SCREEN if rays.in_eevee else _FARTHEST)
            hit = raycast.cast(graph, rays.under, rays.inner, farthest)
            path = graph.mix(hit.other, path, hit.distance)
        left = _there_and_back(rays, optics, path) if rays.in_eevee else optics.transmittance(path)
        if refracts:
            left = left * _painted_caustics(rays, optics, path) if rays.in_eevee else left
            return rays.passing(left, rays.under, rays.inner), path
        # Dithered transparency is grey, so the rest of the colour is painted on.
        red, green, blue = left.parts()
        clear = red.min(green).min(blue)
        paint = graph.node("BsdfDiffuse", {"Color": (left - clear) * TYPICAL_ALBEDO})[0]
        return graph.add_shaders(graph.node("BsdfTransparent", {"Color": clear})[0], paint), path


def _painted_caustics(rays: Rays, optics: Optics, path: Value) -> Operand:
    """EEVEE's shadows cannot brighten, so the view ray does, for the place that it ends at."""
    relief, normal = rays.relief, rays.relief.normal
    assert relief.layer
    if not (relief.layer.is_curved and relief.settings.fixed("relief.use_caustics")):
        return 1.0
    key = key_light.find(relief, normal)
    outside = relief.clamp_to_hemisphere(key.toward, normal, FLATTEST)
    inside = -relief.refracted(-outside, normal, optics.ior)
    up = path * -rays.inner.dot(normal) / inside.dot(normal)
    entry = relief.rate(rays.inner.madd(path, inside * up)) + relief.surface.uv
    gain = focus(relief, entry, up * (inside.dot(normal) - outside.dot(normal) / optics.ior))
    return rays.graph.mix(key.share * _PAINTED_SHARE, 1.0, gain)


def _there_and_back(rays: Rays, optics: Optics, path: Value) -> Value:
    """EEVEE lights an object as if it were dry, so the light's loss goes with the view ray's."""
    down = -rays.inner.dot(rays.relief.normal) * DIFFUSE_PATH
    gain = optics.entering * wet_gain(optics.returned * TYPICAL_ALBEDO, optics.ior)
    return optics.transmittance(path.madd(down, path)) * gain


def through_lens(rays: Rays, optics: Optics) -> Value:
    """What shows through a layer on a pane, whose far side is flat."""
    with rays.graph.section("Out of the pane"):
        return out_of_pane(rays, rays.inner, optics.ior, optics.transmittance(rays.trace.path))


def out_of_pane(rays: Rays, inner: Value, ior: Value, left: Operand) -> Value:
    """Where a ray in a lens goes from the flat side. This share of its light is `left`."""
    graph, relief = rays.graph, rays.relief
    thrown_back = fresnel(-inner.dot(relief.normal), 1.0 / ior)
    leaving = relief.refracted(inner, relief.normal, 1.0 / ior)
    facet = (graph.math("REFLECT", inner, relief.normal) - rays.down).unit()
    inputs: dict[str, Operand] = {"Color": left, "Roughness": 0.0, "Normal": facet}
    back = graph.node("BsdfAnisotropic", inputs, distribution="GGX")[0]
    return graph.mix_shaders(thrown_back, rays.passing(left, rays.under, leaving), back)


def dry_pane(relief: Relief) -> Value:
    """Thin glass, both of whose faces mirror."""
    graph = relief.graph
    with graph.section("Dry pane"):
        share = pane_reflectance(relief.surface.view.dot(relief.normal), graph.constant(PANE_IOR))
        mirror = graph.node("BsdfAnisotropic", {"Color": 1.0, "Roughness": 0.0})[0]
        return graph.mix_shaders(share, graph.node("BsdfTransparent")[0], mirror)


def from_above(relief: Relief, optics: Optics) -> Value:
    """Water with no ground, for bounced light and shadows."""
    left = optics.transmittance(relief.depth * DIFFUSE_PATH) * optics.entering
    return relief.graph.node("BsdfTransparent", {"Color": left})[0]


def _is_from_below(relief: Relief) -> Value:
    """A face that looks down was meant to look up."""
    rise, surface = relief.normal.dot(UP), relief.surface
    return relief.graph.mix(abs(rise) > 0.5, surface.backfacing, rise < 0.0) * surface.is_cycles()


def _from_within(relief: Relief, otherwise: Value, floor: Value | None) -> Value:
    """For rays that come up from an object in the layer, which is how Cycles lights that object.

    They go straight on, since Cycles finds no lamp along a bent ray, and carry what the layer does
    to the light.
    """
    graph, settings, normal = relief.graph, relief.settings, relief.normal
    assert relief.layer
    with graph.section("Rays from under the surface"):
        optics, path, uv = Optics(relief), graph.node("LightPath"), relief.surface.uv
        view = relief.surface.view
        outside = view.dot(normal)
        under = path["Ray Length"] * outside
        cover = (under - (relief.midlevel - relief.layer.height(uv)) * relief.depth).max(0.0)
        inside = refracted_cosine(outside, optics.ior).max(1e-2)
        entering = (1.0 - fresnel(outside, optics.ior)) / (optics.ior * optics.ior)
        left = optics.transmittance(cover / inside) * graph.mix(cover > 0.0, 1.0, entering)
        is_within = _is_from_below(relief)
        if floor:
            is_within = is_within * (under < relief.depth) * (1.0 - path["Is Camera Ray"])
    name_values(cover=cover, left=left, is_within=is_within, inside=inside, outside=outside)
    with graph.section("Light for objects"):
        passed = graph.node("BsdfTransparent", {"Color": left})[0]
        if relief.layer.is_curved and settings.fixed("relief.use_caustics"):
            key = key_light.find(relief, -normal)
            gain = focus(relief, uv, cover / inside * (inside - outside / optics.ior))
            focused = graph.node("BsdfTransparent", {"Color": left * gain})[0]
            is_key = graph.ramp(-view.dot(key.toward), _KEY_CONE[1], _KEY_CONE[0])
            passed = graph.mix_shaders(is_key * path["Is Shadow Ray"], passed, focused)
        # Outside Snell's window the surface mirrors the ground.
        mirrored = fresnel(outside, 1.0 / optics.ior) * (cover > 0.0)
        if floor:
            below = graph.node("BsdfTranslucent", {"Color": floor * mirrored})[0]
        else:
            color = optics.transmittance(path["Ray Length"] + relief.depth * 2.0) * mirrored
            below = graph.node("BsdfAnisotropic", {"Color": color, "Roughness": 0.0})[0]
        return graph.mix_shaders(is_within, otherwise, graph.add_shaders(passed, below))
