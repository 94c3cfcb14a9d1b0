"""Generated grounds that tile: each maps points of the unit square to heights and colours."""

from collections.abc import Callable, Generator

import numpy as np

from .colors import linear, srgb_bytes
from .heights import Floats
from .noise import cells, fractal, gradient, lattice, mix, smoothstep, turbulence
from .steps import bands

Ground = Callable[[Floats, Floats, int, float, int], tuple[Floats, Floats]]


def generate(
    kind: str, size: int, count: int, unevenness: float, seed: int
) -> Generator[float, None, tuple[Floats, Floats]]:
    """Heights (size, size) from 0 to 1, and linear RGBA colours, with `count` features across.

    Heights fall on 16-bit steps and colours on sRGB bytes, as a scanned set's do.
    """
    heights = np.empty((size, size), np.float32)
    colors = np.ones((size, size, 4), np.float32)
    centres = (np.arange(size, dtype=np.float32) + 0.5) / size
    for rows in bands(heights.shape, 1 << 14):
        # Seeds are spaced, since a ground takes a few dozen in a row.
        height, color = KINDS[kind](
            centres[None], centres[rows, None], count, unevenness, seed * 100
        )
        heights[rows] = np.rint(np.clip(height, 0.0, 1.0) * 65535.0) / 65535.0
        colors[rows, :, :3] = linear(srgb_bytes(color))
        yield rows.stop / size
    return heights, colors


