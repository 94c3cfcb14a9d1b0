"""The renderer behind the viewport and `render_preview`: a draw list in, a picture out."""

import itertools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import bpy
import gpu
import numpy as np

from ..gpu_shaders import screen
from ..gpu_shaders.blocks import Block
from ..host.caches import BoundedCache
from ..lighting.lamps import Light
from ..lighting.world import Sky
from ..materials import kinds
from .passes import environment, mirror, moire, peeling, sorting
from .passes.painter import Bindings, Painter, whole
from .passes.panes import Panes
from .passes.raindrops import Raindrops
from .passes.shadows import ShadowMaps
from .passes.submerged import Submerged
from .resources.targets import CLEAR, DEPTH, Targets, drawing
from .scene import camera, lights, pane_material
from .scene.camera import Array, View
from .scene.draw_list import Draw, DrawList, world_bounds
from .scene.gather import Gathered
from .shader_inputs import SceneState

MOST_MIRRORS = 4

_versions = itertools.count()


@dataclass(frozen=True)
class Quality:
    """What Draft, Normal and High mean outside the surfaces' own shaders."""

    shadow_size: int
    shadow_lights: int
    most_layers: int
    viewport_samples: int


QUALITIES = {
    "DRAFT": Quality(512, 1, 3, 1),
    "NORMAL": Quality(1024, 3, 64, 4),
    "HIGH": Quality(2048, 4, 64, 16),
}


