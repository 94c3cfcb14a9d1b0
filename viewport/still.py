"""Pictures from the scene's camera, with or without a window."""

from collections.abc import Callable
from typing import Any

import bpy
import gpu
import numpy as np
from numpy.typing import NDArray

from ..gpu_shaders.loader import ShaderError
from ..lighting import world
from ..lighting.lamps import rendered_objects
from ..materials.adopt import left_alone
from ..materials.errors import UserError
from . import context, modes
from .passes import environment
from .passes.painter import MaterialError
from .renderer import Renderer
from .resources import bakes, textures
from .resources.targets import Targets, average_in
from .scene import camera, ordinary
from .scene.camera import View
from .scene.gather import MeshCache, Visible

Pixels = NDArray[np.float32]

MOST_PIXELS = 8192 * 8192


def renders(holder: bpy.types.Object, shown: bpy.types.Object) -> bool:
    """Whether an object is in the picture."""
    return not (holder.hide_render or shown.hide_render) and holder.visible_get()


class Shot:
    """A scene, ready to draw. `messages` say which materials are not drawn as asked."""

    def __init__(
        self, scene: bpy.types.Scene, *, visible: Visible = renders, own_world: bool = False
    ) -> None:
        context.ensure()
        bakes.prune()
        self.scene = scene
        self.renderer = Renderer(draws_ordinary=True)
        self._visible, self._own_world = visible, own_world
        self._meshes, self._ordinary = MeshCache(), ordinary.Library()
        self._targets = Targets((0, 0))
        self._sky: world.Sky | None = None
        self.update()

    def update(self) -> None:
        """Read the scene again, as after a change of frame."""
        shown = (it.object for it in self._depsgraph().object_instances if it.object.type == "MESH")
        materials: Any = {
            slot.material.original for it in shown for slot in it.material_slots if slot.material
        }
        with self._ordinary.using(it for it in materials if not left_alone.kind_shown(it)):
            self._load()
        self.messages += self._ordinary.messages.values()

    def _load(self) -> None:
        scene = self.scene
        self._meshes.invalidate()
        enabled = {it.session_uid for it in rendered_objects(scene.collection)}
        gathered = self._meshes.gather(
            self._depsgraph(),
            lambda holder, shown: holder.session_uid in enabled and self._visible(holder, shown),
        )
        chosen = None if self._own_world else modes.chosen_sky(scene.thick_surfaces)
        first, self._sky = self._sky is None, chosen or world.of_world(scene.world)
        if first:
            environment.forget(self._sky.picture)
        try:
            self.renderer.load(scene, gathered, lambda _: True)
            self.renderer.light(self.renderer.scene_lights, self._sky)
        except (MaterialError, ShaderError) as error:
            raise UserError(str(error)) from error
        self.messages = list(dict.fromkeys(self.renderer.draws.messages.values()))

    def camera_view(self) -> View:
        """The scene camera's view, at the scene's resolution."""
        return camera.of_scene(self._depsgraph(), resolution(self.scene))

    def pixels(self, view: View, samples: int = 1, background: bool = True) -> Pixels:
        """(rows, columns, 4), scene-linear and premultiplied, with row 0 at the bottom."""
        return textures.read(self._draw(view, samples, background))

    def render(self, samples: int = 1) -> Pixels:
        """`pixels` of the scene camera's view."""
        return self.pixels(self.camera_view(), samples, not self.scene.render.film_transparent)

    def timed(self, samples: int = 1) -> Callable[[], None]:
        """A job that draws the camera's view and reads one pixel, which waits for the GPU."""
        view = self.camera_view()

        def job() -> None:
            textures.read(self._draw(view, samples, False), (0, 0, 1, 1))

        return job

    def _depsgraph(self) -> bpy.types.Depsgraph:
        if self.scene == bpy.context.scene:
            return bpy.context.evaluated_depsgraph_get()
        scene: Any = self.scene
        other: Any = bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0])
        with other:
            return bpy.context.evaluated_depsgraph_get()

    def _draw(self, view: View, samples: int, background: bool) -> gpu.types.GPUTexture:
        if self._targets.size != view.size:
            self._targets = Targets(view.size, "RGBA32F")
        try:
            if samples == 1:
                return self.renderer.draw(view, self._targets, background=background)
            mean = self._targets.get("mean")
            for sample in range(samples):
                jittered = view.jittered(sample)
                picture = self.renderer.draw(jittered, self._targets, background=background)
                average_in(mean, picture, sample)
        except (MaterialError, ShaderError) as error:
            raise UserError(str(error)) from error
        return mean


def resolution(scene: bpy.types.Scene) -> tuple[int, int]:
    """The picture's size. Raises `UserError` if the scene cannot be pictured."""
    lens = scene.camera
    if not lens or lens.type != "CAMERA":
        raise UserError(f'Scene "{scene.name}" has no camera. Add one, or choose the active one.')
    if lens.data.type not in ("PERSP", "ORTHO"):
        raise UserError(f'"{lens.name}" is panoramic. Use a perspective or orthographic camera.')
    render = scene.render
    width, height = (
        max(1, side * render.resolution_percentage // 100)
        for side in (render.resolution_x, render.resolution_y)
    )
    context.ensure()
    longest = gpu.capabilities.max_texture_size_get()
    if max(width, height) > longest or width * height > MOST_PIXELS:
        raise UserError(
            f"{width} × {height} is too large for a preview. Lower the resolution to "
            f"{MOST_PIXELS // 10**6} megapixels and {longest} pixels a side."
        )
    return width, height


def render(scene: bpy.types.Scene, samples: int = 1) -> Pixels:
    """The scene camera's picture as (rows, columns, 4), scene-linear and premultiplied."""
    resolution(scene)
    return Shot(scene).render(samples)
