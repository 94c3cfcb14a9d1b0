"""The kinds of surface. Each has a sub-package of its name in every layer that draws or bakes.

Each layer's `by_kind.py` says, as a `Protocol`, what those must hold.
"""

from dataclasses import dataclass
from typing import Any

import bpy

from .errors import UserError

ORDINARY = "NONE"


@dataclass(frozen=True)
class Kind:
    """An item of `thick_surface.kind`. Files store its `number`."""

    identifier: str
    number: int
    label: str
    description: str
    see_through: bool
    """Drawn in layers, each a transparent bounce in Cycles. Else opaque, with its own depth."""

    @property
    def name(self) -> str:
        """Of its settings under `thick_surface`, and of its sub-packages."""
        return self.identifier.lower()


KINDS = {
    kind.identifier: kind
    for kind in (
        Kind("FABRIC", 1, "Fabric", "Threads with thickness: curtains, nets, lace, grilles", True),
        Kind("RELIEF", 2, "Relief", "Deep ground, dry or under water, drops or glass", False),
    )
}


def touched_materials() -> list[bpy.types.Material]:
    """The materials that have any of our settings stored. Asking does not give the others some."""
    materials = bpy.data.materials
    return [material for material in materials if material.is_property_set("thick_surface")]


def find(material: bpy.types.Material | None) -> Kind | None:
    """The material's kind; None for an ordinary one."""
    return KINDS.get(material.thick_surface.kind) if material else None


def of(material: bpy.types.Material) -> Kind:
    """The material's kind. An ordinary one is refused."""
    if kind := find(material):
        return kind
    choices = " or ".join(kind.label for kind in KINDS.values())
    raise UserError(f'"{material.name}" is an ordinary material. Choose {choices}.')


def settings(material: bpy.types.Material) -> Any:
    """The settings of the material's kind."""
    return getattr(material.thick_surface, of(material).name)


def shows_scene(material: bpy.types.Material) -> bool:
    """Whether what lies behind shows: through a see-through kind, or for want of a ground."""
    return of(material).see_through or not settings(material).use_ground
