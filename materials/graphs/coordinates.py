"""What a graph's value depends on, and over what part of the UVs it repeats."""

import math
from dataclasses import dataclass, replace
from typing import Any

from mathutils import Euler, Matrix

from ..finish.lookups import IDENTITY, Rows
from ..images import tiles
from . import algebra
from .model import Input, Output, node_of, rewritten, upstream
from .reader import image_node

MESH, VIEW = "mesh", "view"
"""Beside UV maps, a value can need the mesh's own data; or the ray, the scene or the instance."""

_OF_VIEW = {
    *("LightPath", "Fresnel", "LayerWeight", "CameraData", "AmbientOcclusion", "Bevel", "Raycast"),
    *("ObjectInfo", "ParticleInfo", "LightFalloff", "ShaderToRGB", "Script"),
}
_OF_MESH = {"VertexColor", "Attribute", "Wireframe", "Tangent", "NewGeometry", "TexCoord"}
_VIEW_SOCKETS = {"Incoming", "Backfacing", "Camera", "Window", "Reflection"}
_WORLD_SOCKETS = {"Position", "Normal", "True Normal"}
_PROJECTIONS = {"FLAT": "PLANAR", "BOX": "BOX", "TUBE": "CYLINDER", "SPHERE": "SPHERE"}
_PROJECTED = ("Object", "Generated", "Position")


@dataclass(frozen=True)
class Frame:
    """`rows` take texture coordinates to a picture's 0 to 1."""

    uv_map: str = ""
    projection: str = "UV"
    rows: Rows = IDENTITY
    extension: str = "REPEAT"
    is_exact: bool = True
    """False for a projection that only resembles Blender's."""

    @property
    def matrix(self) -> Matrix:
        return Matrix((*self.rows, (0.0, 0.0, 1.0)))

    @property
    def density(self) -> float:
        """Repeats in a unit of length."""
        return math.sqrt(abs(self.matrix.determinant()))


def rows_of(matrix: Any) -> Rows:
    """A 3 × 3 matrix's first two rows, rounded so that equal mappings compare equal."""
    (a, b, c), (d, e, f) = (
        [float(f"{it:.6g}") if abs(it) > 1e-6 else 0.0 for it in row] for row in matrix[:2]
    )
    return (a, b, c), (d, e, f)


def uv_name(value: Input | None) -> str | None:
    """The name of the UV map that this is; "" for the one that renders."""
    if node := node_of(value, "UVMap"):
        return str(node.settings["uv_map"])
    node = node_of(value, "Attribute")
    is_vector = isinstance(value, Output) and value.socket == "Vector"
    if node and is_vector and node.settings["attribute_type"] == "GEOMETRY":
        return str(node.settings["attribute_name"])
    return None


def uv_maps(value: Input | None) -> set[str]:
    """The names of those that it reads."""
    return {name for it in upstream(value) if (name := uv_name(it)) is not None}


def needs(value: Input | None) -> set[str]:
    """Some of `MESH` and `VIEW`."""
    found = set()
    for output in upstream(value):
        node = output.node
        of_instance = node.settings.get("attribute_type", "GEOMETRY") != "GEOMETRY"
        if node.kind in _OF_VIEW or of_instance:
            found.add(VIEW)
        elif node.kind in _OF_MESH and uv_name(output) is None:
            found.add(VIEW if output.socket in _VIEW_SOCKETS else MESH)
    return found


def is_patterned(value: Input | None) -> bool:
    """Whether it differs from place to place on a mesh."""
    return bool(uv_maps(value) or MESH in needs(value) or any(map(image_node, upstream(value))))


def is_in_world(value: Input | None) -> bool:
    """Whether it changes when its object moves."""
    return any(
        (it.node.kind == "NewGeometry" and it.socket in _WORLD_SOCKETS)
        or (it.node.kind == "TexCoord" and it.node.settings.get("object"))
        for it in upstream(value)
    )


