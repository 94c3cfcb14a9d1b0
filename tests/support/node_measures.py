"""Errors of the render nodes. The tests bound them; `tools/accuracy_nodes.py` prints them."""

import itertools
import math

import bpy
import numpy as np
from mathutils import Matrix

from tests.support import node_scenes, scenes
from tests.support.node_scenes import EEVEE, blurred, fabric, with_nodes
from thick_surfaces.bake import tracer

# Degrees from the normal, and azimuths. The last looks at the back.
VIEWS = ((0, 0), (30, 100), (45, 20), (60, 225), (75, 0), (75, 130), (125, 300))
# Repeats of a swatch over its 27 pixels: walked, from three taps, and from the table alone.
REPEATS = (1, 5, 37)
CELL = 40
# Thickness as a share of the greatest, and the sun's angle and azimuth.
SUNS = ((0.5, 0, 0), (0.5, 45, 70), (0.2, 60, 200), (1, 60, 200), (0.3, 75, 320))
SPOTS = ((0.3, 0.3), (0.52, 0.68), (0.7, 0.4))
LAYERS = {
    "dry": {},
    "puddles": {"layer": "LEVEL", "level": 0.5},
    "glass": {"layer": "LEVEL", "level": 0.95, "ior": 1.8},
    "drops": {"layer": "DROPS", "drop_size": 0.3, "drop_count": 12, "drop_height": 0.2},
}


def traced(mask, thickness, theta, phi):
    return tracer.mean_transmittance(
        mask, tracer.reach(scenes.direction(theta, phi), thickness), 8000
    )


def swatch(material, mask, repeats, theta, phi, place):
    """A sheet of square texels that the camera above sees from (theta, phi). Returns its area."""
    width, height = np.array(mask.shape[::-1]) * 0.68 / max(mask.shape)
    sheet = scenes.sheet(material, uvs=np.array(scenes.SQUARE) * repeats)
    turn = Matrix.Rotation(math.radians(-theta), 4, "Y") @ Matrix.Rotation(
        math.radians(-phi), 4, "Z"
    )
    sheet.matrix_world = (
        Matrix.Translation((*place, 0)) @ turn @ Matrix.Diagonal((width, height, 1, 1))
    )
    return width * height * abs(math.cos(math.radians(theta)))


def transmittance_errors(masks, directory):
    """Of (mask, thickness) pairs with no add-on, as (Cycles and EEVEE, masks, repeats, views)."""
    cloths = [(mask, h, fabric(mask, thickness=h)) for mask, h in masks]
    rows = list(itertools.product(cloths, REPEATS))
    areas, expected = np.zeros((2, len(rows), len(VIEWS)))
    for (row, ((mask, h, material), repeats)), (column, view) in itertools.product(
        enumerate(rows), enumerate(VIEWS)
    ):
        areas[row, column] = swatch(material, mask, repeats, *view, (column + 0.5, row + 0.5))
        expected[row, column] = traced(mask, h, *view)
    for _, _, material in cloths:
        with_nodes(material)
    size = np.array([len(VIEWS), len(rows)])
    scenes.camera(width=len(VIEWS), pixels=size * CELL, target=(*size / 2, 0))

    pictures = node_scenes.farm(directory, ("CYCLES", 1), (EEVEE, 1))
    errors = [1 - blurred(picture[..., 3], CELL) / areas - expected for picture in pictures]
    return np.reshape(errors, (2, len(masks), len(REPEATS), len(VIEWS)))


def shadow_errors(mask, greatest, directory):
    """Of the light on a floor under the fabric, in Cycles with no add-on. `SUNS` are keyframes."""
    material = fabric(mask, color=(0, 0, 0))
    material.thick_surface.tiling = (200, 200 * mask.shape[1] / mask.shape[0])
    scenes.sheet(material, size=20, location=(0, 0, 0.5))
    floor = node_scenes.with_own_nodes(bpy.data.materials.new("Floor"))
    white = floor.node_tree.nodes.new("ShaderNodeBsdfDiffuse")
    white.inputs["Color"].default_value = (1, 1, 1, 1)
    floor.node_tree.links.new(white.outputs[0], floor.node_tree.nodes["Material Output"].inputs[0])
    scenes.sheet(floor, size=20)
    scenes.camera(width=3, distance=0.3, pixels=(40, 40))
    sun = scenes.light(angle=0.0)
    with_nodes(material)

    cases = [(share * greatest, theta, phi) for share, theta, phi in SUNS]
    for frame, (thickness, theta, phi) in enumerate(cases):
        material.thick_surface.fabric.thickness = thickness
        material.thick_surface.fabric.keyframe_insert("thickness", frame=frame)
        sun.rotation_euler = scenes.direction(theta, phi).to_track_quat("Z", "Y").to_euler()
        sun.keyframe_insert("rotation_euler", frame=frame)
    pictures = node_scenes.farm(directory, *(("CYCLES", frame) for frame in range(len(cases))))
    passed = [
        p[..., 0].mean() / math.cos(math.radians(c[1]))
        for p, c in zip(pictures, cases, strict=True)
    ]
    return np.subtract(passed, [traced(mask, *case) for case in cases])


def spotted(**settings):
    """Black hills with a red, a green and a blue spot."""
    v, u = (np.indices((128, 128)) + 0.5) / 128
    heights = 0.45 + 0.22 * np.sin(2 * np.pi * 2 * u) + 0.18 * np.cos(2 * np.pi * (u + 3 * v))
    color = np.dstack([np.hypot(u - x, v - y) < 0.02 for x, y in SPOTS]) * 0.8
    images = {"height_image": scenes.image(heights), "color_image": scenes.image(color)}
    optics = {"tint": (1, 1, 1), "occlusion": 0, "use_local_reflections": False}
    return scenes.material("RELIEF", depth=0.1, **images, **optics, **settings)


def centres(picture):
    """Where each spot is, in pixels. Grey reflections are taken away first."""
    weights = picture[..., :3] - picture[..., :3].min(axis=2, keepdims=True)
    weights = np.minimum(weights / weights.max((0, 1)), 0.5)
    weights[weights < 0.1] = 0
    places = np.indices(picture.shape[:2])[..., None]
    return (places * weights).sum((1, 2)) / weights.sum((0, 1))


def crop(scene, picture):
    """Have Blender render just the part of the frame that holds the spots."""
    spots = centres(picture)
    (scene.render.border_min_y, scene.render.border_min_x) = (spots.min(axis=1) - 20) / 512
    (scene.render.border_max_y, scene.render.border_max_x) = (spots.max(axis=1) + 20) / 512
    scene.render.use_border = True


def feature_error(layer, theta, directory):
    """The furthest that Cycles puts a spot from where the preview does, in pixels of 512."""
    material = spotted(**LAYERS[layer])
    sheet = scenes.sheet(material, uvs=((1, 0), (0, 0), (0, 1), (1, 1)))
    sheet.scale = (1.3, 0.9, 2.0)
    scenes.camera(theta, 25, pixels=(512, 512))
    scenes.world((1, 1, 1))
    with_nodes(material)
    preview = scenes.render("ALBEDO")
    crop(bpy.context.scene, preview)
    return np.hypot(*(centres(scenes.cycles(directory, 1)) - centres(preview))).max()
