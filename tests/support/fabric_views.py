"""One view of a flat piece of fabric, drawn by the shader and traced by the reference."""

import math
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from tests.support import scenes
from thick_surfaces.bake import tracer
from thick_surfaces.materials import store
from thick_surfaces.materials.fabric import units

Floats = NDArray[Any]


@dataclass(frozen=True)
class View:
    """An orthographic view. Angles are in degrees, past 90 from behind; lengths are in texels."""

    theta: float
    phi: float
    thickness: float
    footprint: float
    """Texels across a pixel; along the tilt there are 1 / cos(theta) times as many."""
    centre: tuple[float, float] = (0.0, 0.0)
    pixels: int = 48

    @property
    def reach(self) -> Floats:
        return tracer.reach(scenes.direction(self.theta, self.phi), self.thickness)


class Swatch:
    """A baked fabric on a sheet in the open scene, one world unit to a texel of its mask."""

    def __init__(self, mask: Floats | None = None, **settings: Any) -> None:
        if mask is not None:
            settings["opacity_image"] = scenes.image(mask)
        self.material = scenes.baked(scenes.material("FABRIC", **settings))
        self.fabric = self.material.thick_surface.fabric
        stored = store.load(self.material, "mask")
        self.meta = dict(stored.meta)
        self.mask = stored.array("cells")[..., 0] / 255 if mask is None else np.asarray(mask, float)
        self.sheet = scenes.sheet(self.material)

    def drawn(self, view: View, shading: str = "ALBEDO") -> Floats:
        """The shader's picture, as premultiplied RGBA."""
        self.frame(view)
        return scenes.render(shading)

    def frame(self, view: View) -> None:
        """Set the thickness, the sheet and the camera for a view."""
        self.fabric.thickness = view.thickness
        width = view.pixels * view.footprint
        side = 2 * width / abs(math.cos(math.radians(view.theta)))
        corners = (np.array(scenes.SQUARE) - 0.5) * side
        mesh = self.sheet.data
        mesh.vertices.foreach_set("co", np.column_stack([corners, np.zeros(4)]).ravel())
        uvs = (corners + view.centre) / units.texels_per_uv(self.fabric, self.meta)
        mesh.uv_layers[0].uv.foreach_set("vector", uvs.ravel())
        mesh.update()
        pixels = (view.pixels, view.pixels)
        scenes.camera(view.theta, view.phi, width=width, pixels=pixels, distance=2 * side)
        bpy.context.view_layer.update()

    def transmittance(self, view: View) -> Floats:
        """What the shader lets through each pixel."""
        return 1 - self.drawn(view)[..., 3]


def traced(mask: Floats, view: View, rays: int = 24, extension: str = "REPEAT") -> Floats:
    """What the reference lets through each pixel, as the mean of this many rays."""
    return tracer.trace(mask, ray_points(view, rays), view.reach, extension).mean(axis=-1)


def ray_points(view: View, rays: int) -> Floats:
    """Where the rays of each pixel meet the sheet, as (rows, columns, rays, 2)."""
    shifts = np.random.default_rng(0).random((view.pixels, view.pixels, 1, 2))
    return _on_sheet(view, (tracer.spread(rays) + shifts) % 1)


def pixel_centres(view: View) -> Floats:
    """Where the pixels' centres lie on the sheet, as (rows, columns, 2)."""
    return _on_sheet(view, 0.5)[:, :, 0]


def _on_sheet(view: View, within_pixel: Floats | float) -> Floats:
    corners = np.moveaxis(np.indices((view.pixels, view.pixels))[::-1], 0, -1)[:, :, None]
    picture = (corners + within_pixel - view.pixels / 2) * view.footprint
    picture[..., 0] /= math.cos(math.radians(view.theta))
    cos, sin = math.cos(math.radians(view.phi)), math.sin(math.radians(view.phi))
    return picture @ np.array([[cos, sin], [-sin, cos]]) + view.centre


def blurred(picture: Floats, sigma: float = 2.0) -> Floats:
    """A Gaussian blur, without the border that would need pixels from outside."""
    kernel = np.exp(-0.5 * (np.arange(-int(3 * sigma), int(3 * sigma) + 1) / sigma) ** 2)
    for _ in range(2):
        windows = np.lib.stride_tricks.sliding_window_view(picture, len(kernel), axis=0)
        picture = (windows @ (kernel / kernel.sum())).T
    return picture


def errors(found: Floats, truth: Floats) -> tuple[float, float]:
    """The error of the view's mean, and the RMSE of its pixels after a blur of 2."""
    difference = found - truth
    return float(difference.mean()), float(np.sqrt(np.mean(blurred(difference) ** 2)))


