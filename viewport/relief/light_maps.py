"""Light maps of a relief: self-shadows and caustics, one light a channel, drawn once and kept."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

import gpu
import numpy as np
from mathutils import Vector

from ...gpu_shaders import loader, screen
from ...gpu_shaders.blocks import Block
from ...host import caches
from ..resources import bakes, budget, mip_atlas, textures, watchdog
from ..resources.mip_atlas import Atlas
from ..resources.targets import drawing
from ..shader_inputs import ShaderInputs
from .tracing import Effort

CHANNELS = 4
# Of a map with its MIP levels.
_SHADOW_TEXEL_BYTES, _CAUSTIC_TEXEL_BYTES = 6, 12

_PHOTONS = loader.VertexStage(
    "relief/caustics.vert.glsl", (("VEC2", "grid"),), (("VEC2", "source"), ("FLOAT", "power"))
)


@dataclass(frozen=True)
class LightMapInputs:
    """All that a light map depends on."""

    owner: Hashable
    """Tells one material's or placement's maps from another's."""
    bakes: tuple[str, ...]
    traced: ShaderInputs
    plane: tuple[Sequence[float], ...]
    """The mesh's normal and UV Jacobian."""
    lights: tuple[tuple[float, float, float, float], ...]
    """Direction toward each light, and its radius."""
    period: int
    """Repeats of the ground that the map covers each way."""
    effort: Effort


counts: Counter[str] = Counter()
"""How many maps were drawn, under "shadows" and "caustics"."""


@dataclass
class _Kept:
    """A map, and what it was drawn from. It lives while a draw list's ledger has it."""

    signature: str = ""
    atlas: Atlas | None = None


_maps: WeakValueDictionary[tuple[Any, ...], _Kept] = WeakValueDictionary()


def shadows(map_inputs: LightMapInputs) -> Atlas:
    """The share of each light that the ground itself lets reach each of its points."""
    # The waves count as level, so playback does not draw this again.
    unused = (
        "waves",
        "swell",
        "top",
        "parallax_span",
        "linear_steps",
        "layer_roughness",
        "scatter",
    )
    # A coarse ground still casts crisp shadows.
    wanted = max(2 * max(map_inputs.traced.uniforms["ground_size"]) * map_inputs.period, 512)
    size = min(_power_of_two(wanted), map_inputs.effort.map_size)
    return _cached(map_inputs, _draw_shadows, size, _SHADOW_TEXEL_BYTES, unused)


def caustics(map_inputs: LightMapInputs) -> Atlas:
    """Each light's irradiance under the layer, as a share of its irradiance on the mesh."""
    most = map_inputs.effort.map_size
    size = min(_power_of_two(2 * _rays(map_inputs, most)), most)
    return _cached(map_inputs, _draw_caustics, size, _CAUSTIC_TEXEL_BYTES, ())


@bakes.pruning.connect
def _prune(kept: set[str]) -> None:
    for key in [key for key in _maps if not kept.issuperset(key[0])]:
        _maps.pop(key, _Kept()).atlas = None


@caches.on_clear
def _clear() -> None:
    _prune(set())
    _grid.cache_clear()


def _cached(
    map_inputs: LightMapInputs,
    draw: Callable[[LightMapInputs, int], Atlas],
    size: int,
    texel_bytes: int,
    unused: Sequence[str],
) -> Atlas:
    key = (map_inputs.bakes, map_inputs.owner, draw)
    kept = _maps.setdefault(key, _Kept())
    if ledger := budget.current():
        size = ledger.light_map_size(key, size, texel_bytes)
        ledger.kept[key] = kept
    uniforms = dict(map_inputs.traced.uniforms)
    for name in ("color", "color_size", "normal_size", "dispersion", "midlevel", *unused):
        uniforms.pop(name, None)
    signature = repr(
        (
            uniforms,
            map_inputs.traced.defines,
            map_inputs.plane,
            map_inputs.lights,
            map_inputs.effort,
            size,
        )
    )
    if kept.atlas is None or kept.signature != signature:
        kept.signature, kept.atlas = signature, draw(map_inputs, size)
    return kept.atlas


def _pass_inputs(map_inputs: LightMapInputs) -> tuple[dict[str, Any], dict[str, Any]]:
    """The defines and uniforms of `relief/light_pass.glsl`."""
    defines = {k: v for k, v in map_inputs.traced.defines.items() if not k.startswith("SEARCH_")}
    defines.update(SEARCH_EXACT=1, SEARCH_STEPS=max(map_inputs.effort.search_steps, 256))
    defines["SHADOW_STEPS"] = map_inputs.effort.map_shadow_steps
    lights = [*map_inputs.lights, *[(0.0, 0.0, 1.0, 0.0)] * CHANNELS][:CHANNELS]
    return defines, {
        **map_inputs.traced.uniforms,
        **dict(
            zip(("plane_normal", "plane_grad_u", "plane_grad_v"), map_inputs.plane, strict=True)
        ),
        "lights": [{"toward": light[:3], "radius": light[3]} for light in lights],
    }


def _draw_shadows(map_inputs: LightMapInputs, size: int) -> Atlas:
    counts["shadows"] += 1
    defines, uniforms = _pass_inputs(map_inputs)
    defines["MAP_LIGHTS"] = len(map_inputs.lights)
    # A hard shadow is two searches: in the layer, and over it.
    rounds = 2 * defines["SEARCH_STEPS"] if "SHADOW_HARD" in defines else defines["SHADOW_STEPS"]
    target = textures.empty(size, size, "RGBA8")
    with drawing(target):
        for _ in watchdog.tiles((0, 0, size, size), rounds * len(map_inputs.lights)):
            screen.draw(
                "relief/shadow_map.frag.glsl",
                defines=defines,
                textures=map_inputs.traced.textures,
                uniforms=uniforms,
            )
    return mip_atlas.build(target, "RGBA8")


