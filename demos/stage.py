"""Light, a backdrop and a camera for the user's own object, which stays where it is."""

import math
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Vector

from . import curtain
from .clouds import cloudy_sky
from .kit import DemoSet

# A box this much thinner one way than the others is a sheet.
_SHEET = 0.25
_LENS = 36.0
"""As wide as the sensor, so the picture is as wide as it is far."""


def build(demo: DemoSet, obj: Any) -> None:
    """A window behind hanging cloth, a view across level ground, or else a plain daylight shot."""
    corners = np.array([obj.matrix_world @ Vector(corner) for corner in obj.bound_box])
    centre, size = Vector(corners.mean(axis=0)), np.ptp(corners, axis=0)
    sides = sorted((Vector(corners[i] - corners[0]) for i in (1, 3, 4)), key=lambda it: it.length)
    normal = sides[1].cross(sides[2]).normalized()
    is_sheet = sides[0].length < _SHEET * sides[1].length
    surface = obj.active_material and obj.active_material.thick_surface
    if is_sheet and abs(normal.z) > 0.95:
        is_bright = bool(surface) and surface.relief.layer in ("WAVES", "DROPS")
        (_from_above if is_bright else _toward_the_sun)(demo, centre, float(size[:2].min()))
    elif is_sheet and abs(normal.z) < 0.1 and surface and surface.kind == "FABRIC":
        _before_a_window(demo, corners, normal)
    else:
        _daylight(demo, centre, float(np.linalg.norm(size)), normal if is_sheet else None)


def curtains(width: float, drop: float, fullness: float, hem: float) -> bpy.types.Mesh:
    """A pair of curtains as one mesh, with its origin on the floor under their middle."""
    points: list[Any] = []
    faces, uvs = [], []
    for grid, grid_uvs in curtain.pair(width, drop, fullness, hem):
        index = np.arange(grid[..., 0].size).reshape(grid.shape[:2])
        quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1)
        faces += (quads.reshape(-1, 4) + len(points)).tolist()
        points += (grid.reshape(-1, 3) - (0, curtain.CLOTH[0, 1], 0)).tolist()
        uvs += grid_uvs.reshape(-1, 2)[quads].ravel().tolist()
    mesh = bpy.data.meshes.new("Curtains")
    mesh.from_pydata(points, [], faces)
    mesh.uv_layers.new().uv.foreach_set("vector", uvs)
    mesh.shade_smooth()
    return mesh


def _before_a_window(demo: DemoSet, corners: Any, normal: Vector) -> None:
    """The curtain demo's room, turned and stretched so that its cloth would be this box."""
    away = (normal if normal.y > 0 else -normal).xy.normalized().to_3d()
    along = away.cross((0, 0, 1))
    wanted = np.ptp(corners @ np.array([along, (0, 0, 1)]).T, axis=0)
    wide, tall = wanted / np.ptp(curtain.CLOTH, axis=0)[[0, 2]]
    depth = max(wide, tall)
    axes: Any = [along, away, (0, 0, 1)]
    turn = Matrix(axes).transposed().to_4x4()
    fit = Matrix.Translation(corners.mean(axis=0)) @ turn @ Matrix.Diagonal((wide, depth, tall, 1))
    fit @= Matrix.Translation(-curtain.CLOTH.mean(axis=0))
    curtain.surroundings(demo)
    for item in demo.collection.objects:
        if item.type == "MESH":
            item.matrix_basis = fit @ item.matrix_basis
            continue
        place = fit @ item.location
        item.matrix_basis = turn @ item.matrix_basis
        item.location = place
        if item.type == "LIGHT" and item.data.type == "POINT":
            item.data.energy *= depth**2
        elif item.type == "CAMERA":
            item.data.clip_start, item.data.clip_end = 0.05 * depth, 200 * depth


def _toward_the_sun(demo: DemoSet, centre: Vector, width: float) -> None:
    """Still water shows by what it mirrors, so look low, toward a bright sky."""
    sun = (-0.62, 0.75, 0.3)
    demo.sun(sun, 5.0, (1.0, 0.66, 0.36), degrees=2.0)
    cloudy_sky(demo, sun, (0.1, 0.3, 0.8), (0.6, 1.1, 1.9), (1.2, 1.1, 1.1), (20.0, 12.0, 5.5))
    _look_across(demo, centre, width, float(np.interp(width, (2, 10), (36, 23))), 0.75)


def _from_above(demo: DemoSet, centre: Vector, width: float) -> None:
    """Caustics need a high, small sun, and a view into the water."""
    sun = (-0.35, -0.5, 0.8)
    demo.sun(sun, 4.5, (1.0, 0.95, 0.85), degrees=0.6)
    cloudy_sky(demo, sun, (0.08, 0.2, 0.6), (0.5, 0.7, 1.0), (1.1, 1.1, 1.1), (1.0, 1.0, 0.9))
    _look_across(demo, centre, width, 50, 1.6)


def _look_across(demo: DemoSet, centre: Vector, width: float, tilt: float, highest: float) -> None:
    """A camera `tilt` degrees below the horizon, whose picture the ground fills."""
    render, tilt = demo.scene.render, math.radians(tilt)
    half = min(math.atan(0.5 * render.resolution_y / render.resolution_x), tilt - 0.1)
    height = min(0.9 * width * math.sin(tilt - half), highest)
    middle = (1 / math.tan(tilt - half) + 1 / math.tan(tilt + half)) / 2
    eye = centre + height * Vector((0, -middle, 1))
    camera: Any = demo.camera(
        eye[:], (eye + Vector((0, math.cos(tilt), -math.sin(tilt))))[:], _LENS
    )
    camera.data.clip_start = height / 20


def _daylight(demo: DemoSet, centre: Vector, size: float, normal: Vector | None) -> None:
    facing = Vector((0, -1, 0)) if normal is None else normal * (-1 if normal.y > 0 else 1)
    toward = Matrix.Rotation(0.5, 3, "Z") @ facing + Vector((0, 0, 0.35))
    sun = (Matrix.Rotation(-0.8, 3, "Z") @ facing + Vector((0, 0, 0.8)))[:]
    demo.sun(sun, 3.5, (1.0, 0.95, 0.85))
    cloudy_sky(demo, sun, (0.08, 0.2, 0.6), (0.5, 0.7, 1.0), (1.1, 1.1, 1.1), (1.0, 1.0, 0.9))
    camera: Any = demo.camera((centre + toward.normalized() * 1.7 * size)[:], centre[:], _LENS)
    camera.data.clip_start, camera.data.clip_end = size / 100, size * 100
