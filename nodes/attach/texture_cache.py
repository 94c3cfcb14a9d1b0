"""Keeps Cycles's texture cache from turning a traced material black.

Every node that leads to a cached image takes three times the stack, and in the own shader's copy
the whole march leads to each image. Packed images are never cached. So the copy reads a packed
twin of any image that Cycles would cache.
"""

import glob
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ...materials.graphs import reader
from ...materials.graphs.model import Output, upstream
from ...materials.images import source_file
from ...materials.relief import displacement
from ..language.writer import OURS

# Custom property on a twin: the stamp of its original.
_STAMP = "thick_surfaces_twin"
_FOLDER = "blender_tx"


def stamps(material: bpy.types.Material, shader: reader.Shader) -> list[str]:
    """They change whenever the twins that the copy needs would."""
    if not _is_at_risk(material):
        return []
    nodes = filter(None, map(reader.image_node, upstream(shader.surface, shader.displacement)))
    return sorted({stamp for node in nodes if (stamp := _stamp(node.settings["image"]))})


class Twins:
    """Those of one material's copy."""

    def __init__(self, material: bpy.types.Material) -> None:
        self._are_needed = _is_at_risk(material)

    def in_place(self, output: Output) -> Output:
        """An Image Texture's output, from the twin if it needs one."""
        image = output.node.settings["image"]
        if not (self._are_needed and (stamp := _stamp(image))):
            return output
        images: Any = bpy.data.images
        twin = next((it for it in images if it.get(_STAMP) == stamp and not it.library), None)
        settings = {**output.node.settings, "image": twin or _packed(image, stamp)}
        return replace(output, node=replace(output.node, settings=settings))


def _is_at_risk(material: bpy.types.Material) -> bool:
    is_on = any(getattr(scene.render, "use_texture_cache", False) for scene in bpy.data.scenes)
    return is_on and not displacement.is_on(material)


def _stamp(image: Any) -> str | None:
    """Of an image that Cycles would cache: its file, and how that is read."""
    if image.source not in ("FILE", "TILED") or image.packed_file or image.is_dirty:
        return None
    path = source_file.path_of(image)
    tiles = glob.escape(path.name).replace("<UDIM>", "*").replace("<UVTILE>", "*")
    files = [file.stat() for file in sorted(path.parent.glob(tiles))] if path.name else []
    if not files or not _is_cached(path, tiles):
        return None
    state = [(file.st_size, file.st_mtime_ns) for file in files]
    return repr((path.name, state, image.colorspace_settings.name, image.alpha_mode))


def _is_cached(path: Path, pattern: str) -> bool:
    scenes: Any = bpy.data.scenes
    if path.suffix == ".tx" or any(it.render.use_auto_generate_texture_cache for it in scenes):
        return True
    shared = getattr(bpy.context.preferences.filepaths, "texture_cache_directory", "")
    if shared and any((path.parent / bpy.path.abspath(shared)).rglob(f"{pattern}*.tx")):
        return True
    return any((path.parent / _FOLDER).glob(f"{pattern}*.tx"))


def _packed(image: Any, stamp: str) -> Any:
    """A leading dot hides it in menus."""
    twin = image.copy()
    twin.name, twin[OURS], twin[_STAMP], twin.use_fake_user = f".{image.name}", True, stamp, False
    twin.pack()
    return twin
