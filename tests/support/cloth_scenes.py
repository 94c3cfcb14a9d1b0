"""Cloth from across the room: its streaks, its colour from behind, its grain and its moiré."""

import bpy
import numpy as np
from PIL import Image

from tests.support import node_scenes, scenes
from thick_surfaces.bake import colors
from thick_surfaces.materials import store
from thick_surfaces.materials.fabric import presets

ops = bpy.ops.thick_surfaces


def swatch(preset, size=4.0, **settings):
    """A sheet of a preset at its real size, in a new file. Returns its material."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.thick_surfaces.use_scene_lights = True
    material = scenes.material("FABRIC")
    scenes.sheet(material, size)
    ops.fabric_preset(preset=preset, material=material.name)
    for name, value in settings.items():
        setattr(material.thick_surface.fabric, name, value)
    return node_scenes.with_nodes(material)


def pitch(material):
    """In metres, from one warp to the next."""
    meta, width = (
        store.load(material, "mask").meta,
        material.thick_surface.fabric.thread_millimetres,
    )
    return meta["round"]["pitch"][0] / meta["thread_width"] * width / 1000


def aim(material, threads_a_pixel, pixels=32, theta=0.0, target=(0.3, 0.2, 0)):
    width = pitch(material) * threads_a_pixel * pixels
    scenes.camera(theta, -90, width=width, pixels=(pixels, pixels), target=target)


def streaks(folder, pixels=24):
    """Linen's coverage at three threads a pixel: drawn 16 times as large and averaged; and as the
    preview and Cycles have it."""
    material = swatch("LINEN")
    aim(material, 3 / 16, 16 * pixels)
    truth = node_scenes.blurred(scenes.render("ALBEDO")[..., 3], 16)
    aim(material, 3, pixels)
    return truth, scenes.render()[..., 3], scenes.cycles(folder, 128)[..., 3]


def correlation(first, second):
    return float(np.corrcoef(first.ravel(), second.ravel())[0, 1])


def hue(color):
    return color / color.max()


def photograph(path):
    """Its linear colours."""
    return colors.srgb_to_linear(np.asarray(Image.open(path).convert("RGB"))[::-1] / 255)


def pair(path):
    """A photograph from the front, and its twin from behind."""
    return path, path.with_name(path.name.replace("_R", "_T"))


def in_the_rig(preset, color, draw, pixels=32):
    """A preset from the front and from behind, as the photographs were taken."""
    material = swatch(preset, 12.0, color=color)
    camera = scenes.camera(0, -90, pixels=(pixels, pixels), distance=8.0)
    camera.data.type, camera.data.angle = "PERSP", np.radians(53)
    lamp, pictures = scenes.light("POINT", 5000, shadow_soft_size=0.0), []
    for lamp.location in ((0, 8, 8), (0, 0, -9)):
        pictures.append(draw()[..., :3])
    return material, pictures


def hue_error(front, behind, draw):
    """Of Twill from behind, once its colour is matched to a photograph from the front."""
    wanted, color = front.mean(axis=(0, 1)), np.full(3, 0.4)
    for _ in range(3):
        _, pictures = in_the_rig("TWILL", color, draw)
        seen, from_behind = (it.mean(axis=(0, 1)) for it in pictures)
        color = 0.5 * hue(color * wanted / seen)
    return float(np.abs(hue(from_behind) - hue(behind.mean(axis=(0, 1)))).sum() / 2)


def bar_of_light(picture):
    """Its length and width at half its brightness, as shares of the frame."""
    small = node_scenes.blurred(picture.mean(axis=2), len(picture) // 64)
    row, column = np.unravel_index(small.argmax(), small.shape)
    spans = [float((it > small.max() / 2).mean()) for it in (small[row], small[:, column])]
    return max(spans), min(spans)


def in_daylight(theta):
    scenes.world((0.3, 0.3, 0.3))
    return scenes.light(energy=2.0, theta=theta, phi=40)


def voile_in_eevee(folder):
    """The red of EEVEE at 16 samples and of Cycles, with the sun in front and then behind."""
    aim(swatch("VOILE"), 6, 24)
    sun, scene = in_daylight(0), bpy.context.scene
    sun.data.use_shadow, scene.world.probe_resolution = False, "128"
    for theta in (40, 135):
        sun.rotation_euler = scenes.direction(theta, 40).to_track_quat("Z", "Y").to_euler()
        truth = scenes.cycles(folder, 64)
        scene.render.engine, scene.eevee.taa_render_samples = node_scenes.EEVEE, 16
        bpy.ops.render.render(write_still=True)
        yield scenes.read(scene.render.filepath)[..., 0], truth[..., 0]


def overlapping(material, turn=0.01):
    """A second sheet just behind the first, and turned a little. Returns the beat's length."""
    second = scenes.sheet(material, 4.0, location=(0, 0, -0.01))
    second.rotation_euler.z = turn
    return pitch(material) / turn


def stock_sheer(color=presets.PRESETS["LINEN"].color):
    """The rival: stock nodes, with two stretched noises in the alpha and in the colour."""
    material = node_scenes.with_own_nodes(bpy.data.materials.new("Stock Sheer"))
    material.surface_render_method, tree = "BLENDED", material.node_tree

    def node(kind, inputs, **settings):
        made = tree.nodes.new(f"ShaderNode{kind}")
        for name, value in settings.items():
            setattr(made, name, value)
        for key, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, made.inputs[key])
            else:
                made.inputs[key].default_value = value
        return made.outputs

    uv = node("UVMap", {})[0]
    stretched = (node("Mapping", {0: uv, "Scale": it})[0] for it in ((240, 12, 1), (12, 240, 1)))
    warp, weft = (node("TexNoise", {0: it, "Scale": 1, "Detail": 3})[0] for it in stretched)
    noise = node("Math", {0: warp, 1: weft})[0]
    head_on = node("MapRange", {0: noise, 1: 0.65, 2: 1.35, 3: 0.46, 4: 0.94})[0]
    facing = node("Math", {0: node("LayerWeight", {})["Facing"], 1: 2}, operation="POWER")[0]
    alpha = node("MapRange", {0: facing, 3: head_on, 4: 1})[0]
    shade = node("MapRange", {0: noise, 1: 0.65, 2: 1.35, 3: 1.12, 4: 0.72})[0]
    streaked = node("VectorMath", {0: color, "Scale": shade}, operation="SCALE")[0]
    front, back = (node(it, {0: streaked})[0] for it in ("BsdfDiffuse", "BsdfTranslucent"))
    cloth = node("MixShader", {0: 0.45, 1: front, 2: back})[0]
    sheer = node("MixShader", {0: alpha, 1: node("BsdfTransparent", {})[0], 2: cloth})[0]
    tree.links.new(sheer, tree.get_output_node("ALL").inputs["Surface"])
    return material


def room(preset="LINEN"):
    """The curtains of the Add menu on their stage, in a new file. Returns the object."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    ops.add_curtains()
    curtains = bpy.context.object
    curtains.data.materials.append(material := scenes.material("FABRIC"))
    ops.fabric_preset(preset=preset, material=material.name)
    ops.add_stage()
    node_scenes.with_nodes(material)
    return curtains
