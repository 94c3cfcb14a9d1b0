"""A relief beside its rival: what an artist builds by hand with Cycles's own displacement."""

import math
from functools import cache
from unittest import mock

import bpy
import numpy as np
from mathutils import Vector

from tests.support import node_scenes, scenes
from thick_surfaces.bake import grounds, steps
from thick_surfaces.nodes.attach import flags
from thick_surfaces.operators.bake import Baker

SIZE, DEPTH, TILING = 4.0, 0.12, 2.0
LAMPS = (
    ((1, 0.3, 0.1), (-1.6, 0.4, 0.7)),
    ((0.1, 1, 0.3), (1.5, 1.2, 0.9)),
    ((0.2, 0.4, 1), (0.6, -1.4, 0.6)),
)


@cache
def cobbles(resolution=256):
    """Heights, and linear colours."""
    heights, colors = steps.finish(grounds.generate("COBBLES", resolution, 8, 0.8, 3))
    return heights, colors[..., :3]


def images():
    heights, colors = cobbles()
    return scenes.image(heights, "Heights"), scenes.image(colors, "Colors")


def ours(method="DISPLACED", pictures=None, **settings):
    """A square of ground. Returns its object."""
    heights, colors = pictures or images()
    settings = {"depth": DEPTH, "cycles_method": method} | settings
    material = scenes.material("RELIEF", height_image=heights, color_image=colors, **settings)
    material.thick_surface.tiling = TILING, TILING
    obj = scenes.sheet(material, SIZE, name="Ground")
    node_scenes.with_nodes(material)
    return obj


def add(tree, kind, inputs=(), **settings):
    node = tree.nodes.new(f"ShaderNode{kind}")
    for name, value in settings.items():
        setattr(node, name, value)
    for key, value in dict(inputs).items():
        feed(node.inputs[key], value)
    return node


def feed(socket, value):
    if isinstance(value, bpy.types.NodeSocket):
        socket.id_data.links.new(value, socket)
    else:
        socket.default_value = value


def own_material(pictures=None, midlevel=1.0, space="WORLD", method=flags.DISPLACING):
    """Image Textures, a Principled BSDF with no gloss, and a Displacement node."""
    material = node_scenes.with_own_nodes(bpy.data.materials.new("Own"))
    tree, material.displacement_method = material.node_tree, method
    place = add(tree, "Mapping", {0: add(tree, "UVMap").outputs[0], "Scale": (TILING, TILING, 1)})
    height, color = (
        add(tree, "TexImage", {0: place.outputs[0]}, image=image).outputs[0]
        for image in pictures or images()
    )
    inputs = {"Height": height, "Midlevel": midlevel, "Scale": DEPTH}
    moved = add(tree, "Displacement", inputs, space=space).outputs[0]
    feed(tree.nodes["Material Output"].inputs["Displacement"], moved)
    feed(tree.nodes["Principled BSDF"].inputs["Base Color"], color)
    feed(tree.nodes["Principled BSDF"].inputs["Specular IOR Level"], 0.0)
    return material


def dice(obj):
    """The artist's own adaptive subdivision."""
    modifier = obj.modifiers.new("Subdivision", "SUBSURF")
    modifier.subdivision_type, modifier.levels, modifier.render_levels = "SIMPLE", 0, 0
    if bpy.app.version >= (5, 0):
        modifier.use_adaptive_subdivision = True
    else:
        bpy.context.scene.cycles.feature_set = "EXPERIMENTAL"
        obj.cycles.use_adaptive_subdivision = True
    return obj


def rival(**settings):
    """The same square of ground."""
    return dice(scenes.sheet(own_material(**settings), SIZE, name="Ground"))


def glass(level, tint=(1, 1, 1), half_distance=1.0, wave_height=0.0, clear_to_shadows=False):
    """A block of real water over the ground. Its waves are a bump of noise."""
    material = node_scenes.with_own_nodes(bpy.data.materials.new("Water"))
    tree, output = material.node_tree, material.node_tree.nodes["Material Output"]
    shader = add(tree, "BsdfGlass", {"Color": (1, 1, 1, 1), "Roughness": 0.0, "IOR": 1.333})
    if wave_height:
        noise = add(tree, "TexNoise", {0: add(tree, "NewGeometry").outputs["Position"]})
        bump = add(tree, "Bump", {"Height": noise.outputs[0], "Distance": wave_height})
        feed(shader.inputs["Normal"], bump.outputs[0])
    if clear_to_shadows:
        is_shadow = add(tree, "LightPath").outputs["Is Shadow Ray"]
        clear = add(tree, "BsdfTransparent").outputs[0]
        shader = add(tree, "MixShader", {0: is_shadow, 1: shader.outputs[0], 2: clear})
    inputs = {"Color": (*tint, 1), "Density": math.log(2) / half_distance}
    feed(output.inputs["Surface"], shader.outputs[0])
    feed(output.inputs["Volume"], add(tree, "VolumeAbsorption", inputs).outputs[0])
    top = (level - 1) * DEPTH
    return block(material, (SIZE, SIZE, 2 * DEPTH), (0, 0, top - DEPTH))


