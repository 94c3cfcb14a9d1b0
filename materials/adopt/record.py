"""What was last taken from a material's own nodes, and whether they have been edited since."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

import bpy

from ...bake.steps import Steps
from ..errors import UserError
from ..graphs import reader
from ..graphs.model import digest
from ..recipe import GRAPH_MARK


@dataclass
class Record:
    """`values` are those of the plan, and `look` names the ones that the own shader replaces."""

    tree: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    look: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    rows: list[list[float]] = field(default_factory=list)
    """The mapping as it then was. The shader's textures follow any change from it."""
    uv_names: list[str] = field(default_factory=list)
    """What the nodes call the UV map of that mapping."""


def read(material: bpy.types.Material) -> Record:
    """An empty one, if nothing was taken."""
    return Record(**json.loads(material.thick_surface.adopted or "{}"))


def write(material: bpy.types.Material, record: Record) -> None:
    material.thick_surface.adopted = json.dumps(asdict(record))


def tree_digest(material: bpy.types.Material, shader: reader.Shader | None = None) -> str:
    """Changes with every edit that can change the look, and with the kind."""
    shader = shader or reader.read(material)
    return f"{material.thick_surface.kind} {digest(shader.surface)} {digest(shader.displacement)}"


def is_behind(material: bpy.types.Material) -> bool:
    """Whether the settings follow the nodes, and those have been edited. Reads no pixel."""
    try:
        return bool(
            material.thick_surface.use_own_shader and read(material).tree != tree_digest(material)
        )
    except UserError:
        return True


def is_overridden(material: bpy.types.Material) -> bool:
    """Whether a setting that the own shader replaces has been given another value."""
    record, surface = read(material), material.thick_surface
    if not record.tree.startswith(f"{surface.kind} "):
        return False
    return any(_differs(record.values[path], surface.path_resolve(path)) for path in record.look)


def has_changed(material: bpy.types.Material, paths: Iterable[str]) -> bool:
    """Whether any of these settings was taken from the nodes, and has another value now."""
    values, surface = read(material).values, material.thick_surface
    return any(_differs(values[it], surface.path_resolve(it)) for it in paths if it in values)


def evaluated_images(material: bpy.types.Material) -> list[bpy.types.Image]:
    """The images in its settings that were made from its nodes."""
    surface = material.thick_surface
    found: Any = (
        surface.path_resolve(path) for path in read(material).values if path.endswith("_image")
    )
    return [image for image in found if image and GRAPH_MARK in image]


def changed_picture(material: bpy.types.Material) -> Steps[str | None]:
    """The name of such an image whose own sources have changed, or None."""
    from .pictures import has_changed
    from .users import Users

    for image in evaluated_images(material) if material.thick_surface.use_own_shader else ():
        if (yield from has_changed(image, Users(material))):
            return str(image.name)
    return None


def notices(material: bpy.types.Material) -> list[str]:
    """What of the material's nodes could not be carried over."""
    return read(material).notices if material.thick_surface.use_own_shader else []


def _differs(then: Any, now: Any) -> bool:
    if isinstance(now, bpy.types.Image):
        # Under a name that is gone, it is the same image renamed.
        is_other = any(it.name_full == then for it in bpy.data.images if it != now)
        return then is None or is_other
    if isinstance(then, list):
        return any(map(_differs, then, now))
    if isinstance(then, float):
        return not math.isclose(then, now, rel_tol=1e-5, abs_tol=1e-7)
    return bool(then != now)
