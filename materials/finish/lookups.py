"""Where an image lies and how it is read, when a node tree had it other than in the usual way."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any

import bpy

from .. import mapping
from ..images import tiles

Rows = tuple[tuple[float, float, float], tuple[float, float, float]]
IDENTITY: Rows = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))

# Custom properties on the finish start like this.
_NOTED = "noted "


@dataclass(frozen=True)
class Lookup:
    """The default is the material's own mapping and extension, and the file's stored values."""

    rows: Rows = IDENTITY
    """Take (u, v, 1) into the image: from the material's tiled UV, or from the second UV map."""
    second_uv: bool = False
    extension: str = ""
    managed: bool = False
    """Masks, heights and the like follow the image's colour space, as an Image Texture does."""

    @property
    def is_aligned(self) -> bool:
        """Whether the image lies as the material's mapping says."""
        return self.rows == IDENTITY and not self.second_uv and not self.extension


def of(material: bpy.types.Material, setting: str, image: bpy.types.Image | None) -> Lookup:
    """Of the image in a setting such as "color_image". A note on another image does not count."""
    finish = material.thick_surface.finish
    name, noted = _parsed(finish.lookups).get(setting, (None, None))
    if image and noted and (name == image.name or finish.get(_pointer(setting, name)) == image):
        return noted
    lookup = Lookup(second_uv=True, extension="REPEAT") if setting == "tint_image" else Lookup()
    across, up = (1, 1) if lookup.second_uv else mapping.tile_span(material)
    columns, rows = tiles.span(image)
    return replace(lookup, rows=((across / columns, 0.0, 0.0), (0.0, up / rows, 0.0)))


def note(material: bpy.types.Material, noted: Mapping[str, tuple[bpy.types.Image, Lookup]]) -> None:
    """Store them, in place of all others. Each note points to its image, whose name may change."""
    finish = material.thick_surface.finish
    finish.lookups = as_text(noted)
    point(finish, {_pointer(setting, image.name): image for setting, (image, _) in noted.items()})


def pointers(finish: Any) -> dict[str, bpy.types.Image]:
    """The notes' images, as `point` takes them."""
    return {name: image for name, image in finish.items() if name.startswith(_NOTED)}


def point(finish: Any, wanted: Mapping[str, bpy.types.Image]) -> None:
    """Replace the notes' images."""
    for name in pointers(finish).keys() - wanted.keys():
        # Blender would go on counting the user of an image that is only deleted.
        finish[name] = None
        del finish[name]
    for name, image in wanted.items():
        finish[name] = image


def _pointer(setting: str, name: str | None) -> str:
    return f"{_NOTED}{setting} {zlib.crc32(str(name).encode()):08x}"


def as_text(noted: Mapping[str, tuple[bpy.types.Image, Lookup]]) -> str:
    """What `finish.lookups` stores."""
    found = {setting: [image.name, asdict(lookup)] for setting, (image, lookup) in noted.items()}
    return json.dumps(found, sort_keys=True) if found else ""


@lru_cache(maxsize=256)
def _parsed(text: str) -> dict[str, tuple[str, Lookup]]:
    found: dict[str, Any] = json.loads(text or "{}")
    return {
        setting: (name, Lookup(**facts | {"rows": tuple(map(tuple, facts["rows"]))}))
        for setting, (name, facts) in found.items()
    }
