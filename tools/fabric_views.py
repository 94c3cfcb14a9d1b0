"""One view of a flat piece of fabric, drawn by the shader and traced by the reference."""

import math
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from tests import scenes
from thick_surfaces.bake import tracer
from thick_surfaces.materials import fabric_units, store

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
        uvs = (corners + view.centre) / fabric_units.texels_per_uv(self.fabric, self.meta)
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
    size = view.pixels
    shifts = np.random.default_rng(0).random((size, size, 1, 2))
    corners = np.moveaxis(np.indices((size, size))[::-1], 0, -1)[:, :, None]
    picture = (corners + (tracer.spread(rays) + shifts) % 1 - size / 2) * view.footprint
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
