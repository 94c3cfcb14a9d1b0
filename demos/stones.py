"""A rubble column, the corner of a wall, and a rock with no UVs, whose outlines show each stone."""

import math
from typing import Any

import bmesh
import bpy
import numpy as np
from mathutils import noise

from .kit import DemoSet


def build(demo: DemoSet) -> None:
    masonry = _stone(demo, "Masonry", count=6, depth=0.075, color=(1.0, 0.92, 0.8))
    turn, z = np.meshgrid(np.linspace(0.0, 1.0, 49), np.linspace(0.0, 2.6, 2))
    ring = np.dstack([0.48 * np.cos(turn * math.tau), 0.48 * np.sin(turn * math.tau), z])
    demo.grid("Column", ring, np.dstack([3.0 * turn, z]), masonry).location = (-0.15, 0.3, 0.0)
    wall = demo.box("Wall", (-1.75, 0.9, 0.65), (1.0, 2.0, 1.3), masonry)
    wall.rotation_euler.z = 0.5
    _unwrap(wall.data)

    rubble = _stone(demo, "Rubble", count=5, depth=0.09, color=(0.72, 0.78, 0.8))
    rubble.thick_surface.projection, rubble.thick_surface.tiling = "BOX", (0.9, 0.9)
    demo.add("Rock", _rock(rubble)).location = (1.3, -0.1, 0.52)

    demo.plane("Sand", (0.0, 0.0, 0.0), (60.0, 60.0), demo.plain("Sand", (0.5, 0.4, 0.28)))
    demo.sky((0.1, 0.25, 0.7), (0.65, 0.75, 0.9), (0.3, 0.25, 0.2))
    demo.sun((0.75, -0.45, 0.55), 4.0, (1.0, 0.93, 0.82))
    demo.camera((0.0, -4.6, 1.0), (-0.05, 0.0, 0.8), lens=33.0)


def _stone(demo: DemoSet, name: str, count: int, depth: float, color: Any) -> bpy.types.Material:
    material = demo.surface(name, "RELIEF")
    relief = material.thick_surface.relief
    relief.ground, relief.ground_count, relief.ground_resolution = "COBBLES", count, 512
    relief.ground_unevenness, relief.depth, relief.color = 0.3, depth, color
    relief.use_curvature = True
    return material


def _unwrap(box: Any) -> None:
    """In metres, and on around the upright corners."""
    half_x, half_y, _ = np.abs(box.vertices[0].co)
    uvs = box.uv_layers.new().uv
    for face in box.polygons:
        nx, ny, _ = face.normal
        for corner in face.loop_indices:
            x, y, z = box.vertices[box.loops[corner].vertex_index].co
            around = nx * (y + half_y + half_x) if nx else x + 2 * (ny > 0) * (half_x + half_y - x)
            uvs[corner].vector = (around, z) if nx or ny else (x, y)


def _rock(material: bpy.types.Material) -> bpy.types.Mesh:
    shape = bmesh.new()
    bmesh.ops.create_icosphere(shape, subdivisions=4, radius=1.0)
    for vertex in shape.verts:
        vertex.co *= 0.75 + 0.14 * noise.noise(vertex.co * 0.9)
        vertex.co.z *= 0.85
    mesh = bpy.data.meshes.new("Rock")
    shape.to_mesh(mesh)
    shape.free()
    mesh.shade_smooth()
    mesh.materials.append(material)
    return mesh
