"""What a viewport's shading mode means for the preview: who draws, in what light, how displayed."""

import math
from typing import Any

import bpy
from mathutils import Matrix, Vector

from ..lighting import world
from ..lighting.lamps import Light, vec3
from ..lighting.world import Sky
from . import display
from .properties import PreviewSettings

STUDIO_LAMP_RADIUS = 0.06


def chosen_sky(settings: PreviewSettings) -> Sky | None:
    """The image that the preview's settings name, if they do."""
    is_capture = settings.environment == "CAPTURE"
    image = settings.environment_capture if is_capture else settings.environment_image
    if settings.environment == "WORLD" or not image:
        return None
    return Sky(
        vec3([settings.environment_strength] * 3),
        image.session_uid,
        settings.environment == "MIRROR_BALL",
        world.about_z(settings.environment_rotation),
    )


def uses_engine(shading: Any, scene: bpy.types.Scene) -> bool:
    """Whether EEVEE or Cycles draws this viewport, rather than Workbench."""
    if shading.type == "RENDERED":
        return bool(scene.render.engine != "BLENDER_WORKBENCH")
    return bool(shading.type == "MATERIAL")


def workbench_settings(shading: Any, scene: bpy.types.Scene) -> Any:
    """Solid mode has the viewport's own; a Workbench render has the scene's."""
    return scene.display.shading if shading.type == "RENDERED" else shading


def shows_materials(shading: Any, scene: bpy.types.Scene) -> bool:
    """False in Wireframe, and where Solid mode colours by something other than materials."""
    if uses_engine(shading, scene):
        return True
    color_type = workbench_settings(shading, scene).color_type
    return shading.type != "WIREFRAME" and color_type in ("MATERIAL", "TEXTURE")


def x_ray_opacity(shading: Any) -> float:
    """1 unless X-ray is on."""
    return float(shading.xray_alpha) if shading.type == "SOLID" and shading.show_xray else 1.0


def _uses_scene(shading: Any, scene: bpy.types.Scene, what: str) -> bool:
    if scene.thick_surfaces.use_scene_lights:
        return True
    suffix = "_render" if shading.type == "RENDERED" else ""
    return uses_engine(shading, scene) and getattr(shading, f"use_scene_{what}{suffix}")


def _studio(shading: Any, scene: bpy.types.Scene) -> Any:
    name = workbench_settings(shading, scene).studio_light
    choices = [it for it in bpy.context.preferences.studio_lights if it.type == "STUDIO"]
    return next((it for it in choices if it.name == name), choices[0])


def studio_lights(
    shading: Any, scene: bpy.types.Scene, view_matrix: Matrix
) -> tuple[Light, ...] | None:
    """The lights that stand in for the scene's; None where the scene's are used."""
    if _uses_scene(shading, scene, "lights"):
        return None
    settings = workbench_settings(shading, scene)
    if uses_engine(shading, scene) or settings.light == "FLAT":
        return ()
    to_world = view_matrix.to_3x3().inverted_safe()
    if settings.use_world_space_lighting:
        to_world = Matrix.Rotation(-settings.studiolight_rotate_z, 3, "Z")
        to_world @= Matrix.Rotation(math.pi / 2, 3, "X")
    lamps = [it for it in _studio(shading, scene).solid_lights if it.use]
    lamps.sort(key=lambda it: -sum(it.diffuse_color))
    return tuple(
        Light(
            "SUN",
            (0.0, 0.0, 0.0),
            vec3((to_world @ Vector(it.direction)).normalized()),
            vec3(Vector(it.diffuse_color) * math.pi * _unwrapped(it.smooth)),
            STUDIO_LAMP_RADIUS,
            casts_shadow=it is lamps[0],
        )
        for it in lamps
    )


def _unwrapped(wrap: float) -> float:
    """Workbench wraps light: (cos + w) / (1 + w)². This is the part that acts as a plain lamp;
    the rest, a quarter of 1 - it on the mean, acts as ambient light."""
    return 1 / (1 + wrap) ** 2


def sky_of(shading: Any, scene: bpy.types.Scene, view_matrix: Matrix) -> Sky:
    """The environment."""
    if chosen := chosen_sky(scene.thick_surfaces):
        return chosen
    if _uses_scene(shading, scene, "world"):
        return world.of_world(scene.world)
    if uses_engine(shading, scene):
        turn = Matrix.Rotation(shading.studiolight_rotate_z, 3, "Z")
        if not shading.use_studiolight_view_rotation:  # Despite its name: "World Space Lighting".
            turn @= Matrix.Rotation(math.pi / 2, 3, "X") @ view_matrix.to_3x3()
        tint = vec3([shading.studiolight_intensity] * 3)
        return Sky(tint, shading.selected_studio_light.path, turn=world.rows(turn))
    if workbench_settings(shading, scene).light == "FLAT":
        return Sky((1.0, 1.0, 1.0))
    studio = _studio(shading, scene)
    ambient = Vector(studio.light_ambient)
    for lamp in studio.solid_lights:
        ambient += Vector(lamp.diffuse_color) * (lamp.use * (1 - _unwrapped(lamp.smooth)) / 4)
    return Sky(vec3(ambient), world.SOFTBOX)


def display_of(shading: Any, scene: bpy.types.Scene) -> tuple[display.Transform | None, float]:
    """The view transform (None: Standard) and the exposure's factor, as Blender picks them."""
    if shading.type == "SOLID" or scene.thick_surfaces.view in ("FRESNEL", "LOD", "STEPS"):
        return None, 1.0
    if not uses_engine(shading, scene):
        graded = True
    elif shading.type == "RENDERED":
        graded = shading.use_scene_lights_render or shading.use_scene_world_render
    else:
        graded = shading.use_scene_lights or shading.use_scene_world
    exposure = 2.0**scene.view_settings.exposure if graded else 1.0
    transform = display.transform_of(scene, graded=graded)
    return None if transform.is_standard() else transform, exposure