class Renderer:
    """Call `load` when the scene changes, `light` before drawing, then `draw` from any view.

    With `draws_ordinary`, ordinary meshes are drawn plainly. Without, they only hide what is
    behind them, and Blender draws them.
    """

    draws: DrawList
    quality: Quality
    version: Hashable
    """Equal whenever the same view would give the same picture, however it was lit in between."""

    def __init__(self, *, draws_ordinary: bool) -> None:
        self._draws_ordinary = draws_ordinary
        self._shadows = ShadowMaps()
        self._submerged = Submerged()
        self._lit_by: tuple[tuple[Light, ...], Sky] | None = None
        self._lighting = Bindings()
        self._lamps: BoundedCache[Hashable, Bindings] = BoundedCache(2)
        self._mirrors: list[Targets] = []
        self.scene_lights: tuple[Light, ...] = ()

    def load(
        self,
        scene: bpy.types.Scene,
        gathered: Gathered,
        is_ours: Callable[[bpy.types.Material], bool],
        studio_lights: tuple[Light, ...] | None = None,
        by_nodes: bool = True,
        passage: Callable[[Any], pane_material.Passage] = pane_material.passage,
    ) -> None:
        """Take the scene as it is now."""
        settings = scene.thick_surfaces
        self.quality = QUALITIES[settings.quality]
        self._order = settings.transparency
        self._layers = min(settings.peel_layers, self.quality.most_layers)
        shaded = settings.view == "SHADED"
        self._uses_shadows = settings.use_shadows and shaded
        self._uses_mirrors = settings.use_planar_reflection and shaded
        self.scene_lights = lights.strongest(gathered.lights, _centre_of_surfaces(gathered))
        self._state = SceneState(
            settings.view,
            settings.quality,
            scene.frame_current_final,
            self.scene_lights if studio_lights is None else studio_lights,
            studio=bool(studio_lights),
        )
        self.draws = DrawList(gathered.groups, self._state, is_ours, by_nodes, passage)
        self._lit_by, self._loaded = None, next(_versions)

    def follow(self, gathered: Gathered) -> bool:
        """Take the scene that was loaded, in which meshes have moved. False if it takes `load`."""
        lamps = lights.strongest(gathered.lights, _centre_of_surfaces(gathered))
        if lamps != self.scene_lights or not self.draws.follow(gathered.groups):
            return False
        self._lit_by, self._loaded = None, next(_versions)
        return True

    def light(self, lamps: tuple[Light, ...], sky: Sky, *, hurried: bool = False) -> None:
        """Light the scene so. Does nothing if it is already. `hurried` allows rough shadows."""
        if (lamps, sky) == self._lit_by and (hurried or not self._shadows.is_rough):
            return
        if lamps != self._state.lights:
            self._state = replace(self._state, lights=lamps)
            self.draws.relight(self._state)
        self._lighting = environment.bindings(sky) | self._lamp_bindings(lamps, self._state.view)
        casting: list[Light] = []
        size, unlit = 0, self._unlit
        if self._uses_shadows and self.draws.thick and not self._state.studio:
            casting = _strongest_casters(lamps, self.quality.shadow_lights)
            count = sum(light.casts_shadow for light in casting)
            size = self.draws.shadow_size(self.quality.shadow_size, count)
            self._shadows.update(self.draws, casting, self._receivers(), size, unlit, hurried)
            self._lighting |= self._shadows.bindings
        self._submerged.update(self.draws, casting, size, unlit)
        self._lit_by = (lamps, sky)
        self.version = (self._loaded, lamps, sky)

    def draw(
        self,
        view: View,
        targets: Targets,
        *,
        background: bool = False,
        x_ray: bool = False,
        hurried: bool = False,
    ) -> gpu.types.GPUTexture:
        """The picture, scene-linear and premultiplied. It is one of `targets`.

        With `hurried`, only the first layer of fabric is put in order, and nothing is read back.
        """
        draws = self.draws
        beyond = self._submerged.draw(view, self._lighting)
        painter = Painter(draws.instances, [view], self._lighting, beyond)
        mirrors = self._draw_mirrors(view, targets) if self._uses_mirrors else {}
        color, depth = targets.get("color"), targets.get("depth", DEPTH)
        with drawing(color, depth=depth, clear_color=CLEAR, clear_depth=True):
            if background:
                self._draw_background(view)
        if not self._draws_ordinary and not x_ray and draws.plain:
            with drawing(depth=depth, test="LESS", write_depth=True):
                replace(painter, lighting=self._unlit).depths(whole(self._occluders(view)))
        with drawing(color, depth=depth, test="LESS", write_depth=True):
            if self._draws_ordinary:
                painter.shaded(whole(draws.plain))
            painter.shaded(whole(draw for draw in draws.opaque if draw not in mirrors))
            for draw, picture in mirrors.items():
                painter.shaded(whole([draw]), picture)
        alone = self._draws_ordinary
        panes = Panes(painter, [] if x_ray else draws.panes, draws.thick, targets, alone)
        if alone and draws.layered:
            panes.draw(in_front=False)
        if not hurried:
            painter = moire.prepare(painter, draws.layered, targets)
        drops = Raindrops(painter, draws.layered, targets)
        self._draw_fabric(drops.prepare(), targets, hurried)
        drops.finish()
        panes.draw(in_front=True)
        return color

    def draw_front(self, view: View, targets: Targets) -> gpu.types.GPUTexture:
        """The depth of the nearest face that Blender's depth may hold, but that hides nothing."""
        depth = targets.get("front", DEPTH)
        with drawing(depth=depth, test="LESS", write_depth=True, clear_depth=True):
            calls = whole(self.draws.thick + self.draws.clear + self.draws.cut_outs)
            Painter(self.draws.instances, [view], Bindings()).shapes(calls)
        return depth

    def _draw_fabric(self, painter: Painter, targets: Targets, hurried: bool = False) -> None:
        color, depth = targets.get("color"), targets.get("depth", DEPTH)
        calls = whole(self.draws.layered)
        if not calls:
            return
        if self._order == "PEEL" and hurried:
            peeling.draw_roughly(painter, calls, targets, depth, color)
        elif self._order == "PEEL":
            peeling.Peeler(painter, calls, targets, depth).draw(color, self._layers)
        elif self._order == "SORT":
            with drawing(color, depth=depth, blend="ALPHA_PREMULT", test="LESS"):
                painter.shaded(sorting.back_to_front(self.draws.layered, painter.views[0]))
        else:
            with drawing(color, depth=depth, test="LESS", write_depth=True):
                painter.shaded(calls, Bindings({"ORDER_STIPPLE": 1}))

    def _draw_background(self, view: View) -> None:
        assert self._lit_by
        sky = environment.bindings(self._lit_by[1])
        screen.draw(
            "passes/background.frag.glsl",
            defines=sky.defines,
            textures=sky.textures,
            uniforms={"rays": view.rays().tolist()},
            blocks=sky.blocks,
        )

    def _draw_mirrors(self, view: View, like: Targets) -> dict[Draw, Bindings]:
        """For each flat layer, the picture of what it mirrors."""
        pictures: dict[Draw, Bindings] = {}
        planes = [(draw, mirror.plane_of(draw)) for draw in self.draws.opaque]
        flat = [(draw, plane) for draw, plane in planes if plane is not None][:MOST_MIRRORS]
        if len(self._mirrors) != len(flat) or (flat and self._mirrors[0].size != like.size):
            self._mirrors = [Targets(like.size) for _ in flat]
        for (draw, plane), targets in zip(flat, self._mirrors, strict=True):
            color, depth = targets.get("color"), targets.get("depth", DEPTH)
            seen = mirror.mirrored(view, plane)
            with drawing(
                color,
                depth=depth,
                test="LESS",
                write_depth=True,
                clear_color=CLEAR,
                clear_depth=True,
            ):
                if seen:
                    painter = Painter(self.draws.instances, [seen], self._lighting)
                    others = [it for it in self.draws.opaque if it is not draw]
                    painter.shaded(whole(self.draws.plain + others))
            if seen:
                self._draw_fabric(painter, targets)
            # Mirrored objects are taken to stand a tenth of the surface's size away.
            reach = 0.1 * float(np.linalg.norm(draw.bounds[1] - draw.bounds[0]))
            block = Block({"rows": (seen or view).to_clip.tolist(), "reach": reach})
            pictures[draw] = Bindings(
                {"PLANAR_REFLECTION": 1}, {"mirror_picture": color}, {"mirror": block}
            )
        return pictures

    def _occluders(self, view: View) -> list[Draw]:
        """The ordinary draws that overlap a fabric or relief on the screen."""
        ours = camera.union(view.screen_boxes(self.draws.thick_bounds)).clip(-1, 1)
        theirs = view.screen_boxes(self.draws.plain_bounds)
        overlap = ((theirs[:, 0] <= ours[1]) & (theirs[:, 1] >= ours[0])).all(axis=1)
        return [self.draws.plain[index] for index in np.flatnonzero(overlap)]

    def _receivers(self) -> Array:
        """The box that shadow maps cover: our surfaces, and drawn meshes that are near them."""
        box = camera.union(self.draws.thick_bounds)
        diagonal = np.linalg.norm(box[1] - box[0]) * np.array([[-1.0], [1.0]])
        if self.draws.opaque:
            box = box + 0.05 * diagonal  # The ground lies under the mesh.
        if self._draws_ordinary and self.draws.plain:
            # What is seen through a pane lies well behind it.
            reach = 4.0 if any(it.bound.inputs.is_layered for it in self.draws.layered) else 1.0
            around = camera.union(self.draws.plain_bounds).clip(*(box + reach * diagonal))
            box = camera.union(np.array([box, around]))
        return box

    def _lamp_bindings(self, lamps: tuple[Light, ...], view: str) -> Bindings:
        def make() -> Bindings:
            defines = lights.defines(lamps) | {f"VIEW_{view}": 1}
            return Bindings(defines, {}, {"lamps": lights.block(lamps)})

        return self._lamps.get((lamps, view), make)

    @cached_property
    def _unlit(self) -> Bindings:
        """Coverage needs no light, so its shaders need not follow the lights."""
        return environment.bindings(Sky((0, 0, 0))) | self._lamp_bindings((), "SHADED")


def _strongest_casters(lamps: Sequence[Light], most: int) -> list[Light]:
    casting = [index for index, light in enumerate(lamps) if light.casts_shadow][:most]
    return [replace(light, casts_shadow=index in casting) for index, light in enumerate(lamps)]


def _centre_of_surfaces(gathered: Gathered) -> list[float]:
    boxes = [
        world_bounds(group.mesh, np.array(group.matrices[:1]))
        for group in gathered.groups
        if any(kinds.find(material) and group.mesh.parts[key] for material, key in group.slots)
    ]
    return np.mean(boxes, axis=(0, 1)).tolist() if boxes else [0.0, 0.0, 0.0]
