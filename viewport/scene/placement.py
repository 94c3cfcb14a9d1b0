"""Where a material's faces lie on the whole, for work done once a surface, such as caustics."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ...lighting.lamps import vec3
from ..shader_inputs import Placement
from .camera import Array
from .meshes import GpuMesh, Part

MOST_TRIANGLES = 512

_measured: WeakKeyDictionary[Part, tuple[Any, Placement]] = WeakKeyDictionary()


def measure(mesh: GpuMesh, part: Part, matrix: Array, to_uv: Array) -> Placement:
    """From an even sample of the part's triangles, placed by `matrix`."""
    key = mesh.version, matrix[:3, :3].tobytes(), to_uv.tobytes()
    if _measured.get(part, (None,))[0] != key:
        _measured[part] = key, _at_origin(mesh, part, matrix, to_uv)
    found = _measured[part][1]
    return replace(found, centre=vec3(found.centre + matrix[:3, 3]))


def _at_origin(mesh: GpuMesh, part: Part, matrix: Array, to_uv: Array) -> Placement:
    assert part.uvs is not None
    chosen = np.linspace(0, len(part.uvs) - 1, min(len(part.uvs), MOST_TRIANGLES)).astype(int)
    points = np.nan_to_num(mesh.positions[part.vertices[chosen]]) @ matrix[:3, :3].T
    uvs = part.uvs[chosen] @ to_uv[:, :2].T
    a, b = points[:, 1] - points[:, 0], points[:, 2] - points[:, 0]
    across = np.cross(a, b)
    area = np.maximum(np.linalg.norm(across, axis=1, keepdims=True), 1e-30)
    unit = across / area
    # Each is a triangle's own value times its area.
    duals = np.stack([np.cross(b, unit), np.cross(unit, a)], axis=1)
    grad_u, grad_v = np.einsum("nek,nex->knx", uvs[:, 1:] - uvs[:, :1], duals)
    if np.linalg.det(matrix[:3, :3]) < 0:
        across = -across
    # The mean's length over the root mean square: 1 only if every triangle has the same value.
    flatness = min(
        np.linalg.norm(field.sum(axis=0))
        / max(np.sqrt((field**2 / area).sum() * area.sum()), 1e-30)
        for field in (across, grad_u, grad_v)
    )
    density = [np.linalg.norm(it, axis=1).sum() / area.sum() for it in (grad_u, grad_v)]
    normal = across.sum(axis=0)
    length = np.linalg.norm(normal)
    return Placement(
        vec3((points.mean(axis=1) * area).sum(axis=0) / area.sum()),
        vec3(normal / length if length > 1e-6 * area.sum() else (0, 0, 1)),
        vec3(grad_u.sum(axis=0) / area.sum()),
        vec3(grad_v.sum(axis=0) / area.sum()),
        float(flatness),
        (float(density[0]), float(density[1])),
        part.outline,
        float(f"{(np.linalg.norm(unit @ matrix[:3, :3], axis=1) @ area[:, 0]) / area.sum():.5g}"),
    )
