"""What the renderer needs of each kind of surface."""

from typing import Protocol

import bpy

from ..bake.steps import Steps
from ..materials.kinds import Kind
from ..materials.recipe import Baked
from .shader_inputs import Placement, SceneState, ShaderInputs


class Drawing(Protocol):
    """A kind's package in `viewport/`."""

    def shader_inputs(
        self, material: bpy.types.Material, state: SceneState, placement: Placement, /
    ) -> ShaderInputs:
        """All that drawing the material takes."""

    def painted_attribute(self, material: bpy.types.Material, /) -> str | None:
        """The mesh's attribute that its shader reads as `Surface.painted`, if any."""

    def add_strokes(self, material: bpy.types.Material, inputs: ShaderInputs, /) -> None:
        """Show the paint that the bake still lacks."""

    def prepare(self, material: bpy.types.Material, key: str, baked: Baked, /) -> Steps[None]:
        """Make the textures of a part that is about to be stored under this key."""

    def texel_bytes(self, material: bpy.types.Material, map_name: str, /) -> float:
        """What the textures that are made from a stored map take."""

    def can_shrink(self, part: str, /) -> bool:
        """Whether a part may be drawn from smaller maps."""


def drawing(kind: Kind) -> Drawing:
    """The kinds use the renderer's own modules, so they are imported late."""
    from . import fabric, relief

    packages: dict[str, Drawing] = {"FABRIC": fabric, "RELIEF": relief}
    return packages[kind.identifier]
