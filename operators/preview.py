"""`render_preview`: the viewport's renderer, into a file."""

import re
from collections.abc import Container, Iterator
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty

from ..materials.errors import UserError
from .base import Reporting


class THICK_SURFACES_OT_render_preview(Reporting, bpy.types.Operator):
    """Save the scene camera's view, drawn as the preview draws it"""

    bl_idname = "thick_surfaces.render_preview"
    bl_label = "Save Preview"

    filepath: StringProperty(
        name="File",
        description="A .png for display, or a linear .exr. In an animation, # marks the frame",
        subtype="FILE_PATH",
    )
    samples: IntProperty(
        name="Samples",
        description="Samples in each pixel. More give smoother edges",
        default=1,
        min=1,
        max=4096,
        soft_max=64,
        options={"SKIP_SAVE"},
    )
    animation: BoolProperty(
        name="Animation",
        description="Write every frame of the scene's range",
        options={"SKIP_SAVE"},
    )
    check_existing: BoolProperty(
        description="Warn before overwriting a file", default=True, options={"HIDDEN"}
    )
    filter_glob: StringProperty(
        description="Files that the browser lists", default="*.png;*.exr", options={"HIDDEN"}
    )

    def invoke(self, context: Any, event: Any) -> Any:
        self.filepath = self.filepath or "preview.png"
        if not self.properties.is_property_set("samples"):
            self.samples = 8
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: Any) -> None:
        from ..viewport import display, still

        # Blender 5.2 cannot save under a name that has no folder.
        scene, path = context.scene, Path(bpy.path.abspath(self.filepath)).absolute()
        if path.suffix.lower() not in display.FORMATS:
            raise UserError(f'"{self.filepath}" is not a .png or .exr file. Choose one of the two.')
        still.resolution(scene)
        shot = still.Shot(scene)
        self.warn((*shot.messages, *_stale(shot.renderer.draws.materials)))
        if not self.animation:
            _save(shot.render(self.samples), path, scene)
            return
        now = scene.frame_current, scene.frame_subframe
        context.window_manager.progress_begin(scene.frame_start, scene.frame_end)
        try:
            for frame in range(scene.frame_start, scene.frame_end + 1, scene.frame_step):
                scene.frame_set(frame)
                shot.update()
                _save(shot.render(self.samples), _numbered(path, frame), scene)
                context.window_manager.progress_update(frame)
        finally:
            context.window_manager.progress_end()
            scene.frame_set(now[0], subframe=now[1])


def _stale(drawn: Container[int]) -> Iterator[str]:
    """What the panel would say of these materials, by `session_uid`: a script sees no panel."""
    from ..materials import baking_status

    for material in bpy.data.materials:
        try:
            if material.session_uid in drawn and baking_status.is_stale(material):
                yield f'"{material.name}" has changed since it was baked. Press Bake.'
        except UserError:
            continue  # A source that is gone does not spoil its bake.


def _numbered(path: Path, frame: int) -> Path:
    """The frame in place of the name's last run of #, or as four digits after it."""
    stem = path.stem if "#" in path.stem else f"{path.stem}####"
    return path.with_stem(re.sub("#+(?=[^#]*$)", lambda run: f"{frame:0{len(run[0])}}", stem))


def _save(pixels: Any, path: Path, scene: Any) -> None:
    from ..viewport import display

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        display.save(pixels, path, scene)
    except (OSError, RuntimeError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).strip()
        raise UserError(f'Cannot write "{path}": {cause}. Choose another place.') from error


CLASSES = (THICK_SURFACES_OT_render_preview,)
