"""For each setting, a scene in which a change to it shows in the preview.

A new setting is swept in the plain scene of its kind, and the sweep fails if it changes nothing
there. Then name it in a scene below, or in `NEVER_SHOWN`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import bpy
import numpy as np

from tests.support import every_setting, fresh_pictures, node_scenes, scenes
from tests.support.every_setting import fabric, relief
from tests.support.image_files import net, noise

NEVER_SHOWN = {
    "relief.cycles_method": "It chooses how Cycles renders, and the preview always traces",
    "scene.preview": "It removes Blender's call of the preview, which the sweep makes by itself",
}
"""The settings that leave the preview as it is by design, each with the reason."""


@dataclass(frozen=True)
class Scene:
    build: Callable
    """Fills the open file, and returns the material to sweep."""
    shows: str = ""
    """The settings to sweep here and not in a plain scene. A plain scene names none."""
    again: str = ""
    """Settings that show in a plain scene too, but reach the picture another way here."""


def swept(name, material):
    """The paths of the settings that a scene sweeps."""
    scene = SCENES[name]
    if scene.shows or scene.again:
        return {*scene.shows.split(), *scene.again.split()}
    elsewhere = {path for other in SCENES.values() for path in other.shows.split()}
    return {path for path, _, _ in every_setting.settings(material)} - elsewhere


def _colors(seed, channels=3):
    return scenes.image(noise(8, 8, channels, seed=seed))


def _mapped_fabric():
    """A mask with specks in its holes and other threads in its alpha, small enough to filter."""
    specks = 0.1 * np.maximum(2 * noise(16, 16) - 1, 0) ** 2
    mask = np.dstack([np.maximum(net(), specks)] * 3 + [net(thread=5)])
    material = fabric(
        opacity_image=scenes.image(mask),
        mask_channel="RED",
        normal_image=_colors(1),
        wall_color=(0.9, 0.3, 0.2),
    )
    material.thick_surface.tiling = (2.5, 2.5)
    return material


def _round_weave():
    return fabric(weave="PLAIN", profile="ROUND", thread_size=12.0, specular=0.3)


def _draft(**settings):
    return fabric(weave="DRAFT", thread_size=6.0, weft_color=(1.0, 0.1, 0.1), **settings)


def _figured():
    material = _draft(figure_image=_colors(1), figure_ends=16, density_image=_colors(2))
    paint = bpy.data.objects["Sheet"].data.attributes.new("Other", "FLOAT", "POINT")
    paint.data.foreach_set("value", np.ones(4))
    return material


def _real_size():
    material = fabric()
    material.thick_surface.use_real_size = True
    scenes.sheet(material, 0.3, location=(0.2, -0.2, 0.1), name="Smaller")
    return material


def _mapped_relief():
    heights = scenes.image(0.2 + 0.6 * noise(8, 8, 3))
    material = relief(height_image=heights, height_channel="RED", normal_image=_colors(1))
    material.thick_surface.tiling = (1.5, 1.5)
    return material


def _finished(build):
    """Every map of the finish, on a mesh with a choice of UV maps and of colours."""
    material = build()
    finish, mesh = material.thick_surface.finish, bpy.data.objects["Sheet"].data
    for seed, name in enumerate(("metallic", "roughness", "emission", "tint", "alpha")):
        setattr(finish, f"{name}_image", _colors(seed))
    finish.metallic, finish.emission_strength, finish.use_vertex_colors = 0.8, 0.2, True
    mesh.uv_layers.new(name="Other").uv.foreach_set("vector", 0.6 * np.ravel(scenes.SQUARE))
    for seed, name in enumerate(("First", "Other")):
        paint = mesh.color_attributes.new(name, "FLOAT_COLOR", "POINT")
        paint.data.foreach_set("color", 0.4 + 0.6 * noise(16, seed=seed))
    mesh.color_attributes.render_color_index = 0
    return scenes.baked(material)


def _environment(source):
    material = relief()
    settings = bpy.context.scene.thick_surfaces
    settings.environment_image, settings.environment_capture = _colors(1), _colors(2)
    settings.environment = source
    return material


def _overlapping_sheers():
    material = fabric(weave="PLAIN", profile="ROUND", thread_size=0.5)
    scenes.sheet(material, 1.01, location=(0, 0, 0.02))
    return material


def _layers():
    """Veils that cross, so that no order of whole objects is right."""
    material = fabric()
    for index, color in enumerate(np.eye(3)):
        veil = scenes.sheet(scenes.veil(color, 0.5), location=(0, 0, 0.1))
        veil.rotation_euler.x = 0.4 * (index - 1)
    bpy.context.scene.thick_surfaces.peel_layers = 2
    return material


def _with_nodes():
    material = node_scenes.with_nodes(fabric())
    fresh_pictures.viewport().space.shading.type = "MATERIAL"
    return material


def _rain(tilt, **settings):
    material = relief(rain=1.0, rain_size=10.0, **settings)
    bpy.data.objects["Sheet"].rotation_euler.y = tilt
    bpy.context.scene.frame_set(17)
    return material


def _puddles():
    material = relief(layer="LEVEL", level=0.4, roughness=0.0, wet_darkening=0.5)
    scenes.camera(65, 20, width=1.1, pixels=(every_setting.PIXELS,) * 2)
    # The quickest quality leaves some effects out.
    bpy.context.scene.thick_surfaces.quality = "NORMAL"
    return material


def _sunken():
    material = relief(ground_scale=0.2)
    scenes.sheet(scenes.matte((0.1, 0.9, 0.1)), 0.4, location=(0, 0, -0.12), name="Sunken")
    return material


def _scaled_velvet():
    material = relief(layer="NONE", sheen_color=(0.8, 0.2, 0.2))
    bpy.data.objects["Sheet"].scale.z = 2
    return material


def _left_alone():
    material = node_scenes.with_own_nodes(bpy.data.materials.new("Opaque"))
    scenes.sheet(material)
    scenes.camera(45, 20, width=1.1, pixels=(every_setting.PIXELS,) * 2)
    bpy.ops.thick_surfaces.convert(material=material.name, kind="FABRIC")
    return material


_FINISH = """
    uv_map finish.metallic_channel finish.roughness_channel finish.roughness_invert
    finish.emission_color finish.use_vertex_colors finish.color_attribute finish.alpha_channel
    finish.use_vertex_alpha finish.second_uv_map finish.metallic_image
    finish.roughness_image finish.specular_image finish.emission_image
