"""Deep shadow maps: how much light is left at each depth, as seen from each light."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import gpu
import numpy as np

from ...gpu_shaders import screen
from ...gpu_shaders.blocks import Block
from ...lighting.lamps import Light
from ..resources import textures
from ..resources.targets import DEPTH, Targets, drawing, fill
from ..scene import camera
from ..scene.bound_material import Pass
from ..scene.camera import Array, View
from ..scene.draw_list import DrawList, bounds_of
from . import relief_casters
from .painter import Bindings, Painter, whole
from .peeling import Peeler

LAYERS = 7
"""Layers of fabric that a map keeps: the first five and the last two."""
MOST_PEELED = 32
ROUGH_LAYERS = 3
"""A rough map is half as wide and has only so many layers, the nearest to the light."""
NO_LAYER = 65535.0
OFFSET_TEXELS = 1.6
"""A lookup filters over texels up to sqrt(2) away."""
FOLDS_ROLL = math.atan(0.382)
"""Cloth hangs in nearly upright folds, whose shadows would be long steps in an upright map. Turned
by this, they cross a texel in every two or three, never in step, which the samples smooth."""
WIDEST_FRUSTUM = math.tan(math.radians(60))


class Projection(IntEnum):
    """How a light sees the receivers. `lib/shadows.glsl` gets each as a define."""

    NONE = 0
    ORTHOGRAPHIC = 1
    PERSPECTIVE = 2
    CUBE = 3


@dataclass(frozen=True)
class _LightView:
    """`rows` take the world into the map. `texel` is its width, at unit distance from a lamp."""

    projection: Projection
    rows: Array
    views: list[View]
    depths: tuple[float, float]
    texel: float
    window_to_depth: tuple[float, ...]

    def fields(self, row: int) -> dict[str, Any]:
        """Its entry in the `shadows` block."""
        near, far = self.depths
        return {
            "projection": self.projection,
            "row": row,
            "near_depth": near,
            "per_depth": 1 / (far - near),
            "offset": self.texel * OFFSET_TEXELS,
            "rows": self.rows.tolist(),
        }


_UNSHADOWED = _LightView(Projection.NONE, np.zeros((3, 4)), [], (0.0, 1.0), 0.0, ())
_DEFINES = {f"PROJECTION_{it.name}": int(it) for it in Projection}


class ShadowMaps:
    """Redrawn only when a light, a caster or a fabric has changed, or to refine a rough map."""

    def __init__(self) -> None:
        self.bindings = Bindings()
        self._signature: Any = None
        self._kept: Any = None
        self._targets = Targets((0, 0))
        self.is_rough = False

    def update(
        self,
        draws: DrawList,
        lights: Sequence[Light],
        receivers: Array,
        size: int,
        lighting: Bindings,
        hurried: bool = False,
    ) -> None:
        """Make maps for the lights that cast shadows, covering the box `receivers`.

        With `hurried`, maps that have to change are drawn roughly.
        """
        fabric, opaque, reliefs = (
            [draw for draw in draws.draws if draw.casts_shadow and draw.bound.drawn_as is way]
            for way in (Pass.LAYERED, Pass.PLAIN, Pass.OPAQUE)
        )
        casting = [index for index, light in enumerate(lights) if light.casts_shadow]
        opaque += [draw for draw in draws.panes if draw.casts_shadow]
        opaque += relief_casters.casters(draws, reliefs, [lights[index] for index in casting])
        if not casting or not (fabric or opaque):
            self.bindings, self._signature, self.is_rough = Bindings(), None, False
            return
        signature = (
            [(it.kind, it.position, it.axis, it.casts_shadow) for it in lights],
            receivers.tobytes(),
            size,
            [
                (d.mesh.version, id(d.part), d.matrices.tobytes(), d.bound.signature)
                for d in fabric + opaque
            ],
        )
        if signature == self._signature and (hurried or not self.is_rough):
            return
        self.is_rough = hurried and self._signature is not None
        size //= 1 + self.is_rough
        if self._targets.size != (size, size):
            self._targets = Targets((size, size))
        atlas = self.bindings.textures.get("shadow_atlas")
        if not atlas or (atlas.width, atlas.height) != (2 * size, len(casting) * size):
            atlas = textures.empty(2 * size, len(casting) * size, "RGBA32F")
        fill(atlas, (NO_LAYER,) * 4)
        casters = camera.union(bounds_of(fabric + opaque))
        roll = FOLDS_ROLL if fabric else 0.0
        fields = [_UNSHADOWED.fields(0)] * len(lights)
        for row, index in enumerate(casting):
            seen = _project(lights[index], receivers, casters, size, roll)
            painter = Painter(
                draws.instances, seen.views, lighting | Bindings({"COVERAGE_ONLY": 1})
            )
            self._draw(painter, whole(fabric), whole(opaque), seen, atlas, row)
            fields[index] = seen.fields(row)
        teeth = {"FOLD_PERIOD": 1 / math.sin(roll) / OFFSET_TEXELS} if roll else {}
        self.bindings = Bindings(
            {"SHADOW_MAPS": sum(1 << index for index in casting), **_DEFINES, **teeth},
            {"shadow_atlas": atlas},
            {"shadows": Block({"size": size, "each": fields})},
        )
        # The signature names parts and textures by address, so they must stay alive.
        self._signature, self._kept = signature, fabric + opaque

    def _draw(
        self,
        painter: Painter,
        fabric: list[Any],
        opaque: list[Any],
        seen: _LightView,
        atlas: gpu.types.GPUTexture,
        row: int,
    ) -> None:
        targets = self._targets
        size = targets.size[0]
        depth, rest = targets.get("depth", DEPTH), targets.get("merged")
        fill(rest)

        def store(slot: int, layer_depth: Any, so_far: Any, least_layers: int = 0) -> None:
            origin = (slot // 4 * size, row * size)
            gpu.state.color_mask_set(*(slot % 4 == channel for channel in range(4)))
            try:
                screen.fill(
                    atlas,
                    "passes/shadow_store.frag.glsl",
                    textures={
                        "layer_depth": layer_depth,
                        "layers_so_far": so_far,
                        "rest": rest,
                        "counts": targets.get("counts", "R16F"),
                    },
                    uniforms={
                        "origin": origin,
                        "least_layers": least_layers,
                        "depth_numerator": seen.window_to_depth[:2],
                        "depth_denominator": seen.window_to_depth[2:],
                    },
                    viewport=(*origin, size, size),
                )
            finally:
                gpu.state.color_mask_set(True, True, True, True)

        with drawing(depth=depth, test="LESS", write_depth=True, clear_depth=True):
            painter.depths(opaque)
        if opaque:
            store(0, depth, rest)
        if not fabric:
            return
        peeler = Peeler(painter, fabric, targets, depth, ROUGH_LAYERS if self.is_rough else 0)
        for layer in range(1, min(peeler.layers, MOST_PEELED) + 1):
            peeler.peel()
            if layer == MOST_PEELED:
                peeler.merge_rest(rest)
            elif layer >= LAYERS:
                store(LAYERS - 1, peeler.key, peeler.so_far, least_layers=layer + 1)
            store(min(layer, LAYERS), peeler.key, peeler.so_far)


def _axes(forward: Array, roll: float) -> Array:
    right = np.cross(forward, (0, 0, 1) if abs(forward[2]) < 0.99 else (0, 1, 0))
    right /= np.linalg.norm(right)
    right = right * math.cos(roll) + np.cross(right, forward) * math.sin(roll)
    return np.array([right, np.cross(right, forward), forward])


def _project(light: Light, receivers: Array, casters: Array, size: int, roll: float) -> _LightView:
    margin = 0.01 * np.linalg.norm(receivers[1] - receivers[0]) + 1e-5
    points = camera.corners(receivers + np.array([[-margin], [margin]]))
    # The map need not be wider than the casters: a wide ground would leave them a few texels.
    margin = 0.01 * np.linalg.norm(casters[1] - casters[0]) + 1e-5
    blockers = camera.corners(casters + np.array([[-margin], [margin]]))
    if light.kind == "SUN" or not any(light.axis):
        return _orthographic(-np.array(light.axis), points, blockers, size, roll)
    return _perspective(np.array(light.position), points, blockers, size, roll)


def _orthographic(
    forward: Array, points: Array, casters: Array, size: int, roll: float
) -> _LightView:
    axes = _axes(forward if forward.any() else np.array([0.0, 0.0, -1.0]), roll)
    low, high = (points @ axes.T).min(axis=0), (points @ axes.T).max(axis=0)
    across = casters @ axes[:2].T
    first, last = np.maximum(low[:2], across.min(axis=0)), np.minimum(high[:2], across.max(axis=0))
    if (first < last).all():
        low[:2], high[:2] = first, last
    half = (high - low) / 2
    start = min(low[2], (casters @ axes[2]).min() - 0.01 * half[2])
    projection = np.diag([1 / half[0], 1 / half[1], -2 / (high[2] - start), 1.0])
    projection[:2, 3] = -(low + half)[:2] / half[:2]
    projection[2, 3] = -(high[2] + start) / (high[2] - start)
    view = View(camera.looking(np.zeros(3), axes), projection, (0, 0, size, size))
    rows = np.vstack([view.to_clip[:2], (*axes[2], 0.0)])
    to_depth = (start - low[2], high[2] - start, high[2] - low[2], 0.0)
    return _LightView(
        Projection.ORTHOGRAPHIC,
        rows,
        [view],
        (low[2], high[2]),
        2 * half[:2].max() / size,
        to_depth,
    )


def _frustum_around(offsets: Array, near: float, roll: float) -> tuple[Array, Array] | None:
    """Axes and half-widths, as tangents, of one frustum that holds these points, if any does."""
    toward = offsets.mean(axis=0)
    if np.linalg.norm(toward) <= near:
        return None
    axes = _axes(toward / np.linalg.norm(toward), roll)
    local = offsets @ axes.T
    if not (np.abs(local[:, :2]) < WIDEST_FRUSTUM * local[:, 2:]).all():
        return None
    return axes, np.abs(local[:, :2] / local[:, 2:]).max(axis=0)


def _perspective(
    position: Array, points: Array, casters: Array, size: int, roll: float
) -> _LightView:
    offsets = points - position
    far = float(np.linalg.norm(offsets, axis=1).max())
    around = casters - position
    near = min(far, float(np.linalg.norm(around, axis=1).max())) / 500
    # Window depth z lies at a distance of near * far / (far - z * (far - near)).
    to_depth = (near, 0.0, far, near - far)
    if fits := [fit for box in (offsets, around) if (fit := _frustum_around(box, near, roll))]:
        axes, spread = min(fits, key=lambda fit: fit[1].max())
        projection = np.diag([*(1 / spread), 1, 1]) @ camera.frustum(near, far)
        view = View(camera.looking(position, axes), projection, (0, 0, size, size))
        rows = view.to_clip[[0, 1, 3]]
        return _LightView(
            Projection.PERSPECTIVE, rows, [view], (0, far), 2 * spread.max() / size, to_depth
        )
    width, height = size // 3, size // 2
    views = [
        View(
            camera.looking(position, axes),
            camera.frustum(near, far),
            (face % 3 * width, face // 3 * height, width, height),
        )
        for face, axes in enumerate(camera.cube_axes())
    ]
    rows = np.column_stack([np.eye(3), -position])
    return _LightView(Projection.CUBE, rows, views, (0, far), 2 / width, to_depth)
