"""Frees what the renderer keeps on the GPU between pictures."""

from ..gpu_shaders import loader, screen
from . import display, environment, paints, textures


def prune() -> None:
    """Free the copies of bakes that are gone."""
    for module in (textures, *paints.KINDS.values()):
        module.prune()


def clear() -> None:
    """Free all that belongs to the open file."""
    for module in (textures, environment, *paints.KINDS.values()):
        module.clear()
    display.table.cache_clear()


def release() -> None:
    """Free the shaders too."""
    clear()
    screen.clear()
    loader.clear()
