"""What the export for Godot needs of each kind of surface."""

from typing import Protocol

import bpy

from ...materials.kinds import Kind
from ...viewport.shader_inputs import ShaderInputs
from . import fabric, relief
from .controls import Control


class Adapter(Protocol):
    """A kind's module in `export/godot/`."""

    @property
    def RENDER_MODES(self) -> tuple[str, ...]: ...

    def adapt(
        self, inputs: ShaderInputs, material: bpy.types.Material, scene: bpy.types.Scene, /
    ) -> dict[str, Control]:
        """Change the viewport's inputs to suit Godot. Returns the inspector's controls."""

    def left_behind(self, material: bpy.types.Material, /) -> list[str]:
        """The labels of what the material uses that does not go along."""


_ADAPTERS: dict[str, Adapter] = {"FABRIC": fabric, "RELIEF": relief}


def adapter(kind: Kind) -> Adapter:
    return _ADAPTERS[kind.identifier]