def _rays(map_inputs: LightMapInputs, size: int) -> int:
    """Rays along each side of a caustic map that may be this large."""
    waves = map_inputs.traced.uniforms.get("waves")
    if not waves:
        return size * 3 // 4
    shortest = max(math.hypot(*wave["frequency"]) for wave in waves) / math.tau
    rays = 64 * math.ceil(shortest * map_inputs.period * map_inputs.effort.rays_per_wave / 64)
    return min(rays, size // 2)


def _draw_caustics(map_inputs: LightMapInputs, size: int) -> Atlas:
    counts["caustics"] += 1
    defines, uniforms = _pass_inputs(map_inputs)
    rays = _rays(map_inputs, size)
    # Through a height field a ray takes three searches.
    rounds = len(uniforms["waves"]) + 6 if "waves" in uniforms else 3 * defines["SEARCH_STEPS"]
    target = textures.empty(size, size)
    frame_buffer: Any = gpu.types.GPUFrameBuffer(color_slots=target)
    with frame_buffer.bind(), screen.state(blend="ADDITIVE_PREMULT"):
        frame_buffer.clear(color=(0.0, 0.0, 0.0, 0.0))
        for index, light in enumerate(map_inputs.lights):
            margin = _margin(map_inputs, Vector(light[:3]))
            blocks = {
                "material": Block(
                    {**uniforms, "light_index": index, "margin": margin, "map_size": size}
                )
            }
            program = loader.shader(
                ["relief/caustics.frag.glsl"],
                vertex=_PHOTONS,
                defines=defines,
                textures=map_inputs.traced.textures,
                blocks=blocks,
            )
            loader.bind(program, map_inputs.traced.textures, blocks)
            # A row of cells has rays along both its edges, and six corners to a cell.
            for run in watchdog.runs(rays, 2 * rays * rounds):
                first, count = 6 * rays * run.start, 6 * rays * (run.stop - run.start)
                _grid(rays).draw_range(program, elem_start=first, elem_count=count)
    return mip_atlas.build(_blurred(target, map_inputs), "RGBA16F")


def _thickness(map_inputs: LightMapInputs, height: str) -> float:
    """World units from the layer down to "ground_low" or "ground_mean"."""
    uniforms = map_inputs.traced.uniforms
    return float(uniforms["depth"] * max(uniforms["level"] - uniforms[height], 0.0))


def _margin(map_inputs: LightMapInputs, toward: Vector) -> float:
    """How far outside the map a ray can start and still land in it, as a share of the map."""
    uniforms = map_inputs.traced.uniforms
    depth, ior = uniforms["depth"], uniforms["ior"]
    per_unit = max(Vector(gradient).length for gradient in map_inputs.plane[1:])
    bend = min(abs(1.0 - 1.0 / ior), 1.0)
    if "waves" in uniforms:
        slopes = [
            wave["amplitude"] * math.hypot(*wave["frequency"]) * depth * per_unit
            for wave in uniforms["waves"]
        ]
        # Slanted light is turned up to three times as much as light from above.
        slant = 3.0 - 2.0 * toward.dot(Vector(map_inputs.plane[0]))
        crest = uniforms["swell"] * depth
        stray = (
            min(2.5 * math.hypot(*slopes) * bend * slant, 1.0)
            * _thickness(map_inputs, "ground_low")
            + crest
        )
    else:
        cosine = toward.dot(Vector(map_inputs.plane[0]))
        stray = _thickness(map_inputs, "ground_low") * (
            1.0 + math.sqrt(max(1.0 - cosine**2, 0.0)) / cosine
        )
    return min(0.01 + stray * per_unit / map_inputs.period, 2.0)


def _blurred(source: gpu.types.GPUTexture, map_inputs: LightMapInputs) -> gpu.types.GPUTexture:
    """Caustics softened by the strongest light's size and by the layer's roughness and blur."""
    uniforms = map_inputs.traced.uniforms
    ior, roughness, scatter = uniforms["ior"], uniforms["layer_roughness"], uniforms["scatter"]
    angle = (
        0.5 * map_inputs.lights[0][3] / ior + roughness**2 * abs(1.0 - 1.0 / ior) + 0.5 * scatter
    )
    for axis in (0, 1):
        per_unit = Vector(map_inputs.plane[1 + axis]).length / map_inputs.period
        sigma = max(angle * _thickness(map_inputs, "ground_mean") * per_unit, 0.9 / source.width)
        # Four taps a side reach two standard deviations.
        step = [0.0, 0.0]
        step[axis] = min(sigma / 2.0, 0.05)
        target = textures.empty(source.width, source.height)
        screen.fill(
            target,
            "relief/blur.frag.glsl",
            defines={"TAPS": 4},
            textures={"source": source},
            uniforms={"stride": step},
        )
        source = target
    return source


@lru_cache(maxsize=4)
def _grid(cells: int) -> gpu.types.GPUBatch:
    """The unit square as cells x cells pairs of triangles."""
    line = np.linspace(0.0, 1.0, cells + 1, dtype=np.float32)
    points: Any = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    index = np.arange(len(points), dtype=np.intc).reshape(cells + 1, cells + 1)
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    triangles: Any = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    layout = gpu.types.GPUVertFormat()
    layout.attr_add(id="grid", comp_type="F32", len=2, fetch_mode="FLOAT")
    vertices = gpu.types.GPUVertBuf(layout, len(points))
    vertices.attr_fill("grid", points)
    elements = gpu.types.GPUIndexBuf(type="TRIS", seq=triangles)
    return gpu.types.GPUBatch(type="TRIS", buf=vertices, elem=elements)


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()
