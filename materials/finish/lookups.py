"""Where an image lies and how it is read, when a node tree had it other than in the usual way."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any

import bpy

from .. import mapping
from ..images import tiles

Rows = tuple[tuple[float, float, float], tuple[float, float, float]]
IDENTITY: Rows = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))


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
    name, noted = _parsed(material.thick_surface.finish.lookups).get(setting, (None, None))
    if image and noted and name == image.name:
        return noted
    lookup = Lookup(second_uv=True, extension="REPEAT") if setting == "tint_image" else Lookup()
    across, up = (1, 1) if lookup.second_uv else mapping.tile_span(material)
    columns, rows = tiles.span(image)
    return replace(lookup, rows=((across / columns, 0.0, 0.0), (0.0, up / rows, 0.0)))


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
