"""The reference for relief: rays marched in tiny even steps through bilinear height fields.

It shares no method with the shader. Everything is in world units, with the mesh in the plane z = 0
and u and v along x and y.
"""

from dataclasses import dataclass

import numpy as np

from .heights import Floats, sample

STEPS_PER_TEXEL = 64


@dataclass(frozen=True)
class Field:
    """Heights under a mesh. One repeat covers `tile` world units from the origin."""

    values: Floats
    depth: float
    tile: tuple[float, float] = (1.0, 1.0)
    extension: str = "REPEAT"

    def texels(self, points: Floats) -> Floats:
        """World points (n, 2 or 3) as (n, 2) positions in texels."""
        return points[:, :2] / self.tile * self.values.shape[::-1]

    def z(self, points: Floats) -> Floats:
        """The surface's z over or under each point."""
        x, y = self.texels(points).T
        return (sample(self.values, x, y, self.extension) - 1.0) * self.depth

    def normals(self, points: Floats) -> Floats:
        """Unit normals (n, 3), from differences a texel to each side."""
        step_x, step_y = np.diag([*np.divide(self.tile, self.values.shape[::-1]), 0.0])[:2]
        slopes = [
            (self.z(points - d) - self.z(points + d)) / (2 * d.sum()) for d in (step_x, step_y)
        ]
        normals = np.column_stack([*slopes, np.ones(len(points))])
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def distance(field: Field, origins: Floats, rays: Floats) -> Floats:
    """How far each falling unit ray (n, 3) goes before it meets the field."""
    sideways = np.abs(field.texels(rays)).max(axis=1)
    stride = 1.0 / np.maximum(STEPS_PER_TEXEL * sideways, -16.0 * rays[:, 2] / field.depth)
    top = (field.values.max() - 1.0) * field.depth
    above = np.maximum((top - origins[:, 2]) / rays[:, 2], 0.0)

    def is_above(which: np.ndarray, t: Floats) -> np.ndarray:
        points = origins[which] + rays[which] * t[:, None]
        return points[:, 2] > field.z(points)

    going = np.arange(len(origins))
    while len(going):
        going = going[is_above(going, above[going] + stride[going])]
        above[going] += stride[going]
    everyone = np.arange(len(origins))
    for _ in range(20):
        stride = stride / 2
        above += np.where(is_above(everyone, above + stride), stride, 0.0)
    return above


def refract(rays: Floats, normals: Floats, ior: float) -> Floats:
    """Snell's law, for unit rays (n, 3) that enter a medium with an index of at least 1."""
    along = (rays - normals * (rays * normals).sum(axis=1, keepdims=True)) / ior
    return along - normals * np.sqrt(1.0 - (along * along).sum(axis=1, keepdims=True))


def trace(
    ground: Field, origins: Floats, rays: Floats, layer: Field | None = None, ior: float = 1.0
) -> tuple[Floats, Floats]:
    """Where rays from above the relief land (n, 3), and how far they went inside the layer (n)."""
    to_ground = distance(ground, origins, rays)
    landings = origins + rays * to_ground[:, None]
    paths = np.zeros(len(origins))
    if layer is not None:
        to_layer = distance(layer, origins, rays)
        wet = to_layer < to_ground
        entries = (origins + rays * to_layer[:, None])[wet]
        bent = refract(rays[wet], layer.normals(entries), ior)
        paths[wet] = distance(ground, entries, bent)
        landings[wet] = entries + bent * paths[wet, None]
    return landings, paths
