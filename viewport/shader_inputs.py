"""What a kind of surface is told about the scene, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import gpu
from mathutils import Vector

Vec3 = tuple[float, float, float]


@dataclass(frozen=True)
class Light:
    """A light in world space. `kind` is SUN, POINT, SPOT or AREA."""

    kind: str
    position: Vec3
    axis: Vec3
    """Unit vector opposite to where it shines; for a sun, the direction toward it."""
    power: Vec3
    """Irradiance of a sun, intensity of a point or spot, radiance of an area."""
    radius: float
    """World units; for a sun, the tangent of half its angle."""
    cone: tuple[float, float, float, float] = (-2.0, 1.0, 0.0, 1.0)
    """A spot's least cosine and 1 / its blend; an area's cot(spread / 2) and the gain it brings."""
    side_x: Vec3 = (0.0, 0.0, 0.0)
    side_y: Vec3 = (0.0, 0.0, 0.0)
    casts_shadow: bool = False

    def direction_from(self, point: Sequence[float]) -> Vector:
        """Unit vector from `point` toward the light."""
        if self.kind == "SUN":
            return Vector(self.axis)
        return (Vector(self.position) - Vector(point)).normalized()


@dataclass(frozen=True)
class SceneState:
    """The scene around a material. `lights` is in the order of `light_at` in the shaders."""

    view: str
    quality: str
    frame: float
    lights: tuple[Light, ...]
    studio: bool = False
    """The lights follow the view, so they change on every orbit."""


@dataclass(frozen=True)
class Placement:
    """Where a material's faces lie in the world, as means weighted by area."""

    centre: Vec3
    normal: Vec3
    grad_u: Vec3
    grad_v: Vec3
    """The UV Jacobian, tiling included, as in `Surface` in the shaders."""
    flatness: float
    """1 for a plane whose UVs run one way; toward 0 as the faces or their UVs turn apart."""
    density: tuple[float, float] = (1.0, 1.0)
    """Mean lengths of the two gradients, which do not cancel on a curved mesh."""


@dataclass
class ShaderInputs:
    """All that drawing one material takes.

    `file` defines `surface_shade`. It reads each texture by name, and each uniform as
    `material.<name>`: a vec4, or an array of them when the value is a list of rows.
    """

    file: str
    defines: Mapping[str, int | float | str] = field(default_factory=dict)
    textures: Mapping[str, gpu.types.GPUTexture] = field(default_factory=dict)
    uniforms: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    follows_light: bool = False
    """Ask again when a light changes; a studio light does on every orbit."""
    mirror_depth: float | None = None
    """How far under the mesh a flat layer lies that can mirror objects, in world units."""