def block(material, size, location):
    bpy.ops.mesh.primitive_cube_add(size=1, location=location)
    obj = bpy.context.object
    for vertex in obj.data.vertices:
        vertex.co *= Vector(size)
    obj.data.materials.append(material)
    return obj


def crate():
    """Sunk to under the lowest ground."""
    obj = block(scenes.matte((0.5, 0.32, 0.15)), (0.5, 0.5, 0.5), (0, 0, 0.25 - 1.1 * DEPTH))
    obj.rotation_euler.z = 0.5
    return obj


def night():
    """Three coloured lamps, each low enough for long shadows."""
    scenes.world((0.01, 0.01, 0.015))
    for color, location in LAMPS:
        scenes.light("POINT", 150, color=color, shadow_soft_size=0.03).location = location


def eye(location=(0.3, -2.0, 1.5), target=(0, -0.1, 0), pixels=(96, 64), lens=45):
    """A camera in perspective."""
    obj = scenes.camera(pixels=pixels)
    obj.data.type, obj.data.lens, obj.data.clip_start = "PERSP", lens, 0.01
    obj.location = location
    obj.rotation_euler = (Vector(location) - Vector(target)).to_track_quat("Z", "Y").to_euler()
    bpy.context.scene.render.film_transparent = False
    return obj


def shown(picture):
    """Display values, by the Standard view transform."""
    linear = picture[..., :3].clip(0, 1)
    return np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def error(picture, reference, block_size=1):
    """The mean difference of display values, after averaging noise away over blocks of pixels."""
    first, second = (shown(node_scenes.blurred(it, block_size)) for it in (picture, reference))
    return float(np.abs(first - second).mean())


def new_file():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def street(ground, directory, samples=32, **view):
    """A street at night with a sunk crate, on the ground that `ground` adds."""
    new_file()
    eye(**view)
    night()
    crate()
    ground()
    return scenes.cycles(directory, samples)


WATER = {"tint": (0.3, 0.8, 0.9), "half_distance": 0.15}


def flooded(is_ours, directory, level=0.8, samples=64, **view):
    """The same ground and crate, in water under a sky."""
    new_file()
    eye(**view)
    scenes.world((1, 1, 1))
    crate()
    if is_ours:
        ours(layer="LEVEL", level=level, **WATER)
    else:
        rival()
        glass(level, **WATER)
    return scenes.cycles(directory, samples)


def with_pass(name, directory, samples=1):
    """A pass of the scene in Cycles, by its name among the Render Layers node's outputs."""
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    if bpy.app.version >= (5, 0):
        tree = scene.compositing_node_group = bpy.data.node_groups.new("Pass", "CompositorNodeTree")
        tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
        end = tree.nodes.new("NodeGroupOutput")
    else:
        scene.use_nodes = True
        tree, end = scene.node_tree, scene.node_tree.nodes["Composite"]
    scene.render.compositor_device = "CPU"
    tree.links.new(tree.nodes.new("CompositorNodeRLayers").outputs[name], end.inputs[0])
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.image_settings.color_depth = "32"
    return scenes.cycles(directory, samples)[..., :3]


def click(preset, material):
    """A preset as the panel applies it."""
    with mock.patch.object(Baker, "from_panel", True):
        result = bpy.ops.thick_surfaces.relief_preset(preset=preset, material=material.name)
    assert result == {"FINISHED"}
    return material


def preset_pair(preset, directory, pixels=(96, 64), samples=32, resolution=256):
    """The preview's picture and Cycles's, of a few stones or tiles under a sun and a sky."""
    new_file()
    material = bpy.data.materials.new("Preset")
    relief = material.thick_surface.relief
    ground = scenes.sheet(material, 2.0)
    relief.ground_resolution = resolution
    click(preset, material)
    side = 2.0 / material.thick_surface.tiling[0]
    # With the same size of stone on a wider mesh, no ray comes near its border.
    ground.scale = (3 * side,) * 3
    material.thick_surface.tiling = 6, 6
    eye(Vector((0.1, -0.55, 0.6)) * side, (0, 0, -0.5 * relief.depth), pixels, lens=110)
    scenes.world((0.25, 0.3, 0.4))
    scenes.light(energy=2.5, theta=35, phi=200, angle=0.03)
    bpy.context.scene.thick_surfaces.use_scene_lights = True
    return scenes.render(samples=4), scenes.cycles(directory, samples)
