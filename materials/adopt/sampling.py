"""Chooses where, and how finely, Cycles evaluates a graph."""

import math
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np

from ..errors import UserError
from ..graphs import algebra, coordinates, evaluation
from ..graphs.coordinates import MESH, VIEW, Frame
from ..graphs.evaluation import Floats, Size
from ..graphs.model import Input, Output, node_of, rewritten, upstream
from ..graphs.reader import image_node
from ..images import source_file, tiles
from ..projection import project
from . import users as meshes
from .users import Users

# Texels a side: for a graph of images; for a procedural one, at first and at most.
_FEWEST, _MOST = 256, 4096
_FIRST_PROCEDURAL, _MOST_PROCEDURAL = 512, 2048
# A picture is too coarse while more than this share of its texels lie on a sharp edge.
_MOST_EDGES, _SHARP = 0.06, 0.2
_PROBE, _UNSEEN = (64, 64), 0.004


@dataclass
class Sample:
    """`needs` is "", "UVS" or "MESH": how much of the meshes the picture depends on."""

    values: Floats
    frame: Frame
    needs: str = ""
    remark: str = ""


def sample(value: Input, role: str, users: Users, way: str = "ANY") -> Sample:
    """A "VALUE" as (rows, columns); a "COLOR", or a "NORMAL" as a map, as (rows, columns, 3).

    `way` is ANY; UVS, to cover the meshes' UVs whatever the graph's own repeat; or MESH.
    """
    for image in images_of(value):
        if image.source not in ("SEQUENCE", "MOVIE"):
            source_file.check(image)
    names = {name or users.render_uv: name for name in sorted(coordinates.uv_maps(value))}
    frame = coordinates.frame_of(value, users.render_uv) if way == "ANY" else None
    has_bump = any(node_of(it, "Bump") for it in upstream(value))
    if way == "MESH" or (frame is None and (MESH in coordinates.needs(value) or len(names) > 1)):
        found = _over_mesh(value, role, users)
    else:
        name = next(iter(names.values()), "")
        shown = _as_light(value, role)
        length = users.uv_length(name) if has_bump else 1.0
        needs = "" if frame or not names else "UVS"
        frame = frame or (_frame_for_uvs(shown, name, users) if names else Frame())

        def evaluate(size: Size, samples: int) -> Floats:
            return evaluation.over_repeat(shown, frame, length, size, samples)

        found = Sample(_fine_enough(evaluate, value, frame), frame, needs)
    if role == "VALUE":
        found.values = found.values[..., 0] - found.values[..., 1]
    return found


def images_of(value: Input) -> list[bpy.types.Image]:
    """Those that the graph reads."""
    nodes = (image_node(it) for it in upstream(value))
    return list(dict.fromkeys(node.settings["image"] for node in nodes if node))


def _as_light(value: Input, role: str) -> Input:
    if role == "NORMAL":
        return algebra.add(algebra.multiply(algebra.unit(value), 0.5), 0.5)
    return evaluation.signed(value) if role == "VALUE" else value


def _frame_for_uvs(value: Input, name: str, users: Users) -> Frame:
    """The unit square, if the UVs stay in it or the graph repeats with it. Else all the UVs."""
    low, high = users.uv_bounds(name)
    unit = Frame(uv_map=name)
    if low.min() > -1e-4 and high.max() < 1 + 1e-4:
        return unit

    def moved(step: tuple[float, ...]) -> Input:
        def change(old: Output, new: Output) -> Input:
            return new if coordinates.uv_name(old) is None else algebra.add(new, step)

        return algebra.vector_math("ABSOLUTE", algebra.subtract(value, rewritten(value, change)))

    difference = algebra.add(moved((1.0, 0.0, 0.0)), moved((0.0, 1.0, 0.0)))
    if evaluation.over_repeat(difference, unit, 1.0, _PROBE, 1).mean() < _UNSEEN:
        return unit
    return _around(unit, low, high)


def _around(frame: Frame, low: Any, high: Any) -> Frame:
    (across, up), (left, bottom) = 1 / np.maximum(high - low, 1e-6), low
    rows = coordinates.rows_of([(across, 0.0, -left * across), (0.0, up, -bottom * up)])
    return replace(frame, rows=rows, extension="EXTEND")