def frame_of_image(output: Output) -> Frame | None:
    """Where an Image Texture lies, if only fixed mappings stand between it and its coordinates."""
    node = output.node
    matrix, root = _chain(node.inputs["Vector"])
    if "texture_mapping" in node.settings:
        return None
    across, up = tiles.span(node.settings["image"])
    flat = Matrix([[row[0], row[1], row[3]] for row in matrix[:2]] + [[0.0, 0.0, 1.0]])
    rows = rows_of(Matrix.Diagonal((1 / across, 1 / up, 1.0)) @ flat)
    frame = Frame(rows=rows, extension=node.settings["extension"])
    name, projection = uv_name(root), node.settings["projection"]
    if not isinstance(root, Output) and node_of(node.inputs["Vector"], "Mapping"):
        # A Mapping node with nothing plugged in shows one texel, which nobody means.
        name = ""
    if not frame.density:
        return None
    if name is not None:
        return replace(frame, uv_map=name) if projection == "FLAT" else None
    if not (isinstance(root, Output) and node_of(root, "TexCoord", "NewGeometry")):
        return None
    is_object = root.socket == "Object" and not root.node.settings.get("object")
    if projection == "FLAT":
        is_planar = is_object and not (matrix[0][2] or matrix[1][2])
        return replace(frame, projection="PLANAR") if is_planar else None
    if projection == "BOX" and is_object and frame.extension == "REPEAT" and _is_uniform(matrix):
        return replace(frame, projection="IMAGE_BOX")
    is_known = root.socket in _PROJECTED
    return replace(frame, projection=_PROJECTIONS[projection], is_exact=False) if is_known else None


def frame_of(value: Input, render_uv: str = "") -> Frame | None:
    """One repeat of a graph that varies only through images, if they have a repeat in common.

    `render_uv` is the name that "" stands for.
    """
    images = [it for it in upstream(value) if image_node(it)]
    rest = rewritten(value, lambda old, new: 0.0 if image_node(old) else new)
    frames = [frame_of_image(it) for it in images]
    known = [it for it in frames if it]
    if not known or len(known) < len(frames) or uv_maps(rest) or MESH in needs(rest):
        return None
    widest = min(known, key=lambda it: it.density)
    for frame in known:
        if (frame.uv_map or render_uv, frame.projection) != (
            widest.uv_map or render_uv,
            widest.projection,
        ):
            return None
        if (frame.rows, frame.extension) != (widest.rows, widest.extension):
            relative = rows_of(frame.matrix @ widest.matrix.inverted())
            is_whole = all(abs(it - round(it)) < 1e-3 for row in relative for it in row[:2])
            if not (is_whole and frame.extension == widest.extension == "REPEAT"):
                return None
    return widest


def decomposed(rows: Rows) -> tuple[tuple[float, float], float] | None:
    """Tiling and rotation; None if there is a shear. A mirror stays in the tiling."""
    (a, b, _), (c, d, _) = rows
    sign = -1.0 if a < 0 and a * d - b * c < 0 else 1.0
    rotation = math.atan2(sign * c, sign * a)
    cos, sin = math.cos(rotation), math.sin(rotation)
    tiling = (a * cos + c * sin, d * cos - b * sin)
    return None if abs(b * cos + d * sin) > 1e-4 * abs(tiling[1]) else (tiling, rotation)


def _is_uniform(matrix: Matrix) -> bool:
    """Whether it only scales, and all axes alike."""
    scaling = Matrix.Diagonal((*(matrix[0][0],) * 3, 1.0))
    return matrix[0][0] > 0 and all((matrix[i] - scaling[i]).length < 1e-5 for i in range(4))


def _chain(value: Input) -> tuple[Matrix, Input]:
    """The product of the fixed mappings before a texture, and what they start from."""
    matrix = Matrix.Identity(4)
    while node := node_of(value, "Mapping", "VectorMath"):
        others = [it for name, it in node.inputs.items() if name != "Vector"]
        step = None if any(isinstance(it, Output) for it in others) else _matrix_of(node, others)
        if step is None or "Vector" not in node.inputs:
            break
        matrix, value = matrix @ step, node.inputs["Vector"]
    return matrix, value


def _matrix_of(node: Any, operands: list[Input]) -> Matrix | None:
    if node.kind == "Mapping":
        location, rotation, scale = (
            algebra.rgb(node.inputs.get(name, 0.0)) for name in ("Location", "Rotation", "Scale")
        )
        mode = node.settings["vector_type"]
        matrix = Matrix.LocRotScale(location, Euler(rotation), scale)
        return None if mode == "NORMAL" else matrix.inverted_safe() if mode == "TEXTURE" else matrix
    if node.settings["operation"] in ("SCALE", "MULTIPLY"):
        return Matrix.Diagonal((*algebra.rgb(operands[0]), 1.0))
    return (
        Matrix.Translation(algebra.rgb(operands[0]))
        if node.settings["operation"] == "ADD"
        else None
    )
