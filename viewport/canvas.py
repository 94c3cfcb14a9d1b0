"""One viewport region's picture: refined while nothing moves, and laid over Blender's."""

from typing import Any

import gpu
import numpy as np

from ..gpu_shaders import screen
from . import display
from .renderer import Renderer
from .resources import textures
from .resources.targets import DEPTH, Targets, average_in
from .scene import camera
from .scene.camera import Rect, View
from .scene.draw_list import bounds_of


class Canvas:
    """Keeps the mean of the samples drawn since the view or the scene last changed."""

    _picture: gpu.types.GPUTexture

    def __init__(self) -> None:
        self._targets = Targets((0, 0))
        self._shows: Any = None
        self._samples = 0
        self._rect: Rect = (0, 0, 1, 1)
        self._is_raised = False

    def is_showing(self, renderer: Renderer, view: View, x_ray: bool) -> bool:
        """Whether nothing has changed since the picture was begun."""
        return bool(self._shows == _subject(renderer, view, x_ray))

    @property
    def is_rough(self) -> bool:
        """Whether the picture is still the one that `begin` drew."""
        return not self._samples

    def begin(self, renderer: Renderer, view: View, x_ray: bool) -> None:
        """Draw a rough picture, which does not wait for the GPU."""
        if self._targets.size != view.size:
            self._targets = Targets(view.size)
        self._shows, self._samples = None, 0
        renderer.draw_front(view, self._targets)
        self._rect = _pixels_of(renderer, view)
        self._is_raised = any(draw.bound.inputs.is_raised for draw in renderer.draws.opaque)
        self._picture = renderer.draw(view, self._targets, x_ray=x_ray, hurried=True)
        self._shows = _subject(renderer, view, x_ray)

    def refine(self, renderer: Renderer, view: View, x_ray: bool) -> bool:
        """Add an exact sample; the first replaces the rough picture. True when more are wanted."""
        if self._samples < renderer.quality.viewport_samples:
            picture = renderer.draw(view.jittered(self._samples), self._targets, x_ray=x_ray)
            self._picture = self._targets.get("mean")
            average_in(self._picture, picture, self._samples)
            self._samples += 1
        return self._samples < renderer.quality.viewport_samples

    def present(
        self,
        transform: display.Transform | None,
        exposure: float,
        *,
        opacity: float,
        test_depth: bool,
        under_overlays: bool,
    ) -> None:
        """Blend the picture into the bound frame buffer.

        With `test_depth`, what Blender drew in front of our nearest faces stays in front.
        """
        inputs = {"picture": self._picture, "front": self._targets.get("front", DEPTH)}
        defines: dict[str, float] = {"MIDDLE_GREY": display.MIDDLE_GREY}
        grey: tuple[float, ...] = (display.MIDDLE_GREY,) * 3
        if transform:
            inputs["view_table"], grey = display.table(transform)
            defines["TABLE_SIZE"] = display.TABLE_SIZE
        uniforms = {"exposure": exposure, "opacity": opacity, "overlay_corner": self._rect[:2]}
        if self._is_raised:
            inputs["reached"], defines["RAISED"] = self._targets.get("depth", DEPTH), 1
        if under_overlays:
            inputs["overlay_alpha"] = self._overlay_alpha()
            defines["UNDER_OVERLAYS"] = 1
        lattice = {"toe": display.TOE, "points_per_stop": (display.TABLE_SIZE - 1) / display.STOPS}
        with screen.state("ALPHA_PREMULT", "LESS_EQUAL" if test_depth else "NONE"):
            screen.draw(
                "passes/present.frag.glsl",
                defines=defines,
                textures=inputs,
                uniforms=uniforms | lattice | {"shown_grey": grey},
                writes_depth=True,
            )

    def _overlay_alpha(self) -> gpu.types.GPUTexture:
        """Where Blender drew its overlays: `gpu` has no way to blend under them."""
        x, y, width, height = self._rect
        pixels: Any = np.empty((height, width, 4), np.uint8)
        target: Any = gpu.types.Buffer("UBYTE", pixels.size, pixels.ravel())
        gpu.state.active_framebuffer_get().read_color(
            x, y, width, height, 4, 0, "UBYTE", data=target
        )
        return textures.from_array(pixels[..., 3] * np.float32(1 / 255), "R8")


def _subject(renderer: Renderer, view: View, x_ray: bool) -> tuple[Any, ...]:
    return renderer.version, view.to_clip.tobytes(), view.size, x_ray


def _pixels_of(renderer: Renderer, view: View) -> Rect:
    """A rectangle, never empty, around all that the renderer draws."""
    size = np.array(view.size)
    drawn = bounds_of(renderer.draws.thick + renderer.draws.clear)
    low, high = (camera.union(view.screen_boxes(drawn)) + 1) / 2 * size
    low = np.clip(np.floor(low) - 1, 0, size - 1).astype(int)
    high = np.clip(np.ceil(high) + 1, low + 1, size).astype(int)
    return (*low.tolist(), *(high - low).tolist())
