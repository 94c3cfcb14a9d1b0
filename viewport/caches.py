"""Frees what the renderer keeps on the GPU between pictures."""

from ..gpu_shaders import loader, screen
from . import display
from .passes import environment
from .resources import textures
from .scene import bound_material


def prune() -> None:
    """Free the copies of bakes that are gone."""
    for module in (textures, *bound_material.KINDS.values()):
        module.prune()


def clear() -> None:
    """Free all that belongs to the open file."""
    for module in (textures, environment, *bound_material.KINDS.values()):
        module.clear()
    display.table.cache_clear()


def release() -> None:
    """Free the shaders too."""
    clear()
    screen.clear()
    loader.clear()
