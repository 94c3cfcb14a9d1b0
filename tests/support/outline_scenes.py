"""Relief on curved meshes, and the same meshes really displaced, for tests and tools."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import bpy
import numpy as np
from mathutils import noise
from mathutils.bvhtree import BVHTree

from tests.support import relief_scenes, scenes
from thick_surfaces.bake import grounds
from thick_surfaces.bake.heights import sample
from thick_surfaces.bake.steps import finish

DEPTH = 0.15
"""Every shape has a radius of 1."""
TEXELS = 128
TILING = {"cylinder": (4, 1), "sphere": (4, 2), "torus": (8, 4), "wall": (4, 1)}
VIEWS = {"cylinder": (75, 20, 2.8), "sphere": (70, 20, 2.2), "torus": (55, 20, 7.2)}
VIEWS |= {"wall": (90, 30, 3.0)}
"""Degrees from above and around, and the picture's width."""


@cache
def stones(texels: int = TEXELS) -> np.ndarray:
    """Cobbles that fill the whole depth."""
    heights = finish(grounds.generate("COBBLES", texels, 4, 0.6, 1))[0]
    return (heights - heights.min()) / np.ptp(heights)


def grid(shape: str) -> tuple[np.ndarray, np.ndarray]:
    """Points (rows, columns, 3) at even UVs, and the smooth normals there."""
    columns, rows = {"cylinder": (48, 1), "wall": (4, 1)}.get(shape, (48, 24))
    u, v = np.meshgrid(np.linspace(0, math.tau, columns + 1), np.linspace(0, 1, rows + 1))
    out, up = np.dstack([np.cos(u), np.sin(u), 0 * u]), np.array([0.0, 0.0, 1.0])
    if shape == "wall":
        corners = np.array([(1, -1, 0), (1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0)])
        return corners + (2 * v - 1)[..., None] * up, out
    if shape == "cylinder":
        return out + (1.6 * v - 0.8)[..., None] * up, out
    angle = (v[..., None] - 0.5) * (math.pi if shape == "sphere" else math.tau)
    normals = out * np.cos(angle) + up * np.sin(angle)
    return normals + out * (2.5 if shape == "torus" else 0.0), normals


def _quads(rows: int, columns: int) -> np.ndarray:
    index = np.arange(rows * columns).reshape(rows, columns)
    corners = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    return np.stack(corners, axis=-1).reshape(-1, 4)


def _uvs(rows: int, columns: int) -> np.ndarray:
    return np.dstack(np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows)))


def material(shape: str, texels: int = TEXELS, **settings: Any) -> Any:
    """Baked, with a true outline."""
    settings = {"depth": DEPTH, "use_curvature": True} | settings
    result = relief_scenes.relief(stones(texels), **settings)
    result.thick_surface.tiling = TILING[shape]
    return result


def mesh(shape: str, surface: Any, points: np.ndarray | None = None) -> Any:
    """The shape as an object. Its points are split along the UV seams, as an importer's are."""
    points = grid(shape)[0] if points is None else points
    quads = _quads(*points.shape[:2])
    uvs = _uvs(*points.shape[:2]).reshape(-1, 2)[quads]
    obj = scenes.mesh(points.reshape(-1, 3), quads, surface, uvs, shape)
    if shape != "wall":
        obj.data.shade_smooth()
    return obj


def aim(shape: str, pixels: int = 128) -> None:
    """The camera for a shape."""
    theta, phi, width = VIEWS[shape]
    scenes.camera(theta, phi, width=width, pixels=(pixels, pixels))


