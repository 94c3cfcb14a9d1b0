"""`Scene.thick_surfaces`: how the preview is drawn."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty

from ..host.updates import with_updates


class PreviewSettings(bpy.types.PropertyGroup):
    """Shared by the viewport and `render_preview`."""

    preview: BoolProperty(
        name="Preview", description="Draw fabric and relief in the viewport", default=True
    )
    quality: EnumProperty(
        name="Quality",
        description="Trade detail for speed",
        items=(
            ("DRAFT", "Draft", "Fewer steps and layers, and coarse shadows, for a slow GPU", 0),
            ("NORMAL", "Normal", "Meets the published accuracy", 1),
            ("HIGH", "High", "More steps, finer shadows and smoothed edges", 2),
        ),
        default="NORMAL",
    )
    view: EnumProperty(
        name="View",
        description="What the preview shows",
        items=(
            ("SHADED", "Shaded", "The lit surface", 0),
            ("ALBEDO", "Albedo", "Unlit colour at the point that the ray finally reaches", 1),
            ("FRESNEL", "Fresnel", "Reflectance in red, transmittance in blue", 2),
            ("LOD", "LOD", "The level of detail that each pixel reads", 3),
            ("STEPS", "Steps", "How many steps each pixel's search takes", 4),
        ),
    )
    transparency: EnumProperty(
        name="Order",
        description="How layers of fabric are put in order",
        items=(
            ("PEEL", "Exact", "Layer by layer in each pixel: exact for folds and crossings", 0),
            ("SORT", "Sort", "One pass, triangles back to front: wrong where they cross", 1),
            ("STIPPLE", "Stipple", "One pass, each pixel covered or not: grainy", 2),
        ),
    )
    peel_layers: IntProperty(
        name="Layers",
        description="Layers that are put in exact order. Any behind them are merged",
        default=24,
        min=1,
        max=64,
    )
    use_scene_lights: BoolProperty(
        name="Scene Light Everywhere",
        description="Use the scene's lights and world also where the viewport uses a studio light",
    )
    use_shadows: BoolProperty(
        name="Cast Shadows",
        description="Let all objects cast shadows on fabric and relief",
        default=True,
    )
    use_planar_reflection: BoolProperty(
        name="Mirror Objects",
        description="Let flat water mirror the scene's objects. Draws the scene once more",
    )
    environment: EnumProperty(
        name="Environment",
        description="What lights the surfaces from all around, and shows in reflections",
        items=(
            ("WORLD", "World", "The world's colour or HDRI, or the viewport's own", 0),
            ("EQUIRECTANGULAR", "Equirectangular", "A latitude and longitude image", 1),
            ("MIRROR_BALL", "Mirror Ball", "A photograph of a mirror ball", 2),
            ("CAPTURE", "Capture", "A cube capture of the scene", 3),
        ),
    )
    environment_image: PointerProperty(
        type=bpy.types.Image, name="Image", description="The image of the environment"
    )
    environment_capture: PointerProperty(
        type=bpy.types.Image, name="Capture", description="The last capture of the scene"
    )
    environment_strength: FloatProperty(
        name="Strength",
        description="Factor on the brightness of the environment's image",
        default=1.0,
        min=0.0,
        max=1e4,
        soft_max=10.0,
    )
    environment_rotation: FloatProperty(
        name="Rotation",
        description="Turn of the environment's image about Z",
        subtype="ANGLE",
        min=-1e4,
        max=1e4,
        soft_min=-3.14159265,
        soft_max=3.14159265,
        step=100,
    )


CLASSES = with_updates(PreviewSettings)


def register() -> None:
    pointer: Any = PointerProperty(type=PreviewSettings, name="Thick Surfaces")
    bpy.types.Scene.thick_surfaces = pointer


def unregister() -> None:
    del bpy.types.Scene.thick_surfaces
