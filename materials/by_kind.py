"""What settings, bakes and conversion need of each kind of surface.

The kinds build on the modules that ask for them, so they are imported late.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import bpy

    from .adopt.from_nodes import Conversion
    from .adopt.look import Look
    from .adopt.plan import Plan
    from .adopt.texture_set import File
    from .graphs.model import Input
    from .kinds import Kind
    from .recipe import Part


class Properties(Protocol):
    """A kind's `properties`."""

    @property
    def SETTINGS(self) -> type:
        """Its property group."""

    @property
    def ITEMS(self) -> Sequence[type]:
        """The property groups of the lists in that."""

    @property
    def GLOSS(self) -> Mapping[str, str]:
        """The names of its settings for "specular" and "roughness"."""


class Preset(Protocol):
    """What the gallery shows of one."""

    @property
    def label(self) -> str: ...

    @property
    def description(self) -> str: ...


class Recipe(Protocol):
    """A kind's `recipe`."""

    def parts(self, material: bpy.types.Material, /) -> list[Part]:
        """What the material needs baked, as it is set now."""

    def shape_image(self, material: bpy.types.Material, /) -> bpy.types.Image | None:
        """The image that holds its mask or heights, if one does."""

    def after_bake(self, material: bpy.types.Material, /) -> None:
        """Choose the settings that follow from a bake."""


class Adoption(Protocol):
    """A kind's `adopt`."""

    @property
    def SHAPE_ROLE(self) -> str:
        """The file of a texture set that gives it its shape."""

    @property
    def CAUTIOUS(self) -> Sequence[tuple[Mapping[str, Any], str]]:
        """Settings to try in turn if converting changes the look, each with what to tell."""

    def fitness(self, conversion: Conversion, /) -> int:
        """How well the nodes suit this kind; 0 if not at all."""

    def plan_shape(
        self, plan: Plan, conversion: Conversion, look: Look, /
    ) -> tuple[Input | None, Input]:
        """Plan its shape and mapping. Returns the normal and the alpha that are left over."""

    def plan_shading(self, plan: Plan, conversion: Conversion, /) -> None:
        """Plan the shading that only this kind has."""

    def plan_file(
        self,
        plan: Plan,
        image: bpy.types.Image | None,
        file: File | None,
        material: bpy.types.Material,
        /,
    ) -> None:
        """Plan its shape from a texture set's file, if the set has one."""


def properties(kind: Kind) -> Properties:
    from .fabric import properties as fabric
    from .relief import properties as relief

    modules: dict[str, Properties] = {"FABRIC": fabric, "RELIEF": relief}
    return modules[kind.identifier]


def presets(kind: Kind) -> Mapping[str, Preset]:
    from .fabric import presets as fabric
    from .relief import presets as relief

    tables: dict[str, Mapping[str, Preset]] = {"FABRIC": fabric.PRESETS, "RELIEF": relief.PRESETS}
    return tables[kind.identifier]


def recipe(kind: Kind) -> Recipe:
    from .fabric import recipe as fabric
    from .relief import recipe as relief

    modules: dict[str, Recipe] = {"FABRIC": fabric, "RELIEF": relief}
    return modules[kind.identifier]


def adoption(kind: Kind) -> Adoption:
    from .fabric import adopt as fabric
    from .relief import adopt as relief

    modules: dict[str, Adoption] = {"FABRIC": fabric, "RELIEF": relief}
    return modules[kind.identifier]
