"""What the meshes that use a material tell about it."""

import hashlib
import itertools
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import bpy

from ...host.caches import ByMesh
from .. import wearers
from ..graphs.coordinates import Frame

if TYPE_CHECKING:
    from numpy.typing import NDArray

_SURFACES = ("MESH", "CURVE", "SURFACE", "FONT", "META")


class Users:
    """The selected ones come first. Meshes are read only when they are asked for."""

    def __init__(self, material: bpy.types.Material) -> None:
        self.material = material

    @cached_property
    def objects(self) -> list[Any]:
        selected = set(getattr(bpy.context, "selected_objects", None) or ())
        found = (it for it in wearers.of(self.material) if it.type in _SURFACES)
        return sorted(found, key=lambda it: it not in selected)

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
        return list({it if wearers.generators(it) else it.data: it for it in ordered}.values())[
            ::-1
        ]

    def differ(self, in_world: bool) -> bool:
        """Whether what is read on one, or at its place in the world, is wrong on another."""
        if in_world:
            return len(self.objects) > 1
        return len({it if wearers.generators(it) else _shapes[it.data] for it in self.objects}) > 1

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

    def signature(self, needs: str) -> str:
        """Changes with the "UVS"; the first "MESH" too; or also its place in the "WORLD"."""
        state = hashlib.sha256()
        for item in self.distinct()[: None if needs == "UVS" else 1]:
            _add_attributes(state, item.data, whole=needs != "UVS")
            if needs == "WORLD":
                state.update(repr(item.matrix_world).encode())
        return state.hexdigest()[:16]

    def copy_mesh(self, item: bpy.types.Object) -> Any:
        """A new mesh of the object's evaluated faces that have the material."""
        import bmesh

        mesh, slots = self._evaluated_mesh(item)
        _choose_render_uv(mesh)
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

    def _evaluated_mesh(self, item: Any) -> tuple[Any, list[bool]]:
        """A new one, and which of its slots have the material. It may be of an instance."""
        graph = bpy.context.evaluated_depsgraph_get()
        instances = graph.object_instances if wearers.generators(item) else ()
        own = (it.object for it in instances if it.is_instance and it.parent.original == item)
        for obj in itertools.chain([item.evaluated_get(graph)], own):
            worn = (slot.material for slot in obj.material_slots)
            slots = [bool(it) and it.original == self.material for it in worn]
            if obj.type not in _SURFACES or not any(slots):
                continue
            with suppress(RuntimeError):
                mesh = bpy.data.meshes.new_from_object(
                    obj, preserve_all_data_layers=not obj.is_from_instancer, depsgraph=graph
                )
                if mesh.polygons or not wearers.generators(item):
                    return mesh, slots
                bpy.data.meshes.remove(mesh)
        return bpy.data.meshes.new("Scratch"), [True]

    @contextmanager
    def mesh_of(self, item: bpy.types.Object) -> Iterator[Any]:
        """The same, for a while."""
        mesh = self.copy_mesh(item)
        try:
            yield mesh
        finally:
            bpy.data.meshes.remove(mesh)

    def repeat_length(self, frame: Frame) -> float:
        """The world length of one repeat."""
        if frame.projection == "UV" or not self.objects:
            return self.uv_length(frame.uv_map) / frame.density
        return float(self.objects[0].matrix_world.median_scale / frame.density)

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


def _add_attributes(state: Any, mesh: Any, whole: bool) -> None:
    """Its UVs; if `whole`, its points, colours and weights too."""
    fields = {"FLOAT2": ("vector", 2), "FLOAT_VECTOR": ("vector", 3), "FLOAT": ("value", 1)}
    for attribute in getattr(mesh, "attributes", ()):
        name, width = fields.get(attribute.data_type, ("color", 4))
        is_read = attribute.data_type in fields or attribute.data_type.endswith("COLOR")
        if is_read and (whole or width == 2):
            state.update(_read(attribute.data, name, width).tobytes())


def _shape_of(mesh: Any) -> str:
    """Equal for a mesh and an unchanged copy of it."""
    state = hashlib.sha256(b"" if hasattr(mesh, "attributes") else mesh.name_full.encode())
    _add_attributes(state, mesh, whole=True)
    return state.hexdigest()


_shapes = ByMesh(_shape_of)


def _choose_render_uv(mesh: Any) -> None:
    """Geometry Nodes need not make any map the one that renders."""
    if mesh.uv_layers and not any(it.active_render for it in mesh.uv_layers):
        mesh.uv_layers[0].active_render = True


def uvs_of(mesh: Any, name: str) -> "NDArray[Any] | None":
    """(face corners, 2) of the named UV map, or with no name of the one that renders."""
    name = name or next((it.name for it in mesh.uv_layers if it.active_render), "UVMap")
    attribute = mesh.attributes.get(name)
    width = attribute and {"FLOAT2": 2, "FLOAT_VECTOR": 3}.get(attribute.data_type)
    if not width or attribute.domain not in ("POINT", "CORNER"):
        return None
    values = _read(attribute.data, "vector", width)[:, :2]
    return values if attribute.domain == "CORNER" else values[_vertices_of(mesh)]


def _vertices_of(mesh: Any) -> "NDArray[Any]":
    return _read(mesh.loops, "vertex_index", 1, "intc")[:, 0]


def corners_of(mesh: Any) -> "NDArray[Any]":
    """Each face corner's position."""
    return _read(mesh.vertices, "co", 3)[_vertices_of(mesh)]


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
