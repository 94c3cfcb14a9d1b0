"""What the meshes that use a material tell about it."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import bpy

from ..errors import UserError

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SURFACES = ("MESH", "CURVE", "SURFACE", "FONT", "META")


class Users:
    """The selected ones come first. Meshes are read only when they are asked for."""

    def __init__(self, material: bpy.types.Material) -> None:
        self.material = material
        selected = getattr(bpy.context, "selected_objects", None) or ()
        self.objects = [
            it
            for it in dict.fromkeys((*selected, *bpy.data.objects))
            if it.type in _SURFACES and any(slot.material == material for slot in it.material_slots)
        ]

    @cached_property
    def render_uv(self) -> str:
        """The name of the UV map that renders."""
        layers = (layer for it in self.objects for layer in getattr(it.data, "uv_layers", ()))
        return next((layer.name for layer in layers if layer.active_render), "")

    @property
    def normal_scale(self) -> float:
        """How far the first one scales lengths along its faces' normals."""
        for item in self.objects[:1]:
            # A sheet's normal is its thinnest axis.
            axis = min(range(3), key=item.dimensions.__getitem__)
            return abs(float(item.matrix_world.to_scale()[axis]))
        return 1.0

    def distinct(self) -> list[bpy.types.Object]:
        """One for each mesh, by name, so that the selection does not matter."""
        ordered = sorted(self.objects, key=lambda it: it.name_full, reverse=True)
        return list({it.data: it for it in ordered}.values())[::-1]

    def uv_bounds(self, name: str) -> "NDArray[Any]":
        """The least and the greatest UV, (2, 2). With no UVs, the unit square."""
        import numpy as np

        found = []
        for item in self.distinct():
            with self.mesh_of(item) as mesh:
                if (uvs := uvs_of(mesh, name)) is not None and len(uvs):
                    found += [uvs.min(axis=0), uvs.max(axis=0)]
        return np.array(
            [np.min(found, axis=0), np.max(found, axis=0)] if found else [[0, 0], [1, 1]]
        )

    def signature(self, whole: bool) -> str:
        """Changes with the UVs; if `whole`, with the first mesh's shape and colours too."""
        state = hashlib.sha256()
        for item in self.distinct()[: 1 if whole else None]:
            for attribute in getattr(item.data, "attributes", ()):
                field = {
                    "FLOAT2": ("vector", 2),
                    "FLOAT_VECTOR": ("vector", 3),
                    "FLOAT": ("value", 1),
                }
                name, width = field.get(attribute.data_type, ("color", 4))
                is_read = attribute.data_type in field or attribute.data_type.endswith("COLOR")
                if is_read and (whole or width == 2):
                    state.update(_read(attribute.data, name, width).tobytes())
        return state.hexdigest()[:16]

    def copy_mesh(self, item: bpy.types.Object) -> Any:
        """A new mesh of the object's evaluated faces that have the material."""
        import bmesh

        graph = bpy.context.evaluated_depsgraph_get()
        try:
            mesh = bpy.data.meshes.new_from_object(
                item.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph
            )
        except RuntimeError:
            raise UserError(
                f'"{item.name}" has no faces to read "{self.material.name}" on.'
            ) from None
        slots = [slot.material == self.material for slot in item.material_slots]
        if not all(slots):
            # Generated coordinates must go on spanning the whole object.
            place, size = mesh.texspace_location.copy(), mesh.texspace_size.copy()
            edited: Any = bmesh.new()
            edited.from_mesh(mesh)
            others = [
                it for it in edited.faces if not slots[min(it.material_index, len(slots) - 1)]
            ]
            bmesh.ops.delete(edited, geom=others, context="FACES")
            edited.to_mesh(mesh)
            edited.free()
            mesh.use_auto_texspace = False
            mesh.texspace_location, mesh.texspace_size = place, size
        return mesh

    @contextmanager
    def mesh_of(self, item: bpy.types.Object) -> Iterator[Any]:
        """The same, for a while."""
        mesh = self.copy_mesh(item)
        try:
            yield mesh
        finally:
            bpy.data.meshes.remove(mesh)

    def uv_length(self, name: str) -> float:
        """The world length of one UV unit, on the first mesh that has the map."""
        import numpy as np

        for item in self.objects:
            with self.mesh_of(item) as mesh:
                uvs = uvs_of(mesh, name)
                if uvs is None or not (flat := area(uvs[triangles_of(mesh)])):
                    continue
                points = corners_of(mesh) @ np.array(item.matrix_world)[:3, :3].T
                return float(np.sqrt(area(points[triangles_of(mesh)]) / flat))
        return 1.0


def uvs_of(mesh: Any, name: str) -> "NDArray[Any] | None":
    """(face corners, 2) of the named UV map, or with no name of the one that renders."""
    layers = (it for it in mesh.uv_layers if (it.name == name if name else it.active_render))
    return next((_read(it.uv, "vector", 2) for it in layers), None)


def corners_of(mesh: Any) -> "NDArray[Any]":
    """Each face corner's position."""
    return _read(mesh.vertices, "co", 3)[_read(mesh.loops, "vertex_index", 1, "intc")[:, 0]]


def triangles_of(mesh: Any) -> "NDArray[Any]":
    """Rows of three face corners."""
    return _read(mesh.loop_triangles, "loops", 3, "intc")


def area(triangles: "NDArray[Any]") -> float:
    """Of (n, 3, 2) or (n, 3, 3) corners."""
    import numpy as np

    edges = np.pad(
        triangles[:, 1:] - triangles[:, :1], ((0, 0), (0, 0), (0, 3 - triangles.shape[2]))
    )
    return float(np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1).sum() / 2)


def _read(items: Any, name: str, width: int, dtype: str = "float32") -> "NDArray[Any]":
    import numpy as np

    values = np.empty((len(items), width), dtype)
    items.foreach_get(name, values.ravel())
    return values