def cobbles(u: Floats, v: Floats, count: int, uneven: float, seed: int) -> tuple[Floats, Floats]:
    """Domed stones in mossy soil. The pavement sags here and there, and puddles gather there."""
    wobble = 0.07 / count
    stone = cells(
        u + wobble * gradient(u, v, 2 * count, seed + 1),
        v + wobble * gradient(u, v, 2 * count, seed + 2),
        count,
        seed,
        jitter=0.35 + 0.6 * uneven,
        rounding=0.06,
    )
    grain = fractal(u, v, 4 * count, seed + 10, 4, 0.6)
    speckle = gradient(u, v, min(40 * count, 512), seed + 3)
    sag = fractal(u, v, max(2, count // 5), seed + 20, 2)
    inside = np.clip((stone.inset - 0.02) / 0.3, 0.0, 1.0)
    dome = (1.0 - (1.0 - inside) ** 3) ** 0.8
    tilt = (stone.random[1] - 0.5) * stone.x + (stone.random[2] - 0.5) * stone.y
    top = 0.36 + uneven * (0.2 * (stone.random[0] - 0.5) + 0.3 * tilt) + 0.012 * grain
    soil = 0.05 + 0.025 * grain + 0.012 * speckle
    height = 0.33 + 0.42 * uneven * np.tanh(1.3 * sag) + np.maximum(dome * top, soil)

    rock = ramp(
        stone.random[3],
        (0.17, 0.18, 0.21),
        (0.3, 0.29, 0.28),
        (0.42, 0.35, 0.27),
        (0.24, 0.24, 0.25),
        (0.36, 0.23, 0.17),
    )
    rock *= (1.0 + 0.25 * grain + 0.22 * speckle + 0.3 * (dome - 1.0))[..., None]
    moss = smoothstep(-0.1, 0.5, gradient(u, v, count, seed + 4) + 0.5 * grain)
    earth = (
        ramp(moss, (0.085, 0.065, 0.045), (0.07, 0.11, 0.025)) * (1.0 + 0.6 * speckle)[..., None]
    )
    return height, mix(earth, rock, smoothstep(0.0, 0.05, dome * top - soil)[..., None])


def tiles(u: Floats, v: Floats, count: int, uneven: float, seed: int) -> tuple[Floats, Floats]:
    """Glazed tiles in shades of blue, each set a little askew in pale grout."""
    inset, x, y, random = squares(u, v, count, seed, corner=0.07)
    glaze = fractal(u, v, 2 * count, seed + 1, 3)
    tilt = (random[1] - 0.5) * x + (random[2] - 0.5) * y
    top = 0.85 + uneven * (0.14 * (random[0] - 0.5) + 0.16 * tilt + 0.02 * glaze)
    grit = gradient(u, v, min(32 * count, 512), seed + 5)
    height = mix(0.45 + 0.02 * grit, top, 1.0 - (1.0 - smoothstep(0.015, 0.11, inset)) ** 2)
    shade = 0.5 + (0.4 + 1.2 * uneven) * (random[3] - 0.5) + 0.12 * glaze
    color = ramp(shade, (0.03, 0.19, 0.42), (0.1, 0.42, 0.6), (0.42, 0.7, 0.74))
    grout = np.array((0.6, 0.58, 0.53), np.float32) * (1.0 + 0.15 * grit)[..., None]
    return height, mix(grout, color, smoothstep(0.025, 0.04, inset)[..., None])


def marble(u: Floats, v: Floats, count: int, uneven: float, seed: int) -> tuple[Floats, Floats]:
    """Slabs cut from a stone whose bands turbulence has folded into veins."""
    inset, _, _, random = squares(u, v, count, seed, corner=0.015)
    # Each slab comes from another place in the block.
    p, q = u + random[0], v + random[1]
    period = max(2, count)
    phase = period * (p + q) + (0.4 + 1.2 * uneven) * turbulence(p, q, period, seed + 1, 6)
    vein = np.exp(-7.0 * np.abs(np.sin(np.pi * phase)))
    cloud = fractal(p, q, 2 * period, seed + 10, 4, 0.6)
    color = ramp(
        0.15 + 0.16 * cloud + vein * (0.65 + 0.4 * cloud),
        (0.82, 0.8, 0.76),
        (0.55, 0.54, 0.54),
        (0.3, 0.26, 0.22),
        (0.1, 0.1, 0.11),
    )
    slab = smoothstep(0.0, 0.03, inset)
    top = 0.9 + uneven * (0.1 * (random[2] - 0.5) - 0.03 * vein)
    return mix(0.55, top, slab), color * mix(0.3, 1.0, slab)[..., None]


def terrain(u: Floats, v: Floats, count: int, uneven: float, seed: int) -> tuple[Floats, Floats]:
    """Fractal hills, ridged toward their tops and coloured by altitude."""
    period = max(1, count // 2)
    hills = fractal(u, v, period, seed, 7, 0.36 + 0.2 * uneven)
    ridges = 0.5 - turbulence(u, v, 2 * period, seed + 10, 5)
    height = 0.5 + 0.5 * np.tanh(0.9 * hills + 0.4 * ridges * smoothstep(-0.2, 0.7, hills))
    mottle = fractal(u, v, 16 * period, seed + 20, 3, 0.7)
    color = ramp(
        height + 0.04 * mottle,
        (0.3, 0.26, 0.18),
        (0.45, 0.38, 0.25),
        (0.55, 0.47, 0.3),
        (0.12, 0.19, 0.05),
        (0.08, 0.12, 0.04),
        (0.25, 0.22, 0.19),
        (0.55, 0.54, 0.53),
    )
    return height, color * (1.0 + 0.2 * mottle)[..., None]


def squares(
    u: Floats, v: Floats, count: int, seed: int, corner: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """A grid of squares with round corners, in the terms of `noise.Cells`."""
    left, low = np.floor(u * count), np.floor(v * count)
    x, y = u * count - left - 0.5, v * count - low - 0.5
    out_x, out_y = np.abs(x) - 0.5 + corner, np.abs(y) - 0.5 + corner
    outside = np.hypot(np.maximum(out_x, 0.0), np.maximum(out_y, 0.0))
    inset = corner - outside - np.minimum(np.maximum(out_x, out_y), 0.0)
    square = low.astype(np.int32) % count * count + left.astype(np.int32) % count
    return inset, x, y, lattice(count, seed, 4).take(square, axis=1)


def ramp(position: Floats, *stops: tuple[float, float, float]) -> Floats:
    """Colours (..., 3) along evenly spaced stops, for positions from 0 to 1."""
    places = np.linspace(0.0, 1.0, len(stops))
    channels = [np.interp(position, places, channel) for channel in zip(*stops, strict=True)]
    return np.stack(channels, axis=-1).astype(np.float32)


KINDS: dict[str, Ground] = {
    "COBBLES": cobbles,
    "TILES": tiles,
    "MARBLE": marble,
    "TERRAIN": terrain,
}
