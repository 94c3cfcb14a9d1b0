"""What a true outline needs to know of a mesh: vertex attributes, and defines."""

from dataclasses import dataclass

import numpy as np

from ...bake import curvature, edges
from ...bake.corners import Corners, Floats, dots, lengths, units
from ...materials.projection import box_sides, project
from ...materials.relief.outline import DERIVATIVES, LINES
from . import mesh_arrays
from .mesh_arrays import Ints, Topology

# A mesh is flat if its normals turn by less than this over a face.
_LEAST_TURN = 1e-4


@dataclass(frozen=True)
class Outline:
    """For some triangles of a mesh. Each attribute is (triangles, 3, n)."""

    attributes: dict[str, Floats]
    defines: frozenset[str]


def corners_of(shape: Topology, positions: Floats) -> Corners:
    """Which faces are neighbours. It holds while the mesh deforms."""
    faces = np.zeros(len(shape.corner_vertices), np.intp)
    faces[shape.triangles] = shape.triangle_faces[:, None]
    return Corners(np.nan_to_num(positions, posinf=0, neginf=0), shape.corner_vertices, faces)


def measure(
    mesh: Corners,
    shape: Topology,
    vertices: tuple[Floats, Floats],
    mapping: Floats | str,
    chosen: Ints,
) -> Outline:
    """`vertices` is positions and normals. `mapping` is UVs (corners, 2) or a projection."""
    points = np.nan_to_num(vertices[0], posinf=0, neginf=0)[mesh.vertices]
    areas = curvature.face_normals(mesh, points)
    normals = np.zeros_like(points)
    everything = np.arange(len(shape.triangles), dtype=np.intc)
    normals[shape.triangles] = vertices[1][mesh_arrays.normal_indices(shape, everything)]
    uvs = _uvs(mesh, shape, points, areas, mapping)
    hard = curvature.hard_edges(mesh, areas, normals)
    corners = shape.triangles[chosen]
    derivatives = curvature.derivatives(mesh, points, uvs, areas, hard)[corners]
    lines = edges.lines(mesh, points, uvs, areas, hard)[corners]

    facing = units(np.cross(derivatives[:, :, 0], derivatives[:, :, 1]))
    turns = lengths(np.cross(facing, facing[:, [1, 2, 0]]))
    folds = np.abs(lines[:, :, 2])
    has = {
        "OUTLINE_CURVES": (turns[dots(facing, facing) > 0.0] > _LEAST_TURN).any(),
        "OUTLINE_EDGES": folds.any(),
        "OUTLINE_FOLDS": ((folds > 0.0) & (folds < np.pi)).any(),
        "OUTLINE_DISCS": (lines[:, :, 1, 0] == edges.DISC).any(),
    }
    has["FOLLOWS_MESH"] = has["OUTLINE_CURVES"] or has["OUTLINE_FOLDS"]
    has["OUTLINE"] = has["FOLLOWS_MESH"] or has["OUTLINE_EDGES"]
    has["BOX_BLEND"] = has["OUTLINE_CURVES"] & (isinstance(mapping, str) and mapping == "BOX")
    attributes = {name: derivatives[:, :, index] for index, name in enumerate(DERIVATIVES)}
    # A closed mesh's width, or else minus the distance to a hollow.
    room = np.full(corners.shape, curvature.closed_width(mesh, points))
    if has["FOLLOWS_MESH"] and not room.any():
        room = -edges.hollow_distances(mesh, points, areas, normals)[corners]
    attributes["along_s"] = np.dstack([attributes["along_s"], room])
    attributes |= {name: lines[:, :, index] for index, name in enumerate(LINES)}
    return Outline(
        {name: np.nan_to_num(it.astype(np.float32), copy=False) for name, it in attributes.items()},
        frozenset(name for name, is_there in has.items() if is_there),
    )


def _uvs(
    mesh: Corners, shape: Topology, points: Floats, areas: Floats, mapping: Floats | str
) -> Floats:
    if not isinstance(mapping, str):
        return np.nan_to_num(mapping, posinf=0, neginf=0)
    if mapping == "BOX":
        return np.take_along_axis(points, box_sides(areas)[mesh.faces], axis=1)
    uvs = np.zeros((len(points), 2), np.float32)
    uvs[shape.triangles] = project(points[shape.triangles].astype(np.float32), mapping)
    return uvs
