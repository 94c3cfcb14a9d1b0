"""Hands a window's bake to the GPU in slices, so that its first draw need not decode it again."""

from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ...bake.heights import expanded
from ...bake.steps import Steps, finish, within
from ...host import caches
from ...materials import store
from ...materials.recipe import Baked
from ..resources import bakes, budget, textures, uploads
from ..resources.uploads import Texture

# A fabric's maps by the part's key and their name, until they are first drawn.
_waiting: dict[tuple[str, str], Texture] = caches.of_file({})


def prepare(material: bpy.types.Material, key: str, baked: Baked) -> Steps[None]:
    """Make the textures of a part that is about to be stored under this key."""
    if not budget.fits_whole(material, baked):
        return
    large = {
        name: values
        for name, values in baked.maps.items()
        if values.shape[2:] == (4,) and values.size > uploads.BAND_TEXELS
    }
    for index, (name, values) in enumerate(large.items()):
        start, end = index / len(large), (index + 1) / len(large)
        _waiting[key, name] = yield from within(_plain(values), start, end)


def texture_of(part: store.Stored, name: str) -> Texture:
    """Level 0 of a fabric's map, for one use: the bake's own upload, or else the stored image."""
    if isinstance(part, budget.Shrunk):
        return finish(_plain(part.array(name)))
    return _waiting.pop((part.key, name), None) or textures.from_image(part.images[name])


@bakes.pruning.connect
def _prune(kept: set[str]) -> None:
    for entry in [entry for entry in _waiting if entry[0] not in kept]:
        del _waiting[entry]


def _plain(values: NDArray[Any]) -> Steps[Texture]:
    rows, columns = values.shape[:2]
    texture = textures.empty(columns, rows, "RGBA8" if values.dtype == np.uint8 else "RGBA16F")
    yield from uploads.upload(texture, values, expanded)
    return texture
