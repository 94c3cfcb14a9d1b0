"""An environment on the GPU: maps prefiltered for roughness, and harmonics for ambient light."""

from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from ...gpu_shaders import screen
from ...gpu_shaders.blocks import Block
from ...host import events
from ...host.caches import BoundedCache, of_file
from ...host.changes import Changes
from ...lighting import world
from ...lighting.world import SOFTBOX, Sky
from ..resources import mip_atlas, textures
from ..resources.mip_atlas import Atlas
from .painter import Bindings

Pixels = NDArray[np.float32]

LEVELS = 6
SAMPLES = 96
LARGEST = 1024
KEPT = 3

_prepared: BoundedCache[tuple[Any, ...], tuple[Atlas, list[Any]] | None] = of_file(
    BoundedCache(KEPT)
)


def bindings(sky: Sky) -> Bindings:
    """What `lib/environment.glsl` reads. An image with no pixels gives no light."""
    if sky.picture is None:
        return Bindings(blocks={"sky": Block({"tint": sky.tint})})
    key = (sky.picture, sky.mirror_ball)
    if key not in _prepared:
        pixels = _pixels(sky.picture)
        _prepared[key] = None if pixels is None else _prepare(pixels, sky.mirror_ball)
    if (prepared := _prepared[key]) is None:
        return bindings(Sky((0.0, 0.0, 0.0)))
    atlas, harmonics = prepared
    return Bindings(
        {"ENVIRONMENT_MAP": 1, "SKY_SIZE": atlas.size[0], "SKY_LEVELS": LEVELS},
        {"sky_atlas": atlas.texture},
        {"sky": Block({"tint": sky.tint, "turn": sky.turn, "harmonics": harmonics})},
    )


def forget(picture: int | str | None) -> None:
    """Have a picture read again."""
    _prepared.discard(lambda key: key[0] == picture)


@events.outdated.connect
def _forget_changed(changes: Changes | None) -> None:
    for image in changes.images if changes else ():
        forget(image.session_uid)


def directions(width: int, height: int) -> NDArray[np.float64]:
    """The direction of each texel of an equirectangular image, (height, width, 3)."""
    longitude = (0.5 - (np.arange(width) + 0.5) / width) * 2 * np.pi
    latitude = ((np.arange(height)[:, None] + 0.5) / height - 0.5) * np.pi
    ring = np.cos(latitude)
    parts = ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def _pixels(picture: int | str) -> Pixels | None:
    if picture == SOFTBOX:
        return _softbox()
    if isinstance(picture, int):
        return _radiance(next(it for it in bpy.data.images if it.session_uid == picture))
    scratch: Any
    with bpy.data.temp_data() as scratch:
        return _radiance(scratch.images.load(picture))


def _softbox() -> Pixels:
    """A studio's surroundings, of mean 1: a dim floor, and a ring of soft lamps to reflect."""
    x, y, z = np.moveaxis(directions(128, 64), 2, 0)
    lamps = np.exp(-(((z - 0.55) / 0.22) ** 4)) * (0.5 + 0.5 * np.cos(3 * np.arctan2(y, x))) ** 2
    grey = 0.7 + 0.3 * z + 3.0 * lamps
    grey /= np.average(grey, weights=np.hypot(x, y))
    return np.repeat(grey[..., None], 4, axis=2).astype(np.float32)


def _radiance(image: Any) -> Pixels | None:
    if (values := world.radiance(image)) is None:
        return None
    values = _shrunk(values, 2 * LARGEST)
    return np.maximum(values[..., [0, 1, 2, 0] if image.channels > 2 else [0] * 4], 0.0)


def _shrunk(pixels: Pixels, width: int) -> Pixels:
    """Means over boxes, so that a small bright sun keeps its energy."""
    for axis, size in ((0, max(1, round(width * pixels.shape[0] / pixels.shape[1]))), (1, width)):
        if pixels.shape[axis] > size:
            edges = np.linspace(0, pixels.shape[axis], size + 1).astype(int)
            counts = np.diff(edges).astype(np.float32).reshape((-1, 1, 1)[: 3 - axis])
            pixels = np.add.reduceat(pixels, edges[:-1], axis=axis) / counts
    return pixels


def _prepare(pixels: Pixels, mirror_ball: bool) -> tuple[Atlas, list[Any]]:
    size = int(np.clip(2 ** np.ceil(np.log2(pixels.shape[1])), 256, LARGEST))
    atlas = mip_atlas.allocate((size, size), "RGBA16F")
    for level in range(LEVELS):
        width = size >> level
        roughness = (level / (LEVELS - 1)) ** 2
        if level:
            # The source's texels are about as wide as the gaps between the lobe's samples.
            pixels = _shrunk(pixels, int(np.clip(4 / roughness**2, 16, 2 * width)))
        screen.fill(
            atlas.texture,
            "passes/prefilter.frag.glsl",
            defines={"SAMPLES": SAMPLES if level > 1 else 1}
            | ({"MIRROR_BALL": 1} if mirror_ball else {}),
            textures={"source_image": textures.from_array(pixels, "RGBA32F")},
            uniforms={"roughness": roughness, "width": width},
            viewport=mip_atlas.place(size, size, level),
        )
        if level == 2:
            harmonics = _harmonics(_shrunk(pixels, 128), mirror_ball)
    return atlas, harmonics


def _harmonics(pixels: Pixels, mirror_ball: bool) -> list[Any]:
    """Factors of 1, x, y, z, xy, yz, xz, 3z² - 1 and x² - y² in irradiance / pi."""
    x, y, z = np.moveaxis(directions(256, 128), 2, 0)
    if mirror_ball:
        u, v = np.array([x, z]) / np.maximum(2 * np.sqrt(0.5 - 0.5 * y), 1e-6) * 0.5 + 0.5
    else:
        v, u = (np.indices(x.shape) + 0.5) / np.reshape(x.shape, (2, 1, 1))
    height, width = pixels.shape[:2]
    seen = pixels[(v * (height - 1e-3)).astype(int), (u * (width - 1e-3)).astype(int), :3]
    weight = np.hypot(x, y) / np.hypot(x, y).sum()
    terms = np.array([x**0, x, y, z, x * y, y * z, x * z, 3 * z * z - 1, x * x - y * y])
    # Each term over its mean square, times the cosine lobe's share of its band: 1, 2/3, 1/4.
    gains = np.array([1, 2, 2, 2, 15 / 4, 15 / 4, 15 / 4, 5 / 16, 15 / 16])
    return (np.einsum("khw,hw,hwc->kc", terms, weight, seen) * gains[:, None]).tolist()
