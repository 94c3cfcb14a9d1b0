"""Meshes on the GPU: a texture of points that can change, and batches that seldom do."""

import itertools
from collections import Counter
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import bpy
import gpu
import numpy as np
from numpy.typing import NDArray

from ...bake.corners import Corners
from ...bake.faces import doubled
from ...host.caches import BoundedCache
from ...materials.projection import project
from ..resources import textures
from . import mesh_arrays, outlines
from .mesh_arrays import Floats, Ints, Topology

TABLE_WIDTH = 4096
SORTED_ORDERS_KEPT = 16

counts: Counter[str] = Counter()
"""Uploads so far: "points" textures, vertex "batches" and sorted "orders"."""

Reader = Callable[[bpy.types.Mesh, str], Floats | None]

_versions = itertools.count()


class PartKey(NamedTuple):
    """Which faces of a mesh, with which texture coordinates. No projection: none."""

    slot: int
    last_slot: int
    projection: str = ""
    uv_map: str = ""
    second_uv_map: str | None = None
    color_attribute: str | None = None
    """For these two, None means none, and "" the one that is active for rendering."""
    outline: bool = False
    is_boxed: bool = True
    """Whether a missing UV map is a box projection. An artist's own nodes read it as zeros."""
    painted: str | None = None
    """The attribute that shapes the surface, if one does."""