def displaced(
    shape: str, matrix: Any = None, depth: float = DEPTH, texels: int = TEXELS
) -> np.ndarray:
    """The shape's grid with a point for each texel, placed in the world and moved inward."""
    coarse = np.dstack(grid(shape))
    uv = _uvs(TILING[shape][1] * texels + 1, TILING[shape][0] * texels + 1)
    x, y = (uv * (np.array(coarse.shape[1::-1]) - 1) + 0.5).reshape(-1, 2).T
    fine = np.stack([sample(coarse[..., i], x, y, "EXTEND") for i in range(6)], axis=-1)
    matrix = np.eye(4) if matrix is None else np.array(matrix)
    points = fine[:, :3] @ matrix[:3, :3].T + matrix[:3, 3]
    normals = fine[:, 3:] @ np.linalg.inv(matrix[:3, :3])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    heights = sample(stones(texels), *(uv * TILING[shape] * texels).reshape(-1, 2).T, "REPEAT")
    return (points + normals * ((heights - 1.0) * depth)[:, None]).reshape(*uv.shape[:2], 3)


@dataclass
class Truth:
    """For each pixel: flags (n,), and the UV (n, 2) in repeats where its ray lands."""

    smooth: np.ndarray
    covered: np.ndarray
    front: np.ndarray
    landings: np.ndarray

    def still_wrong(self, alpha: np.ndarray) -> float:
        """Pixels that a picture has wrong, anywhere, over those that the smooth outline has."""
        wrong = (alpha.ravel() > 0.5) != self.covered
        return float(wrong.sum() / (self.smooth != self.covered).sum())

    def within_two_texels(self, landings: np.ndarray, texels: int = TEXELS) -> float:
        """Of the rays that meet the displaced mesh from outside."""
        apart = relief_scenes.texels_apart(landings, self.landings, (texels, texels))
        return float((apart[self.front] <= 2.0).mean())


def _rays() -> tuple[np.ndarray, np.ndarray]:
    scene: Any = bpy.context.scene
    bpy.context.view_layer.update()
    size, matrix = scene.render.resolution_x, np.array(scene.camera.matrix_world)
    steps = ((np.arange(size) + 0.5) / size - 0.5) * scene.camera.data.ortho_scale
    local = np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2)
    return local @ matrix[:3, :2].T + matrix[:3, 3], -matrix[:3, 2]


