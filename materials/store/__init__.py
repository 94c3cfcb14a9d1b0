"""Baked arrays as packed images of the .blend file.

An image is never changed once it is stored: materials with the same key point at the same images,
and a new bake points elsewhere. Reading (`load`, `problem`) writes nothing and decodes nothing, so
panels and draw handlers may call it.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import bpy

from ...bake.steps import Steps
from ...host import events
from .. import rollback
from ..errors import UserError
from ..recipe import GRAPH_MARK
from . import integrity

if TYPE_CHECKING:
    from numpy.typing import NDArray

FORMAT_VERSION = 1
"""Raise it when a stored map or fact changes its meaning; see docs/images.md."""

# A custom property on each image that we made. Only those are ever removed.
_MARK = "thick_surfaces_bake"


@dataclass(frozen=True)
class Stored:
    """A baked part. Do not keep it past an undo or a bake; keep its `key`."""

    key: str
    images: Mapping[str, bpy.types.Image]
    meta: Mapping[str, Any]
    layouts: Mapping[str, str]

    def size(self, name: str) -> tuple[int, int]:
        """A map's columns and rows. Unlike `Image.size`, this decodes nothing."""
        _dtype, rows, columns, *_ = self.layouts[name].split()
        return int(columns), int(rows)

    def array(self, name: str) -> NDArray[Any]:
        """A map with the type, shape and values that it was baked with."""
        import numpy as np

        from ...bake.steps import finish
        from ..images.decoder import buffer_of

        image = self.images[name]
        was_loaded = image.has_data
        rgba = finish(buffer_of(image, image.name)).values
        if not was_loaded:
            image.buffers_free()
        dtype, _rows, _columns, *channels = self.layouts[name].split()
        values = rgba[..., : int(channels[0])] if channels else rgba[..., 0]
        if np.dtype(dtype).kind == "u":
            values *= np.iinfo(dtype).max
            np.rint(values, out=values)
        return np.ascontiguousarray(values, dtype)


@dataclass(frozen=True)
class Encoded:
    """A map as a PNG or EXR file, not yet in the .blend."""

    layout: str
    suffix: str
    content: bytes


@dataclass
class Entry:
    """All that `commit` writes for one part. With no `files`, the key's images are shared."""

    name: str
    key: str
    settings: str
    sources: Mapping[str, Mapping[str, str]]
    meta: str = ""
    files: Mapping[str, Encoded] | None = None
    maps: dict[str, tuple[bpy.types.Image, str]] = field(default_factory=dict)


def record_of(material: bpy.types.Material, name: str) -> Any:
    """The `BakedPart` of this name, if it is whole and this version can read it; else None."""
    surface = material.original.thick_surface
    part = surface.bake.parts.get(name)
    return part if part and part.kind == surface.kind and _is_usable(part) else None


def load(material: bpy.types.Material, name: str) -> Stored | None:
    """A material's baked part, or None. `problem` tells why a stored one cannot be used."""
    part = record_of(material, name)
    if part is None:
        return None
    images = {item.name: item.image for item in part.maps}
    layouts = {item.name: item.layout for item in part.maps}
    return Stored(part.key, images, _parsed(part.meta), layouts)


def problem(material: bpy.types.Material) -> str | None:
    """Why what the material has stored cannot be used, if that is so."""
    for part in material.original.thick_surface.bake.parts:
        if part.version > FORMAT_VERSION:
            return (
                f'"{material.name}" was baked by a newer Thick Surfaces (format {part.version}; '
                f"this one reads {FORMAT_VERSION}). Update the add-on, or bake again."
            )
        if not _is_usable(part):
            return f'A baked image of "{material.name}" was deleted or altered. Bake again.'
    return None


def damaged_image(material: bpy.types.Material) -> Steps[str | None]:
    """Check the stored maps' files, and name one that is not as it was baked."""
    found = None
    for image in [item.image for part in material.thick_surface.bake.parts for item in part.maps]:
        if image and not (yield from integrity.verify(image)):
            found = image.name
    return found


def find(key: str) -> Any:
    """A `BakedPart` with this key whose images belong to the open file; else None."""
    for material in bpy.data.materials:
        for part in material.thick_surface.bake.parts:
            if part.key == key and _is_usable(part) and all(map(_is_ours, part.maps)):
                return part
    return None


