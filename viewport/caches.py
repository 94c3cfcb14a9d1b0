"""Fills and frees what the renderer keeps on the GPU between pictures."""

import bpy

from ..bake.steps import Steps
from ..gpu_shaders import loader, screen
from ..materials import kinds
from ..materials.recipe import Baked
from . import display, finish
from .passes import environment
from .resources import textures, uploads

_KINDS = [kind.module("viewport") for kind in kinds.KINDS.values()]


def prepare(material: bpy.types.Material, key: str, baked: Baked) -> Steps[None]:
    """Make the textures of a part that is about to be stored under this key, in slices."""
    return uploads.paced(kinds.of(material).module("viewport").prepare(material, key, baked))


def prune() -> None:
    """Free the copies of bakes that are gone."""
    for module in (textures, finish, *_KINDS):
        module.prune()


def clear() -> None:
    """Free all that belongs to the open file."""
    for module in (textures, environment, finish, *_KINDS):
        module.clear()
    display.table.cache_clear()


def release() -> None:
    """Free the shaders too."""
    clear()
    screen.clear()
    loader.clear()
