"""Has Cycles evaluate a graph into a picture: over one repeat, or over a mesh.

It is a bake in a scratch scene, which is gone again before anything else can see it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from mathutils import Vector
from numpy.typing import NDArray

from ...host import events
from ..errors import UserError, from_operator
from . import algebra, coordinates
from .coordinates import Frame
from .model import Input, Node, Output, rewritten
from .reader import image_node
from .writer import Writer

Floats = NDArray[np.float32]
Size = tuple[int, int]

_TARGET_UV = "Thick Surfaces target"
_MARGIN = 16
_SQUARE = ((0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0))
_UV = Node("UVMap", settings={"uv_map": ""}).output("UV", "VECTOR")


def over_repeat(value: Input, frame: Frame, length: float, size: Size, samples: int) -> Floats:
    """RGB as (rows, columns, 3) over a frame's 0 to 1, on a flat sheet that faces +Z.

    A unit of its UVs is `length` long, which gives a bump its slope.
    """
    to_uv = frame.matrix.inverted()
    corners = [(to_uv @ Vector((*corner, 1.0))).xy for corner in _SQUARE]
    order = (0, 1, 2, 3) if to_uv.determinant() > 0 else (3, 2, 1, 0)
    mesh = bpy.data.meshes.new("Scratch")
    mesh.from_pydata([(length * it.x, length * it.y, 0.0) for it in corners], [], [order])
    for name, places in (("UVMap", corners), (_TARGET_UV, _SQUARE)):
        layer: Any = mesh.uv_layers.new(name=name)
        layer.uv.foreach_set("vector", [number for it in order for number in places[it][:]])
    return _baked(rewritten(value, _on_scratch_sheet), mesh, None, size, samples, "EMIT")


def over_mesh(
    value: Input, mesh: Any, targets: Floats, matrix: Any, size: Size, samples: int, normal: bool
) -> Floats:
    """The same over a mesh, which is used up. `targets` is each face corner's place, 0 to 1.

    With `normal`, the value is a normal and the result a tangent-space normal map.
    """
    _add_target(mesh, targets)
    return _baked(value, mesh, matrix, size, samples, "NORMAL" if normal else "EMIT")


def head_on(
    material: Any, mesh: Any, targets: Floats, matrix: Any, size: Size, samples: int
) -> Floats:
    """The material itself, seen along each point's normal. It and the mesh are used up.

    It is RGBA, under a white sky.
    """
    _add_target(mesh, targets)
    with _scratch(mesh, size, samples, material) as (obj, _, image):
        obj.matrix_world = matrix
        # Other faces are met at a slant, where depth is meant to change the picture.
        for kind in ("camera", "diffuse", "glossy", "shadow", "transmission"):
            setattr(obj, f"visible_{kind}", False)
        world = bpy.context.scene.world = bpy.data.worlds.new("Scratch")
        try:
            _paint_sky(world)
            return _bake_into(image, material, "COMBINED", margin=0)
        finally:
            bpy.data.worlds.remove(world)


def _paint_sky(world: Any) -> None:
    if world.node_tree is None:
        world.use_nodes = True
    shader = Node("Background", {"Color": (1.0, 1.0, 1.0)}).output("Background", "SHADER")
    Writer(world.node_tree).feed(world.node_tree.get_output_node("ALL").inputs["Surface"], shader)
    world.cycles.sampling_method = "NONE"


def signed(value: Input) -> Input:
    """A scalar as red less green, since no light is negative."""
    negated = algebra.multiply(value, -1.0)
    return algebra.vector(
        algebra.math("MAXIMUM", value, 0.0), algebra.math("MAXIMUM", negated, 0.0)
    )


def _add_target(mesh: Any, targets: Floats) -> None:
    """A mesh with no UV map reads as (0, 0), which one that is all zeros keeps true."""
    layers = mesh.uv_layers
    if not layers and "UVMap" not in mesh.attributes:
        layers.new(name="UVMap", do_init=False)
    for_render = next((it.name for it in layers if it.active_render), None)
    added = mesh.attributes.new(_TARGET_UV, "FLOAT2", "CORNER")
    added.data.foreach_set("vector", np.ascontiguousarray(targets, np.float32).ravel())
    if for_render:
        layers[for_render].active_render = True


def _on_scratch_sheet(old: Output, new: Output) -> Input:
    """The sheet has one UV map, which stands for whatever places the images."""
    node = new.node
    if image_node(old) and (frame := coordinates.frame_of_image(old)) and frame.projection != "UV":
        point = algebra.add(_UV, (0.0, 0.0, 1.0))
        place = algebra.vector(*(algebra.dot(point, row) for row in frame.rows))
        settings = {**node.settings, "projection": "FLAT"}
        return replace(new, node=replace(node, inputs={"Vector": place}, settings=settings))
    if node.kind == "NormalMap":
        return replace(new, node=replace(node, settings={**node.settings, "uv_map": ""}))
    return new if coordinates.uv_name(old) is None else _UV


def _baked(value: Input, mesh: Any, matrix: Any, size: Size, samples: int, kind: Any) -> Floats:
    with _scratch(mesh, size, samples) as (obj, material, image):
        if matrix:
            obj.matrix_world = matrix
        tree = material.node_tree
        shader = (
            Node("BsdfDiffuse", {"Normal": value}).output("BSDF", "SHADER")
            if kind == "NORMAL"
            else Node("Emission", {"Color": value}).output("Emission", "SHADER")
        )
        Writer(tree).feed(tree.get_output_node("ALL").inputs["Surface"], shader)
        return _bake_into(image, material, kind, _MARGIN)[..., :3]


def _bake_into(image: Any, material: Any, kind: Any, margin: int) -> Floats:
    nodes = material.node_tree.nodes
    target = nodes.active = nodes.new("ShaderNodeTexImage")
    target.image, target.select = image, True
    with from_operator():
        bpy.ops.object.bake(type=kind, margin=margin, margin_type="EXTEND", uv_layer=_TARGET_UV)
    pixels = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    return np.nan_to_num(pixels)


@contextmanager
def _scratch(
    mesh: Any, size: Size, samples: int, material: Any = None
) -> Iterator[tuple[Any, Any, Any]]:
    """An object of this mesh, alone and active in a scene of its own; its material; an image."""
    scene: Any = bpy.data.scenes.new("Scratch")
    obj, material = (
        bpy.data.objects.new("Scratch", mesh),
        material or bpy.data.materials.new("Scratch"),
    )
    image = bpy.data.images.new("Scratch", *size, alpha=True, float_buffer=True, is_data=True)
    try:
        if not hasattr(scene, "cycles"):
            raise UserError("Nodes are evaluated by Cycles, which is off. Enable it in Add-ons.")
        scene.render.engine, scene.frame_current = "CYCLES", bpy.context.scene.frame_current
        scene.cycles.samples = samples
        scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
        if material.node_tree is None:
            material.use_nodes = True
        mesh.materials.clear()
        mesh.materials.append(material)
        scene.collection.objects.link(obj)
        chosen: Any = {"active_object": obj, "object": obj, "selected_objects": [obj]}
        override: Any = bpy.context.temp_override(
            scene=scene, view_layer=scene.view_layers[0], **chosen
        )
        with events.unheard(), override:
            scene.view_layers[0].update()
            obj.select_set(True, view_layer=scene.view_layers[0])
            yield obj, material, image
    finally:
        bpy.data.batch_remove([scene, obj, mesh, material, image])