def random_views(seed: int, swatch: Swatch, footprints: tuple[float, ...], each: int) -> list[View]:
    """Views from 0 to 80 degrees, from either side, at 0.1 texel to twice the thread width.

    The first at each footprint is the hardest: the thickest, at 80 degrees.
    """
    rng = np.random.default_rng(seed)
    thickest = 2 * swatch.meta["thread_width"]
    views = []
    for footprint in footprints:
        for index in range(each):
            theta = rng.uniform(0, 80) if index else 80.0
            thickness = 0.1 + (thickest - 0.1) * rng.random() ** 1.5 if index else thickest
            x, y = rng.random(2) * swatch.meta["size"]
            theta = 180 - theta if rng.random() < 0.5 else theta
            views.append(View(theta, rng.uniform(0, 360), thickness, footprint, (x, y)))
    return views


def square_net(pitch: int, hole: int) -> Floats:
    """One tile of square holes."""
    mask = np.ones((pitch, pitch))
    mask[:hole, :hole] = 0
    return mask


def extruded(mask: Floats, thickness: float, repeats: int) -> bpy.types.Object:
    """A binary mask as real geometry, `repeats` tiles each way from the origin, a unit to a texel.

    Within a tile, neighbouring faces and walls are merged.
    """
    solid, half = mask > 0.5, thickness / 2
    quads = []
    for x0, y0, x1, y1 in _rectangles(solid):
        quads += [[(x0, y0, z), (x1, y0, z), (x1, y1, z), (x0, y1, z)] for z in (-half, half)]
    for axis, edges in enumerate(
        (solid != np.roll(solid, 1, 0), np.roll(solid.T, 1, 0) != solid.T)
    ):
        for at, line in enumerate(edges):
            for start, _, end, _ in _rectangles(line[None]):
                a, b = ((at, start), (at, end)) if axis else ((start, at), (end, at))
                quads.append([(*a, -half), (*b, -half), (*b, half), (*a, half)])
    x, y = np.indices((2 * repeats, 2 * repeats)).reshape(2, -1) - repeats
    shifts = np.column_stack([x * mask.shape[1], y * mask.shape[0], 0 * x])
    points = (np.array(quads).reshape(-1, 3) + shifts[:, None]).astype(np.float32).reshape(-1, 3)
    mesh = bpy.data.meshes.new("Extruded")
    mesh.vertices.add(len(points))
    mesh.loops.add(len(points))
    mesh.polygons.add(len(points) // 4)
    mesh.vertices.foreach_set("co", points.ravel())
    mesh.loops.foreach_set("vertex_index", np.arange(len(points), dtype=np.int32))
    mesh.polygons.foreach_set("loop_start", np.arange(0, len(points), 4, dtype=np.int32))
    mesh.update(calc_edges=True)
    return scenes.link("Extruded", mesh)


def _rectangles(solid: Floats) -> list[tuple[int, int, int, int]]:
    """(x0, y0, x1, y1) of rectangles that tile the true texels."""
    left, found = solid.copy(), []
    while left.any():
        y0, x0 = np.argwhere(left)[0]
        x1 = x0 + np.argmin(np.append(left[y0, x0:], False))
        y1 = y0 + np.argmin(np.append(left[y0:, x0:x1].all(axis=1), False))
        left[y0:y1, x0:x1] = False
        found.append((x0, y0, x1, y1))
    return found


def clouds(rng: np.random.Generator, size: int, cells: int) -> Floats:
    """Repeating value noise from 0 to 1, with `cells` random values along a side."""
    coarse = rng.random((cells, cells)).astype(np.float32)
    at = np.arange(size) * cells / size
    below, share = at.astype(int), (at % 1).astype(np.float32)[:, None]
    for _ in range(2):
        coarse = (coarse[below] * (1 - share) + coarse[(below + 1) % cells] * share).T
    return coarse


def lace(size: int, seed: int = 0) -> Floats:
    """A soft mask that does not repeat within itself: cloudy motifs on a fine, uneven net."""
    rng = np.random.default_rng(seed)
    wires = np.abs(np.arange(size, dtype=np.float32) % 8 - 3.5) < 1
    net = (wires | wires[:, None]) * (0.6 + 0.4 * clouds(rng, size, size // 4))
    motifs = np.clip(12 * (clouds(rng, size, max(2, size // 32)) - 0.6), 0, 1)
    return np.maximum(net, motifs * (0.5 + 0.5 * clouds(rng, size, size // 2)))
