"""The scene as a list of draws: a batch, a material and a run of instances each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np

from ...materials import kinds, mapping, real_size
from ...materials.adopt import left_alone
from ...materials.errors import UserError
from ...materials.real_size import Note
from ..resources.budget import Ledger
from ..shader_inputs import SceneState
from . import bound_material, pane_material, placement
from .bound_material import BoundMaterial, Pass
from .camera import Array
from .gather import Group
from .meshes import GpuMesh, Part, table

MOST_ORIENTATIONS = 8
"""Instances of a relief that face different ways have their own light maps, up to this many.

The rest are drawn as one curved mesh is: each pixel marches its own shadows.
"""


@dataclass(eq=False)
class Draw:
    """`first` is the place of its first instance in the list's table of instances."""

    mesh: GpuMesh
    part: Part
    bound: BoundMaterial
    matrices: Array
    bounds: Array
    casts_shadow: bool
    seen: bool
    first: int = 0
    pane: BoundMaterial | None = None
    """How a see-through ordinary material changes what lies behind it."""


class DrawList:
    """Holds nothing of Blender's, so it outlives an undo.

    `is_ours` says whether to draw a fabric or relief; if not, Blender shows it. `by_nodes`
    is false in Solid mode, where an ordinary material is its viewport colour and ray
    visibility does not count.
    """

    def __init__(
        self,
        groups: list[Group],
        state: SceneState,
        is_ours: Callable[[bpy.types.Material], bool],
        by_nodes: bool,
        passage: Callable[[Any], pane_material.Passage] = pane_material.passage,
    ) -> None:
        self.messages: dict[int, str] = {}
        """By material: why it is not drawn as asked."""
        self._state, self._by_nodes, self._passage = state, by_nodes, passage
        self._shared: dict[Any, BoundMaterial | None] = {}
        self._ordinaries: dict[Any, tuple[BoundMaterial, BoundMaterial | None, bool]] = {}
        self._ledger, self._notice = Ledger(), ""
        with self._ledger.open():
            self._by_group = [list(self._draws(group, is_ours)) for group in groups]
        self._matrices = [group.matrices for group in groups]
        self._shared.clear()
        self._ordinaries.clear()
        self._arrange()
        self._tell_of_budget()

    def follow(self, groups: list[Group]) -> bool:
        """Take the same groups with other matrices. False if a material has to be asked again."""
        moved = [i for i, group in enumerate(groups) if group.matrices is not self._matrices[i]]
        slots = (material for index in moved for material, _ in groups[index].slots)
        if any((kind := kinds.find(it)) and not kind.see_through for it in slots):
            return False
        resized = (i for i in moved if any(groups[i].notes))
        if not all(_are_scaled_alike(self._matrices[i], groups[i].matrices) for i in resized):
            return False
        for index in moved:
            matrices = self._matrices[index] = groups[index].matrices
            bounds = world_bounds(groups[index].mesh, matrices)
            draws = self._by_group[index]
            draws[:] = (replace(it, matrices=matrices, bounds=bounds) for it in draws)
        self._arrange()
        return True

    def _arrange(self) -> None:
        draws = [draw for some in self._by_group for draw in some]
        # Draws of one material go together, to be bound once.
        order = {bound: index for index, bound in enumerate(dict.fromkeys(d.bound for d in draws))}
        self.draws = sorted(draws, key=lambda draw: order[draw.bound])
        first = 0
        for draw in self.draws:
            draw.first = first
            first += len(draw.matrices)
        matrices = np.concatenate([np.empty((0, 4, 4)), *(draw.matrices for draw in self.draws)])
        self.instances = table(_instance_rows(matrices))
        self.layered, self.opaque, self.plain, self.clear = (
            [draw for draw in self.draws if draw.bound.drawn_as is way and draw.seen]
            for way in (Pass.LAYERED, Pass.OPAQUE, Pass.PLAIN, Pass.CLEAR)
        )
        self.thick = self.layered + self.opaque
        self.cut_outs = [it for it in self.plain if it.bound.is_cut_out and self._by_nodes]
        """Those that Blender draws with their holes. In Solid mode it may not."""
        self.panes = [replace(draw, bound=draw.pane) for draw in self.clear if draw.pane]
        self.materials = {draw.bound.uid for draw in self.thick}
        self.plain_bounds, self.thick_bounds = bounds_of(self.plain), bounds_of(self.thick)

    def shadow_size(self, wanted: int, lights: int) -> int:
        """The side that the budget allows for the maps of this many lights' cast shadows."""
        size = self._ledger.shadow_size(wanted, lights)
        self._tell_of_budget()
        return size

    def _tell_of_budget(self) -> None:
        if notice := self._ledger.notice():
            told = self._notice
            self._notice = notice
            self.messages |= {
                uid: notice for uid in self.materials if self.messages.get(uid, told) == told
            }

    def relight(self, state: SceneState) -> None:
        """Ask again for the shader inputs that depend on the lights."""
        lit = {draw.bound for draw in self.thick if draw.bound.inputs.follows_light}
        if not lit:
            return
        materials = {material.session_uid: material for material in bpy.data.materials}
        for bound in lit:
            assert bound.placement
            with self._ledger.open():
                fresh = bound_material.thick(materials[bound.uid], state, bound.placement)
            bound.inputs, bound.defines = fresh.inputs, fresh.defines
            bound.blocks, bound.signature = fresh.blocks, fresh.signature
        self._tell_of_budget()

    def _draws(self, group: Group, is_ours: Callable[[Any], bool]) -> Iterator[Draw]:
        matrices = group.matrices
        for (material, key), note in zip(group.slots, group.notes, strict=True):
            part = group.mesh.parts[key]
            if part is None or not len(matrices):
                continue
            kind = left_alone.kind_shown(material)
            bound = None
            if material and kind and not is_ours(material):
                is_clear = kinds.shows_scene(material)
                bound = bound_material.CLEAR if is_clear and self._by_nodes else None
                kind = None
            runs = _by_orientation(matrices) if kind and not kind.see_through else [matrices]
            if kind and note and (kind.see_through or len(runs) > MOST_ORIENTATIONS):
                runs[-1:] = _by_size(runs[-1], note)
            elif (
                material
                and len(runs) > MOST_ORIENTATIONS
                and kinds.settings(material).use_object_scale
            ):
                runs[-1:] = _by_scale(runs[-1])
            for index, run in enumerate(runs):
                mixed = index >= MOST_ORIENTATIONS
                if kind:
                    bound = self._thick(material, group.mesh, part, run[0], mixed, note)
                if mixed and bound and bound.inputs.defines.get("CAUSTICS"):
                    self.messages[bound.uid] = (
                        f'Copies of "{group.name}" face more than {MOST_ORIENTATIONS} ways, so '
                        "some have the caustics of light from straight above. For their own, "
                        "make them single-user."
                    )
                if bound and bound.uid and key in group.mesh.lacks_uvs:
                    which = f' "{key.uv_map}"' if key.uv_map else ""
                    result = "it is projected as a box" if key.is_boxed else "it has no pattern"
                    self.messages[bound.uid] = (
                        f'"{group.name}" has no UV map{which}, so {result}. '
                        "Unwrap it, or choose a projection."
                    )
                pane, casts = None, group.casts_shadow
                if bound is None:
                    bound, pane, blocks_light = self._ordinary(material)
                    casts &= blocks_light
                elif bound.inputs.beyond and bound.inputs.beyond.is_clear:
                    casts = False
                bounds = world_bounds(group.mesh, run)
                seen = group.seen_by_camera or not self._by_nodes
                yield Draw(group.mesh, part, bound, run, bounds, casts, seen, pane=pane)

    def _thick(
        self,
        material: Any,
        mesh: GpuMesh,
        part: Part,
        matrix: Array,
        mixed: bool,
        note: Note | None,
    ) -> BoundMaterial | None:
        unit = real_size.lengths(note, _scales(matrix).tolist()) if note else None
        key = material, unit and f"{unit[0]:.5g} {unit[1]:.5g}"
        if key in self._shared:
            return self._shared[key]
        to_uv = np.array(mapping.rows(material, unit))
        where = replace(placement.measure(mesh, part, matrix, to_uv), unit_metres=unit)
        if mixed:
            where = replace(where, flatness=0.0)
        try:
            bound = bound_material.thick(material, self._state, where)
        except UserError as error:
            self.messages[material.session_uid] = str(error)
            bound = None
        if bound is None or bound.drawn_as is Pass.LAYERED:
            self._shared[key] = bound
        return bound

    def _ordinary(self, material: Any) -> tuple[BoundMaterial, BoundMaterial | None, bool]:
        """How it is drawn, its pane if it is see-through, and whether it casts a shadow."""
        if material not in self._ordinaries:
            # Shadows go by the nodes in every mode, as the render's will.
            shares, casts = self._passage(material)
            shares = shares if self._by_nodes else pane_material.in_solid_mode(material)
            if not pane_material.is_pane(shares):
                bound, pane = bound_material.plain(material, self._by_nodes), None
            else:
                bound, pane = bound_material.CLEAR, pane_material.bound(material, shares)
            self._ordinaries[material] = bound, pane, casts
        return self._ordinaries[material]


