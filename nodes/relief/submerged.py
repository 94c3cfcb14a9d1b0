"""The scene's objects in the layer: rays that go down to them, and rays that come up from them."""

import math

from ...materials.relief.constants import DIFFUSE_PATH, FLATTEST, PANE_IOR
from .. import raycast
from ..graph import Operand, Value, name_values
from .light import Optics, focus
from .search import UP
from .trace import Relief, Trace

# With no ground, a ray looks this many times Depth for the basin.
_FARTHEST = 1000.0
# Shadow rays within these angles of the key light get all of its caustics, and none.
_KEY_CONE = math.cos(math.radians(15.0)), math.cos(math.radians(25.0))


class Rays:
    """The view ray in the world, before and after it enters the layer."""

    def __init__(self, relief: Relief, trace: Trace) -> None:
        self.relief, self.trace, self.graph = relief, trace, relief.graph
        graph, normal = relief.graph, relief.normal
        with graph.section("Rays in the world"):
            self.position = graph.node("NewGeometry")["Position"]
            self.in_cycles = relief.surface.is_cycles()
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
        # The facet that turns the view ray that way (Walter et al. 2007).
        facet = (self.down - direction * ior).unit()
        inputs = {"Color": color, "Normal": facet, "Roughness": 0.0}
        inputs["IOR"] = graph.mix(self.relief.surface.backfacing, ior, 1.0 / ior)
        bent = graph.node("BsdfRefraction", inputs)[0]
        return graph.mix_shaders(
            self.in_cycles, bent, raycast.portal(graph, color, start, direction)
        )


class Objects(Rays):
    """What stands between the mesh and a relief's ground. It takes the Raycast node."""

    def __init__(self, relief: Relief, trace: Trace) -> None:
        super().__init__(relief, trace)
        graph, normal = self.graph, relief.normal
        with graph.section("Objects in the way"):
            self.gap = (1.0 - trace.first.dot(UP)).max(0.0) * relief.depth
            to_first = self.gap / -self.down.dot(normal)
            self.entry = self.down.madd(to_first, self.under)
            self.in_air = raycast.cast(graph, self.under, self.down, to_first).other
            sunk = raycast.cast(graph, self.entry, self.inner, trace.path)
            self.in_layer = sunk.other
            self.path = graph.mix(sunk.other, trace.path, sunk.distance)
        self.shadows = self._shadows()
        name_values(**vars(self))

    def _shadows(self) -> tuple[Value, Value] | None:
        """Whether the key light passes the objects in the layer, and reaches the shaded point."""
        graph, relief, normal = self.graph, self.relief, self.relief.normal
        with graph.section("Shadows of objects"):
            key = relief.settings.key_light()
            if key is None:
                return None
            outside = relief.clamp_to_hemisphere(key[0], normal, FLATTEST)
            inside = -relief.refracted(-outside, normal, relief.settings.live("relief.ior"))
            cover = -self.inner.dot(normal) * self.trace.path
            # Dry ground is lit on the mesh. So is wet ground near it, or shadows would break.
            deep = cover / (cover + self.gap)
            start = self.inner.madd(self.trace.path, graph.mix(deep, self.under, self.entry))
            length = self.gap.madd(deep, cover + self.nudge) / inside.dot(normal)
            hit = raycast.cast(graph, start, inside, length * (cover > 0.0))
            self.crossing = inside.madd(hit.distance, start)
            self.is_relayed = hit.own * (abs(hit.normal.dot(normal)) > 0.9) * self.in_cycles
            over = normal.madd(self.nudge, self.position)
            twice = raycast.cast(graph, over, outside, hit.other * relief.depth * _FARTHEST)
            return 1.0 - hit.other, 1.0 - twice.other

    def relayed(self, shader: Value, color: Value, normal: Value, matte: Operand = 1.0) -> Value:
        """Lights the `matte` share of wet ground where its light crosses the mesh.

        That is where the shadows of things above the water belong. The path is sent there with the
        ground's colour as its weight and against the ground's normal, and `finish` takes it up.
        """
        if self.shadows is None:
            return shader
        start = normal.madd(self.nudge, self.crossing)
        sent = raycast.portal(self.graph, color, start, -normal)
        return self.graph.mix_shaders(self.is_relayed * matte, shader, sent)

    def before(self, ground: Value, optics: Optics) -> Value:
        """The object that the refracted ray meets, or else the ground."""
        with self.graph.section("Object or ground"):
            seen = self.passing(optics.transmittance(self.path), self.entry, self.inner)
            return self.graph.mix_shaders(self.in_layer, ground, seen)

    def finish(self, shader: Value) -> Value:
        """With the objects between the mesh and the layer, and the end of a relayed path."""
        graph = self.graph
        with graph.section("Over the layer"):
            shader = graph.mix_shaders(self.in_air, shader, graph.node("BsdfTransparent")[0])
            if self.shadows is None:
                return shader
            path = graph.node("LightPath")
            is_relay = (path["Ray Length"] < self.nudge * 3.0) * (path["Portal Depth"] > 0.0)
            white = graph.node("BsdfDiffuse", {"Color": 1.0, "Normal": self.relief.surface.view})[0]
            return graph.mix_shaders(is_relay, shader, white)


