"""Small pictures whose right answer is known. Each leans on another ability of the GPU."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...bake import march, tracer
from ...materials.relief import optics
from .scratch import Floats, Scratch, direction

_TEXELS = 32
_DEPTH = 0.15
_IOR = 1.333


@dataclass(frozen=True)
class Case:
    """It passes when `error`, of which `measure` is the name, is at most `limit`."""

    name: str
    error: Callable[[Scratch], Any]
    limit: float
    measure: str = "mean error"


def _net() -> Floats:
    threads = np.arange(_TEXELS) % 16 < 4
    return (threads | threads[:, None]).astype(np.float32)


def _terraces() -> Floats:
    """Blocks at random heights, whose sides are as steep as a height field gets."""
    return np.random.default_rng(0).random((8, 8)).repeat(4, axis=0).repeat(4, axis=1)


def _veil(scratch: Scratch, opacity: float, z: float, **settings: Any) -> None:
    mask = scratch.image(np.full((4, 4), opacity))
    scratch.sheet("FABRIC", z, opacity_image=mask, model="FLAT", **settings)


def _relief(scratch: Scratch, values: Floats, **settings: Any) -> Any:
    return scratch.sheet("RELIEF", height_image=scratch.image(values), depth=_DEPTH, **settings)


def _fabric_close_up(scratch: Scratch) -> Any:
    scratch.sheet("FABRIC", opacity_image=scratch.image(_net()), thickness=4)
    scratch.look(55, 25, width=0.8)
    reach = tracer.reach(direction(55, 25)[:], 4)
    points = (scratch.rays(offset)[0][:, :2] * _TEXELS for offset in tracer.spread(16))
    truth = np.mean([tracer.trace(_net(), it, reach) for it in points], axis=0)
    return np.abs(1 - scratch.drawn("ALBEDO")[:, 3] - truth).mean()


def _fabric_far_away(scratch: Scratch) -> Any:
    material = scratch.sheet("FABRIC", opacity_image=scratch.image(_net()), thickness=4)
    material.thick_surface.tiling = (100, 100)
    scratch.look(120, 70, width=1.0)
    truth = tracer.mean_transmittance(_net(), tracer.reach(direction(120, 70)[:], 4))
    return np.abs(1 - scratch.drawn("ALBEDO")[:, 3] - truth).mean()


def _layers(scratch: Scratch) -> Any:
    for z, color in ((0.0, (0, 1, 0)), (1.0, (1, 0, 0)), (-1.0, (0, 0, 1))):
        _veil(scratch, 0.4, z, color=color)
    scratch.look(10, 0, width=1.0)
    truth = (0.4, 0.4 * 0.6, 0.4 * 0.6**2, 1 - 0.6**3)
    return np.abs(scratch.drawn("ALBEDO") - truth).mean()


def _cast_shadow(scratch: Scratch) -> Any:
    _relief(scratch, np.ones((4, 4)), shadows="NONE", occlusion=0.0)
    _veil(scratch, 0.6, 3.0)
    scratch.light("SUN", math.pi, 0, 0, 1.0)
    scratch.look(0, 0, width=1.0, distance=2.0)
    return np.abs(scratch.drawn()[:, :3] - 0.4).mean()


def _landings(scratch: Scratch, wet: bool) -> Any:
    """The ground's colour tells its UV."""
    u, v = np.meshgrid(*[(np.arange(256) + 0.5) / 256] * 2)
    colors = scratch.image(np.dstack([u, v, 0 * u]))
    layer = "LEVEL" if wet else "NONE"
    _relief(scratch, _terraces(), color_image=colors, layer=layer, level=0.7, ior=_IOR)
    scratch.look(50, 30, width=0.3)
    water = march.Field(np.full((1, 1), 0.7), _DEPTH) if wet else None
    truth = march.trace(march.Field(_terraces(), _DEPTH), *scratch.rays(), water, _IOR)[0]
    apart = np.linalg.norm(scratch.drawn("ALBEDO")[:, :2] - truth[:, :2], axis=1) * _TEXELS
    return np.mean(~(apart < 0.25))


def _clip(scratch: Scratch) -> Any:
    _relief(scratch, _terraces()).thick_surface.extension = "CLIP"
    scratch.look(0, 0, width=2.0)
    inside = (np.abs(scratch.rays()[0][:, :2] - 0.5) < 0.5).all(axis=1)
    return np.abs(scratch.drawn("ALBEDO")[:, 3] - inside).mean()


def _fresnel(scratch: Scratch) -> Any:
    _relief(scratch, np.zeros((4, 4)), layer="LEVEL", level=1.0, ior=_IOR)
    scratch.look(75, 0, width=0.5)
    truth = optics.fresnel(math.cos(math.radians(75)), _IOR)
    return np.abs(scratch.drawn("FRESNEL")[:, 0] - truth).mean()


def _self_shadows(scratch: Scratch, kind: str) -> Any:
    """A sun's come from a map that is drawn in tiles; a lamp's are traced in each pixel."""
    # A flat normal map leaves the light on a point to its shadow alone.
    flat = scratch.image(np.full((1, 1, 3), (0.5, 0.5, 1.0)))
    _relief(scratch, _terraces(), normal_image=flat, shadows="HARD", occlusion=0.0)
    distance = 1000.0
    energy = math.pi / math.cos(math.radians(25))
    scratch.light(
        kind, energy * (1 if kind == "SUN" else 4 * math.pi * distance**2), 25, 20, distance
    )
    scratch.look(0, 0, width=0.37)
    field, toward = march.Field(_terraces(), _DEPTH), np.array(direction(25, 20))
    points = scratch.rays()[0]
    points[:, 2] = field.z(points)
    free = march.distance(field, points + toward, np.broadcast_to(-toward, points.shape))
    return np.mean(~(np.abs(scratch.drawn()[:, 0] - (free > 1 - 1e-3)) < 0.5))


def _caustics(scratch: Scratch) -> Any:
    """Waves move the light about, and keep all of it."""
    looks = {"layer": "WAVES", "level": 0.9, "wave_height": 0.012, "shadows": "NONE"}
    settings = _relief(scratch, np.zeros((4, 4)), **looks).thick_surface.relief
    scratch.light("SUN", 3.0, 50, 0, 1.0)
    scratch.look(0, 0, width=1.0)
    focused = scratch.drawn()[:, 2]
    settings.use_caustics = False
    even = scratch.drawn()[:, 2]
    gain = focused / even
    return abs(np.mean(gain) - 1) if gain.std() > 0.1 else 1.0


_WRONG = "share of wrong pixels"

CASES = (
    Case("Fabric close up", _fabric_close_up, 0.02),
    Case("Fabric far away, from behind", _fabric_far_away, 0.01),
    Case("Three layers of fabric", _layers, 0.005),
    Case("A fabric's shadow", _cast_shadow, 0.01),
    Case("Rays on dry ground", partial(_landings, wet=False), 0.01, _WRONG),
    Case("Rays under water", partial(_landings, wet=True), 0.01, _WRONG),
    Case("Clip", _clip, 0.005),
    Case("Reflectance of water", _fresnel, 0.002),
    Case("A lamp's self-shadows", partial(_self_shadows, kind="POINT"), 0.01, _WRONG),
    Case("A sun's self-shadows", partial(_self_shadows, kind="SUN"), 0.03, _WRONG),
    Case("Caustics", _caustics, 0.03),
)
