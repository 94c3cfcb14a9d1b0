"""Checks a conversion: seen head-on, the material must look as it did."""

from collections.abc import Callable, Mapping
from typing import Any

import bpy
import numpy as np

from ...bake.steps import Steps
from ...materials import by_kind, kinds, mapping
from ...materials.adopt import left_alone, record, sampling
from ...materials.adopt import users as meshes
from ...materials.adopt.users import Users
from ...materials.errors import UserError
from ...materials.graphs import coordinates, evaluation
from ...materials.graphs.evaluation import Floats
from ...materials.relief import displacement
from . import group_node

# The picture's side in pixels and in blocks, which are compared by their means.
_SIDE, _BLOCKS, _SAMPLES = 32, 4, 12
_MOST_DIFFERENCE = 0.03
_REPEATS = 1.0
_VERDICT = "Depth changed how it looks head-on"

Rebake = Callable[[bpy.types.Material], Steps[None]]


def check(material: bpy.types.Material, rebake: Rebake) -> Steps[None]:
    """If it looks different, try the kind's cautious choices, and then leave it as it was."""
    if not _is_a_guess(material):
        return
    try:
        patch = _Patch(material)
        before = patch.picture(group_node.untouched_copy(material))
    except UserError:
        # It has no faces, or Cycles is off.
        return

    def is_faithful() -> bool:
        return difference(before, patch.picture(material.copy())) <= _MOST_DIFFERENCE * patch.share

    yield 0.0
    if is_faithful():
        return
    settings = kinds.settings(material)
    for choices, notice in by_kind.adoption(kinds.of(material)).CAUTIOUS:
        guessed = {name: getattr(settings, name) for name in choices}
        if guessed == choices:
            continue
        yield from _choose(material, choices, rebake)
        if is_faithful():
            found = record.read(material)
            found.findings.cautions.append(notice)
            record.write(material, found)
            return
        yield from _choose(material, guessed, rebake)
    found = record.read(material)
    found.findings.verdict = _VERDICT
    record.write(material, found)
    group_node.build(material)


def difference(before: Floats, after: Floats) -> float:
    """The mean over blocks, of colour or of coverage. It is a share of white, or of a glow."""
    shape = _BLOCKS, _SIDE // _BLOCKS, _BLOCKS, _SIDE // _BLOCKS, 4
    means = np.abs((after - before).reshape(shape).mean(axis=(1, 3))).mean(axis=(0, 1))
    return float(max(means[:3].mean() / max(before[..., :3].mean(), 1.0), means[3]))


def _is_a_guess(material: bpy.types.Material) -> bool:
    """Displacing by the artist's own nodes is none, nor is what the artist has asked for."""
    if left_alone.doubt(material) or left_alone.is_depth_asked_for(material):
        return False
    return not (material.thick_surface.force_depth or displacement.is_on(material))


def _choose(
    material: bpy.types.Material, choices: Mapping[str, Any], rebake: Rebake
) -> Steps[None]:
    for name, value in choices.items():
        setattr(kinds.settings(material), name, value)
    yield from rebake(material)
    group_node.build(material)


class _Patch:
    """About one repeat of the material, around the largest face of an object that wears it."""

    def __init__(self, material: bpy.types.Material) -> None:
        self._users = users = Users(material)
        if not users.objects:
            raise UserError(f'No object has "{material.name}".')
        self._item = users.objects[0]
        with users.mesh_of(self._item) as mesh:
            _, targets, _ = sampling.unwrapped(mesh)
            triangles = meshes.triangles_of(mesh)
            points = meshes.corners_of(mesh) @ np.array(self._item.matrix_world)[:3, :3].T
        surface, places = material.thick_surface, targets[triangles]
        rows = coordinates.rows_of(mapping.rows(material))
        repeat = users.repeat_length(coordinates.Frame(surface.uv_map, surface.projection, rows))
        whole = np.sqrt(meshes.area(points[triangles]) / max(meshes.area(places), 1e-12))
        width = min(_REPEATS * repeat / max(whole, 1e-12), 1.0) or 1.0
        edges = places[:, 1:] - places[:, :1]
        largest = np.abs(edges[:, 0, 0] * edges[:, 1, 1] - edges[:, 0, 1] * edges[:, 1, 0]).argmax()
        corner = np.clip(places[largest].mean(axis=0) - width / 2, 0.0, 1.0 - width)
        self._targets = (targets - corner) / width
        self.share = float(np.clip(meshes.area(self._targets.clip(0, 1)[triangles]), 0.25, 1.0))
        """Of the picture that faces cover, roughly."""

    def picture(self, material: Any) -> Floats:
        """The material is used up."""
        mesh, matrix = self._users.copy_mesh(self._item), self._item.matrix_world
        return evaluation.head_on(material, mesh, self._targets, matrix, (_SIDE, _SIDE), _SAMPLES)
