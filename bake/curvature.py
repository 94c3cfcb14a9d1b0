"""The smooth surface that a mesh stands for: its first and second derivatives at each corner.

They are by the mesh's UVs (s, t), and are plain vectors, so any object matrix carries them into the
world. The normal and the curvature are found without the UVs, so they agree across a seam.
`nodes/relief/mesh_fields.py` does the same in Geometry Nodes.
"""

import math

import numpy as np

from .corners import Corners, Flags, Floats, dots, lengths, units

HARD_ANGLE = math.radians(35.0)
"""An edge that is shaded sharp is a fold from this angle on. Under it, facets stand for a curve."""
SHARP = 0.1
"""Sums of an edge's two normals that differ by this much between its faces are shaded sharp."""
SEAM = 1e-5
"""The same for UVs."""
SMOOTHINGS = 2
SLIVER = 0.25
"""A face counts half if it has this share of its neighbours' area."""
MOST_BORDER = 1.5
"""A mesh counts as closed if its borders together are shorter than this many of its diagonals."""


def face_normals(mesh: Corners, points: Floats) -> Floats:
    """(faces, 3), as long as each face's area. `points` is (corners, 3)."""
    local = points - points[mesh.starts][mesh.faces]
    return 0.5 * mesh.face_sums(np.cross(local, local[mesh.after]))


def hard_edges(mesh: Corners, areas: Floats, shading_normals: Floats) -> Flags:
    """For each corner's edge. `areas` is from `face_normals`."""
    normals = units(areas)[mesh.faces]
    is_steep = dots(normals, normals[mesh.across]) < math.cos(HARD_ANGLE)
    return is_steep & mesh.differs(shading_normals, SHARP)


def closed_width(mesh: Corners, points: Floats) -> float:
    """The diagonal of the bounds, or 0 if much of the mesh's inside can be seen."""
    width = float(np.linalg.norm(np.ptp(points, axis=0)))
    border = lengths((points[mesh.after] - points)[mesh.is_open]).sum()
    return width if border < MOST_BORDER * width else 0.0


def derivatives(mesh: Corners, points: Floats, uvs: Floats, areas: Floats, hard: Flags) -> Floats:
    """(corners, 5, 3): the position's derivatives by s, t, ss, st and tt."""
    normals, shape = _shape_operator(mesh, points, areas, hard)
    first, second = _chart(mesh, points, uvs, normals, hard)
    second -= dots(second, normals[:, None])[..., None] * normals[:, None]
    turns = first @ shape
    s, t = first[:, 0], first[:, 1]
    mixed = 0.5 * (dots(turns[:, 0], t) + dots(turns[:, 1], s))
    falls = np.stack([dots(turns[:, 0], s), mixed, dots(turns[:, 1], t)], axis=1)
    return np.concatenate([first, second - falls[..., None] * normals[:, None]], axis=1)


def _shape_operator(
    mesh: Corners, points: Floats, areas: Floats, hard: Flags
) -> tuple[Floats, Floats]:
    """Unit normals (corners, 3), and their gradients (corners, 3, 3).

    Faces count alike, but for slivers: a narrow bevel must not bend the wide face beside it.
    """
    fans, sizes = mesh.fans(hard), lengths(areas)[mesh.faces]
    usual = np.maximum(mesh.fan_means(fans, sizes[:, None], sizes)[:, 0], 1e-30)
    weights = 1.0 - 1.0 / (1.0 + (sizes / (SLIVER * usual)) ** 4)
    facing = units(areas)[mesh.faces]
    normals = units(mesh.fan_means(fans, facing, weights))
    # Green's theorem: a face's gradient is the sum of its corners' values times these.
    duals = np.cross(points[mesh.after] - points[mesh.before], facing)
    duals *= 0.5 / np.maximum(sizes, 1e-30)[:, None]
    shape = mesh.face_sums((duals[:, :, None] * normals[:, None]).reshape(-1, 9))
    shape = mesh.fan_means(fans, shape[mesh.faces], weights)
    for _ in range(SMOOTHINGS):
        shape = mesh.fan_means(fans, mesh.face_means(shape)[mesh.faces], weights)
    return normals, shape.reshape(-1, 3, 3)


def _chart(
    mesh: Corners, points: Floats, uvs: Floats, normals: Floats, hard: Flags
) -> tuple[Floats, Floats]:
    """First (corners, 2, 3) and second (corners, 3, 3) derivatives, within each UV island."""
    offsets = uvs - mesh.face_means(uvs)[mesh.faces]
    span = offsets[mesh.after] - offsets[mesh.before]
    signed = 0.5 * mesh.face_sums(offsets[:, 0] * span[:, 1])[mesh.faces]
    weights = np.abs(signed)
    duals = span[:, ::-1] * np.array([0.5, -0.5], np.float32)
    duals *= np.divide(1.0, signed, out=np.zeros_like(signed), where=weights > 1e-14)[:, None]
    is_mirrored = signed * signed[mesh.across] < 0.0
    fans = mesh.fans(hard | mesh.differs(uvs, SEAM) | is_mirrored)

    def by_uv(values: Floats) -> Floats:
        """(corners, n) to (corners, 2, n), the same all over a face."""
        return mesh.face_sums(duals[:, :, None] * values[:, None])[mesh.faces]

    def smooth(values: Floats) -> Floats:
        return mesh.fan_means(fans, values.reshape(len(values), -1), weights).reshape(values.shape)

    of_faces = by_uv(points - points[mesh.starts][mesh.faces])
    # The mean at an island's edge is one-sided, so each face's value is carried to the corner.
    rough = smooth(by_uv(smooth(of_faces).reshape(-1, 6)))
    first = smooth(of_faces + (offsets[:, None] @ rough).reshape(-1, 2, 3))
    first -= dots(first, normals[:, None])[..., None] * normals[:, None]
    ss, st, ts, tt = smooth(by_uv(first.reshape(-1, 6))).reshape(-1, 4, 3).transpose(1, 0, 2)
    return first, np.stack([ss, 0.5 * (st + ts), tt], axis=1)
