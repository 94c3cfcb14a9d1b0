"""Uses the sidebar's panel with the mouse and the keyboard, from inside Blender."""

import bpy
import numpy as np

from tests.support import window


def thumbnail_at(column):
    """The middle of the first coloured thumbnail in this share of the sidebar's width."""
    side = window.region("UI")
    x = side.x + int(column * side.width)
    strip = window.screen()[side.y : side.y + side.height, x - 15 : x + 15].astype(int)
    is_picture = (np.ptp(strip, axis=2) > 6).mean(axis=1) > 0.4
    # Buttons are coloured too, but not as tall.
    tall = np.convolve(is_picture, np.ones(60), "same") > 50
    return x, side.y + int(np.flatnonzero(tall).max()) - 15


def choose_first_preset(column, picture="gallery"):
    """Two clicks: open a gallery, and take its first preset."""
    x, y = thumbnail_at(column)
    before = window.screen()
    yield from window.press("LEFTMOUSE", (x, y))
    yield 1.0
    yield from window.at_rest()
    window.screenshot(picture, window.area())
    # The gallery opens under the thumbnail.
    changed = np.abs(window.screen().astype(int) - before).max(axis=2) > 20
    left = int(np.flatnonzero(changed[y - 140 : y - 100].mean(axis=0) > 0.5).min())
    yield from window.press("LEFTMOUSE", (left + 50, y - 120))
    assert (yield from window.until(is_ready, 120))


def is_ready():
    material = bpy.context.view_layer.objects.active.active_material
    has_nodes = material and window.module("materials.node_state").has_nodes(material)
    return has_nodes and window.module("operators.bake").Job.current is None
