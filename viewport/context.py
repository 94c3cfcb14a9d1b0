"""A GPU context where Blender has no window."""

from typing import Any

import bpy
import gpu


def is_open() -> bool:
    """Whether the `gpu` module can be used now."""
    try:
        gpu.types.GPUTexture((1, 1))
    except (SystemError, RuntimeError):
        return False
    return True


def ensure() -> None:
    """Open a context if there is none. Before 5.2, only a render does so."""
    if is_open():
        return
    if hasattr(gpu, "init"):
        gpu.init()
        return
    scene: Any = bpy.data.scenes.new("Thick Surfaces context")
    lens = bpy.data.cameras.new(scene.name)
    camera = bpy.data.objects.new(scene.name, lens)
    images = set(bpy.data.images)
    try:
        scene.collection.objects.link(camera)
        scene.camera = camera
        scene.render.engine = "BLENDER_WORKBENCH"
        scene.render.resolution_x = scene.render.resolution_y = 8
        bpy.ops.render.render(scene=scene.name)
    finally:
        bpy.data.batch_remove([scene, camera, lens, *(set(bpy.data.images) - images)])
