"""Round threads as a field that interpolates well, and the reference tracer for them.

Over each texel a yarn fills the heights z for which (z - centre)^2 < chord. `chord` is the square
of half its depth there: r^2 - d^2 at a distance d from the axis of a yarn of radius r. Unlike the
heights themselves it stays smooth across the outline, where it turns negative, so bilinear
filtering gives round sections and outlines without steps.

| Threads of    | R       | G       | B        | A        |
|---------------|---------|---------|----------|----------|
| a weave       | chord 0 | chord 1 | centre 0 | centre 1 |
| an image mask | chord   | opacity | centre   | 0        |

A weave has two layers, so that one yarn can pass over another. Lengths are in texels, for a
thickness equal to `width`; another thickness scales z. +z is the front of the mesh.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[Any]

SAG = 1 / 6
"""Linear filtering runs this far under a chord's parabola on average, so bakes add it."""

# The reference's steps, in texels along the surface.
_TRACED_STEP = 0.125


@dataclass(frozen=True)
class Threads:
    field: Floats
    """(rows, columns, 4), as in the table above."""
    layers: int
    is_soft: bool
    """The opacity varies. Otherwise threads are opaque."""
    width: float
    """Of a typical thread."""
    radii: tuple[float, float]
    """Of the finest threads that count, and of the thickest."""
    depth: float
    """Of the slab that holds them all, centred on the mesh."""

    def at(self, points: Floats, extension: str = "REPEAT") -> tuple[Floats, Floats, Floats]:
        """Chords and centres (layers, ...) and opacities (...) at points (..., 2)."""
        values = np.moveaxis(bilinear(self.field, points, extension), -1, 0)
        opacity = values[1] if self.is_soft else np.ones_like(values[1])
        if extension == "CLIP":
            opacity = opacity * ((points >= 0) & (points < self.field.shape[1::-1])).all(axis=-1)
        return values[: self.layers], values[2 : 2 + self.layers], opacity


def slab_depth(chords: Floats, centres: Floats) -> float:
    """Twice the greatest height that a thread reaches on either side."""
    reached = (np.abs(centres) + np.sqrt(np.maximum(chords, 0))) * (chords > 0)
    return 2 * float(reached.max())


def bilinear(values: Floats, points: Floats, extension: str = "REPEAT") -> Floats:
    """(rows, columns, channels) at points (..., 2) in texels; texel i covers [i, i + 1)."""
    rows, columns = values.shape[:2]
    x, y = points[..., 0] - 0.5, points[..., 1] - 0.5
    left, low = np.floor(x), np.floor(y)
    right_share, high_share = (it.astype(np.float32)[..., None] for it in (x - left, y - low))
    x0, x1 = (_wrapped(left.astype(np.intp) + step, columns, extension) for step in (0, 1))
    flat, found = values.reshape(rows * columns, -1), []
    for step in (0, 1):
        start = _wrapped(low.astype(np.intp) + step, rows, extension) * columns
        first = flat.take(start + x0, 0).astype(np.float32, copy=False)
        found.append(first + (flat.take(start + x1, 0) - first) * right_share)
    return found[0] + (found[1] - found[0]) * high_share


def trace(
    threads: Threads, points: ArrayLike, reach: ArrayLike, extension: str = "REPEAT"
) -> Floats:
    """Transmittance of the rays through `points` (..., 2) on the mesh, in tiny even steps.

    `reach` is how far a ray moves sideways while it rises by the thickness: for a view from
    behind, the negative of `tracer.reach`. A ray passes 1 - the greatest opacity that it meets.
    """
    centres = np.asarray(points, np.float64)
    places, slope = centres.reshape(-1, 2), np.asarray(reach, np.float64) / threads.width
    steps = int(np.hypot(*slope) * threads.depth / _TRACED_STEP) + 1
    rise = threads.depth / steps
    greatest, rays = np.zeros(len(places)), np.arange(len(places))
    bottom = -threads.depth / 2
    chords, middles, _ = threads.at(places + bottom * slope, extension)
    for z in bottom + rise * np.arange(1, steps + 1):
        before, gap = chords, z - rise - middles
        chords, middles, opacity = threads.at(places[rays] + z * slope, extension)
        # Within a step both change linearly, so the ray's depth in a yarn is a parabola.
        growth, closing = chords - before, z - middles - gap
        deepest = np.clip((growth / 2 - gap * closing) / (closing**2 + 1e-12), 0, 1)
        is_met = (before + growth * deepest > (gap + closing * deepest) ** 2).any(axis=0)
        greatest[rays] = np.maximum(greatest[rays], opacity * is_met)
        going = greatest[rays] < 1
        rays, chords, middles = rays[going], chords[:, going], middles[:, going]
    return 1 - greatest.reshape(centres.shape[:-1])


def _wrapped(index: NDArray[np.intp], size: int, extension: str) -> NDArray[np.intp]:
    if extension == "REPEAT":
        return index % size
    if extension == "MIRROR":
        index = index % (2 * size)
        return np.minimum(index, 2 * size - 1 - index)
    return np.clip(index, 0, size - 1)
