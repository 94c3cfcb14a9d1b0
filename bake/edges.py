"""The open borders and hard edges that a ray can reach from each face, as lines in its UVs.

A face knows four: the nearest that faces each quarter of the UV plane, which is all of a
rectangle's however it is cut up. A disc that is one face knows its circle instead.
`nodes/relief/mesh_fields.py` does the same in Geometry Nodes.
"""

import math

import numpy as np

from .corners import Corners, Flags, Floats, Indices, dots, lengths, units
from .curvature import SHARP

BORDER = 4.0
"""In place of a fold's angle: the mesh ends here. An angle of 0 is no edge at all."""
SHARPEST = math.radians(150.0)
"""A fold of more is a sheet's two sides, and counts as its border."""
DISC = 10.0
"""In place of the first direction: the distances are (s, t) from a centre, and a radius."""
DISC_SIDES, DISC_TOLERANCE = 8, 0.03
QUARTER_START = 0.6
"""Where the first quarter ends, in radians: at no angle that a modeller would choose."""
MOST_ASIDE = 0.3
"""An edge counts if it lies ahead to within this slope, so a window's sill ends with the window."""
PAST = 1e-3
"""Nor does it count if a corner of the face lies this share of the centre's distance beyond it."""
WIDEST_HOLLOW, LEAST_CREASE = 2.0, 0.03
"""A hollow's radius is under this many diagonals of the mesh, and a crease's sine is over that."""
NO_HOLLOW = 1e6


def lines(mesh: Corners, points: Floats, uvs: Floats, areas: Floats, hard: Flags) -> Floats:
    """(corners, 3, 4): each line's distance in UV units, its outward direction, and its fold.

    A fold is the angle by which the surface turns there, positive over a convex edge.
    """
    result = np.zeros((len(points), 3, 4), np.float32)
    is_edge = hard | mesh.is_open
    if not is_edge.any():
        return result
    normals = units(areas)[mesh.faces]
    along = points[mesh.after] - points
    outward = units(np.cross(along, normals))
    beyond = normals[mesh.across]
    folds = np.arctan2(dots(beyond, outward), dots(beyond, normals))
    folds[mesh.is_open | (np.abs(folds) > SHARPEST)] = BORDER
    centres, tangents = mesh.face_means(points), _tangents(mesh, points, uvs)
    turns = _angles(dots(tangents[mesh.faces], outward[:, None]))
    quarters = np.floor((turns - QUARTER_START) / (math.pi / 2)).astype(int) % 4

    for quarter in range(4):
        seeds = np.flatnonzero(is_edge & (quarters == quarter))
        edge = _nearest(mesh, is_edge, seeds, centres, points, along)
        offset = _to_segments(centres, points[edge], along[edge])
        ahead = dots(offset, outward[edge])
        aside = lengths(offset - ahead[:, None] * outward[edge])
        covector = dots(tangents, outward[edge][:, None])
        left = dots((centres + offset)[mesh.faces] - points, outward[edge][mesh.faces])
        past = mesh.face_means(np.maximum(-left, 0.0)[:, None])[:, 0]
        counts = (edge >= 0) & (aside < MOST_ASIDE * ahead) & (past < PAST * ahead)
        result[:, 0, quarter] = left / np.maximum(lengths(covector), 1e-12)[mesh.faces]
        result[:, 1, quarter] = _angles(covector)[mesh.faces]
        result[:, 2, quarter] = (folds[edge] * counts)[mesh.faces]
    _mark_discs(result, mesh, uvs, is_edge, folds)
    return result


def hollow_distances(mesh: Corners, points: Floats, areas: Floats, normals: Floats) -> Floats:
    """From each corner to the nearest edge at which the mesh is concave. `normals` are as shaded.

    A ray that passes the relief by must leave the mesh before there. Else it would stay under an
    open mesh for good, and show as a hole.
    """
    along, facing = points[mesh.after] - points, units(areas)[mesh.faces]
    radius = WIDEST_HOLLOW * np.linalg.norm(np.ptp(points, axis=0))
    is_hollow = dots(normals[mesh.after] - normals, along) * radius < -dots(along, along)
    is_crease = dots(facing[mesh.across], units(np.cross(along, facing))) < -LEAST_CREASE
    seeds = np.flatnonzero(is_hollow | (is_crease & mesh.differs(normals, SHARP)))
    centres = mesh.face_means(points)
    edge = _nearest(mesh, np.zeros_like(is_hollow), seeds, centres, points, along)[mesh.faces]
    return np.where(edge < 0, NO_HOLLOW, lengths(_to_segments(points, points[edge], along[edge])))


def _angles(vectors: Floats) -> Floats:
    return np.arctan2(vectors[:, 1], vectors[:, 0])


def _tangents(mesh: Corners, points: Floats, uvs: Floats) -> Floats:
    """(faces, 2, 3): the position's derivatives by s and t."""
    span = (uvs[mesh.after] - uvs[mesh.before])[:, ::-1] * np.array([1, -1], np.float32)
    first = mesh.starts[mesh.faces]
    area = mesh.face_sums((uvs - uvs[first])[:, 0] * span[:, 0])
    sums = mesh.face_sums(span[:, :, None] * (points - points[first])[:, None])
    return sums * np.divide(1.0, area, out=0 * area, where=np.abs(area) > 1e-14)[:, None, None]


def _to_segments(places: Floats, starts: Floats, along: Floats) -> Floats:
    """From each place to the nearest point of its segment."""
    share = dots(places - starts, along) / np.maximum(dots(along, along), 1e-30)
    return starts + along * share.clip(0.0, 1.0)[:, None] - places


def _nearest(
    mesh: Corners, is_edge: Flags, seeds: Indices, centres: Floats, points: Floats, along: Floats
) -> Indices:
    """For each face, the nearest of the `seeds`, or -1. They spread from face to face."""
    best, least = np.full(len(centres), -1), np.full(len(centres), np.inf)
    neighbours = np.where(is_edge | (mesh.across < 0), -1, mesh.faces[mesh.across])
    faces, edges = mesh.faces[seeds], seeds
    while len(faces):
        far = lengths(_to_segments(centres[faces], points[edges], along[edges]))
        order = np.argsort(-far)
        order = order[far[order] < least[faces[order]]]
        # Of the writes to one face, the last is the nearest.
        best[faces[order]], least[faces[order]] = edges[order], far[order]
        changed = np.unique(faces[order])
        counts = mesh.counts[changed]
        corners = np.repeat(mesh.starts[changed] - np.cumsum(counts) + counts, counts)
        corners = corners + np.arange(len(corners))
        corners = corners[neighbours[corners] >= 0]
        faces, edges = neighbours[corners], best[mesh.faces[corners]]
    return best


def _mark_discs(result: Floats, mesh: Corners, uvs: Floats, is_edge: Flags, folds: Floats) -> None:
    offsets = uvs - mesh.face_means(uvs)[mesh.faces]
    radii = lengths(offsets)
    radius, fold, share = mesh.face_means(np.stack([radii, folds, is_edge], axis=1))[mesh.faces].T
    spread = mesh.face_means(np.abs(radii - radius)[:, None])[mesh.faces, 0]
    is_disc = (mesh.counts[mesh.faces] >= DISC_SIDES) & (share > 0.999)
    is_disc &= spread < DISC_TOLERANCE * radius
    result[is_disc] = 0.0
    result[is_disc, 0, :3] = np.column_stack([offsets, radius])[is_disc]
    result[is_disc, 1, 0], result[is_disc, 2, 0] = DISC, fold[is_disc]
