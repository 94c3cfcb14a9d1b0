"""The viewport preview: what happens on a redraw, and when the scene changes."""

import traceback
from typing import Any

import bpy
import numpy as np

from ..gpu_shaders import loader
from ..host import events, timers
from ..lighting.lamps import Light
from ..lighting.world import Sky
from ..materials.baking import strokes
from . import hiding, modes, status, viewport_render
from .canvas import Canvas
from .live import LiveScene, ViewportKey
from .passes.painter import MaterialError
from .renderer import Renderer
from .scene.camera import View

REFINE_AFTER = 0.05
"""Seconds of rest before the next sample, so that refining never slows a drag."""

_scenes: dict[int, LiveScene] = {}
_canvases: dict[int, Canvas] = {}
_viewport_keys: dict[int, tuple[int, ViewportKey]] = {}
"""By region: the dependency graph that it shows, and as whom."""
_unfinished: set[int] = set()


def draw(context: Any) -> None:
    """Draw the region in `context`. If that fails, Blender's own drawing takes over."""
    region = context.region.as_pointer()
    before = _viewport_keys.pop(region, None)
    stopped = status.EVERYTHING in status.messages
    if not stopped and modes.shows_materials(context.space_data.shading, context.scene):
        try:
            _draw_region(context, region)
        except Exception as error:
            if not isinstance(error, loader.ShaderError):
                traceback.print_exc()
            status.messages[status.EVERYTHING] = (
                f"The preview has stopped. {error} Switch it off and on to try again."
            )
            _viewport_keys.clear()
    if before != _viewport_keys.get(region) or region in _unfinished or _is_unsettled():
        _settle_soon()


@events.viewport_evaluated.connect
def evaluated(depsgraph: bpy.types.Depsgraph) -> None:
    """Blender has evaluated a change in a viewport's dependency graph."""
    live = _scenes.get(depsgraph.as_pointer())
    if live:
        geometry = set()
        updates = list(depsgraph.updates)
        for update in updates:
            changed = update.id.original
            if isinstance(changed, bpy.types.Object):
                if update.is_updated_geometry or changed.mode == "SCULPT":
                    geometry.add(changed.session_uid)
            elif isinstance(changed, bpy.types.Image):
                live.neighbours.image_changed(changed.session_uid)
            elif isinstance(changed, bpy.types.Material):
                live.material_changed(changed.session_uid)
        if updates and not geometry and all(map(_is_move, updates)):
            live.moved([update.id for update in updates if isinstance(update.id, bpy.types.Object)])
        else:
            live.changed(geometry)
    if depsgraph.scene.thick_surfaces.preview:
        hiding.apply(depsgraph)
    else:
        # At once: a script that goes on to a Viewport Render does not wait for a redraw.
        hiding.change(depsgraph.as_pointer(), {})


def _is_move(update: bpy.types.DepsgraphUpdate) -> bool:
    is_moved = update.is_updated_transform and not update.is_updated_shading
    return is_moved and isinstance(update.id, bpy.types.Object)


@events.viewport_lost_track.connect
def _read_all_again() -> None:
    for live in _scenes.values():
        live.changed(None)
        live.neighbours.forget()


def stand_by(context: Any) -> None:
    """Draw nothing in this region, and let Blender draw its materials."""
    if _viewport_keys.pop(context.region.as_pointer(), None):
        _settle_soon()
    status.messages.pop(status.EVERYTHING, None)


@events.file_closed.connect
def reset() -> None:
    """Give the drawing back to Blender, and forget every scene."""
    timers.stop(_settle)
    viewport_render.stop()
    hiding.show_all()
    for cache in (_scenes, _canvases, _viewport_keys, _unfinished, status.messages):
        cache.clear()


