"""The maps of a material's finish, and their bake.

Each is a part "finish_<role>" with one map: `srgb` or `color` for a colour, as `bake/colors.py`
gives it; else bytes, as `values`. A kind bakes its own colour and normal maps while they lie as its
mapping says. Laid out in any other way, they are among these.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import bpy

from .. import by_kind, kinds
from ..recipe import Baked, Part, Source, Work
from . import lookups
from .lookups import Lookup


@dataclass(frozen=True)
class FinishMap:
    """`role` is color, tint, emission, alpha, metallic, roughness, specular or normal."""

    role: str
    source: Source
    lookup: Lookup

    @property
    def part(self) -> Part:
        compute = _bake_color if self.source.role == "COLOR" else bake_values
        return Part(f"finish_{self.role}", {self.role: self.source}, compute)


def of(material: bpy.types.Material) -> list[FinishMap]:
    """The maps that the settings name."""
    finish, own = material.thick_surface.finish, kinds.settings(material)
    sources = {
        "color": Source(own.color_image, "COLOR"),
        "normal": Source(own.normal_image, "NORMAL", invert=own.normal_format == "DIRECTX"),
        "tint": Source(finish.tint_image, "COLOR"),
        "emission": Source(finish.emission_image, "COLOR"),
        "metallic": Source(finish.metallic_image, "VALUE", finish.metallic_channel),
        "roughness": Source(
            finish.roughness_image, "VALUE", finish.roughness_channel, finish.roughness_invert
        ),
        "alpha": Source(finish.alpha_image, "VALUE", finish.alpha_channel),
        "specular": Source(finish.specular_image, "VALUE", "GREY"),
    }
    found = []
    for role, source in sources.items():
        if source.image and not (role in ("color", "normal") and aligned(material, role)):
            lookup = lookups.of(material, f"{role}_image", source.image)
            found.append(FinishMap(role, replace(source, managed=lookup.managed), lookup))
    return found


def aligned(material: bpy.types.Material, role: str) -> bpy.types.Image | None:
    """The kind's "color" or "normal" image, if it lies as the material's mapping says."""
    image = getattr(kinds.settings(material), f"{role}_image")
    return image if image and lookups.of(material, f"{role}_image", image).is_aligned else None


def factor_path(material: bpy.types.Material, role: str) -> str:
    """Under `thick_surface`, the number for "metallic", "roughness", "specular" or "emission"."""
    return factor_path_of(kinds.of(material), role)


def factor_path_of(kind: kinds.Kind, role: str) -> str:
    """The same for a material of this kind."""
    own = by_kind.properties(kind).GLOSS
    shared = {"metallic": "finish.metallic", "emission": "finish.emission_strength"}
    return shared.get(role) or f"{kind.name}.{own[role]}"


def factor_setting(material: bpy.types.Material, role: str) -> tuple[Any, str]:
    """The same, as its property group and its name."""
    group, name = factor_path(material, role).split(".")
    return getattr(material.thick_surface, group), name


def _bake_color(arrays: dict[str, Any], _options: Mapping[str, Any]) -> Work:
    from ...bake import colors

    color = yield from colors.compact(arrays.popitem()[1])
    return Baked({"srgb" if color.dtype == "uint8" else "color": color})


def bake_values(arrays: dict[str, Any], _options: Mapping[str, Any]) -> Work:
    from ...bake import masks

    return Baked({"values": (yield from masks.to_bytes(arrays.popitem()[1]))})
