"""Settings that are worked out in full before any is set, so that a refusal changes nothing."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import bpy
from mathutils import Matrix

from ..finish import lookups
from ..finish.lookups import Lookup
from ..graphs import coordinates
from ..graphs.coordinates import Frame
from ..images import tiles
from ..kinds import Kind
from .pictures import Picture
from .record import Findings

MAPPING = ("tiling", "rotation", "offset", "extension", "projection", "uv_map")


@dataclass
class Plan:
    """`values` are by their paths under `thick_surface`."""

    kind: Kind
    values: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    """What could not be carried over."""
    frame: Frame = field(default_factory=Frame)
    """That of one repeat."""
    findings: Findings = field(default_factory=Findings)
    noted: dict[str, tuple[bpy.types.Image, Lookup]] = field(default_factory=dict)

    def own(self, **values: Any) -> None:
        """Settings of the kind."""
        self.values.update({f"{self.kind.name}.{name}": it for name, it in values.items()})

    def finish(self, **values: Any) -> None:
        """Settings of the finish."""
        self.values.update({f"finish.{name}": it for name, it in values.items()})

    def map_as(self, frame: Frame, shape: bpy.types.Image | None) -> None:
        """Make this frame one repeat. The mapping counts a UDIM `shape` in tiles."""
        self.frame = frame
        rows = coordinates.rows_of(Matrix.Diagonal((*tiles.span(shape), 1.0)) @ frame.matrix)
        parts = coordinates.decomposed(rows)
        assert parts
        values = (*parts, (rows[0][2], rows[1][2]), frame.extension, frame.projection, frame.uv_map)
        # Switching it changes the tiling, so it comes first.
        self.values["use_real_size"] = False
        self.values.update(zip(MAPPING, values, strict=True))

    def note(
        self, setting: str, picture: Picture, second_uv: bool = False, placed: bool = False
    ) -> None:
        """Say where an image lies. With `placed`, even where that is as the mapping says."""
        frame = picture.frame
        relative = frame.matrix if second_uv else frame.matrix @ self.frame.matrix.inverted()
        rows = coordinates.rows_of(relative)
        pairs = zip((*rows[0], *rows[1]), (*lookups.IDENTITY[0], *lookups.IDENTITY[1]), strict=True)
        if all(math.isclose(a, b, abs_tol=1e-4) for a, b in pairs):
            rows = lookups.IDENTITY
        is_usual = not (placed or second_uv) and frame.extension == self.frame.extension
        lookup = Lookup(rows, second_uv, "" if is_usual else frame.extension, picture.managed)
        self.noted[setting] = picture.image, lookup

    def apply(self, material: bpy.types.Material, before: Mapping[str, Any] | None = None) -> None:
        """Set the values. Those that an earlier plan had too are left as the user has them now."""
        surface = material.thick_surface
        if surface.kind != self.kind.identifier:
            surface.kind = self.kind.identifier
        for path, value in self.values.items():
            if before is None or path not in before or before[path] != plain(value):
                group, _, name = path.rpartition(".")
                setattr(surface.path_resolve(group) if group else surface, name, value)
        lookups.note(material, self.noted)
        material.update_tag()


def plain(value: Any) -> Any:
    """A setting's value as JSON gives it back."""
    if isinstance(value, bpy.types.ID):
        return value.name_full
    return value if value is None or isinstance(value, str | int | float) else list(value)
