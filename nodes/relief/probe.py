"""Objects over a relief's ground in a Cycles that has no Raycast node.

A path sent down would show the world wherever it met no object, since the ground is no mesh. So it
is sent up instead, from the ground along the refracted ray. It ends on an object's far side, which
has the right outline. Or it comes back to the mesh, which sends it on to be shaded as ground.
"""

from dataclasses import replace

from ..common.raycast import portal
from ..language.graph import Value, name_values
from .light import Optics
from .search import UP
from .submerged import Rays
from .trace import Relief, Trace

# On other faces, the way up would start outside the object and meet its walls.
_LEVEL = 0.999
# The path starts this share of the way down, clear of what lies just under the ground.
_START = 0.99
_LEAST_LEFT = 0.05


class Probe(Rays):
    """Only for camera rays, and for a level or waves on faces that look up."""

    def __init__(self, relief: Relief, trace: Trace) -> None:
        super().__init__(relief, trace)
        assert relief.layer
        graph = self.graph
        with graph.section("Which leg of the path"):
            path, rise = graph.node("LightPath"), relief.normal.dot(UP)
            self._length, is_camera = path["Ray Length"], path["Is Camera Ray"]
            is_sent = is_camera * (path["Transparent Depth"] > 0.0)
            self._is_last = is_sent * (self._length < self.nudge * 3.0) * (rise > _LEVEL)
            self._is_first = is_camera * (rise > _LEVEL) * (1.0 - self._is_last) * trace.wet
            is_near = self._length < relief.depth * 2.0
            self._is_rising = is_sent * is_near * (relief.surface.view.dot(UP) < 0.0)
            self._is_back = relief.surface.backfacing * (rise < -_LEVEL)
            # The waves at the mesh's own point, which are the same from below.
            slope = relief.gradient(relief.layer.slope(relief.surface.uv))
            self._facet = (-slope + UP).unit()
        name_values(**vars(self))

    def before(self, ground: Value, optics: Optics) -> tuple[Value, Trace]:
        graph, relief, trace = self.graph, self.relief, self.trace
        with graph.section("Up from the ground"):
            inner = relief.refracted(self.down, self._facet, optics.ior)
            length = relief.under(trace.landing).max(0.0) * _START / -inner.dot(UP)
            start = inner.madd(length, self.position)
            sent = portal(graph, _half_way(optics, length), start, -inner)
            # The surface has had its share of the path already.
            rest = 1.0 - self._is_last
            way = replace(trace, wet=rest * trace.wet, path=rest * trace.path)
            return graph.mix_shaders(self._is_first, ground, sent), way

    def finish(self, shader: Value) -> Value:
        graph, relief = self.graph, self.relief
        with graph.section("Back at the mesh"):
            optics = Optics(relief)
            inputs = {0: -relief.surface.view, 1: -self._facet, "Scale": optics.ior}
            view = graph.node("VectorMath", inputs, operation="REFRACT")[0]
            start = view.madd(self.nudge, self.position)
            again = portal(graph, 1.0 / _half_way(optics, self._length), start, -view)
            # The walls and the bottom of a solid are not in the way.
            on = graph.mix_shaders(self._is_back, graph.node("BsdfTransparent")[0], again)
            return graph.mix_shaders(self._is_rising, shader, on)


def _half_way(optics: Optics, length: Value) -> Value:
    """Where the object is, nobody knows."""
    return optics.transmittance(length * 0.5).max(_LEAST_LEFT)