def bounds_of(draws: list[Draw]) -> Array:
    """The draws' world boxes, (n, 2, 3)."""
    return np.array([draw.bounds for draw in draws]).reshape(-1, 2, 3)


def world_bounds(mesh: GpuMesh, matrices: Array) -> Array:
    """The box around all instances of a mesh."""
    # With the instances along the last axis, NumPy's loops are long and few.
    rows = np.ascontiguousarray(matrices[:, :3].transpose(1, 2, 0))
    centre = np.append(mesh.bounds.mean(axis=0), 1.0) @ rows
    half = (mesh.bounds[1] - mesh.bounds[0]) / 2 @ np.abs(rows[:, :3])
    return np.array([(centre - half).min(axis=1), (centre + half).max(axis=1)])


def _by_orientation(matrices: Array) -> list[Array]:
    """Runs that are turned and scaled alike, the longest first; then all the others as one."""
    linear = matrices[:, :3, :3]
    # Axes and their lengths apart, so that rounding means the same at any scale.
    lengths = np.maximum(np.linalg.norm(linear, axis=1), 1e-30)
    facts = np.column_stack([(linear / lengths[:, None]).reshape(-1, 9), np.log(lengths)])
    _, ways, counts = np.unique(facts.round(3), axis=0, return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(-counts, kind="stable"))
    runs = np.minimum(rank[ways.ravel()], MOST_ORIENTATIONS)
    return [matrices[runs == run] for run in np.unique(runs)]


