"""Walks a dependency graph: which meshes stand where, with which materials, and which lights."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import bpy
import numpy as np

from ...lighting.lamps import Light, from_lamp
from ...materials import kinds, real_size
from ...materials.adopt import left_alone
from ...materials.finish import maps
from ...materials.relief import outline
from .. import by_kind
from . import ordinary, sculpting
from .camera import Array
from .meshes import GpuMesh, PartKey

Visible = Callable[[bpy.types.Object, bpy.types.Object], bool]
"""Takes the object in the scene, and the object that it shows or instances."""


@dataclass(eq=False)
class Group:
    """The instances of one mesh that share their materials."""

    name: str
    mesh: GpuMesh
    slots: list[tuple[bpy.types.Material | None, PartKey]]
    casts_shadow: bool
    seen_by_camera: bool
    notes: tuple[real_size.Note | None, ...]
    """For each slot whose material has its real size."""
    matrices: Array = field(default_factory=lambda: np.empty((0, 4, 4)))
    """(instances, 4, 4). One that is not finite is left out."""


@dataclass
class Gathered:
    """Refers to Blender's materials, so it must be used at once and not kept."""

    groups: list[Group]
    lights: list[Light]
    places: dict[int, tuple[Group, int] | None] = field(default_factory=dict)
    """By `session_uid`, an object's group and its row there; None if moving it changes more."""


class Remembered:
    """A `Gathered` that may be kept, and that follows objects which only move."""

    def __init__(self, gathered: Gathered) -> None:
        self._lights = gathered.lights
        twins = {group: replace(group, slots=[]) for group in gathered.groups}
        self._slots = {
            twin: [(it and it.session_uid, key) for it, key in group.slots]
            for group, twin in twins.items()
        }
        self._places = {
            uid: place and (twins[place[0]], place[1]) for uid, place in gathered.places.items()
        }

    def move(self, obj: bpy.types.Object) -> bool:
        """Take an evaluated object's new place. False if the graph has to be walked again."""
        uid = obj.original.session_uid
        if uid not in self._places:
            return obj.type in ("CAMERA", "EMPTY", "ARMATURE") and not obj.is_instancer
        place, matrix = self._places[uid], np.array(obj.matrix_world)
        if place is None or obj.is_instancer or not np.isfinite(matrix).all():
            return False
        group, row = place
        # A draw list may still hold the old array.
        group.matrices = group.matrices.copy()
        group.matrices[row] = matrix
        return (obj.visible_shadow, obj.visible_camera) == (
            group.casts_shadow,
            group.seen_by_camera,
        )

    def recall(self) -> Gathered:
        materials = {material.session_uid: material for material in bpy.data.materials}
        groups = [
            replace(group, slots=[(materials.get(uid or 0), key) for uid, key in slots])
            for group, slots in self._slots.items()
        ]
        return Gathered(groups, self._lights)


