"""Whether a material's detail is too fine for a whole view, so that a lighter shader will do.

Such a shader is compiled with DISTANT, and draws the same picture as the full one would. With
EVEN as well, it leaves out only moiré.
"""

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..scene.camera import Array, View
from ..scene.draw_list import Draw
from ..scene.meshes import Part

PROBES = 128
"""A deforming mesh is measured on twice this many triangles: its most stretched, and a sample."""


class _Measured(NamedTuple):
    probes: Any
    of: tuple[Any, ...]
    density: float


_parts: WeakKeyDictionary[Part, _Measured] = WeakKeyDictionary()
_draws: WeakKeyDictionary[Draw, float] = WeakKeyDictionary()


def defines(draws: Sequence[Draw], views: Sequence[View]) -> dict[str, int]:
    """For draws of one material, by how many of its `ShaderInputs.detail` every pixel spans."""
    inputs, least = draws[0].bound.inputs, math.inf
    if not inputs.detail:
        return {}
    for draw, view in itertools.product(draws, views):
        least = min(least, _least_pixel(view, draw.bounds) * _density(draw))
        if least < 1:
            return {}
    return {"DISTANT": 1, "EVEN": 1} if least > inputs.even_from else {"DISTANT": 1}


def _least_pixel(view: View, bounds: Array) -> float:
    """The least world length that a pixel can cover on any surface in a box."""
    width, to_depth = _pixel_of(view)
    nearest = (bounds * to_depth[:3]).min(axis=0).sum() + to_depth[3]
    return float(width * nearest)


@lru_cache(maxsize=8)
def _pixel_of(view: View) -> tuple[float, Array]:
    """A pixel's least width across its ray, at a depth of 1; and the row that gives depths."""
    p = view.projection
    scales = np.linalg.norm(view.to_clip[:2, :3] - p[:2, 2:3] * view.to_camera[2, :3], axis=1)
    width = float((2 / (scales * view.size)).min())
    if p[3, 3] == 0:
        corner = (1 + np.abs(p[:2, 2])) / np.abs(p[(0, 1), (0, 1)])
        width /= float(np.sqrt(1 + corner @ corner))
    return width, view.to_clip[3]


def _density(draw: Draw) -> float:
    """The fewest details that a world unit holds, in any direction on any instance."""
    if draw not in _draws:
        largest = np.sqrt(np.square(draw.matrices[:, :3, :3]).sum(axis=1).max())
        _draws[draw] = _own_density(draw) / max(float(largest), 1e-30)
    return _draws[draw]


def _own_density(draw: Draw) -> float:
    """The same in object space."""
    of, before = (draw.mesh.version, draw.bound.inputs.detail), _parts.get(draw.part)
    if before and before.of == of:
        return before.density
    probes = before.probes if before else np.arange(len(draw.part.vertices))
    densities = _densities(draw, probes)
    if len(probes) > 2 * PROBES:
        sample = np.linspace(0, len(probes) - 1, PROBES).astype(int)
        probes = np.append(np.argpartition(densities, PROBES)[:PROBES], sample)
    _parts[draw.part] = _Measured(probes, of, float(densities.min()))
    return _parts[draw.part].density


def _densities(draw: Draw, chosen: Any) -> Array:
    """The lesser singular value of each triangle's map from object space to details."""
    assert draw.part.uvs is not None
    points = np.nan_to_num(draw.mesh.positions[draw.part.vertices[chosen]]).astype(np.float64)
    details = draw.part.uvs[chosen] @ np.transpose(draw.bound.inputs.detail or ())
    (a, b), (c, d) = ((it[:, 1] - it[:, 0], it[:, 2] - it[:, 0]) for it in (points, details))
    aa, ab, bb, cc, cd, dd = (
        np.einsum("ij,ij->i", *pair) for pair in ((a, a), (a, b), (b, b), (c, c), (c, d), (d, d))
    )
    # The squares are the roots of det(details' Gram matrix - x * points' Gram matrix).
    area, middle, covered = aa * bb - ab * ab, cc * bb - 2 * cd * ab + dd * aa, cc * dd - cd * cd
    root = np.sqrt(np.maximum(middle * middle - 4 * area * covered, 0))
    squares = 2 * np.maximum(covered, 0) / np.maximum(middle + root, 1e-300)
    # A triangle with no area draws no pixel.
    return np.where(area > 1e-12 * aa * bb, np.sqrt(squares), np.inf)
