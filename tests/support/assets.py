"""Small stand-ins for artists' assets, and pictures of them before and after converting.

As a script, it makes the material of a file red, and saves its render beside the file.
"""

import itertools
import sys
from pathlib import Path

import bpy
import numpy as np

import thick_surfaces
from tests.support import node_scenes, scenes
from tests.support.own_materials import Own

PIXELS = 32
ops = bpy.ops.thick_surfaces


def hills(size=32):
    """Heights from 0 to 1, two waves each way."""
    waves = np.sin(np.arange(size) * 4 * np.pi / size)
    return 0.5 + 0.5 * np.outer(waves, waves)


def staged(theta=0, width=1.0, pixels=PIXELS):
    """A new material on a sheet, in view under a white sky."""
    scenes.camera(theta, width=width, pixels=(pixels, pixels))
    scenes.world((1, 1, 1))
    bpy.context.scene.thick_surfaces.use_scene_lights = True
    return Own()


def bumped(own, distance=0.02, repeats=1.0):
    height = own.image(hills(), own.uv(repeats))
    return own.set(Normal=own.node("Bump", {"Height": height, "Distance": distance}))


def really_displaced(own, height, scale, midlevel=1.0):
    own.displace(height, scale).material.displacement_method = "BOTH"
    own.output.inputs["Displacement"].links[0].from_node.inputs["Midlevel"].default_value = midlevel
    dense = own.sheet.modifiers.new("Dense", "SUBSURF")
    dense.subdivision_type, dense.levels, dense.render_levels = "SIMPLE", 0, 6
    return own


def instead_of_the_sheet(own, add, smooth=False, **settings):
    bpy.data.objects.remove(own.sheet)
    add(**settings)
    own.sheet = bpy.context.object
    own.sheet.data.materials.append(own.material)
    if smooth:
        own.sheet.data.shade_smooth()
    return own.sheet


def turned_profile(mesh, profile, sides=32):
    """Fills a mesh with rings of (radius, height), whose UVs are seen from above."""
    import bmesh

    made, turns = bmesh.new(), np.arange(sides) * 2 * np.pi / sides
    layer = made.loops.layers.uv.new("UVMap")
    rings = [[made.verts.new((r * np.cos(a), r * np.sin(a), z)) for a in turns] for r, z in profile]
    for inner, outer in itertools.pairwise(rings):
        for i in range(sides):
            face = made.faces.new((inner[i - 1], outer[i - 1], outer[i], inner[i]))
            face.smooth = True
            for loop in face.loops:
                loop[layer].uv = loop.vert.co.xy / 2 + loop.vert.co.zz / 8
    made.to_mesh(mesh)
    made.free()
    mesh.set_sharp_from_angle(angle=0.7)


def with_outline(own):
    own.convert().surface.relief.use_curvature = True
    node_scenes.with_nodes(own.material)
    return own


def inside(picture):
    """The pixels that lie two or more within the outline."""
    windows = np.lib.stride_tricks.sliding_window_view(picture[..., 3] > 0.99, (5, 5))
    return np.pad(windows.all((2, 3)), 2)


def apart(first, second, block=4):
    """The mean difference of blocks, in colour and coverage."""
    return float(np.abs(node_scenes.blurred(first - second, block)).mean())


def dressing(material):
    """A Geometry Nodes group that only sets a material."""
    group = bpy.data.node_groups.new("Dress", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    kinds = ("NodeGroupInput", "GeometryNodeSetMaterial", "NodeGroupOutput")
    first, dress, last = map(group.nodes.new, kinds)
    dress.inputs["Material"].default_value = material
    group.links.new(first.outputs[0], dress.inputs[0])
    group.links.new(dress.outputs[0], last.inputs[0])
    return group


def saved(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return path


def reopened(path):
    bpy.ops.wm.open_mainfile(filepath=str(saved(path)))


def brought_in(path, kind, name, link=False):
    (bpy.ops.wm.link if link else bpy.ops.wm.append)(directory=f"{path}/{kind}/", filename=name)
    bpy.context.view_layer.update()


if __name__ == "__main__":
    thick_surfaces.register()
    bpy.ops.wm.open_mainfile(filepath=str(file := Path(sys.argv[1])))
    shader = bpy.data.materials["Own"].node_tree.nodes["Principled BSDF"]
    shader.inputs["Base Color"].default_value = 0.8, 0.05, 0.05, 1
    bpy.context.view_layer.update()
    np.save(file.with_suffix(".npy"), scenes.cycles(file.parent, 4))
