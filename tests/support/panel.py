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


def choose_first_preset(column):
    """Two clicks: open a gallery, and take the preset that it opens on."""
    at = thumbnail_at(column)
    yield from window.press("LEFTMOUSE", at)
    yield 1.0
    yield from window.at_rest()
    window.screenshot("gallery", window.area())
    for value in ("PRESS", "RELEASE"):
        window.window().event_simulate("RET", value, x=at[0], y=at[1])
    yield from window.until(is_ready, 120)


def is_ready():
    material = bpy.context.view_layer.objects.active.active_material
    has_nodes = material and window.module("materials.node_state").has_nodes(material)
    return has_nodes and window.module("operators.bake").Job.current is None