def keys_in_use() -> set[str]:
    """The key of every part that some material has."""
    return {part.key for it in bpy.data.materials for part in it.thick_surface.bake.parts}


def commit(material: bpy.types.Material, entries: Sequence[Entry]) -> None:
    """Replace the material's bake, all at once. Whatever can fail comes before the first change."""
    for entry in entries:
        if entry.files is None:
            shared = find(entry.key)
            if shared is None:
                raise UserError(f'A bake that "{material.name}" shares is gone. Bake again.')
            entry.meta = shared.meta
            entry.maps = {item.name: (item.image, item.layout) for item in shared.maps}
    for entry in entries:
        for name, file in (entry.files or {}).items():
            label = f"{entry.name}_{name}_{entry.key[:8]}"
            entry.maps[name] = _packed_image(label, file), file.layout
    surface = material.thick_surface
    stored = {part.key: [item.image for item in part.maps] for part in surface.bake.parts}
    if any(stored.get(it.key, now := _images_of(it)) != now for it in entries):
        surface.bake.repairs += 1
    surface.bake.parts.clear()
    for entry in entries:
        part = surface.bake.parts.add()
        part.name, part.kind, part.version = entry.name, surface.kind, FORMAT_VERSION
        part.key, part.settings, part.meta = entry.key, entry.settings, entry.meta
        for name, (image, layout) in entry.maps.items():
            item = part.maps.add()
            item.name, item.image, item.layout = name, image, layout
        for name, facts in entry.sources.items():
            source = part.sources.add()
            source.name = name
            for fact, value in facts.items():
                setattr(source, fact, value)
    material.update_tag()


def _images_of(entry: Entry) -> list[bpy.types.Image]:
    return [image for image, _layout in entry.maps.values()]


def remove_unused() -> None:
    """Remove the baked images that nothing uses any more."""
    unused = [
        image
        for image in bpy.data.images
        if not image.users and not image.library and _is_made(image) and not rollback.holds(image)
    ]
    if unused:
        bpy.data.batch_remove(unused)


@events.data_read.connect
def retag() -> None:
    """Make the baked images data again.

    OCIO configurations name their data space differently, and Blender turns a name that it does
    not know into sRGB when it reads a file.
    """
    for image in bpy.data.images:
        if _is_made(image) and not image.colorspace_settings.is_data:
            image.colorspace_settings.is_data = True


def size_in_file(material: bpy.types.Material) -> int:
    """Bytes that the material's baked images add to the .blend file."""
    images = {item.image for part in material.thick_surface.bake.parts for item in part.maps}
    return sum(image.packed_file.size for image in images if image and image.packed_file)


@lru_cache(maxsize=256)
def _parsed(text: str) -> Mapping[str, Any]:
    meta: Mapping[str, Any] = json.loads(text)
    return meta


def _is_made(image: bpy.types.Image) -> bool:
    """By a bake, or from a material's nodes."""
    return bool(image.get(_MARK) or image.get(GRAPH_MARK))


def _is_usable(part: Any) -> bool:
    images = (item.image for item in part.maps)
    return part.version == FORMAT_VERSION and all(map(integrity.is_intact, images))


def _is_ours(item: Any) -> bool:
    return item.image.library is None


def packed_image(name: str, suffix: str, content: bytes) -> bpy.types.Image:
    """An image of data, packed as this file. Blender decodes it when it is first drawn."""
    image: Any = bpy.data.images.new(name, 1, 1, alpha=True, is_data=True)
    stem, checksum = (
        bpy.path.clean_name(image.name.removeprefix(".")),
        integrity.checksum_of(content),
    )
    # Another file may unpack an image of the same name into the same folder.
    image.filepath_raw = f"//textures/thick_surfaces_{stem}_{checksum.split()[1]}{suffix}"
    integrity.seal(image, checksum)
    image.pack(data=content, data_len=len(content))
    image.source = "FILE"
    image.alpha_mode = "CHANNEL_PACKED"
    return image


def _packed_image(label: str, file: Encoded) -> bpy.types.Image:
    """A leading dot hides it in menus."""
    image: Any = packed_image(f".{label}", file.suffix, file.content)
    # Half floats would show 16-bit heights as terraces in EEVEE.
    image.use_half_precision = not file.layout.startswith(("uint16", "float32"))
    image[_MARK] = FORMAT_VERSION
    return image
