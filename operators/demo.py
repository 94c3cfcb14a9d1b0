"""`add_demo`: a ready, baked set."""

import importlib
from typing import Any

import bpy
from bpy.props import EnumProperty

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
        from ..demos.siting import move_clear
        from ..materials import baking

        demo = DemoSet(context.scene, f"{self.preset.title()} Demo")
        importlib.import_module(f".{self.preset.lower()}", demos.__name__).build(demo)
        for material in demo.surfaces:
            baking.bake(material)
        context.scene.thick_surfaces.use_scene_lights = True
        context.view_layer.update()
        move_clear(demo.collection, context.scene.camera, context.view_layer)
        if context.mode == "OBJECT":
            for obj in context.view_layer.objects:
                obj.select_set(False)
            shown = [it for it in demo.collection.objects if it.active_material in demo.surfaces]
            context.view_layer.objects.active = shown[0]
        return {"FINISHED"}


CLASSES = (THICK_SURFACES_OT_add_demo,)