def in_basin(rays: Rays, optics: Optics) -> tuple[Value, Value]:
    """What shows through water with no ground, and the path to it: Depth, without Raycast."""
    graph, relief = rays.graph, rays.relief
    with graph.section("The basin"):
        path = relief.depth / -rays.inner.dot(relief.normal)
        if relief.settings.can_raycast():
            hit = raycast.cast(graph, rays.under, rays.inner, relief.depth * _FARTHEST)
            path = graph.mix(hit.other, path, hit.distance)
        return rays.passing(optics.transmittance(path), rays.under, rays.inner), path


def through_lens(rays: Rays, optics: Optics) -> Value:
    """What shows through a layer on a pane, whose far side is flat."""
    graph, relief = rays.graph, rays.relief
    with graph.section("Out of the pane"):
        thrown_back = relief.fresnel(-rays.inner.dot(relief.normal), 1.0 / optics.ior)
        leaving = relief.refracted(rays.inner, relief.normal, 1.0 / optics.ior)
        left = optics.transmittance(rays.trace.path)
        facet = (graph.math("REFLECT", rays.inner, relief.normal) - rays.down).unit()
        inputs: dict[str, Operand] = {"Color": left, "Roughness": 0.0, "Normal": facet}
        back = graph.node("BsdfAnisotropic", inputs, distribution="GGX")[0]
        return graph.mix_shaders(thrown_back, rays.passing(left, rays.under, leaving), back)


def dry_pane(relief: Relief) -> Value:
    """Thin glass, both of whose faces mirror."""
    graph = relief.graph
    with graph.section("Dry pane"):
        once = relief.fresnel(relief.surface.view.dot(relief.normal), graph.constant(PANE_IOR))
        mirror = graph.node("BsdfAnisotropic", {"Color": 1.0, "Roughness": 0.0})[0]
        return graph.mix_shaders(
            once * 2.0 / (once + 1.0), graph.node("BsdfTransparent")[0], mirror
        )


def from_above(relief: Relief, optics: Optics) -> Value:
    """Water with no ground, for bounced light and shadows."""
    left = optics.transmittance(relief.depth * DIFFUSE_PATH) * optics.entering
    return relief.graph.node("BsdfTransparent", {"Color": left})[0]


def from_within(relief: Relief, otherwise: Value, floor: Value | None) -> Value:
    """For rays that come up from an object in the layer, which is how Cycles lights that object.

    They go straight on, since Cycles finds no lamp along a bent ray, and carry what the layer does
    to the light. `floor` is the colour that the relief's ground shows, if there is one.
    """
    graph, settings, normal = relief.graph, relief.settings, relief.normal
    assert relief.layer
    with graph.section("Rays from under the surface"):
        optics, path, uv = Optics(relief), graph.node("LightPath"), relief.surface.uv
        view, rise = relief.surface.view, normal.dot(UP)
        outside = view.dot(normal)
        under = path["Ray Length"] * outside
        cover = (under - (1.0 - relief.layer.height(uv)) * relief.depth).max(0.0)
        inside = (1.0 - (1.0 - outside * outside) / (optics.ior * optics.ior)).max(1e-4).sqrt()
        entering = (1.0 - relief.fresnel(outside, optics.ior)) / (optics.ior * optics.ior)
        left = optics.transmittance(cover / inside) * graph.mix(cover > 0.0, 1.0, entering)
        # A face that looks down was meant to look up.
        is_within = graph.mix(abs(rise) > 0.5, relief.surface.backfacing, rise < 0.0)
        is_within = is_within * relief.surface.is_cycles()
        if floor:
            is_within = is_within * (under < relief.depth) * (1.0 - path["Is Camera Ray"])
    name_values(cover=cover, left=left, is_within=is_within, inside=inside, outside=outside)
    with graph.section("Light for objects"):
        passed = graph.node("BsdfTransparent", {"Color": left})[0]
        key = settings.key_light() if relief.layer.is_curved else None
        if key and settings.fixed("relief.use_caustics"):
            gain = focus(relief, uv, cover / inside * (inside - outside / optics.ior))
            focused = graph.node("BsdfTransparent", {"Color": left * gain})[0]
            is_key = graph.ramp(-view.dot(key[0]), _KEY_CONE[1], _KEY_CONE[0])
            passed = graph.mix_shaders(is_key * path["Is Shadow Ray"], passed, focused)
        # Outside Snell's window the surface mirrors the ground.
        mirrored = relief.fresnel(outside, 1.0 / optics.ior) * (cover > 0.0)
        if floor:
            below = graph.node("BsdfTranslucent", {"Color": floor * mirrored})[0]
        else:
            color = optics.transmittance(path["Ray Length"] + relief.depth * 2.0) * mirrored
            below = graph.node("BsdfAnisotropic", {"Color": color, "Roughness": 0.0})[0]
        return graph.mix_shaders(is_within, otherwise, graph.add_shaders(passed, below))
