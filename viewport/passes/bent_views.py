"""Views into flat water, along the rays that its surface has refracted.

Refracted rays do not meet in one point, so no camera sees along them all. But with x the place
where a ray enters, its sideways slope is close to q·x + b over a region, and rays with that slope
do meet in a point. From there, a point of the surface keeps the pixel that the camera has it in.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..scene import camera
from ..scene.camera import Array, Rect, View

# Rays that are flatter than this cosine are fitted as if they were not.
_FLATTEST = 0.05
_GRID = np.stack(np.meshgrid(*[np.linspace(0.1, 0.9, 5)] * 2), axis=-1).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class BentView(View):
    """`projection` goes from the world, and `origin` is where the rays meet: any multiple of it."""

    origin: tuple[float, ...] = (0.0, 0.0, 1.0, 0.0)

    @cached_property
    def eye(self) -> Array:
        return np.array(self.origin)


@dataclass(frozen=True, eq=False)
class Body:
    """Water under `plane`, (normal, offset), with crests `swell` high and objects in `box`."""

    plane: Array
    swell: float
    ior: float
    box: Array
    deepest: float

    @property
    def bottom(self) -> list[float]:
        """A plane just under the deepest object."""
        return [*self.plane[:3], self.plane[3] + 1.02 * self.deepest + self.swell]

    def from_camera(self, view: View, margin: int) -> BentView | None:
        """With `margin` more pixels on each side. None from under the surface."""
        if self.plane @ view.eye <= 1e-6 + self.swell * view.eye[3]:
            return None
        size = np.array(view.size)
        elevation, rows = self.plane @ view.eye, view.to_clip
        # The first fit tells where on the screen the objects show, and the second is for there.
        for _ in range(2):
            low, high = View(np.eye(4), rows, view.rect).screen_boxes(self.box[None])[0].clip(-1, 1)
            places = np.column_stack([low + (high - low) * _GRID, np.ones(len(_GRID))])
            rays = self._falling(places @ view.rays().T)
            points = view.eye[:3] - rays * (elevation / (rays @ self.plane[:3]))[:, None]
            to_plane, origin = self._fit(points * view.eye[3], rays)
            rows = view.to_clip @ to_plane
        rows[:2] *= (size / (size + 2 * margin))[:, None]
        # No point of the surface that is in view has a smaller w than this.
        corner = np.abs(np.linalg.inv(view.projection)[:2, [0, 1, 3]]).sum(axis=1)
        least = elevation / np.hypot(1.0, 2.0 * np.linalg.norm(corner)) if view.eye[3] else 1.0
        width, height = (side + 2 * margin for side in view.size)
        return self._view(rows, origin, least, (0, 0, width, height))

    def from_light(self, eye: Array, rect: Rect) -> BentView | None:
        """Around the objects, from a lamp (w = 1) or along a sun (w = 0). None from below."""
        if self.plane @ eye <= 1e-6 + self.swell * eye[3]:
            return None
        normal, corners = self.plane[:3], camera.corners(self.box)
        depths = -(corners @ normal + self.plane[3])
        points = corners + normal * depths[:, None]
        to_plane, origin = self._fit(points, self._falling(points * eye[3] - eye[:3]))
        sunk = points - normal * depths.clip(0.0, self.deepest)[:, None]
        entries = np.column_stack([sunk, np.ones(8)]) @ to_plane.T
        across = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
        axes = np.array([across, np.cross(normal, across)]) / np.linalg.norm(across)
        places = entries[:, :3] / entries[:, 3:] @ axes.T
        middle = (places.min(axis=0) + places.max(axis=0)) / 2
        half = 0.51 * np.ptp(places, axis=0).max() + self.swell + 1e-6
        onto = np.eye(4)
        onto[:2] = np.column_stack([axes, -middle]) / half
        return self._view(onto @ to_plane, origin, 1.0, rect)

    def _falling(self, rays: Array) -> Array:
        normal = self.plane[:3]
        rays = rays / np.maximum(np.linalg.norm(rays, axis=1, keepdims=True), 1e-12)
        rays = rays - normal * np.maximum(rays @ normal + _FLATTEST, 0.0)[:, None]
        return rays / np.linalg.norm(rays, axis=1, keepdims=True)

    def _fit(self, points: Array, rays: Array) -> tuple[Array, Array]:
        """The matrix that takes a point to where its ray entered, and where all those rays meet."""
        normal = self.plane[:3]
        cosines = -rays @ normal
        sideways = (rays + normal * cosines[:, None]) / self.ior
        slopes = sideways / np.sqrt(np.maximum(1.0 - (sideways**2).sum(axis=1), 0.01))[:, None]
        # Toward the horizon the points run away, and would outweigh all the rest.
        weights = cosines**2 / (cosines**2).sum()
        centre, slope = weights @ points, weights @ slopes
        offsets = points - centre
        spread = weights @ (offsets**2).sum(axis=1)
        q = max(weights @ (offsets * (slopes - slope)).sum(axis=1), 0.0) / max(spread, 1e-12)
        q = min(q, 0.5 / max(self.swell, 1e-9))
        origin = np.append(normal - slope + q * centre, q)
        return np.eye(4) - np.outer(origin, self.plane), origin

    def _view(self, rows: Array, origin: Array, least_w: float, rect: Rect) -> BentView:
        """Its near plane is at the crests, which cuts away what stands over the water."""
        span = 1.01 * (self.deepest + self.swell) + 1e-6
        top = self.plane - (0.0, 0.0, 0.0, self.swell + 1e-3 * span)
        rows[2] = -top * (2.0 * least_w * (1.0 - origin[3] * self.swell) / span) - rows[3]
        return BentView(np.eye(4), rows, rect, origin=tuple(origin.tolist()))
