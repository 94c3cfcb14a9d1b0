"""The viewport's own drawing code with no window, for the benchmark and for tests on 4.5."""

from types import SimpleNamespace
from typing import Any

import bpy
from mathutils import Matrix

from thick_surfaces.viewport import context, preview
from thick_surfaces.viewport.resources import textures
from thick_surfaces.viewport.resources.targets import CLEAR, DEPTH, Targets, drawing
from thick_surfaces.viewport.scene import camera


class Viewport:
    """A real 3D view's settings, seen through the scene camera, drawn into a texture."""

    def __init__(self, width: int, height: int) -> None:
        context.ensure()
        areas = (area for screen in bpy.data.screens for area in screen.areas)
        self.space: Any = next(area for area in areas if area.type == "VIEW_3D").spaces.active
        self._targets = Targets((width, height))
        self._region = SimpleNamespace(width=width, height=height, as_pointer=lambda: id(self))
        self.look()

    def look(self) -> None:
        """Evaluate any change, and take the scene camera's view."""
        view = camera.of_scene(bpy.context.evaluated_depsgraph_get(), self._targets.size)
        self._context = SimpleNamespace(
            scene=bpy.context.scene,
            view_layer=bpy.context.view_layer,
            mode="OBJECT",
            space_data=self.space,
            region=self._region,
            region_data=SimpleNamespace(
                view_matrix=Matrix(view.to_camera), window_matrix=Matrix(view.projection)
            ),
        )

    def bound(self) -> Any:
        """The cleared target, for `redraw` to draw into."""
        color, depth = self._targets.get("color"), self._targets.get("depth", DEPTH)
        return drawing(color, depth=depth, clear_color=CLEAR, clear_depth=True)

    def redraw(self) -> None:
        """What the draw handler does."""
        preview.draw(self._context)

    def pixels(self, *, rough: bool = False) -> Any:
        """One more exact sample, as it lies over Blender's picture: display-linear, premultiplied.

        With `rough`, the one redraw that follows a change.
        """
        self.look()
        with self.bound():
            self.redraw()
        canvas = preview._canvases.get(id(self))
        if canvas and canvas.is_rough and not rough:
            with self.bound():
                self.redraw()
        return textures.read(self._targets.get("color"))
