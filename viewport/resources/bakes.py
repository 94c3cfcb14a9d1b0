"""Fills and frees the GPU's copies of bakes."""

import bpy

from ...bake.steps import Steps
from ...gpu_shaders import loader, screen
from ...host import caches, events, preferences
from ...host.signals import Signal
from ...materials import baking, kinds
from ...materials.recipe import Baked
from .. import by_kind
from . import budget

pruning: Signal[[set[str]]] = Signal()
"""Gives the keys of the bakes to keep. Whoever holds a texture of another lets it go."""


class _State:
    pruned_at: tuple[int, ...] | None = None
    """The counts of materials and images, and the budget, at the last pruning."""


def prepare(material: bpy.types.Material, key: str, baked: Baked) -> Steps[None]:
    """Make the textures of a part that is about to be stored under this key, in slices."""
    from . import uploads

    return uploads.paced(by_kind.drawing(kinds.of(material)).prepare(material, key, baked))


def prune() -> None:
    """Free the copies of the bakes that no material has, or is about to have."""
    pruning.emit(budget.keys_in_use() | baking.unstored)


@events.viewport_evaluated.connect
def _prune_if_due(_depsgraph: bpy.types.Depsgraph) -> None:
    """Pruning reads every material, so an edit that cannot have freed a bake goes without."""
    now = len(bpy.data.materials), len(bpy.data.images), preferences.gpu_memory()
    if now != _State.pruned_at:
        _State.pruned_at = now
        prune()


def _make_due(*_: object) -> None:
    _State.pruned_at = None


baking.baked.connect(_make_due)
events.viewport_lost_track.connect(_make_due)
caches.on_clear(_make_due)


@events.disabling.connect
def _free_shaders() -> None:
    screen.clear()
    loader.clear()
