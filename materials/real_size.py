"""What an object notes of its UVs, so that a material can have its real size there.

A material refers to no object, so each object has two custom properties that an Attribute node
reads. They hold the squared length of a unit of u, and of v, in metres, split among the object's
axes. Times the squares of the object's scale they give the length in the world, for instances and
animated scales too. The mesh is measured at rest, so that moving cloth takes its pattern along.
"""

from collections.abc import Iterable, Sequence
from typing import Any
from zlib import crc32

import bpy

from ..host import events
from ..host.changes import Changes
from . import kinds, sizes, wearers

Note = tuple[tuple[float, ...], ...]
"""For u and for v, three numbers."""

UNKNOWN: Note = ((1 / 3,) * 3,) * 2
"""A unit of the UVs is taken for a metre."""

_PREFIX = "_thick_surfaces_size_"
_SAME = 1e-3

# By a material's `session_uid`: what its objects were last measured for.
_measured_for: dict[int, tuple[Any, ...]] = {}


class _State:
    was_undone = False
    """An undo step is stored before the evaluation that writes the notes, so it may lack them."""


def is_on(material: Any) -> bool:
    """Asking gives an ordinary material no settings."""
    is_ours = material and material.is_property_set("thick_surface") and kinds.find(material)
    return bool(is_ours and material.thick_surface.is_real_size)


def names(material: Any) -> list[str]:
    """Of the two properties. Copies of a material share them while they use the same UVs."""
    surface = material.thick_surface
    key = crc32(f"{surface.size_key} {surface.projection} {surface.uv_map}".encode())
    return [f"{_PREFIX}{key:08x}_{axis}" for axis in "uv"]


def noted(obj: Any, material: Any) -> Note | None:
    """None if the material is not at its real size."""
    if not is_on(material):
        return None
    found = [obj.get(name) for name in names(material)]
    return UNKNOWN if None in found else tuple(tuple(it) for it in found)


def lengths(note: Note, scale: Sequence[float]) -> tuple[float, float]:
    """Metres in a unit of u and of v, on an object of this scale."""
    u, v = (sum(a * b * b for a, b in zip(it, scale, strict=True)) ** 0.5 for it in note)
    return u, v


def on_each_object(material: Any) -> list[tuple[float, float]]:
    """The `lengths` on those that wear it, with the active one first."""
    active = getattr(bpy.context, "object", None)
    objects = sorted(wearers.of(material), key=lambda obj: obj != active)
    return [lengths(noted(it, material) or UNKNOWN, it.matrix_world.to_scale()) for it in objects]


def is_alike_on_all(material: Any) -> bool:
    """Whether a unit of the UVs has one length on all that wear it, to within a twentieth."""
    return all(max(it) <= 1.05 * min(it) for it in zip(*on_each_object(material), strict=True))


def keep(objects: Iterable[Any], *, only_missing: bool = False) -> None:
    """Bring the objects' notes up to date, and remove those that no material of theirs reads."""
    for obj in (it for it in objects if it.is_editable and it.mode != "EDIT"):
        sharing: dict[tuple[str, ...], list[Any]] = {}
        for material in filter(is_on, wearers.worn_by(obj)):
            sharing.setdefault(tuple(names(material)), []).append(material)
        wanted = {name for pair in sharing for name in pair}
        for name in [it for it in obj.keys() if it.startswith(_PREFIX) and it not in wanted]:  # noqa: SIM118
            del obj[name]
        for pair, materials in sharing.items():
            if not (only_missing and pair[0] in obj):
                _write(obj, pair, _measure(obj, materials))


def keep_for(material: Any) -> None:
    """The same for all that wear a material, if it has or had its real size."""
    if is_on(material) or material.session_uid in _measured_for:
        _keep_wearers([material])


def _keep_wearers(materials: Iterable[Any]) -> None:
    """An object that wears several of them is measured once."""
    objects: dict[Any, None] = {}
    for material in materials:
        _measured_for[material.session_uid] = _request(material)
        objects |= dict.fromkeys(wearers.of(material))
    keep(objects)


def _request(material: Any) -> tuple[Any, ...]:
    return (*names(material), sizes.metres_per_unit()) if is_on(material) else ()


def _write(obj: Any, pair: Sequence[str], note: Note) -> None:
    for name, values in zip(pair, note, strict=True):
        before = obj.get(name, (0.0,) * 3)
        if sum(abs(a - b) for a, b in zip(before, values, strict=True)) > _SAME * sum(values):
            obj[name] = values
            obj.update_tag(refresh={"OBJECT"})


def _measure(obj: Any, materials: Sequence[Any]) -> Note:
    """On the mesh at rest, unless Geometry Nodes or a curve make the faces."""
    is_plain = obj.type == "MESH" and not wearers.generators(obj)
    if is_plain and (note := _of_mesh(obj.data, obj, materials)):
        return note
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        mesh = evaluated.to_mesh() if obj.type in ("MESH", "CURVE", "SURFACE", "FONT") else None
        return (mesh and _of_mesh(mesh, evaluated, materials)) or UNKNOWN
    finally:
        evaluated.to_mesh_clear()


def _of_mesh(mesh: Any, owner: Any, materials: Sequence[Any]) -> Note | None:
    import numpy as np

    from . import triangles

    surface = materials[0].thick_surface
    worn = (slot.material and slot.material.original for slot in owner.material_slots)
    slots = [index for index, material in enumerate(worn) if material in materials]
    found = triangles.edges(mesh, slots, surface.projection, surface.uv_map)
    found = found or triangles.edges(mesh, slots, "BOX", "")
    assert found
    tangents, areas = triangles.tangents(*found), np.abs(np.linalg.det(found[1]))
    # A face with no area in the UVs has no say.
    tangents = tangents[:, areas > 1e-9 * areas.sum()]
    each = np.linalg.norm(tangents, axis=2)
    if not (areas.sum() > 0 and each.sum(axis=1).all()):
        return None
    shares = (tangents**2 / np.maximum(each, 1e-30)[..., None]).sum(axis=1) / each.sum(1)[:, None]
    metres = each.sum(axis=1) / areas.sum() * sizes.metres_per_unit()
    return tuple(map(tuple, (shares * metres[:, None] ** 2).tolist()))


@events.edited.connect
def _follow_edit(changes: Changes) -> None:
    if _State.was_undone:
        _State.was_undone = False
        _keep_all()
    for material in changes.materials:
        if _measured_for.get(material.session_uid, ()) != _request(material):
            keep_for(material)
    for obj in changes.reshaped:
        # A pose or a simulation leaves the mesh at rest as it was.
        is_edited = obj.data in changes.meshes or wearers.generators(obj)
        keep([obj], only_missing=not (is_edited and obj.mode == "OBJECT"))


@events.before_save.connect
def _keep_all() -> None:
    _keep_wearers(filter(is_on, kinds.touched_materials()))


@events.before_render.connect
def _keep_for_render(_scene: bpy.types.Scene) -> None:
    _keep_all()


@events.before_undo.connect
def _note_undo() -> None:
    _State.was_undone = True


events.file_closed.connect(_measured_for.clear)