def _over_mesh(value: Input, role: str, users: Users) -> Sample:
    if not users.objects:
        raise UserError(
            f'The nodes of "{users.material.name}" depend on a mesh, and none has that material. '
            "Assign it to one."
        )
    item = users.distinct()[0]
    with users.mesh_of(item) as mesh:
        frame, targets, overlaps = _unwrapped(mesh)

    def evaluate(size: Size, samples: int) -> Floats:
        shown = value if role == "NORMAL" else _as_light(value, role)
        place = users.copy_mesh(item), targets, item.matrix_world
        return evaluation.over_mesh(shown, *place, size, samples, role == "NORMAL")

    remark = ""
    if overlaps:
        remark = (
            f'differs between faces of "{item.name}" that share UVs. Unwrap it without overlaps'
        )
    elif len(users.distinct()) > 1:
        remark = f'depends on the mesh, and was read on "{item.name}" alone'
    return Sample(_fine_enough(evaluate, value, frame), frame, "MESH", remark)


def _unwrapped(mesh: Any) -> tuple[Frame, Floats, bool]:
    """A frame around the mesh's UVs, each face corner's place in it, and whether faces overlap."""
    triangles, frame = meshes.triangles_of(mesh), Frame()
    if not len(triangles):
        raise UserError(f'"{mesh.name}" has no faces with this material. Assign it to some.')
    uvs = meshes.uvs_of(mesh, "")
    if uvs is None or not meshes.area(uvs[triangles]):
        frame, uvs = Frame(projection="BOX"), np.zeros((len(mesh.loops), 2), np.float32)
        uvs[triangles] = project(meshes.corners_of(mesh)[triangles], "BOX")
    low, high = uvs.min(axis=0), uvs.max(axis=0)
    targets = ((uvs - low) / np.maximum(high - low, 1e-6)).astype(np.float32)
    return _around(frame, low, high), targets, _overlaps(targets[triangles])


def _overlaps(triangles: Floats) -> bool:
    """Whether more than a few of some points of the unit square lie in two triangles."""
    from ...bake.tracer import spread

    hits = np.zeros(64, int)
    for index, point in enumerate(spread(len(hits))):
        a = triangles - point.astype(np.float32)
        b = np.roll(a, 1, axis=1)
        sides = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
        hits[index] = ((sides > 0).all(axis=1) | (sides < 0).all(axis=1)).sum()
    return bool((hits > 1).sum() > 0.05 * (hits > 0).sum())


def _fine_enough(evaluate: Any, value: Input, frame: Frame) -> Floats:
    """As fine as its images; and, with a pattern of its own, finer until its edges are few."""
    size = np.array([1.0, 1.0])
    is_pattern = VIEW not in coordinates.needs(value) or bool(coordinates.uv_maps(value))
    for output in (it for it in upstream(value) if image_node(it)):
        image, own = output.node.settings["image"], coordinates.frame_of_image(output)
        repeats = (
            np.abs(np.array(own.matrix @ frame.matrix.inverted())[:2, :2]) if own else np.eye(2)
        )
        size = np.maximum(size, np.multiply(image.size, tiles.span(image)) @ repeats)
    if coordinates.frame_of(value):
        # Whole multiples keep the texels of a small image aligned, and give a cut-off its curve.
        size = np.rint(size) * math.ceil(_FEWEST / size.max())
        found: Floats = evaluate(_limited(size, _MOST), 1)
        return found
    if not (is_pattern or MESH in coordinates.needs(value)):
        found = evaluate((4, 4), 1)
        return found
    size = np.maximum(size, _FIRST_PROCEDURAL)
    found = evaluate(_limited(size, _MOST), 4 if size.max() <= 2 * _FIRST_PROCEDURAL else 1)
    span = float(np.ptp(found)) or 1.0
    edges = sum(
        (np.abs(np.diff(found, axis=it)).max(axis=2) > _SHARP * span).mean() for it in (0, 1)
    )
    if edges > _MOST_EDGES and size.max() < _MOST_PROCEDURAL:
        found = evaluate(
            _limited(size * (2 if edges < 2 * _MOST_EDGES else 4), _MOST_PROCEDURAL), 2
        )
    return found


def _limited(size: Any, most: int) -> Size:
    columns, rows = np.clip(np.rint(size), 1, most).astype(int).tolist()
    return columns, rows
