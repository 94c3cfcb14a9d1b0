"""Pleated voile with a lace hem, before a window at sunset. In metres; the room is at -Y."""

from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ..materials.fabric import presets
from . import USUAL_FULLNESS, garden
from .kit import DemoSet, Point

Array = NDArray[Any]

_HEM_GAP = 0.002
_ROD, _HEM, _LACE_DEPTH = 2.38, 0.52, 0.27
_HALF_WIDTH, _SILL, _LINTEL = 1.08, 0.86, 2.26
_WALL = 0.16
_BRASS = (0.5, 0.32, 0.1)
_VIEW = (0.55, -3.6, 1.45), (0.02, 0.0, 1.45)

CLOTH = np.array([(-1.38, -0.17, _HEM), (1.38, -0.17, _ROD)])
"""The lower left and upper right corners of the cloth that the room is made for."""


def build(demo: DemoSet) -> None:
    voile, lace = demo.surface("Voile", "FABRIC"), demo.surface("Lace Hem", "FABRIC")
    # The UVs are in metres of cloth.
    presets.apply(voile.thick_surface.fabric, "VOILE", 1.0)
    presets.apply(lace.thick_surface.fabric, "LACE", 0.62)
    sheer = voile.thick_surface.fabric
    # Yarns deeper than they are wide make the folds of so open a cloth stand out.
    sheer.openness, sheer.thickness_unit, sheer.thickness = 0.84, "LENGTH", 0.00025
    # It shows what thickness does, and nothing else.
    sheer.slubs = sheer.heather = sheer.moire = 0.0
    lace.thick_surface.fabric.openness = 0.58
    _panel(demo, "Curtain", voile, lace, outer=-1.38, inner=0.12, pleats=11, drawn_back=0.0)
    _panel(demo, "Curtain, Tied", voile, lace, outer=1.38, inner=0.16, pleats=10, drawn_back=0.78)
    _tie(demo)
    _sunset(demo)


def pair(width: float, drop: float, fullness: float, hem: float) -> list[tuple[Array, Array]]:
    """Points and UVs of two curtains that hang a little apart, as `pleated` gives them.

    `width` is the rod's. The cloth is `fullness` times as wide as the part of it that it covers.
    """
    heights, usual = np.linspace(_HEM, _ROD, 32), np.ptp(CLOTH, axis=0)
    wide, tall = width / usual[0], drop / usual[2]
    found = []
    for outer, inner, pleats in ((-1.38, -0.12, 10), (1.38, 0.3, 9)):
        # Fuller cloth has more pleats, as well as deeper ones.
        count = max(round(pleats * wide * (fullness / USUAL_FULLNESS) ** 0.5), 1)
        points, _ = pleated(heights, outer * wide, inner * wide, count, 0.0)
        points[..., 2] = _ROD - (_ROD - points[..., 2]) * tall
        points = _deepened(points, fullness * abs(inner - outer) * wide)
        uvs = np.dstack([_along_pleats(points), points[..., 2] - points[..., 2].min()])
        found.append(_hemmed(points, uvs, min(hem, drop / 2)) if hem else (points, uvs))
    return found


def _deepened(points: Array, cloth_width: float) -> Array:
    """With the pleats as deep as makes the cloth this wide."""
    low, high, middle = 0.0, 8.0, np.array((0.0, CLOTH[0, 1], 0.0))
    for _ in range(20):
        factor = (low + high) / 2
        deeper = middle + (points - middle) * (1.0, factor, 1.0)
        low, high = (factor, high) if _along_pleats(deeper)[0, -1] < cloth_width else (low, factor)
    return deeper


def _hemmed(points: Array, uvs: Array, hem: float) -> tuple[Array, Array]:
    """With the lowest `hem` doubled: more rows, which turn up again just behind the cloth."""
    heights = uvs[:, 0, 1]
    rows = np.interp(np.append(heights[heights < hem - 1e-4], hem), heights, range(len(heights)))
    below, share = np.floor(rows).astype(int)[::-1], (rows % 1)[::-1, None, None]
    turned, turned_uvs = (it[below] * (1 - share) + it[below + 1] * share for it in (points, uvs))
    along = np.gradient(turned, axis=1)
    behind = np.cross((0.0, 0.0, 1.0), along * np.sign(along[:, :, :1].mean()))
    turned += _HEM_GAP * behind / np.linalg.norm(behind, axis=2, keepdims=True)
    turned_uvs[..., 1] = -_HEM_GAP - turned_uvs[..., 1]
    return np.vstack([turned, points]), np.vstack([turned_uvs, uvs])


