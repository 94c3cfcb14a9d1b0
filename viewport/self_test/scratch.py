"""A scene that lasts for one case, seen through an orthographic camera."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Vector
from numpy.typing import NDArray

from ...materials import baking, store
from .. import still

Floats = NDArray[Any]

PIXELS = 48
_NAME = ".Thick Surfaces test"
_SIDE = 16.0


def direction(theta: float, phi: float) -> Vector:
    """The unit vector `theta` degrees from +Z, at azimuth `phi` degrees from +X."""
    return _turn(theta, phi) @ Vector((0, 0, 1))


class Scratch:
    """`made` lists all that it has added to the file."""

    def __init__(self) -> None:
        self.made: list[Any] = []
        self.scene = self._own(bpy.data.scenes.new(_NAME))
        render = self.scene.render
        render.resolution_x = render.resolution_y = PIXELS
        render.resolution_percentage, render.film_transparent = 100, True
        self.scene.camera = self._object(bpy.data.cameras.new(_NAME))
        self.scene.camera.data.type = "ORTHO"

    def image(self, values: Floats) -> Any:
        """Greys as (rows, columns), or linear colours as (rows, columns, 3)."""
        rgba = np.ones((*values.shape[:2], 4), np.float32)
        rgba[..., :3] = np.atleast_3d(values)
        rows, columns = values.shape[:2]
        image = self._own(
            bpy.data.images.new(_NAME, columns, rows, float_buffer=True, is_data=True)
        )
        image.pixels.foreach_set(rgba.ravel())
        return image

    def sheet(self, kind: str, z: float = 0.0, **settings: Any) -> Any:
        """A level sheet whose UVs are the world's x and y. Returns its baked material."""
        material = self._own(bpy.data.materials.new(_NAME))
        material.thick_surface.kind = kind
        for name, value in settings.items():
            setattr(getattr(material.thick_surface, kind.lower()), name, value)
        corners = (np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32) - 0.5) * _SIDE
        mesh: Any = bpy.data.meshes.new(_NAME)
        self._object(mesh)
        mesh.from_pydata([(x, y, z) for x, y in corners], [], [(0, 1, 2, 3)])
        mesh.uv_layers.new().uv.foreach_set("vector", corners.ravel())
        mesh.materials.append(material)
        baking.bake(material)
        return material

    def light(self, kind: Any, energy: float, theta: float, phi: float, distance: float) -> Any:
        """A light with no size, that points at the origin."""
        lamp = self._object(bpy.data.lights.new(_NAME, kind))
        lamp.data.energy = energy
        setattr(lamp.data, "angle" if kind == "SUN" else "shadow_soft_size", 0.0)
        lamp.matrix_world = _turn(theta, phi) @ Matrix.Translation((0, 0, distance))
        return lamp

    def look(self, theta: float, phi: float, width: float, distance: float = 20.0) -> None:
        """Aim the camera at the middle of the first repeat."""
        camera = self.scene.camera
        camera.data.ortho_scale = width
        aim = Matrix.Translation((0.5, 0.5, 0.0)) @ _turn(theta, phi)
        camera.matrix_world = aim @ Matrix.Translation((0, 0, distance))

    def rays(self, within_pixel: Any = 0.5) -> tuple[Floats, Floats]:
        """Where each pixel's ray meets z = 0, and its direction; both (n, 3), row by row."""
        camera = self.scene.camera
        matrix = np.array(camera.matrix_world)
        pixels = np.indices((PIXELS, PIXELS))[::-1].reshape(2, -1).T + within_pixel
        starts = (pixels / PIXELS - 0.5) * camera.data.ortho_scale @ matrix[:3, :2].T + matrix[
            :3, 3
        ]
        rays = np.broadcast_to(-matrix[:3, 2], starts.shape)
        return starts - rays * starts[:, 2:] / rays[:, 2:], rays

    def drawn(self, view: str = "SHADED") -> Floats:
        """The preview's picture, as (n, 4) premultiplied values in the order of `rays`."""
        self.scene.thick_surfaces.view = view
        return still.Shot(self.scene, visible=lambda *_: True).render().reshape(-1, 4)

    def _object(self, data: Any) -> Any:
        obj = self._own(bpy.data.objects.new(_NAME, self._own(data)))
        self.scene.collection.objects.link(obj)
        return obj

    def _own(self, block: Any) -> Any:
        self.made.append(block)
        return block


@contextmanager
def scratch_scene() -> Iterator[Scratch]:
    """Whatever is made in it is removed afterwards, with its bakes."""
    scratch = Scratch()
    try:
        yield scratch
    finally:
        bpy.data.batch_remove(scratch.made)
        store.remove_unused()


def _turn(theta: float, phi: float) -> Matrix:
    return Matrix.Rotation(math.radians(phi), 4, "Z") @ Matrix.Rotation(math.radians(theta), 4, "Y")
