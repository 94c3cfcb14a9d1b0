"""`capture_environment`: a cube capture of the scene, for reflections and ambient light."""

from typing import Any

import bpy
from bpy.props import IntProperty
from mathutils import Vector

from .base import Reporting


class THICK_SURFACES_OT_capture_environment(Reporting, bpy.types.Operator):
    """Capture the scene all around the active mesh, or else the 3D cursor, as the environment"""

    bl_idname = "thick_surfaces.capture_environment"
    bl_label = "Capture Scene"
    bl_options = {"REGISTER", "UNDO"}

    size: IntProperty(
        name="Size",
        description="Width of each face of the cube",
        subtype="PIXEL",
        default=256,
        min=8,
        max=1024,
    )

    def run(self, context: Any) -> None:
        from ..viewport.capture import capture

        scene, obj = context.scene, context.view_layer.objects.active
        subject = obj if obj and obj.type == "MESH" else None
        point = _viewpoint(subject) if subject else scene.cursor.location
        pixels: Any = capture(scene, [point.x, point.y, point.z], subject, self.size)
        image = bpy.data.images.new("Scene Capture", *pixels.shape[1::-1], float_buffer=True)
        image.pixels.foreach_set(pixels.ravel())
        image.pack()
        settings = scene.thick_surfaces
        old, settings.environment_capture = settings.environment_capture, image
        if old and not old.users:
            bpy.data.images.remove(old)
            image.name = "Scene Capture"
        settings.environment = "CAPTURE"


def _viewpoint(obj: Any) -> Vector:
    """The object's centre, lifted a little: a puddle's would lie in the ground around it."""
    centre = sum((Vector(corner) for corner in obj.bound_box), Vector()) / 8
    return obj.matrix_world @ centre + Vector((0.0, 0.0, 0.02 * obj.dimensions.length))


CLASSES = (THICK_SURFACES_OT_capture_environment,)
