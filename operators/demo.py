"""Ready-made things: a whole demo, a stage for the user's own object, a curtain's mesh."""

import importlib
from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty

from .. import demos
from ..nodes.attach import ready

_ADD_MENU: Any = bpy.types.VIEW3D_MT_mesh_add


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
            ("STONES", "Stones", "A column, a wall and a rock, with true outlines"),
        ),
    )

    def invoke(self, context: Any, event: Any) -> Any:
        for material in self._add(context):
            ready.make(material)
        if region_3d := getattr(context.space_data, "region_3d", None):
            region_3d.view_perspective = "CAMERA"
        return {"FINISHED"}

    def execute(self, context: Any) -> Any:
        self._add(context)
        return {"FINISHED"}

    def _add(self, context: Any) -> list[bpy.types.Material]:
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
        return demo.surfaces


class THICK_SURFACES_OT_add_stage(bpy.types.Operator):
    """Add a sky, a sun and a camera that show off the active object. Hanging cloth gets a window"""

    bl_idname = "thick_surfaces.add_stage"
    bl_label = "Add Stage"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = context.object
        if obj and obj.type == "MESH" and any(obj.dimensions):
            return True
        cls.poll_message_set("Select a mesh that has a size")
        return False

    def invoke(self, context: Any, event: Any) -> Any:
        result = self.execute(context)
        if region_3d := getattr(context.space_data, "region_3d", None):
            region_3d.view_perspective = "CAMERA"
            shading = context.space_data.shading
            shading.use_scene_world = shading.use_scene_lights = True
        return result

    def execute(self, context: Any) -> Any:
        from ..demos import stage
        from ..demos.kit import DemoSet

        obj = context.object
        stage.build(DemoSet(context.scene, "Stage"), obj)
        context.scene.thick_surfaces.use_scene_lights = True
        return {"FINISHED"}


def _length(name: str, description: str, default: float, least: float, most: float) -> Any:
    return FloatProperty(
        name=name, description=description, subtype="DISTANCE", default=default, min=least, max=most
    )


class THICK_SURFACES_OT_add_curtains(bpy.types.Operator):
    """Add a pair of pleated curtains, with UVs and no material, on the 3D cursor"""

    bl_idname = "thick_surfaces.add_curtains"
    bl_label = "Curtains"
    bl_options = {"REGISTER", "UNDO"}

    width: _length("Width", "Of the pair, from one end of the rod to the other", 2.76, 0.2, 40.0)
    drop: _length("Drop", "From the rod to the lower edge", 1.86, 0.1, 20.0)
    fullness: FloatProperty(
        name="Fullness",
        description="The cloth's width, over the width that it covers",
        default=demos.USUAL_FULLNESS,
        min=1.1,
        max=4.0,
    )
    hem: _length("Hem", "How much of the lower edge is folded double", 0.0, 0.0, 1.0)

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.mode == "OBJECT")

    def execute(self, context: Any) -> Any:
        from bpy_extras.object_utils import object_data_add

        from ..demos import stage

        object_data_add(context, stage.curtains(self.width, self.drop, self.fullness, self.hem))
        return {"FINISHED"}


def _draw_add_menu(menu: Any, _context: Any) -> None:
    menu.layout.operator("thick_surfaces.add_curtains", icon="MOD_CLOTH").hem = 0.08


def register() -> None:
    _ADD_MENU.append(_draw_add_menu)


def unregister() -> None:
    _ADD_MENU.remove(_draw_add_menu)


CLASSES = (
    THICK_SURFACES_OT_add_demo,
    THICK_SURFACES_OT_add_stage,
    THICK_SURFACES_OT_add_curtains,
)