def _by_scale(matrices: Array) -> list[Array]:
    """Runs whose scales are within a tenth of one another."""
    volumes = np.maximum(np.abs(np.linalg.det(matrices[:, :3, :3])), 1e-30)
    steps = np.rint(np.log(volumes) / 3 / np.log(1.1))
    return [matrices[steps == step] for step in np.unique(steps)]


def _scales(matrices: Array) -> Array:
    """The lengths of their axes."""
    return np.linalg.norm(matrices[..., :3, :3], axis=-2)


def _are_scaled_alike(before: Array, now: Array) -> bool:
    """Whether one size served all of these instances, and still does."""
    return bool(np.allclose(_scales(np.concatenate([before, now])), _scales(before[0]), 1e-5, 0))


def _by_size(matrices: Array, note: Note) -> list[Array]:
    """Runs whose UVs have one length in the world: if there would be many, to within 4%."""
    logs = 0.5 * np.log(np.maximum(_scales(matrices) ** 2 @ np.transpose(note), 1e-30))
    for step in (1e-5, 0.04):
        sizes, runs = np.unique(np.rint(logs / step), axis=0, return_inverse=True)
        if len(sizes) <= 4 * MOST_ORIENTATIONS:
            break
    return [matrices[runs.ravel() == run] for run in range(len(sizes))]


def _instance_rows(matrices: Array) -> Array:
    """Six rows each: the matrix, then its cofactors, which turn normals even at zero scale."""
    linear = matrices[:, :3, :3]
    cofactors = np.cross(linear[:, [1, 2, 0]], linear[:, [2, 0, 1]])
    sign = np.where((cofactors[:, 0] * linear[:, 0]).sum(axis=1) < 0, -1.0, 1.0)[:, None, None]
    normal_rows = np.concatenate([cofactors, np.ones((len(linear), 3, 1))], axis=2) * sign
    return np.concatenate([matrices[:, :3], normal_rows], axis=1).reshape(-1, 4)