def _cast(points: np.ndarray, side: float = 1.0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    quads = _quads(*points.shape[:2])
    flat, uvs = points.reshape(-1, 3), _uvs(*points.shape[:2]).reshape(-1, 2)
    tree = BVHTree.FromPolygons(flat.tolist(), quads.tolist())
    origins, ray = _rays()
    hits = [tree.ray_cast(origin, ray) for origin in origins.tolist()]
    covered = np.array([hit[0] is not None for hit in hits])
    place, normal, index = (np.array([it[i] for it in hits if it[0] is not None]) for i in range(3))
    corners = quads[index]
    sides = flat[corners[:, [1, 3]]] - flat[corners[:, :1]]
    shares = (place - flat[corners[:, 0]])[:, None] @ np.linalg.pinv(sides)
    landings, front = np.zeros((len(hits), 2)), np.zeros(len(hits), bool)
    landings[covered] = uvs[corners[:, 0]] + shares[:, 0] / (np.array(points.shape[1::-1]) - 1)
    front[covered] = normal @ ray * side < 0.0
    return covered, front, landings


def truth(shape: str, matrix: Any = None, texels: int = TEXELS, depth: float = DEPTH) -> Truth:
    """By casting rays at the mesh and at the displaced mesh."""
    placed = np.eye(4) if matrix is None else np.array(matrix)
    smooth = _cast(grid(shape)[0] @ placed[:3, :3].T + placed[:3, 3])[0]
    if shape == "wall":
        covered, landings = _carved_wall(texels)
        return Truth(smooth, covered, covered, landings)
    side = np.sign(np.linalg.det(placed))
    covered, front, landings = _cast(displaced(shape, matrix, depth, texels), side)
    return Truth(smooth, covered, front, landings * TILING[shape])


def _carved_wall(texels: int) -> tuple[np.ndarray, np.ndarray]:
    """Each side is carved down to its heights, as far as the mitres. Marched in tiny steps."""
    origins, ray = _rays()
    going = np.flatnonzero(np.abs(origins[:, 2]) < 1.0)
    covered, landings = np.zeros(len(origins), bool), np.zeros((len(origins), 2))
    for t in np.arange(8.5, 11.5, 0.004):
        x, y, z = (origins[going] + ray * t).T
        outs, alongs = np.array([x, y, -x, -y]), np.array([y, -x, -y, x])
        side, each = outs.argmax(axis=0), np.arange(len(going))
        uv = np.stack([side + 0.5 + 0.5 * alongs[side, each], 0.5 + 0.5 * z], axis=1)
        heights = sample(stones(texels), *(uv * texels).T, "REPEAT")
        inside = outs[side, each] < 1.0 + (heights - 1.0) * DEPTH
        covered[going[inside]], landings[going[inside]] = True, uv[inside]
        going = going[~inside]
    return covered, landings


def in_cycles(surface: Any, directory: Any) -> tuple[np.ndarray, np.ndarray]:
    """Alpha at the pixels' centres, and the UV (n, 2) at which each one's ray lands."""
    scene: Any = bpy.context.scene
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False
    scene.cycles.filter_width = 0.01
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.filepath = str(directory / "landings.exr")
    # Two channels of the glow hold a coordinate as an angle.
    angle = (np.arange(1024) + 0.5) / 1024 * math.tau
    wheel = 0.5 + 0.5 * np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1)
    surface.thick_surface.relief.color = (0.0, 0.0, 0.0)
    surface.thick_surface.finish.emission_strength, found = 1.0, []
    for colors in (wheel[None], wheel[:, None]):
        surface.thick_surface.finish.emission_image = scenes.image(colors, "Wheel")
        assert bpy.ops.thick_surfaces.build_nodes(material=surface.name) == {"FINISHED"}
        bpy.ops.render.render(write_still=True)
        seen = scenes.read(scene.render.filepath).reshape(-1, 4)
        found.append(np.arctan2(seen[:, 1] - 0.5, seen[:, 0] - 0.5) / math.tau)
    return seen[:, 3], np.stack(found, axis=-1) % 1.0


def on_a_users_mesh(thing: str) -> Any:
    """One of Blender's own meshes, or a lumpy rock with no UVs. Returns its material."""
    surface, add = material("sphere", depth=0.08), bpy.ops.mesh
    surface.thick_surface.tiling = (5, 5)
    if thing == "Suzanne":
        add.primitive_monkey_add()
        bpy.context.object.modifiers.new("Smooth", "SUBSURF").levels = 2
    elif thing == "rock":
        add.primitive_ico_sphere_add(subdivisions=4, calc_uvs=False)
        for vertex in bpy.context.object.data.vertices:
            vertex.co *= 1.0 + 0.3 * noise.noise(vertex.co * 1.2)
        surface.thick_surface.projection, surface.thick_surface.tiling = "BOX", (0.8, 0.8)
    elif thing == "capped cylinder":
        add.primitive_cylinder_add()
    else:
        add.primitive_cube_add()
    obj: Any = bpy.context.object
    if thing == "bevelled cube":
        obj.modifiers.new("Bevel", "BEVEL").segments = 3
    if thing in ("Suzanne", "rock"):
        obj.data.shade_smooth()
    obj.data.materials.append(surface)
    return surface


def enclosed(covered: np.ndarray) -> np.ndarray:
    """The clear pixels that no way through clear pixels joins to the picture's corner."""
    outside = np.zeros_like(covered)
    outside[0, 0] = True
    while True:
        grown = outside
        for axis in (0, 1):
            grown = grown | np.roll(grown, 1, axis) | np.roll(grown, -1, axis)
        if ((grown & ~covered) == outside).all():
            return ~covered & ~outside
        outside = grown & ~covered
