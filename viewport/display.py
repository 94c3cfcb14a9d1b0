"""Scene-linear pixels to what a display shows, by Blender's own colour management."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import gpu
import numpy as np
from numpy.typing import NDArray

from ..bake.colors import srgb_to_linear
from ..host import caches
from .resources import textures

TABLE_SIZE = 49
TOE = 2.0**-10
STOPS = 16
"""The table's axis is log2(value + TOE), from -10 to 6: its points fall on whole stops."""

MIDDLE_GREY = 0.18

FORMATS = {".png": ("PNG", "8"), ".exr": ("OPEN_EXR", "32")}

_GRADE = ("look", "gamma", "use_white_balance", "white_balance_temperature", "white_balance_tint")


class Transform(NamedTuple):
    """A scene's view transform, less its exposure, as plain values."""

    device: str
    name: str
    grade: tuple[tuple[str, Any], ...] = ()
    levels: tuple[tuple[float, ...], ...] = ()
    curves: tuple[tuple[tuple[float, float, str], ...], ...] = ()

    def is_standard(self) -> bool:
        """Whether it is plain sRGB, which needs no table."""
        neutral = tuple(value for _, value in self.grade[:3]) in ((), ("None", 1.0, False))
        return (self.device, self.name) == ("sRGB", "Standard") and neutral and not self.curves


def transform_of(scene: bpy.types.Scene, *, graded: bool = True) -> Transform:
    """With `graded`, the look, gamma, white balance and curves come too."""
    view = scene.view_settings
    result = Transform(scene.display_settings.display_device, view.view_transform)
    if graded:
        result = result._replace(grade=tuple((name, getattr(view, name)) for name in _GRADE))
    if graded and view.use_curve_mapping:
        mapping: Any = view.curve_mapping
        result = result._replace(
            levels=(tuple(mapping.black_level), tuple(mapping.white_level)),
            curves=tuple(
                tuple((*point.location, point.handle_type) for point in curve.points)
                for curve in mapping.curves
            ),
        )
    return result


def save(pixels: NDArray[np.float32], path: Path, scene: bpy.types.Scene) -> None:
    """Write premultiplied pixels: a PNG as the scene displays them, an EXR as they are."""
    with _scratch_scene(transform_of(scene)) as (data, scratch):
        scratch.view_settings.exposure = scene.view_settings.exposure
        scratch.render.dither_intensity = scene.render.dither_intensity
        _write(data, scratch, pixels, path, *FORMATS[path.suffix.lower()])


class Table(NamedTuple):
    """Display values on a lattice of colours, blue slices one above another."""

    texture: gpu.types.GPUTexture
    grey: tuple[float, ...]
    """What it gives for `MIDDLE_GREY`, as light."""


@lru_cache(maxsize=4)
def table(transform: Transform) -> Table:
    """Python has no call that applies a view transform to pixels, so they go through a file."""
    axis = TOE * (2.0 ** np.linspace(0, STOPS, TABLE_SIZE) - 1)
    blue, green, red = np.meshgrid(axis, axis, axis, indexing="ij")
    lattice = np.stack([red, green, blue, np.ones_like(red)], axis=-1).astype(np.float32)
    lattice = lattice.reshape(-1, TABLE_SIZE, 4)
    # On Windows, a virus scanner may still hold the file when the folder is removed.
    temporary = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with temporary as folder, _scratch_scene(transform) as (data, scratch):
        path = Path(folder, "table.png")
        _write(data, scratch, lattice, path, "PNG", "16")
        shown = data.images.load(str(path))
        shown.colorspace_settings.is_data = True
        shown.pixels.foreach_get(lattice.ravel())
    place = np.log2(MIDDLE_GREY / TOE + 1) * (TABLE_SIZE - 1) / STOPS
    weights = np.maximum(1 - np.abs(np.arange(TABLE_SIZE) - place), 0)
    grey = weights @ (weights @ (weights @ lattice.reshape(*(TABLE_SIZE,) * 3, 4)))
    return Table(textures.from_array(lattice, "RGBA16F"), tuple(srgb_to_linear(grey[:3]).tolist()))


@contextmanager
def _scratch_scene(transform: Transform) -> Iterator[tuple[Any, Any]]:
    """A scene outside the user's file, so that none of their output settings is touched."""
    data: Any
    with bpy.data.temp_data() as data:
        scene: Any = data.scenes.new("Display")
        scene.render.dither_intensity = 0.0
        scene.display_settings.display_device = transform.device
        view = scene.view_settings
        view.view_transform = transform.name
        for name, value in transform.grade:
            setattr(view, name, value)
        if transform.curves:
            view.use_curve_mapping = True
            mapping = view.curve_mapping
            mapping.use_clip = False
            mapping.black_level, mapping.white_level = transform.levels
            for curve, points in zip(mapping.curves, transform.curves, strict=True):
                for _ in points[len(curve.points) :]:
                    curve.points.new(0.5, 0.5)
                for point, (x, y, handle) in zip(curve.points, points, strict=True):
                    point.location, point.handle_type = (x, y), handle
            mapping.update()
        yield data, scene


def _write(
    data: Any, scene: Any, pixels: NDArray[np.float32], path: Path, file_format: str, depth: str
) -> None:
    settings = scene.render.image_settings
    settings.file_format, settings.color_mode, settings.color_depth = file_format, "RGBA", depth
    image = data.images.new("Picture", *pixels.shape[1::-1], alpha=True, float_buffer=True)
    image.pixels.foreach_set(pixels.ravel())
    image.save_render(str(path), scene=scene)


caches.on_clear(table.cache_clear)
