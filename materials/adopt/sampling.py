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
from ..graphs.reader import PIXEL_ART_TEXELS, image_node, is_pixel_art
from ..images import source_file, tiles
from ..images.source_file import SIZE_LIMIT
from ..projection import project
from . import users as meshes
from .users import Users

# Texels a side: for a graph of images; for a procedural one, at first.
_FEWEST, _MOST = 256, 4096
_FIRST_PROCEDURAL = 512
# A picture is too coarse while more than this share of its texels lie on a sharp edge.
_MOST_EDGES, _SHARP = 0.06, 0.2
_PROBE, _UNSEEN = (64, 64), 0.004
# Past this share of such texels at the largest size, the pattern is finer than the picture.
_UNRESOLVED_EDGES = 0.3
# Texels of a picture that does not tile, unless one of its images has more. It may be this many
# times too few. Past that it cannot hold the graph anyway, and only a colour is worth them all.
_MOST_TEXELS, _MOST_SHORTFALL, _COARSE_TEXELS = 2048**2, 4, 1024**2
_TOO_FINE = "has too much detail for one picture, and does not tile"


@dataclass
class Sample:
    """`needs` is "", "UVS", "MESH" or "WORLD": how much of the objects the picture depends on."""

    values: Floats
    frame: Frame
    needs: str = ""
    remark: str = ""
    """Where the picture is not the graph."""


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

        aspect = float(
            np.divide(*np.linalg.norm(np.array(frame.matrix.inverted())[:2, :2], axis=0))
        )
        values, remark = _fine_enough(evaluate, value, frame, aspect, role)
        found = Sample(values, frame, needs, remark)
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
        frame, targets, overlaps = unwrapped(mesh)
        triangles = meshes.triangles_of(mesh)
        points = meshes.corners_of(mesh) @ np.array(item.matrix_world)[:3, :3].T
        aspect = _aspect(points[triangles], targets[triangles])

    def evaluate(size: Size, samples: int) -> Floats:
        shown = value if role == "NORMAL" else _as_light(value, role)
        place = users.copy_mesh(item), targets, item.matrix_world
        return evaluation.over_mesh(shown, *place, size, samples, role == "NORMAL")

    values, remark = _fine_enough(evaluate, value, frame, aspect, role)
    if overlaps:
        remark = (
            f'differs between faces of "{item.name}" that share UVs. Unwrap it without overlaps'
        )
    return Sample(values, frame, "WORLD" if coordinates.is_in_world(value) else "MESH", remark)


def _aspect(points: Floats, places: Floats) -> float:
    """The picture's length in the world along its rows, over that along its columns."""
    edges, steps = points[:, 1:] - points[:, :1], places[:, 1:] - places[:, :1]
    tangents = (edges[:, 0] * steps[:, 1, [i]] - edges[:, 1] * steps[:, 0, [i]] for i in (1, 0))
    across, up = (float(np.linalg.norm(it, axis=1).sum()) for it in tangents)
    return across / up if across and up else 1.0


def unwrapped(mesh: Any) -> tuple[Frame, Floats, bool]:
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


def _fine_enough(
    evaluate: Any, value: Input, frame: Frame, aspect: float, role: str
) -> tuple[Floats, str]:
    """As fine as its images; and, with a pattern of its own, finer until its edges are few.

    Texels are square in the world, unless images ask for others. Also returns any remark.
    """
    size, budget = _size_of_images(value, frame)
    if coordinates.frame_of(value):
        # Whole multiples keep the texels of a small image aligned, and give a cut-off its curve.
        fewest = PIXEL_ART_TEXELS if is_pixel_art(value) else _FEWEST
        return evaluate(_limited(np.rint(size) * math.ceil(fewest / size.max()), _MOST), 1), ""
    if VIEW in coordinates.needs(value) and not coordinates.is_patterned(value):
        return evaluate((4, 4), 1), ""
    square = np.sqrt([aspect, 1 / aspect])
    size = np.maximum(size, square * _FIRST_PROCEDURAL)
    if size.prod() > _MOST_SHORTFALL * budget:
        texels = _MOST_TEXELS if role == "COLOR" else _COARSE_TEXELS
        return evaluate(_limited(square * math.sqrt(texels), SIZE_LIMIT), 1), _TOO_FINE
    size *= min(math.sqrt(budget / size.prod()), 1.0)
    found = evaluate(_limited(size, SIZE_LIMIT), 4 if size.prod() <= _COARSE_TEXELS else 1)
    if (edges := _share_of_edges(found)) > _MOST_EDGES and size.prod() < _MOST_TEXELS / 2:
        growth = min(2 if edges < 2 * _MOST_EDGES else 4, math.sqrt(_MOST_TEXELS / size.prod()))
        found = evaluate(_limited(size * growth, SIZE_LIMIT), 2)
        return found, _TOO_FINE if _share_of_edges(found) > _UNRESOLVED_EDGES else ""
    return found, ""


def _size_of_images(value: Input, frame: Frame) -> tuple[Any, float]:
    """The columns and rows that hold all their texels, and the most texels to spend."""
    size, budget = np.array([1.0, 1.0]), _MOST_TEXELS
    for output in (it for it in upstream(value) if image_node(it)):
        image, own = output.node.settings["image"], coordinates.frame_of_image(output)
        repeats = (
            np.abs(np.array(own.matrix @ frame.matrix.inverted())[:2, :2]) if own else np.eye(2)
        )
        texels = np.multiply(image.size, tiles.span(image))
        size, budget = np.maximum(size, texels @ repeats), max(budget, int(texels.prod()))
    return size, min(budget, _MOST**2)


def _share_of_edges(values: Floats) -> float:
    sharp = _SHARP * (float(np.ptp(values)) or 1.0)
    steps = (np.abs(np.diff(values, axis=axis)).max(axis=2) for axis in (0, 1))
    return float(sum((it > sharp).mean() for it in steps if it.size))


def _limited(size: Any, most: int) -> Size:
    columns, rows = np.clip(np.rint(size), 1, most).astype(int).tolist()
    return columns, rows