def table(*blocks: NDArray[Any]) -> gpu.types.GPUTexture:
    """Rows of three or four floats as texels, `TABLE_WIDTH` to a line."""
    count = max(sum(map(len, blocks)), 1)
    width = min(count, TABLE_WIDTH)
    texels = np.zeros((-(-count // width) * width, 4), np.float32)
    start = 0
    for block in blocks:
        texels[start : start + len(block), : block.shape[1]] = block
        start += len(block)
    return textures.from_array(texels.reshape(-1, width, 4), "RGBA32F")


class Part:
    """The triangles of one material slot, unindexed, so that a corner knows its triangle."""

    def __init__(
        self, shape: Topology, chosen: Ints, uvs: Floats | None, extras: dict[str, Any]
    ) -> None:
        self.outline: frozenset[str] = frozenset()
        """The defines of `outlines.measure`."""
        self.vertices = shape.corner_vertices[shape.triangles[chosen]]
        self.uvs = uvs
        normals = mesh_arrays.normal_indices(shape, chosen) + shape.vertex_count
        turns = [self.vertices, self.vertices[:, [1, 2, 0]], self.vertices[:, [2, 0, 1]], normals]
        attributes: dict[str, NDArray[Any]] = {"corner": np.stack(turns, axis=-1)}
        if uvs is not None:
            attributes["mesh_uv"] = uvs
            attributes["uv_edges"] = np.dstack([uvs[:, [1, 2, 0]] - uvs, uvs[:, [2, 0, 1]] - uvs])
        self._buffer = _vertex_buffer(attributes | extras)
        self.batch = gpu.types.GPUBatch(type="TRIS", buf=self._buffer)
        self.orders: BoundedCache[tuple[float, ...], gpu.types.GPUBatch] = BoundedCache(
            SORTED_ORDERS_KEPT
        )
        counts["batches"] += 1

    def far_to_near(self, positions: Floats, eye: tuple[float, ...]) -> gpu.types.GPUBatch:
        """The same vertices, with the triangles farthest from `eye` (object space) first."""
        if eye not in self.orders:
            offsets = positions[self.vertices].mean(axis=1, dtype=np.float64) - eye
            order = np.argsort(-np.einsum("ij,ij->i", offsets, offsets), kind="stable")
            indices: Any = (order[:, None] * 3 + np.arange(3)).astype(np.intc)
            elements = gpu.types.GPUIndexBuf(type="TRIS", seq=indices)
            self.orders[eye] = gpu.types.GPUBatch(type="TRIS", buf=self._buffer, elem=elements)
            counts["orders"] += 1
        return self.orders[eye]


def _vertex_buffer(attributes: dict[str, NDArray[Any]]) -> gpu.types.GPUVertBuf:
    layout: Any = gpu.types.GPUVertFormat()
    for name, values in attributes.items():
        comp_type, fetch = ("I32", "INT") if values.dtype.kind == "i" else ("F32", "FLOAT")
        layout.attr_add(id=name, comp_type=comp_type, len=values.shape[-1], fetch_mode=fetch)
    buffer: Any = gpu.types.GPUVertBuf(layout, len(attributes["corner"]) * 3)
    for name, values in attributes.items():
        buffer.attr_fill(name, np.ascontiguousarray(values).reshape(-1, values.shape[-1]))
    return buffer


class GpuMesh:
    """One evaluated mesh, shared by all its instances. It holds no reference to Blender's data."""

    points: gpu.types.GPUTexture
    bounds: Floats
    """The least and the greatest corner, (2, 3)."""

    def __init__(self) -> None:
        self.parts: dict[PartKey, Part | None] = {}
        self.version = next(_versions)
        self.lacks_uvs: set[PartKey] = set()
        self.positions: Floats = np.empty((0, 3), np.float32)
        self._normals = self.positions
        self._shape: Topology | None = None
        self._corners: Corners | None = None
        self._attributes: dict[tuple[Reader, str], Floats | None] = {}

    def update(self, mesh: bpy.types.Mesh) -> None:
        """Read the mesh again, and upload only what differs."""
        shape = mesh_arrays.topology(mesh, self._shape)
        if shape is not self._shape:
            self._shape, self._corners = shape, None
            self._drop_parts(list(self.parts))
        for (read, name), before in list(self._attributes.items()):
            now = self._read(mesh, read, name)
            if not np.array_equal(now, before):  # type: ignore[arg-type]
                self._drop_parts([key for key in self.parts if key.projection])
        positions, normals = mesh_arrays.positions(mesh), mesh_arrays.normals(mesh)
        if np.array_equal(positions, self.positions) and np.array_equal(normals, self._normals):
            return
        self.positions, self._normals = positions, normals
        self.points = table(positions, normals)
        columns = np.nan_to_num(np.ascontiguousarray(positions.T), copy=False, posinf=0, neginf=0)
        self.bounds = np.array([columns.min(axis=1), columns.max(axis=1)])
        self.version = next(_versions)
        counts["points"] += 1
        for part in filter(None, self.parts.values()):
            part.orders.clear()
        projected = {key for key in self.parts if key.outline or key.projection not in ("", "UV")}
        self._drop_parts(projected | self.lacks_uvs)

    def build(self, mesh: bpy.types.Mesh, key: PartKey) -> None:
        """Make `parts[key]`, None if no face uses the slot."""
        assert self._shape
        shape = self._shape
        slots = shape.face_slots.clip(0, key.last_slot)[shape.triangle_faces]
        chosen = np.flatnonzero(slots == key.slot).astype(np.intc)
        if not len(chosen):
            self.parts[key] = None
            return
        if key.projection:
            chosen = chosen[
                ~doubled(
                    self.positions,
                    shape.corner_vertices[shape.triangles[chosen]],
                    shape.triangle_faces[chosen],
                )
            ]
        uvs, layer, corners = None, None, shape.triangles[chosen]
        projection = "BOX" if key.projection == "UV" else key.projection
        if key.projection == "UV":
            layer = self._read(mesh, mesh_arrays.uvs, key.uv_map)
            if layer is None:
                self.lacks_uvs.add(key)
                layer = None if key.is_boxed else np.zeros((len(shape.corner_vertices), 2), "f4")
            if layer is not None:
                uvs = np.nan_to_num(layer[corners], copy=False, posinf=0, neginf=0)
        if key.projection and uvs is None:
            uvs = project(self.positions[shape.corner_vertices[corners]], projection)
        extras: dict[str, Any] = {}
        for attribute, read, name, fallback in (
            ("second_uv", mesh_arrays.uvs, key.second_uv_map, (0.0, 0.0)),
            ("vertex_color", mesh_arrays.colors, key.color_attribute, (1.0,) * 4),
            ("painted", mesh_arrays.greys, key.painted, (0.0,)),
        ):
            if name is not None:
                values = self._read(mesh, read, name)
                absent = np.full((*corners.shape, len(fallback)), fallback, np.float32)
                extras[attribute] = absent if values is None else np.nan_to_num(values[corners])
        outline = outlines.Outline({}, frozenset())
        if key.outline and len(chosen):
            self._corners = self._corners or outlines.corners_of(shape, self.positions)
            vertices, mapping = (
                (self.positions, self._normals),
                projection if layer is None else layer,
            )
            outline = outlines.measure(self._corners, shape, vertices, mapping, chosen)
        self.parts[key] = part = Part(shape, chosen, uvs, extras | outline.attributes)
        part.outline = outline.defines

    def _read(self, mesh: bpy.types.Mesh, read: Reader, name: str) -> Floats | None:
        """An attribute's value at each face corner. It is kept, to notice a change."""
        self._attributes[read, name] = values = read(mesh, name)
        return values

    def _drop_parts(self, keys: Collection[PartKey]) -> None:
        for key in keys:
            del self.parts[key]
            self.lacks_uvs.discard(key)
            self.version = next(_versions)
