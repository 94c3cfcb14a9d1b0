"""Where depth would change its look, a converted material stays as it was until it is asked for."""

import bpy

from .. import kinds
from . import record
from .users import Users


def doubt(material: bpy.types.Material) -> str | None:
    """Why its depth would not be faithful, if that is so."""
    found = record.findings(material)
    if found.doubt or found.verdict:
        return found.doubt or found.verdict
    if found.read_on and Users(material).differ(in_world=found.read_on == "WORLD"):
        return "Its pattern differs from one of its objects to another"
    return None


def applies(material: bpy.types.Material) -> bool:
    """Whether the preview and the renders show the artist's own material, untouched."""
    surface = material.thick_surface
    if not (surface.use_own_shader and kinds.find(material)) or surface.force_depth:
        return False
    return doubt(material) is not None and not is_depth_asked_for(material)


def kind_shown(material: bpy.types.Material | None) -> kinds.Kind | None:
    """The kind that it is drawn as; None for an ordinary one, and for one that is left alone."""
    kind = kinds.find(material)
    return None if kind and material and applies(material) else kind


def is_depth_asked_for(material: bpy.types.Material) -> bool:
    """Whether the artist has set something that needs it, such as water or a thickness."""
    paths = ("relief.depth", "relief.midlevel", "relief.height_image", "fabric.openness")
    return kinds.settings(material).needs_depth() or record.has_changed(material, paths)


def notice(material: bpy.types.Material) -> str | None:
    """What to tell the artist."""
    if not (reason := doubt(material)):
        return None
    if applies(material):
        return f"{reason}, so the material stays as it was."
    return f"{reason}, so it may not look as it did."
