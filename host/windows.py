"""Asks Blender's windows to draw again."""

import bpy


def redraw(region_type: str | None = None) -> None:
    """Have the 3D viewports, or only this region of each, drawn again."""
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions if area.type == "VIEW_3D" else ():
                if region_type in (None, region.type):
                    region.tag_redraw()
