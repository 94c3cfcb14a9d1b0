"""What a kind of surface is told about the scene, and what it answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import gpu

from ..lighting.lamps import Light, Vec3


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
    outline: frozenset[str] = frozenset()
    """What a true outline has to follow there, as defines."""
    scale: float = 1.0
    """How far the object scales lengths along the faces' normals."""
    unit_metres: tuple[float, float] | None = None
    """With Real Size, the lengths of a unit of the mesh's own UVs."""


@dataclass(frozen=True)
class Beyond:
    """A surface that refracts the objects behind its mesh, down to `reach` world units."""

    reach: float
    water: "ShaderInputs | None"
    """Of a flat body of water, `mirror_depth` under the mesh: how it lights what is in it."""
    to_uv: Sequence[Sequence[float]]
    """The rows that take (mesh u, mesh v, 1) to the images' UV."""
    shrink: int = 1
    """A lens shows the scene small, so its picture of it may be this many times smaller.
    Dry glass needs none, and has 0."""

    @property
    def is_clear(self) -> bool:
        """No ground stops the light, so it casts no shadow."""
        return math.isinf(self.reach)


@dataclass
class ShaderInputs:
    """All that drawing one material takes.

    `file` defines `surface_shade`. It reads each texture by name, and each uniform as
    `material.<name>`, of the type that `gpu_shaders/blocks.py` gives its value.
    """

    file: str
    defines: dict[str, int | float | str] = field(default_factory=dict)
    textures: dict[str, gpu.types.GPUTexture] = field(default_factory=dict)
    uniforms: dict[str, Any] = field(default_factory=dict)
    detail: tuple[tuple[float, ...], ...] | None = None
    """Rows that take a step in the mesh's UV to details. A view whose pixels are all wider than one
    detail gets the shader with DISTANT defined."""
    even_from: float = math.inf
    """Where they are all wider than this many details, it has EVEN defined too."""
    follows_light: bool = False
    """Ask again when a light changes; a studio light does on every orbit."""
    mirror_depth: float | None = None
    """How far under the mesh a flat layer lies that can mirror objects, in world units."""
    beyond: Beyond | None = None
    is_raised: bool = False
    """Part of it stands in front of its mesh."""
    is_layered: bool = False
    """See-through although its kind is not. `file` then defines what a fabric's does."""
