"""Scenes as an artist would have them: our surfaces among glass, leaves and other things."""

import math

import bpy
import numpy as np
from mathutils import Euler

from tests.support import scenes


def shader(kind, socket="Surface", **inputs):
    """A material of one node. An input is a value, or [kind, inputs, output] of another node.

    Underscores stand for spaces, and `_0` for the first input.
    """
    material = scenes.matte((1, 1, 1))
    tree = material.node_tree

    def add(kind, inputs, output=0):
        node = tree.nodes.new(f"ShaderNode{kind}")
        for name, value in inputs.items():
            if name == "image":
                node.image = value
                continue
            target = node.inputs[int(name[1:]) if name[0] == "_" else name.replace("_", " ")]
            if isinstance(value, list):
                tree.links.new(add(*value), target)
            else:
                target.default_value = value
        return node.outputs[output]

    tree.links.clear()
    tree.links.new(add(kind, inputs), tree.get_output_node("ALL").inputs[socket])
    return material


def pane():
    """Window glass as it is mostly made: Transparent with a little Glossy."""
    clear, mirror = ["BsdfTransparent", {}], ["BsdfAnisotropic", {"Roughness": 0.0}]
    material = shader("MixShader", _0=0.06, _1=clear, _2=mirror)
    material.diffuse_color, material.surface_render_method = (0.8, 0.9, 1.0, 0.1), "BLENDED"
    return material


def leaf():
    """A card whose image has the leaf in its alpha."""
    u, v = np.meshgrid(*[(np.arange(128) + 0.5) / 128] * 2)
    inside = np.abs(u - 0.5) < 0.46 * np.sin(np.pi * v**0.75) ** 1.3
    veins = np.minimum(np.abs(u - 0.5) * 30, np.abs(np.sin(22 * (v - np.abs(u - 0.5)))) * 3 + 0.5)
    green = np.array((0.03, 0.16, 0.02)) * (2.2 - 1.2 * np.minimum(veins, 1))[..., None]
    image = scenes.image(np.dstack([green, inside]), "Leaf")
    color, alpha = (["TexImage", {"image": image}, output] for output in ("Color", "Alpha"))
    material = shader("BsdfPrincipled", Base_Color=color, Alpha=alpha, Roughness=0.45)
    material.diffuse_color = (0.04, 0.2, 0.03, 1.0)
    return material


def plant(location, height):
    """A pot, and leaf cards around a stem."""
    x, y, z = location
    clay, foliage = scenes.matte((0.45, 0.14, 0.06)), leaf()
    for radii, depth, rise in (((0.1, 0.15), 0.24, 0.12), ((0.012, 0.005), 0.7, 0.45)):
        low, high = (it * height for it in radii)
        place = (x, y, z + rise * height)
        bpy.ops.mesh.primitive_cone_add(
            radius1=low, radius2=high, depth=depth * height, location=place
        )
        bpy.context.view_layer.objects.active.data.materials.append(clay)
    points = [((u - 0.5) * 0.2 * height, v * 0.36 * height, 0) for u, v in scenes.SQUARE]
    for index in range(17):
        card = scenes.mesh(points, [(0, 1, 2, 3)], foliage, scenes.SQUARE, "Leaf")
        card.location = (x, y, z + height * (0.3 + 0.03 * index))
        card.rotation_euler = Euler((0.5 + 0.045 * index, 0.3 * math.sin(index), 2.4 * index))


def glass_ball(location, radius):
    bpy.ops.mesh.primitive_uv_sphere_add(radius=radius, location=location)
    ball = bpy.context.view_layer.objects.active
    ball.data.shade_smooth()
    ball.data.materials.append(shader("BsdfGlass", Roughness=0.0))
    ball.active_material.diffuse_color[3] = 0.3
    return ball
