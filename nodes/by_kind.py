"""What a material's group needs of each kind of surface."""

from typing import Protocol

import bpy

from ..materials.kinds import Kind
from .common.settings import Settings
from .language.graph import Value


class Builder(Protocol):
    """A kind's package in `nodes/`."""

    @property
    def DESCRIPTION(self) -> str:
        """The group's tooltip."""

    def shader(self, settings: Settings, mix: Value, /) -> Value:
        """The group's shader. `mix` is the share of the material's own."""

    def render_method(self, material: bpy.types.Material, /) -> str:
        """The `surface_render_method` that suits it."""

    def eevee_remark(self, material: bpy.types.Material, /) -> str | None:
        """What this Blender's EEVEE gets wrong with the material's render method, if anything."""


def builder(kind: Kind) -> Builder:
    """The kinds load NumPy, so they are imported late."""
    from . import fabric, relief

    packages: dict[str, Builder] = {"FABRIC": fabric, "RELIEF": relief}
    return packages[kind.identifier]
