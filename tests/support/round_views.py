"""Round threads beside their references: the round tracer, closed forms and real curves."""

import math

import bpy
import numpy as np

from tests.support import fabric_views, scenes
from tests.support.fabric_views import Floats, Swatch, View
from thick_surfaces.bake import fabric, threads, yarn_paths
from thick_surfaces.bake.colors import linear_to_srgb
from thick_surfaces.materials import store

LIT = {
    "Plain weave": {"weave": "PLAIN", "openness": 0.6, "color": (0.8, 0.7, 0.5)},
    "Chain-link": {
        "weave": "CHAIN_LINK",
        "openness": 0.86,
        "color": (0.6, 0.6, 0.6),
        "metallic": 1,
        "roughness": 0.45,
    },
}
"""The fabrics that are compared with real curves."""

LIGHTS = {"front": (35, 120), "behind": (145, 200)}
"""Where the sun of the lit comparison stands, as (theta, phi)."""


def swatch(mask: Floats | None = None, **settings) -> Swatch:
    return Swatch(mask, profile="ROUND", **settings)


def lit(name: str) -> Swatch:
    """One of `LIT`."""
    settings = dict(LIT[name])
    metallic = settings.pop("metallic", 0)
    cloth = swatch(**settings)
    cloth.material.thick_surface.finish.metallic = metallic
    return cloth


def threads_of(material: bpy.types.Material) -> threads.Threads:
    stored = store.load(material, "mask")
    return fabric.threads_of(stored.array("threads"), stored.meta)


def traced(shape: threads.Threads, view: View, rays: int = 12, extension: str = "REPEAT") -> Floats:
    """What the round tracer lets through each pixel."""
    reach = view.reach if view.theta < 90 else -view.reach
    return threads.trace(shape, fabric_views.ray_points(view, rays), reach, extension).mean(axis=-1)


def cylinders(share: float, theta: float, phi: float) -> float:
    """EnergyPlus's screen model: crossed cylinders whose diameter is `share` of their spacing."""
    slope, turn = math.tan(math.radians(theta)), math.radians(phi)
    runs = slope * math.cos(turn), slope * math.sin(turn)
    return math.prod(max(0.0, 1 - share * math.hypot(1, run)) for run in runs)


def screen_fit(openness: float, theta: float) -> float:
    """Kotey, Wright and Collins (2009), fitted to measured insect screens."""
    cutoff = math.acos(1 - math.sqrt(openness))
    cosine = math.cos(math.pi * math.radians(theta) / (2 * cutoff))
    return openness * cosine ** (0.1 - 0.45 * math.log(openness))


def drapery_fit(openness: float, theta: float) -> float:
    """The same authors' fit to measured drapery."""
    return openness * math.cos(math.radians(theta)) ** max(0.35, -0.5 * math.log(openness))


def curves(cloth: Swatch, surface: bpy.types.Material, extent: tuple[float, float]):
    """A swatch's weave as real curves that reach this many texels from the origin along x and y."""
    size, radius = np.array(cloth.meta["size"]), cloth.meta["thread_width"] / 2
    pitch = cloth.meta["round"]["pitch"][0]
    tile = yarn_paths.PATTERNS[cloth.fabric.weave](radius / pitch, yarn_paths.Weft())
    counts = np.ceil(np.divide(extent, size)).astype(int) + 1
    strands = []
    for yarn in tile.yarns:
        points = yarn.points * (*(size / tile.size), pitch)
        along = int(abs(points[-1, 1] - points[0, 1]) > 1)
        steps = np.eye(3)[:2] * size[:, None]
        repeats = range(-counts[along], counts[along])
        strand = np.vstack([points[:-1:4] + index * steps[along] for index in repeats])
        beside = range(-counts[1 - along], counts[1 - along])
        strands += [strand + index * steps[1 - along] for index in beside]
    data = bpy.data.hair_curves.new("Yarns")
    data.add_curves([len(it) for it in strands])
    points = np.vstack(strands).astype(np.float32)
    data.attributes["position"].data.foreach_set("vector", points.ravel())
    radii = data.attributes.new("radius", "FLOAT", "POINT")
    radii.data.foreach_set("value", np.full(len(points), radius, np.float32))
    data.materials.append(surface)
    bpy.context.scene.cycles_curves.shape = "THICK"
    return scenes.link("Yarns", data)