def _draw_region(context: Any, region: int) -> None:
    scene, space, region_3d = context.scene, context.space_data, context.region_data
    shading = space.shading
    graph = context.view_layer.depsgraph.as_pointer()
    live = _scenes.setdefault(graph, LiveScene())
    engine = modes.uses_engine(shading, scene)
    studio = modes.studio_lights(shading, scene, region_3d.view_matrix)
    viewport_key = ViewportKey.of(space, engine, None if studio is None else len(studio))
    size = (context.region.width, context.region.height)
    view = View(np.array(region_3d.view_matrix), np.array(region_3d.window_matrix), (0, 0, *size))
    opacity = modes.x_ray_opacity(shading)
    canvas = _canvases.setdefault(region, Canvas())
    _viewport_keys[region] = (graph, viewport_key)
    _unfinished.discard(region)
    if strokes.is_painting():
        # Blender evaluates nothing until the stroke ends.
        strokes.notice(strokes.canvases())
    live.follow(strokes.unbaked)
    if engine:
        live.bridge(hiding.from_engines(graph))
        if live.bridged:
            _unfinished.add(region)
    while True:
        renderer = live.renderer(context, viewport_key, studio)
        if not renderer.draws.thick:
            return
        try:
            lamps = renderer.scene_lights if studio is None else studio
            sky = modes.sky_of(shading, scene, region_3d.view_matrix)
            if _paint(canvas, renderer, view, lamps, sky, x_ray=opacity < 1):
                _unfinished.add(region)
            break
        except MaterialError as error:
            live.failures[error.material] = str(error)
            live.changed(set())
    overlay = space.overlay
    canvas.present(
        *modes.display_of(shading, scene),
        opacity=opacity,
        # With overlays off, EEVEE and Cycles leave no depth that can be trusted.
        test_depth=opacity == 1 and (overlay.show_overlays or not engine),
        # Finding them means reading the region back, which waits for the GPU.
        under_overlays=overlay.show_overlays and not _is_playing(),
    )


def _paint(
    canvas: Canvas,
    renderer: Renderer,
    view: View,
    lamps: tuple[Light, ...],
    sky: Sky,
    *,
    x_ray: bool,
) -> bool:
    """Begin the picture, or refine it if all is at rest. True when a redraw should follow."""
    renderer.light(lamps, sky, hurried=True)
    if not canvas.is_showing(renderer, view, x_ray):
        canvas.begin(renderer, view, x_ray)
        return not _is_playing()
    if _is_playing():
        return False
    renderer.light(lamps, sky)
    return canvas.refine(renderer, view, x_ray)


def _is_playing() -> bool:
    """Blender redraws the viewports when it stops. A scrub may rest, and so does not count."""
    screen = bpy.context.screen
    return bool(screen and screen.is_animation_playing and not screen.is_scrubbing)


def _messages() -> dict[int, str]:
    messages = {uid: text for live in _scenes.values() for uid, text in live.messages().items()}
    if status.EVERYTHING in status.messages:
        messages[status.EVERYTHING] = status.messages[status.EVERYTHING]
    return messages


def _to_hide(live: LiveScene) -> dict[int, bool]:
    return {} if viewport_render.is_running() else live.drawn()


def _is_unsettled() -> bool:
    return _messages() != status.messages or not all(
        hiding.is_current(graph, _to_hide(live)) and not live.neighbours.unread
        for graph, live in _scenes.items()
    )


def _settle_soon() -> None:
    timers.stop(_settle)
    timers.start(_settle, 0.0 if _is_unsettled() else REFINE_AFTER)


def _settle() -> None:
    """What cannot be done while drawing: hide materials, free what is unused, ask for redraws."""
    regions = {
        region.as_pointer(): region
        for window in bpy.context.window_manager.windows
        for area in window.screen.areas
        if area.type == "VIEW_3D"
        for region in area.regions
    }
    for gone in _viewport_keys.keys() - regions.keys():
        del _viewport_keys[gone]
    for unused in _canvases.keys() - _viewport_keys.keys():
        del _canvases[unused]
    for graph, live in list(_scenes.items()):
        keys = {viewport_key for shown, viewport_key in _viewport_keys.values() if shown == graph}
        live.keep_only(keys)
        if live.read_cut_outs():
            _unfinished.update(regions)
        if not hiding.is_current(graph, wanted := _to_hide(live)):
            hiding.change(graph, wanted)
            _unfinished.update(regions)
        if not keys:
            del _scenes[graph]
    if any(live.drawn() for live in _scenes.values()):
        viewport_render.watch(_settle)
    else:
        viewport_render.stop()
    messages = _messages()
    for pointer, region in regions.items():
        if pointer in _unfinished or (region.type == "UI" and messages != status.messages):
            region.tag_redraw()
    _unfinished.clear()
    status.messages.clear()
    status.messages.update(messages)
