"""`add_demo`: a ready, baked set."""

import importlib
from typing import Any

import bpy
from bpy.props import EnumProperty
from mathutils import Vector

from .. import demos


class THICK_SURFACES_OT_add_demo(bpy.types.Operator):
    """Add a ready, baked set with its own light and camera, in a collection of its own"""

    bl_idname = "thick_surfaces.add_demo"
    bl_label = "Add Demo"
    bl_options = {"REGISTER", "UNDO"}

    preset: EnumProperty(
        name="Demo",
        description="The set to add",
        items=(
            ("CURTAIN", "Curtain", "A pleated sheer curtain before a window"),
            ("POOL", "Pool", "Waves and caustics over tiles"),
            ("PUDDLES", "Puddles", "Rainwater between cobbles"),
            ("RAINDROPS", "Raindrops", "Beads of water on tiles"),
        ),
    )

    def invoke(self, context: Any, event: Any) -> Any:
        result = self.execute(context)
        if region_3d := getattr(context.space_data, "region_3d", None):
            region_3d.view_perspective = "CAMERA"
        return result

    def execute(self, context: Any) -> Any:
        from ..demos.kit import DemoSet
        from ..materials import baking

        demo = DemoSet(context.scene, f"{self.preset.title()} Demo")
        importlib.import_module(f".{self.preset.lower()}", demos.__name__).build(demo)
        for material in demo.surfaces:
            baking.bake(material)
        context.scene.thick_surfaces.use_scene_lights = True
        context.view_layer.update()
        _move_clear(demo.collection, context.scene.camera, context.view_layer)
        if context.mode == "OBJECT":
            for obj in context.view_layer.objects:
                obj.select_set(False)
            shown = [it for it in demo.collection.objects if it.active_material in demo.surfaces]
            context.view_layer.objects.active = shown[0]
        return {"FINISHED"}


def _move_clear(collection: Any, camera: Any, view_layer: Any) -> None:
    """Where the set meets other meshes, as the startup cube, move it until they are behind it."""
    ours = set(collection.objects)
    corners = [point for obj in ours for point in _corners(obj)]
    others = [
        _corners(obj)
        for obj in view_layer.objects
        if obj.type == "MESH" and obj not in ours and obj.visible_get(view_layer=view_layer)
    ]
    if not any(_overlap(corners, other) for other in others):
        return
    theirs = [point for other in others for point in other]
    ahead = (-camera.matrix_world.col[2].xy).normalized().to_3d()
    # Their shadows are taken to be as long as they are tall.
    gap = max(0.0, *(point.z for point in theirs)) + 1.0
    distance = max(map(ahead.dot, theirs)) + gap - min(map(ahead.dot, corners))
    for obj in ours:
        obj.location += ahead * distance
    view_layer.update()


def _corners(obj: Any) -> list[Vector]:
    return [obj.matrix_world @ Vector(corner) for corner in obj.bound_box]


def _overlap(first: list[Vector], second: list[Vector]) -> bool:
    """Whether the boxes around two sets of points meet."""
    return all(
        min(point[axis] for point in one) <= max(point[axis] for point in other)
        for axis in range(3)
        for one, other in ((first, second), (second, first))
    )


CLASSES = (THICK_SURFACES_OT_add_demo,)
