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
from ..graphs.model import digest, upstream
from ..images import source_file
from ..recipe import GRAPH_MARK


@dataclass
class Findings:
    """What converting has found out, beyond the settings."""

    doubt: str = ""
    """Why the baked shape is not the nodes' own. It goes by the nodes as they are now."""
    verdict: str = ""
    """The same, by the pictures that were compared when the material was converted."""
    cautions: list[str] = field(default_factory=list)
    """What was given up, so that those pictures agree."""
    read_on: str = ""
    """"MESH" or "WORLD", if the shape is true only on one mesh, or only at one object's place."""
    most_depth: float = 0.0
    """If it is not 0, the nodes' bump is too steep to be real, and gets no more depth than this."""
    has_own_slopes: bool = False
    """The own shader keeps its bump, and takes no normal from the baked heights."""
    has_own_holes: bool = False
    """The own shader has more in its holes than a white Transparent BSDF."""
    is_clear: bool = False
    """It refracts, or has a volume."""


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
    findings: Findings = field(default_factory=Findings)
    working_space: str = ""


def read(material: bpy.types.Material) -> Record:
    """An empty one, if nothing was taken."""
    stored = json.loads(material.thick_surface.adopted or "{}")
    stored["findings"] = Findings(**_known_to(Findings, stored.get("findings", {})))
    return Record(**_known_to(Record, stored))


def _known_to(kind: Any, stored: dict[str, Any]) -> dict[str, Any]:
    """A later version may have stored more."""
    return {name: it for name, it in stored.items() if name in kind.__dataclass_fields__}


def findings(material: bpy.types.Material) -> Findings:
    """None count once the settings shade the material."""
    return read(material).findings if material.thick_surface.use_own_shader else Findings()


def write(material: bpy.types.Material, record: Record) -> None:
    material.thick_surface.adopted = json.dumps(asdict(record))


def tree_digest(material: bpy.types.Material, shader: reader.Shader | None = None) -> str:
    """Changes with every edit that can change the look, and with the kind."""
    shader = shader or reader.read(material)
    return f"{material.thick_surface.kind} {digest(shader.surface)} {digest(shader.displacement)}"


def is_behind(material: bpy.types.Material) -> bool:
    """Whether the settings follow the nodes, and those have been edited. Reads no pixel."""
    # Linking changes the names of its images, and nothing else.
    if not material.thick_surface.use_own_shader or material.library:
        return False
    try:
        found = read(material)
        return found.tree != tree_digest(material) or _is_in_another_space(found)
    except UserError:
        return True


def is_overridden(material: bpy.types.Material) -> bool:
    """Whether a setting that the own shader replaces has been given another value."""
    record, surface = read(material), material.thick_surface
    if not record.tree.startswith(f"{surface.kind} ") or _is_in_another_space(record):
        return False
    return any(_differs(material, record.values[path], path) for path in record.look)


def _is_in_another_space(record: Record) -> bool:
    """Blender has then converted the colours of the nodes and of the settings."""
    return record.working_space != source_file.unusual_working_space()


def has_changed(material: bpy.types.Material, paths: Iterable[str]) -> bool:
    """Whether any of these settings was taken from the nodes, and has another value now."""
    values = read(material).values
    return any(_differs(material, values[path], path) for path in paths if path in values)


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
    found = read(material)
    return found.findings.cautions + found.notices if material.thick_surface.use_own_shader else []


def _differs(material: bpy.types.Material, then: Any, path: str) -> bool:
    now: Any = material.thick_surface.path_resolve(path)
    if path.endswith("_image"):
        return _is_another_image(material, then, now)
    pairs = zip(then, now, strict=True) if isinstance(then, list) else [(then, now)]
    return any(
        not math.isclose(a, b, rel_tol=1e-5, abs_tol=1e-7) if isinstance(a, float) else a != b
        for a, b in pairs
    )


def _is_another_image(material: bpy.types.Material, name: str | None, now: Any) -> bool:
    """Appending and remapping change names, so one that the nodes read counts as the same."""
    if name is None or (now and now.name_full == name):
        return name is None and now is not None
    if now and (GRAPH_MARK in now or now in _images_in_nodes(material)):
        return False
    # Under a name that is gone, the image was renamed or deleted.
    return any(image.name_full == name for image in bpy.data.images)


def _images_in_nodes(material: bpy.types.Material) -> list[Any]:
    try:
        shader = reader.read(material)
    except UserError:
        return []
    return [it.node.settings.get("image") for it in upstream(shader.surface, shader.displacement)]
