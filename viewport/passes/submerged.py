"""Pictures of the objects that show through reliefs, for `relief/submerged.glsl` to search.

Flat water gets a picture of its own, lit through it and seen along its refracted rays. All other
surfaces share one of the scene as the camera sees it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import gpu
import numpy as np

from ...gpu_shaders.blocks import Block
from ...lighting.lamps import Light
from ..resources.targets import CLEAR, DEPTH, Targets, drawing
from ..scene import camera
from ..scene.bound_material import BoundMaterial, Pass
from ..scene.camera import Array, View
from ..scene.draw_list import Draw, DrawList, bounds_of
from . import mirror
from .bent_views import Body
from .painter import Bindings, Painter, whole

MOST_BODIES = 4
MOST_SHADOWS = 4
MARGIN = 1 / 16
"""Waves turn rays past the screen's edge, so a picture is wider by this share on each side."""
OFFSET_TEXELS = 1.6
SMALLEST_PICTURE = 128
"""No picture is shrunk to fewer pixels than this along its longer side."""


class Submerged:
    """Call `update` when the scene or its lights change, and `draw` for each view."""

    def __init__(self) -> None:
        self._waters: list[_Water] = []
        self._viewers: list[Draw] = []
        self._seen: list[Draw] = []
        self._targets: dict[tuple[str, int], Targets] = {}

    def update(self, draws: DrawList, lights: Sequence[Light], size: int, unlit: Bindings) -> None:
        """`lights` are those that may cast shadows, into maps of this size."""
        self._draws, self._waters, self._viewers = draws, [], []
        surfaces = [it for it in draws.thick if (far := it.bound.inputs.beyond) and far.shrink]
        if not surfaces:
            self._seen, self._targets = [], {}
            return
        others = draws.plain + draws.thick
        bounds = np.concatenate([draws.plain_bounds, draws.thick_bounds])
        seen: dict[Draw, None] = {}
        for draw in surfaces:
            near = _within_reach(draw, others, bounds)
            plane = _water_plane(draw) if len(self._waters) < MOST_BODIES else None
            if plane is None:
                near = [it for it in near if it.bound.drawn_as is not Pass.LAYERED]
                self._viewers += [draw] * bool(near)
                seen |= dict.fromkeys(near)
            elif sunk := _under(draw, plane, near):
                water = _Water(draw, plane, sunk)
                self._waters.append(water)
                if views := water.light_views(lights, size):
                    maps = self._sized(("shadows", len(self._waters)), (len(views) * size, size))
                    painter = Painter(draws.instances, list(views.values()), unlit)
                    water.cast_shadows(painter, views, maps.get("depth", DEPTH))
        self._seen = [it for it in others if it in seen and it not in self._viewers]
        used = len(self._waters)
        self._targets = {key: it for key, it in self._targets.items() if key[1] <= used}

    def draw(self, view: View, lighting: Bindings) -> dict[BoundMaterial, Bindings]:
        """What each surface's shader needs to find the objects."""
        found: dict[BoundMaterial, Bindings] = {}
        margin = math.ceil(MARGIN * max(view.size))
        for number, water in enumerate(self._waters, start=1):
            if bent := water.body.from_camera(view, margin):
                bent = replace(bent, sample=view.sample)
                pixel = 2.0 / (view.projection[0, 0] * view.size[0])
                lit = lighting | water.bindings | Bindings(blocks={"lens": Block({"pixel": pixel})})
                painter = Painter(self._draws.instances, [bent], lit, prelude=(water.file,))
                picture = self._picture(number, painter, water.sunk, bottom=water.body.bottom)
                found[water.draw.bound] = picture | water.shadows
        if self._viewers and self._seen:
            shrink = min(it.shrink for draw in self._viewers if (it := draw.bound.inputs.beyond))
            shrink = max(min(shrink, max(view.size) // SMALLEST_PICTURE), 1)
            width, height = (max(side // shrink, 1) for side in view.size)
            small = replace(view, rect=(0, 0, width, height))
            painter = Painter(self._draws.instances, [small], lighting)
            low, high = camera.union(bounds_of(self._seen + self._viewers))
            picture = self._picture(0, painter, self._seen, float(np.linalg.norm(high - low)))
            found |= {draw.bound: picture for draw in self._viewers}
        return found

    def _sized(self, key: tuple[str, int], size: tuple[int, int]) -> Targets:
        if key not in self._targets or self._targets[key].size != size:
            self._targets[key] = Targets(size)
        return self._targets[key]

    def _picture(
        self,
        number: int,
        painter: Painter,
        draws: list[Draw],
        farthest: float = 1e9,
        bottom: Sequence[float] = (0.0, 0.0, 0.0, 1.0),
    ) -> Bindings:
        view = painter.views[0]
        targets = self._sized(("picture", number), view.size)
        color, depth = targets.get("color"), targets.get("depth", DEPTH)
        fabric = [it for it in draws if it.bound.drawn_as is Pass.LAYERED]
        with drawing(
            color, depth=depth, test="LESS", write_depth=True, clear_color=CLEAR, clear_depth=True
        ):
            painter.shaded(whole(it for it in draws if it.bound.drawn_as is not Pass.LAYERED))
            painter.shaded(whole(fabric), Bindings({"ORDER_STIPPLE": 1}))
        size = np.array(view.size)
        low, high = (camera.union(view.screen_boxes(bounds_of(draws))) + 1) / 2 * size
        block = {
            "rows": view.to_clip.tolist(),
            # A ray's last step over the objects ends clear of them.
            "low": np.maximum(low - 2.0, 0.5).tolist(),
            "high": np.minimum(high + 2.0, size - 0.5).tolist(),
            "bottom": bottom,
            "farthest": farthest,
        }
        textures = {"objects_color": color, "objects_depth": depth}
        return Bindings({"OBJECTS": 1}, textures, {"objects": Block(block)})


class _Water:
    """A flat body of water, and the draws that are in it."""

    def __init__(self, draw: Draw, plane: Array, sunk: list[Draw]) -> None:
        beyond = draw.bound.inputs.beyond
        assert beyond and beyond.water
        self.draw, self.sunk = draw, sunk
        self.file = beyond.water.file
        theirs = camera.union(bounds_of(sunk))
        deepest = min(-float(_heights(theirs, plane).min()), beyond.reach)
        # No refracted ray gets much further from the mesh than it goes down.
        around = draw.bounds + 1.2 * max(deepest, 0.0) * np.array([[-1.0], [1.0]])
        box = camera.union(np.array([theirs.clip(*around), draw.bounds.clip(*theirs)]))
        swell, ior = (beyond.water.uniforms[name] for name in ("swell", "ior"))
        self.body = Body(plane, swell, ior, box, max(deepest, 0.0))
        rows = _uv_rows(draw, np.array(beyond.to_uv))
        block = Block({**beyond.water.uniforms, "plane": plane.tolist(), "to_uv": rows.tolist()})
        self.bindings = Bindings(beyond.water.defines, beyond.water.textures, {"water": block})
        self.shadows = Bindings()
        self._casters = [it for it in sunk if it.casts_shadow and it.bound.drawn_as is Pass.PLAIN]

    def light_views(self, lights: Sequence[Light], size: int) -> dict[int, View]:
        """By the number of each light that casts shadows in the water. They lie side by side."""
        views: dict[int, View] = {}
        for index, light in enumerate(lights[:MOST_SHADOWS] if self._casters else ()):
            eye = np.array((*light.axis, 0.0) if light.kind == "SUN" else (*light.position, 1.0))
            rect = (len(views) * size, 0, size, size)
            if light.casts_shadow and (view := self.body.from_light(eye, rect)):
                views[index] = view
        return views

    def cast_shadows(
        self, painter: Painter, views: dict[int, View], depth: gpu.types.GPUTexture
    ) -> None:
        """Draw the maps of `light_views`."""
        with drawing(depth=depth, test="LESS", write_depth=True, clear_depth=True):
            painter.depths(whole(self._casters))
        each = [{"rows": np.eye(4).tolist(), "column": -1.0, "offset": 0.0}] * MOST_SHADOWS
        for index, view in views.items():
            texel = 2.0 / depth.height / float(np.linalg.norm(view.to_clip[:2, :3], axis=1).min())
            offset = 1.5 * OFFSET_TEXELS * texel
            each[index] = {"rows": view.to_clip.tolist(), "column": view.rect[0], "offset": offset}
        self.shadows = Bindings(
            {"WATER_SHADOWS": MOST_SHADOWS},
            {"water_shadow_maps": depth},
            {"water_shadows": Block({"each": each})},
        )
        self.bindings |= self.shadows


def _within_reach(draw: Draw, others: list[Draw], bounds: Array) -> list[Draw]:
    """Those of `others`, whose boxes are `bounds`, that a ray through the draw may meet."""
    beyond = draw.bound.inputs.beyond
    assert beyond
    low, high = draw.bounds + 2.0 * beyond.reach * np.array([[-1.0], [1.0]])
    is_near = ((bounds[:, 0] <= high) & (bounds[:, 1] >= low)).all(axis=1)
    near = (others[index] for index in np.flatnonzero(is_near))
    return [it for it in near if it is not draw and not it.bound.inputs.is_layered]


def _water_plane(draw: Draw) -> Array | None:
    """(normal, offset) of a flat body of water. One that faces down was meant to face up."""
    beyond, depth = draw.bound.inputs.beyond, draw.bound.inputs.mirror_depth
    plane = mirror.plane_of(draw) if beyond and beyond.water else None
    if plane is None or depth is None or plane[2] > -0.5:
        return plane
    return np.append(-plane[:3], 2.0 * depth - plane[3])


def _under(draw: Draw, plane: Array, near: list[Draw]) -> list[Draw]:
    """Those that are between the crests and the lowest ground."""
    inputs = draw.bound.inputs
    assert inputs.beyond and inputs.beyond.water and inputs.mirror_depth is not None
    heights = _heights(bounds_of(near), plane)
    top, bottom = inputs.beyond.water.uniforms["swell"], inputs.mirror_depth - inputs.beyond.reach
    is_in = (heights.min(axis=-1) < top - 1e-6) & (heights.max(axis=-1) > bottom)
    # Another surface at the same level is more of the same water.
    level = (np.abs(heights - inputs.mirror_depth) < 1e-4).all(axis=-1)
    return [near[index] for index in np.flatnonzero(is_in & ~level)]


def _heights(bounds: Array, plane: Array) -> Array:
    """Of the corners of boxes, over a plane."""
    return camera.corners(bounds) @ plane[:3] + plane[3]


def _uv_rows(draw: Draw, to_uv: Array) -> Array:
    """The (2, 4) matrix that takes a point of the world to the flat mesh's tiled UV over it."""
    where, part = draw.bound.placement, draw.part
    assert where and part.uvs is not None
    corner = draw.matrices[0] @ np.append(draw.mesh.positions[part.vertices[0, 0]], 1.0)
    gradients = np.array([where.grad_u, where.grad_v])
    uv = to_uv @ np.append(part.uvs[0, 0], 1.0)
    return np.column_stack([gradients, uv - gradients @ corner[:3]])