"""
_RAIN = "relief.rain_size relief.rain_loop"

SCENES = {
    "fabric": Scene(fabric),
    "mapped fabric": Scene(
        _mapped_fabric,
        """
        extension fabric.mask_channel fabric.mask_denoise fabric.normal_format
        fabric.normal_strength fabric.wall_blend fabric.filter
        """,
    ),
    "finished fabric": Scene(
        partial(_finished, partial(fabric, specular=0.5)), f"{_FINISH} fabric.roughness"
    ),
    "round weave": Scene(
        _round_weave,
        """
        fabric.threads_per_cm fabric.openness fabric.thread_size fabric.thread_millimetres
        fabric.weft_width fabric.weft_spacing fabric.weft_color fabric.pattern_only
        fabric.luster fabric.twist fabric.fibre fabric.slubs fabric.heather
        fabric.uneven_width fabric.uneven_spacing
        """,
        again="fabric.thickness fabric.color fabric.translucency fabric.sheen fabric.specular",
    ),
    "draft": Scene(
        partial(_draft, draft_step=3), "fabric.draft fabric.draft_floats fabric.draft_step"
    ),
    "herringbone": Scene(partial(_draft, draft="HERRINGBONE"), "fabric.draft_run"),
    "satin": Scene(partial(_draft, draft="SATIN"), "fabric.draft_shafts"),
    "painted draft": Scene(
        lambda: _draft(draft="IMAGE", draft_image=_colors(1)), "fabric.draft_image"
    ),
    "figured": Scene(
        _figured,
        """
        fabric.figure_image fabric.figure_draft fabric.figure_ends fabric.density_image
        fabric.density_attribute fabric.painted_openness
        """,
    ),
    "real size": Scene(_real_size, "use_real_size", again="repeat_centimetres rotation"),
    "round image": Scene(partial(fabric, profile="ROUND"), "fabric.height_image"),
    "overlapping sheers": Scene(_overlapping_sheers, "fabric.moire"),
    "layers": Scene(_layers, "scene.transparency scene.peel_layers"),
    "nodes": Scene(_with_nodes, "use_nodes_in_viewport"),
    "relief": Scene(relief),
    "mapped relief": Scene(
        _mapped_relief,
        "extension relief.height_channel relief.height_normalize relief.normal_format",
    ),
    "finished relief": Scene(partial(_finished, partial(relief, layer="NONE")), _FINISH),
    "generated ground": Scene(
        partial(relief, ground="COBBLES", ground_count=3),
        "relief.ground_count relief.ground_unevenness relief.ground_seed relief.ground_resolution",
    ),
    "linear search": Scene(
        partial(relief, search="LINEAR", linear_steps=12, layer="NONE", depth=0.5),
        "relief.search relief.linear_steps",
    ),
    "puddles": Scene(
        _puddles,
        "relief.damp_height relief.dispersion relief.use_local_reflections",
    ),
    "mirror": Scene(
        partial(relief, layer="LEVEL", level=1.0, roughness=0.0), "scene.use_planar_reflection"
    ),
    "drops": Scene(
        partial(relief, layer="DROPS", drop_count=8, drop_size=0.3),
        "relief.drop_count relief.drop_size relief.drop_height relief.drop_seed",
    ),
    "image layer": Scene(
        lambda: relief(layer="IMAGE", layer_image=scenes.image(noise(8, 8, seed=3))),
        "relief.layer_image",
    ),
    "scaled velvet": Scene(_scaled_velvet, "relief.use_object_scale relief.sheen_roughness"),
    "left alone": Scene(_left_alone, "force_depth"),
    "sunken object": Scene(_sunken, "relief.show_submerged"),
    "rain on water": Scene(partial(_rain, 0.0, layer="LEVEL"), _RAIN, again="relief.rain"),
    "rain on a pane": Scene(
        partial(_rain, 1.0, layer="NONE", use_ground=False), _RAIN, again="relief.rain"
    ),
    "environment image": Scene(
        partial(_environment, "EQUIRECTANGULAR"),
        """
        scene.environment scene.environment_image scene.environment_strength
        scene.environment_rotation
        """,
    ),
    "captured environment": Scene(partial(_environment, "CAPTURE"), "scene.environment_capture"),
}