class MeshCache:
    """GPU meshes by (the object that first shows it, which of that object's meshes).

    An evaluated mesh's address names it only until the next evaluation.
    """

    def __init__(self) -> None:
        self._meshes: dict[tuple[int, int], tuple[int, GpuMesh]] = {}
        self._stale: set[tuple[int, int]] = set()

    def invalidate(self, objects: set[int] | None = None) -> None:
        """Have the meshes of these objects (by `session_uid`), or of all, read again."""
        self._stale |= {key for key in self._meshes if objects is None or key[0] in objects}

    def gather(self, depsgraph: bpy.types.Depsgraph, visible: Visible) -> Gathered:
        """What is visible, with its meshes brought up to date."""
        groups: dict[tuple[int, int], Group] = {}
        found: list[Light] = []
        keys: dict[int, tuple[int, int]] = {}
        owned: Counter[int] = Counter()
        shown: dict[tuple[int, int], bool] = {}
        alike: dict[tuple[Any, ...], Group] = {}
        matrices: dict[Group, list[Any]] = defaultdict(list)
        places: dict[int, tuple[Group, int] | None] = {}
        for instance in depsgraph.object_instances:
            obj: Any = instance.object
            uid, is_instance = obj.original.session_uid, instance.is_instance
            if is_instance:
                places[uid] = places[instance.parent.original.session_uid] = None
            if obj.type not in ("MESH", "LIGHT") or not instance.show_self:
                continue
            holder: Any = (instance.parent if is_instance else obj).original
            address = obj.data.as_pointer()
            if obj.type == "MESH" and address not in keys:
                keys[address] = (uid, owned[uid])
                owned[uid] += 1
            pair = (holder.session_uid, uid)
            if pair not in shown:
                shown[pair] = visible(holder, obj.original)
            if not shown[pair]:
                continue
            if obj.type == "LIGHT":
                found.append(from_lamp(obj.data, instance.matrix_world))
                continue
            if (uid, address) not in groups:
                slots = _slots(obj)
                rays = (obj.visible_shadow, obj.visible_camera)
                notes = tuple(real_size.noted(obj.original, material) for material, _ in slots)
                likeness = (address, *rays, *notes, *(material for material, _ in slots))
                if likeness not in alike:
                    mesh = self._current(keys[address], obj, [key for _, key in slots])
                    alike[likeness] = Group(obj.name, mesh, slots, *rays, notes)
                groups[uid, address] = alike[likeness]
            group = groups[uid, address]
            places.setdefault(uid, (group, len(matrices[group])))
            matrices[group].append(instance.matrix_world.copy())
        for group, each in matrices.items():
            group.matrices = _finite(each)
            if len(group.matrices) < len(each):
                places = dict.fromkeys(places)
        for gone in self._meshes.keys() - set(keys.values()):
            del self._meshes[gone]
            self._stale.discard(gone)
        return Gathered(list(alike.values()), found, places)

    def _current(self, key: tuple[int, int], obj: Any, parts: list[PartKey]) -> GpuMesh:
        address, mesh = self._meshes.get(key) or (0, GpuMesh())
        stale = key in self._stale or address != obj.data.as_pointer()
        if stale or any(part not in mesh.parts for part in parts):
            with _readable(obj) as data:
                if not data.polygons:
                    mesh = GpuMesh()
                    mesh.parts = dict.fromkeys(parts)
                else:
                    if stale:
                        mesh.update(data)
                    for part in parts:
                        if part not in mesh.parts:
                            mesh.build(data, part)
        self._meshes[key] = (obj.data.as_pointer(), mesh)
        self._stale.discard(key)
        return mesh


def _finite(matrices: list[Any]) -> Array:
    # In Blender 4.5, `np.array` takes fifteen times as long over matrices.
    numbers = itertools.chain.from_iterable(column[:] for it in matrices for column in it.col)
    values = np.fromiter(numbers, np.float64).reshape(-1, 4, 4).transpose(0, 2, 1)
    return values[np.isfinite(values).all(axis=(1, 2))]


def _slots(obj: Any) -> list[tuple[bpy.types.Material | None, PartKey]]:
    materials = [slot.material and slot.material.original for slot in obj.material_slots] or [None]
    slots = []
    for index, material in enumerate(materials):
        key = PartKey(index, len(materials) - 1)
        if material and left_alone.kind_shown(material):
            settings = material.thick_surface
            finish = settings.finish
            has_second = any(it.lookup.second_uv for it in maps.of(material))
            key = key._replace(
                projection=settings.projection,
                uv_map=settings.uv_map,
                is_boxed=not settings.use_own_shader,
                outline=outline.is_cut(material) and not outline.is_paused(obj.original),
                second_uv_map=finish.second_uv_map if has_second else None,
                color_attribute=finish.color_attribute
                if finish.use_vertex_colors or finish.use_vertex_alpha
                else None,
                painted=by_kind.drawing(kinds.of(material)).painted_attribute(material),
            )
        elif textured := ordinary.find(material):
            key = key._replace(**textured.mesh)
        slots.append((material, key))
    return slots


@contextmanager
def _readable(obj: Any) -> Iterator[Any]:
    """The object's mesh. In Edit Mode it has no arrays until it is converted."""
    if not obj.data.is_editmode:
        yield sculpting.own_mesh(obj.original) or obj.data
        return
    try:
        yield obj.to_mesh()
    finally:
        obj.to_mesh_clear()