def like(cloth: Swatch) -> bpy.types.Material:
    """Stock nodes for the curves: a Principled metal, or a diffuser that lets light through."""
    settings, metallic = cloth.fabric, cloth.material.thick_surface.finish.metallic
    material = scenes.matte(settings.color[:])
    tree = material.node_tree
    diffuse, output = tree.nodes[-1], tree.get_output_node("ALL").inputs["Surface"]
    if metallic:
        shader = tree.nodes.new("ShaderNodeBsdfPrincipled")
        shader.inputs["Base Color"].default_value = (*settings.color, 1)
        shader.inputs["Metallic"].default_value = metallic
        shader.inputs["Roughness"].default_value = settings.roughness
    else:
        through, shader = map(tree.nodes.new, ("ShaderNodeBsdfTranslucent", "ShaderNodeMixShader"))
        through.inputs["Color"].default_value = (*settings.color, 1)
        shader.inputs[0].default_value = settings.translucency
        tree.links.new(diffuse.outputs[0], shader.inputs[1])
        tree.links.new(through.outputs[0], shader.inputs[2])
    tree.links.new(shader.outputs[0], output)
    return material


def displayed(picture: Floats, block: int) -> Floats:
    """Display values over black, of the means of blocks of pixels."""
    rows, columns = picture.shape[0] // block, picture.shape[1] // block
    means = picture[..., :3].reshape(rows, block, columns, block, 3).mean(axis=(1, 3))
    return linear_to_srgb(means.clip(0, 1))


def lit_pictures(
    cloth: Swatch, directory, thetas=(0, 45, 70), pixels=48, distances=("near", "far")
):
    """For each (distance, light, theta), the pictures of the preview, the nodes and real curves.

    Near, the picture is eight threads wide. Far, a pixel is three threads wide.
    """
    width = cloth.meta["thread_width"]
    centre = (cloth.meta["size"][0] / 2, 0)
    cloth.fabric.thickness = width
    assert bpy.ops.thick_surfaces.build_nodes(material=cloth.material.name) == {"FINISHED"}
    far = 3 * width * 16
    real = curves(cloth, like(cloth), (2.2 * far, 1.5 * far))
    real.location.x = -centre[0]
    scenes.world((0.15, 0.15, 0.15))
    sun = scenes.light(energy=2.5)
    found = {}
    for distance in distances:
        footprint, count = (8 * width / pixels, pixels) if distance == "near" else (3 * width, 16)
        for theta in thetas:
            cloth.frame(View(theta, 20, width, footprint, centre, count))
            for name, place in LIGHTS.items():
                sun.rotation_euler = scenes.direction(*place).to_track_quat("Z", "Y").to_euler()
                cloth.sheet.hide_render, real.hide_render = False, True
                ours = scenes.render("SHADED"), scenes.cycles(directory, 48)
                cloth.sheet.hide_render, real.hide_render = True, False
                found[distance, name, theta] = (*ours, scenes.cycles(directory, 48))
    return found


def lit_errors(pictures) -> dict:
    """The mean errors of the preview and the nodes in display values, by case.

    Near pictures are compared pixel by pixel, and far ones in four quarters, to leave noise out.
    """
    errors = {}
    for case, (*ours, real) in pictures.items():
        block = 1 if case[0] == "near" else len(real) // 2
        errors[case] = [np.abs(displayed(it, block) - displayed(real, block)).mean() for it in ours]
    return errors
