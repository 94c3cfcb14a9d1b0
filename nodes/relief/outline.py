"""True outlines in renders: which rays pass a relief by, and where the others meet it."""

from collections.abc import Callable
from copy import copy

from ...materials.relief.constants import FLATTEST, GRAZING_EXIT
from ...materials.relief.outline import CURVES, FOLDS
from ..common.settings import FREE_NORMALS
from ..formulas.curved_path import turned
from ..language.graph import Value, name_values
from .layer import Mapped
from .patch import Patch
from .route import Route
from .search import UP
from .trace import Relief, Trace


class Outline:
    """No cut at all: the mesh's own outline. The others answer the same questions."""

    def __init__(self, relief: Relief) -> None:
        self._relief = self.flat = relief
        """`flat` lies over the point where `trace` ends, and is the relief to shade that in."""

    def trace(self) -> Trace:
        """The view ray's way."""
        return self._relief.trace()

    def distance(self, trace: Trace) -> Value:
        """From the mesh to what the view ray met first."""
        with self._relief.graph.section("Way to the first point"):
            return self._relief.distance_to(trace.first)

    def cut(self, seen: Value) -> Value:
        """The shader for a ray that `trace` has followed."""
        return seen

    def relit(self, ground: Value, color: Value, normal: Value, glow: Value | None) -> Value:
        """The ground's shader, given its colour, its normal and its emission."""
        return ground

    def cut_shadow(self, plain: Value) -> Value:
        """The shader for a shadow ray."""
        return plain

    def _clear(self, is_clear: Value, shader: Value) -> Value:
        graph = self._relief.graph
        return graph.mix_shaders(is_clear, shader, graph.node("BsdfTransparent")[0])

    def _shadow(self, plain: Value, may_miss: Value, march: Callable[[Value], Value]) -> Value:
        """Only a shadow ray that may miss is marched, to see if it hits. It needs no colour."""
        graph = self._relief.graph
        is_marched = graph.node("LightPath")["Is Shadow Ray"] * may_miss
        cut = self._clear(1.0 - march(is_marched), graph.node("BsdfDiffuse")[0])
        return graph.mix_shaders(is_marched, plain, cut)


class Borders(Outline):
    """A flat mesh is traced as ever, and cut where a ray is past its border before it lands."""

    def __init__(self, relief: Relief) -> None:
        super().__init__(relief)
        with relief.graph.section("Nearest border"):
            view = relief.clamp_to_hemisphere(relief.surface.view, relief.normal, FLATTEST)
            patch = Patch(relief.settings, relief.surface, relief.depth)
            distance = patch.first_edge(-view, view.dot(relief.normal)).edge_distance
            self._origin = relief.origin()
            self._exit = relief.rate(view).madd(-distance, self._origin)
        name_values(border_point=self._exit, origin=self._origin)

    def trace(self) -> Trace:
        trace = super().trace()
        self._first = trace.first
        return trace

    def cut(self, seen: Value) -> Value:
        return self._clear(self._first.dot(UP) < self._exit.dot(UP), seen)

    def cut_shadow(self, plain: Value) -> Value:
        relief, height = self._relief, self._exit.dot(UP)
        floor = relief.ground.low
        if relief.layer and not relief.layer.is_steep:
            floor = floor.max(relief.layer.height(self._origin))
        segment = self._origin, self._exit, relief.steps // 4
        return self._shadow(plain, height > floor, lambda it: relief.ground.march(*segment, it)[1])


class Curved(Outline):
    """Rays follow the mesh."""

    def __init__(self, relief: Relief) -> None:
        super().__init__(relief)
        graph = relief.graph
        with graph.section("Smooth mesh"):
            self._patch = Patch(relief.settings, relief.surface, relief.depth)
        self._route = Route(relief, self._patch)
        with graph.section("Way out of the mesh"):
            self._lets_out = self._route.lets_out * self._route.is_behind
        # At the rim, the ground faces far from the mesh.
        graph.properties[FREE_NORMALS] = True

    def trace(self) -> Trace:
        relief, route, graph = self._relief, self._route, self._relief.graph
        with graph.section("Ground or layer first"):
            end, steps, met = route.end, relief.steps, None
            if isinstance(relief.layer, Mapped):
                steps = steps * 3 // 4
                to_layer, met = route.march(relief.layer.field, end, steps)
            elif relief.layer:
                steps, to_layer = steps * 3 // 4, route.level(relief.layer.level)
                met, end = to_layer < end, to_layer.min(end)
                to_layer = end
            t, hit = route.march(relief.ground, end, steps)
            if met:
                wet = met * (1.0 - hit).max(to_layer < t)
                t, hit = graph.mix(wet, t, to_layer), hit.max(met)
            first, self._distance = route.point(t), t
            self._misses = (1.0 - hit.max(route.lands)).max(self._lets_out)
        name_values(first=first, distance=t, misses=self._misses)
        with graph.section("Mesh over the point"):
            self.flat = self._flat_over(first, t)
        if not met:
            return Trace(first, first)
        return self.flat.refract(relief.surface.view, first, first, wet, t)

    def distance(self, trace: Trace) -> Value:
        return self._distance

    def cut(self, seen: Value) -> Value:
        return self._clear(self._misses, seen)

    def relit(self, ground: Value, color: Value, normal: Value, glow: Value | None) -> Value:
        """What is traced from a back face has its light on the far side, as if it were thin."""
        graph, view = self._relief.graph, self._relief.surface.view
        inward = view.madd(normal.dot(view), -normal).unit()
        matte = graph.node("BsdfTranslucent", {"Color": color, "Normal": inward})[0]
        if glow:
            matte = graph.add_shaders(matte, graph.node("Emission", {"Color": glow})[0])
        return graph.mix_shaders(self._patch.is_reversed, ground, matte)

    def cut_shadow(self, plain: Value) -> Value:
        relief, route = self._relief, self._route
        may_miss = 1.0 - route.lands
        if relief.layer and not relief.layer.is_steep:
            may_miss = may_miss * (route.level(relief.layer.level) > route.end)
        segment = relief.ground, route.end, relief.steps // 3
        leaves = self._lets_out.max(self._patch.is_reversed * (route.fall < GRAZING_EXIT))
        return self._clear(
            leaves, self._shadow(plain, may_miss, lambda it: route.march(*segment, it)[1])
        )

    def _flat_over(self, point: Value, t: Value) -> Relief:
        route, patch, flat = self._route, self._patch, copy(self._relief)
        grads = [it - patch.normal * it.dot(patch.normal) for it in (route.grad_u, route.grad_v)]
        if flat.layer and route.is_curved:
            # Under a convex mesh the images crowd together, which a refracted ray notices.
            height = point.dot(UP)
            under = (height + height.min(flat.ground.mean)).madd(-0.5, flat.midlevel) * flat.depth
            grads = [
                patch.normal_turn(*patch.swerves(it.unit())).madd(it.length() * under, it)
                for it in grads
            ]
        normal = turned(flat.normal * patch.way, patch.normal, route.normal(t))
        mirror = flat.surface.view * patch.is_reversed
        flat.normal, flat.grad_u, flat.grad_v = (
            route.graph.math("REFLECT", it, mirror)
            for it in (normal, *(turned(each, patch.normal, normal) for each in grads))
        )
        name_values(normal=flat.normal, grad_u=flat.grad_u, grad_v=flat.grad_v)
        return flat


def of(relief: Relief) -> Outline:
    """The least that the material's meshes need."""
    features = relief.settings.outline()
    return (Curved if {CURVES, FOLDS} & set(features) else Borders if features else Outline)(relief)
