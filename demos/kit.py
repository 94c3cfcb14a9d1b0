"""What the demos are built with."""

import math
from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import Vector
from numpy.typing import NDArray

Point = Sequence[float]


class DemoSet:
    """A collection being filled. `add_demo` bakes its `surfaces` afterwards."""

    def __init__(self, scene: bpy.types.Scene, name: str) -> None:
        self.scene = scene
        self.collection = bpy.data.collections.new(name)
        self.surfaces: list[bpy.types.Material] = []
        scene.collection.children.link(self.collection)

    def add(self, name: str, data: Any) -> bpy.types.Object:
        """A new object in the set."""
        obj = bpy.data.objects.new(name, data)
        self.collection.objects.link(obj)
        return obj

    def surface(self, name: str, kind: str) -> bpy.types.Material:
        """A new FABRIC or RELIEF material."""
        material = self.plain(name, (0.8, 0.8, 0.8))
        material.thick_surface.kind = kind
        self.surfaces.append(material)
        return material

    def plain(
        self, name: str, color: Point, *, roughness: float = 0.8, emission: float = 0.0
    ) -> bpy.types.Material:
        """An ordinary material that looks alike in every engine."""
        material: Any = bpy.data.materials.new(name)
        material.diffuse_color = (*color, 1.0)
        material.roughness = roughness
        inputs = _with_nodes(material, "BSDF_PRINCIPLED").inputs
        inputs["Base Color"].default_value = (0.0, 0.0, 0.0, 1.0) if emission else (*color, 1.0)
        inputs["Roughness"].default_value = roughness
        inputs["Emission Color"].default_value = (*color, 1.0)
        inputs["Emission Strength"].default_value = emission
        return material

    def grid(
        self, name: str, points: NDArray[Any], uvs: NDArray[Any], material: bpy.types.Material
    ) -> bpy.types.Object:
        """A smooth sheet through `points` (rows, columns, 3), with `uvs` (rows, columns, 2)."""
        index = np.arange(points.shape[0] * points.shape[1]).reshape(points.shape[:2])
        quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1)
        mesh = bpy.data.meshes.new(name)
        mesh.from_pydata(points.reshape(-1, 3).tolist(), [], quads.reshape(-1, 4).tolist())
        mesh.uv_layers.new().uv.foreach_set("vector", uvs.reshape(-1, 2)[quads].ravel().tolist())
        mesh.shade_smooth()
        mesh.materials.append(material)
        return self.add(name, mesh)

    def plane(
        self, name: str, centre: Point, size: Point, material: bpy.types.Material
    ) -> bpy.types.Object:
        """A level rectangle that faces up, with UVs from 0 to 1."""
        uvs = np.array([[(0.0, 0.0), (1.0, 0.0)], [(0.0, 1.0), (1.0, 1.0)]])
        points = np.dstack([(uvs - 0.5) * size[:2], np.zeros((2, 2))])
        obj = self.grid(name, points, uvs, material)
        obj.location = centre
        return obj

    def box(
        self, name: str, centre: Point, size: Point, material: bpy.types.Material
    ) -> bpy.types.Object:
        """A box with these side lengths."""
        corners = (np.indices((2, 2, 2)).reshape(3, 8).T - 0.5) * size
        faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
        mesh = bpy.data.meshes.new(name)
        mesh.from_pydata(corners.tolist(), [], faces)
        mesh.materials.append(material)
        obj = self.add(name, mesh)
        obj.location = centre
        return obj

    def sun(
        self, toward: Point, strength: float, color: Point = (1.0, 1.0, 1.0), degrees: float = 1.0
    ) -> bpy.types.Object:
        """A sun that lies in the direction `toward`."""
        light: Any = bpy.data.lights.new("Sun", "SUN")
        light.energy, light.color, light.angle = strength, color, math.radians(degrees)
        obj = self.add("Sun", light)
        obj.location = Vector(toward).normalized() * 4.0
        obj.rotation_euler = Vector(toward).to_track_quat("Z", "Y").to_euler()
        return obj

    def camera(self, location: Point, target: Point, lens: float = 50.0) -> bpy.types.Object:
        """A camera that becomes the scene's."""
        obj = self.add("Camera", bpy.data.cameras.new("Camera"))
        obj.data.lens = lens
        obj.data.clip_start, obj.data.clip_end = 0.05, 200.0
        obj.location = location
        obj.rotation_euler = (Vector(location) - Vector(target)).to_track_quat("Z", "Y").to_euler()
        self.scene.camera = obj
        return obj

    def sky(self, zenith: Point, horizon: Point, ground: Point, strength: float = 1.0) -> None:
        """Give the scene a world with a graded sky, unless it has one that the user set up.

        A world that is replaced stays in the file.
        """
        old = self.scene.world
        if old and not _is_untouched(old):
            return
        if old:
            old.use_fake_user = True
        rise = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 64))[:, None]
        above = np.asarray(zenith) + np.subtract(horizon, zenith) * (1 - np.abs(rise)) ** 3
        below = np.asarray(ground) + np.subtract(horizon, ground) * (1 - np.abs(rise)) ** 24
        pixels = np.ones((64, 128, 4), np.float32)
        pixels[..., :3] = np.where(rise > 0, above, below)[:, None]
        image: Any = bpy.data.images.new("Demo Sky", 128, 64, float_buffer=True)
        image.pixels.foreach_set(pixels.ravel())
        image.pack()
        world = self.scene.world = bpy.data.worlds.new("Demo Sky")
        background = _with_nodes(world, "BACKGROUND")
        background.inputs["Strength"].default_value = strength
        texture = world.node_tree.nodes.new("ShaderNodeTexEnvironment")
        texture.image = image
        texture.location = background.location - Vector((300.0, 0.0))
        world.node_tree.links.new(texture.outputs["Color"], background.inputs["Color"])


def _with_nodes(owner: Any, node_type: str) -> Any:
    """The default node of this type. From 5.0 on, a new material or world comes with nodes."""
    if owner.node_tree is None:
        owner.use_nodes = True
    return next(node for node in owner.node_tree.nodes if node.type == node_type)


def _is_untouched(world: Any) -> bool:
    """Whether a world is still Blender's dark grey."""
    nodes = world.node_tree.nodes if world.node_tree else ()
    colors = [node.inputs[0].default_value[:3] for node in nodes if node.type == "BACKGROUND"]
    return len(nodes) <= 2 and all(abs(c - 0.0509) < 0.002 for c in (colors or [world.color])[0])