def _along_pleats(points: Array) -> Array:
    """Cloth does not stretch, so u is the length along the pleats at mid height."""
    steps = np.linalg.norm(np.diff(points[len(points) * 2 // 3], axis=0), axis=1)
    return np.broadcast_to(np.concatenate([[0], np.cumsum(steps)]), points.shape[:2])


def surroundings(demo: DemoSet) -> None:
    """All but the cloth, on a bright morning: the room, the view, the light and the camera."""
    _room(demo, wall_color=(0.13, 0.17, 0.16), frame_color=(0.7, 0.7, 0.67))
    garden.add(demo)
    _lamp(demo)
    demo.sky((0.5, 0.56, 0.7), (0.9, 0.85, 0.78), (0.3, 0.25, 0.2), strength=0.7)
    demo.sun((-0.36, 0.82, 0.44), 16.0, (1.0, 0.9, 0.74), degrees=1.5)
    demo.camera(*_VIEW, lens=33)


def _sunset(demo: DemoSet) -> None:
    _room(demo, wall_color=(0.025, 0.05, 0.075), frame_color=(0.07, 0.04, 0.025))
    _ridges(demo)
    _lamp(demo)
    demo.sky((0.0, 0.14, 0.4), (1.9, 1.15, 0.45), (0.03, 0.03, 0.03), strength=0.7)
    demo.sun((-0.42, 0.85, 0.26), 8.0, (1.0, 0.68, 0.4), degrees=1.5)
    demo.camera(*_VIEW, lens=33)


def _panel(
    demo: DemoSet,
    name: str,
    voile: bpy.types.Material,
    lace: bpy.types.Material,
    *,
    outer: float,
    inner: float,
    pleats: int,
    drawn_back: float,
) -> None:
    """One curtain. A tie pulls its inner edge `drawn_back` of the way to the outer one."""
    heights = np.concatenate(
        [np.linspace(_HEM, _HEM + _LACE_DEPTH, 5)[:-1], np.linspace(_HEM + _LACE_DEPTH, _ROD, 44)]
    )
    points, uvs = pleated(heights, outer, inner, pleats, drawn_back)
    mesh: Any = demo.grid(name, points, uvs, voile).data
    mesh.materials.append(lace)
    is_hem = np.repeat(np.arange(len(heights) - 1) < 4, points.shape[1] - 1)
    mesh.polygons.foreach_set("material_index", is_hem.astype(np.intc))


def pleated(
    heights: Array, outer: float, inner: float, pleats: int, drawn_back: float
) -> tuple[Array, Array]:
    """Points and UVs of hanging cloth, with a row at each height. The UVs are in metres."""
    z, across = np.meshgrid(heights, np.linspace(0, 1, 28 * pleats + 1), indexing="ij")
    drop = (_ROD - z) / (_ROD - _HEM)
    rng = np.random.default_rng(pleats)

    def wander(waves: float) -> Array:
        """Smooth noise across the cloth that drifts slowly as it falls."""
        rates, phases, drifts = rng.uniform((0.5, 0, -2), (1.5, 7, 2), (4, 3)).T[..., None, None]
        return np.sin(2 * np.pi * waves * rates * across + phases + drifts * drop).mean(axis=0)

    # Even at the rod, the pleats deepen, lean and bunch as they fall.
    phase = 2 * np.pi * pleats * across + 2.6 * drop**0.7 * wander(2.5)
    depth = (0.03 + 0.04 * drop**0.6) * (1 + 0.6 * drop * wander(3))
    lean = -0.005 * (1 + drop) * np.sin(2 * phase) + 0.025 * drop * wander(1.5) * np.sin(phase)
    tie = 0.68
    gather = drawn_back * np.where(
        drop < tie, (drop / tie) ** 2.2, 1 - 0.22 * np.tanh(6 * (drop - tie))
    )
    x = outer + ((inner - outer) * across + np.sign(inner - outer) * lean) * (1 - gather)
    y = -0.17 + depth * np.sin(phase) - 0.03 * drop * wander(1)
    points = np.dstack([x, y, z + 0.1 * drawn_back * across * drop**2])
    return points, np.dstack([_along_pleats(points), z - _HEM])


def _tie(demo: DemoSet) -> None:
    turn, rise = np.meshgrid(np.linspace(0, 2 * np.pi, 49), (-0.016, 0.016))
    x, y = (np.sign(wave) * np.abs(wave) ** 0.6 for wave in (np.cos(turn), np.sin(turn)))
    band = np.dstack([1.24 + 0.165 * x, -0.17 + 0.1 * y, 1.15 + rise + 0.012 * x])
    demo.grid("Tie", band, np.dstack([turn, rise]), demo.plain("Tie", _BRASS, roughness=0.3))


def _room(demo: DemoSet, wall_color: Point, frame_color: Point) -> None:
    wall = demo.plain("Wall", wall_color)
    paint = demo.plain("Window Frame", frame_color, roughness=0.5)
    brass = demo.plain("Rod", _BRASS, roughness=0.3)
    middle, height = (_SILL + _LINTEL) / 2, _LINTEL - _SILL
    for side in (-1, 1):
        demo.box("Wall", (side * (_HALF_WIDTH + 1.5), _WALL / 2, 1.7), (3, _WALL, 3.4), wall)
        demo.box("Jamb", (side * _HALF_WIDTH, 0.06, middle), (0.09, 0.16, height), paint)
        demo.box("Rod Bracket", (side * 1.44, -0.09, _ROD), (0.025, 0.2, 0.04), brass)
    width = 2 * _HALF_WIDTH
    for bottom, top in ((0, _SILL), (_LINTEL, 3.4)):
        demo.box("Wall", (0, _WALL / 2, (bottom + top) / 2), (width, _WALL, top - bottom), wall)
    demo.box("Lintel", (0, 0.058, _LINTEL), (width + 0.1, 0.165, 0.09), paint)
    demo.box("Sill", (0, 0.05, _SILL), (width + 0.2, 0.24, 0.05), paint)
    for x in (-_HALF_WIDTH / 2, 0, _HALF_WIDTH / 2):
        demo.box("Mullion", (x, 0.1, middle), (0.025 if x else 0.07, 0.05, height), paint)
    for z in (_SILL + height / 3, _LINTEL - height / 3):
        demo.box("Glazing Bar", (0, 0.1, z), (width, 0.04, 0.025), paint)
    demo.box("Rod", (0, -0.17, _ROD + 0.012), (3.05, 0.025, 0.025), brass)
    demo.box("Floor", (0, -2, -0.05), (7.7, 4.3, 0.1), demo.plain("Floor", (0.3, 0.18, 0.1)))


def _ridges(demo: DemoSet) -> None:
    """Ridges that pale with distance, to have something to see through the cloth."""
    ridges = (
        (10, 0.1, (0.012, 0.025, 0.03)),
        (15, 0.2, (0.03, 0.055, 0.08)),
        (22, 0.9, (0.08, 0.11, 0.18)),
        (32, 2.1, (0.22, 0.22, 0.32)),
        (45, 3.9, (0.55, 0.42, 0.45)),
    )
    rng = np.random.default_rng(3)
    for distance, height, color in ridges:
        along = np.linspace(-1, 1, 240)
        waves = 1.9 ** np.arange(7)[:, None]
        swell = (np.sin(7 * waves * along + rng.uniform(0, 7, (7, 1))) / waves**1.1).sum(axis=0)
        crest = height + 0.022 * distance * swell
        z = np.stack([np.full_like(crest, -4.0), crest])
        x = np.broadcast_to(distance * along, z.shape)
        material = demo.plain("Hill", color, emission=1.0)
        points = np.dstack([x, np.full_like(z, distance), z])
        demo.grid("Hill", points, np.dstack([x, z]), material).visible_shadow = False


def _lamp(demo: DemoSet) -> None:
    """A lamp in the room, off to one side, so that the pleats have a lit and a dark flank."""
    light: Any = bpy.data.lights.new("Lamp", "POINT")
    light.energy, light.color, light.shadow_soft_size = 150.0, (0.85, 0.92, 1.0), 0.3
    light.use_shadow = False
    demo.add("Lamp", light).location = (-2.0, -1.6, 1.7)
