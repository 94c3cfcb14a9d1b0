"""A user's image as the array that a `Source` asks for."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import bpy
import numpy as np

from ...bake.resize import resized
from ...bake.steps import Steps, bands, finish, within
from ..errors import UserError
from ..recipe import Source
from . import decoder, source_file, tiles
from .decoder import Floats
from .source_file import SIZE_LIMIT

_CHANNELS = ("RED", "GREEN", "BLUE", "ALPHA")
# Rec. 709, applied to the stored values.
_LUMA = np.array([0.2126, 0.7152, 0.0722], np.float32)
# Alpha that spans less than this is what an editor's rounding leaves of a solid channel.
_ALPHA_NOISE = 0.05


@dataclass
class Reading:
    """The values, the channel that they came from, and what the user should know about them."""

    values: Floats
    channel: str = ""
    remark: str = ""


def read(source: Source) -> Floats:
    """The source's values, in one go."""
    return finish(reading(source)).values


def reading(source: Source) -> Steps[Reading]:
    """The source's values, in steps. The image is not altered."""
    image = source.image
    source_file.check(image)
    yield 0.0
    decode = decoder.colour if source.role == "COLOR" or source.managed else decoder.stored
    decoding = _mosaic(image, decode) if image.source == "TILED" else decode(image)
    rgba = yield from within(decoding, 0, 0.6)
    low, high = yield from within(_extremes(rgba), 0.6, 0.8)
    if not (np.isfinite(low).all() and np.isfinite(high).all()):
        raise UserError(
            f'"{image.name}" has pixels that are NaN or infinite. Repair them in an image editor.'
        )
    if source.role == "COLOR":
        return Reading(rgba)
    if source.role == "NORMAL":
        return Reading((yield from within(_normals(rgba, source.invert), 0.8, 1)))
    channel = _pick_channel(source, low, high) if source.channel == "AUTO" else source.channel
    if source.role == "MASK" and channel == "ALPHA" and low[3] >= 1:
        raise UserError(
            f'"{image.name}" has no transparency. Pick an opacity image, or another channel.'
        )
    values = yield from within(_one_channel(rgba, channel), 0.8, 0.9)
    del rgba
    remark = yield from within(_fit_range(values, source), 0.9, 1)
    return Reading(values, channel, remark)


def digest(values: Floats) -> Steps[str]:
    """A hash of an array's shape and values."""
    state = hashlib.sha256(str(values.shape).encode())
    for band in bands(values.shape):
        state.update(np.ascontiguousarray(values[band]).data)
        yield band.start / len(values)
    return state.hexdigest()[:32]


def _mosaic(image: bpy.types.Image, decode: Callable[..., Steps[Floats]]) -> Steps[Floats]:
    """A UDIM image's tiles side by side, each as large as the largest. Gaps are clear black."""
    decoded = {}
    for index, tile in enumerate(numbers := [it.number for it in image.tiles]):
        share = index / len(numbers)
        decoded[tile] = yield from within(decode(image, tile), share, share + 1 / len(numbers))
    across, up = tiles.span(image)
    rows, columns = (max(it.shape[axis] for it in decoded.values()) for axis in (0, 1))
    # Rather than refuse a large set, read it at the most that fits.
    halvings = max(0, math.ceil(math.log2(max(across * columns, up * rows) / SIZE_LIMIT)))
    rows, columns = max(rows >> halvings, 1), max(columns >> halvings, 1)
    mosaic = np.zeros((up * rows, across * columns, 4), np.float32)
    # A gap must not pass for transparency in tiles that have none.
    mosaic[..., 3] = all(it[..., 3].min() >= 1 for it in decoded.values())
    while decoded:
        tile, values = decoded.popitem()
        column, row = tiles.place(tile)
        mosaic[row * rows :, column * columns :][:rows, :columns] = resized(values, rows, columns)
        yield 1.0
    return mosaic


def _extremes(rgba: Floats) -> Steps[tuple[Floats, Floats]]:
    """Each channel's least and greatest value. A NaN spreads to both."""
    low, high = rgba[0, 0].copy(), rgba[0, 0].copy()
    for band in bands(rgba.shape):
        # Down the rows first: NumPy is slow over an axis of four.
        low = np.minimum(low, rgba[band].min(axis=0).min(axis=0))
        high = np.maximum(high, rgba[band].max(axis=0).max(axis=0))
        yield band.start / len(rgba)
    return low, high


def _pick_channel(source: Source, low: Floats, high: Floats) -> str:
    """The channel that varies. Where alpha and colour both do, alpha is a mask but not a height."""
    varying = np.flatnonzero(high[:3] > low[:3])
    if source.image.alpha_mode != "NONE":
        if source.role == "MASK":
            if high[3] - low[3] > _ALPHA_NOISE or (low[3] < 1 and not varying.size):
                return "ALPHA"
        elif high[3] > low[3] and not varying.size:
            return "ALPHA"
    return _CHANNELS[varying[0]] if varying.size == 1 else "GREY"


def _one_channel(rgba: Floats, channel: str) -> Steps[Floats]:
    values = np.empty(rgba.shape[:2], np.float32)
    for band in bands(rgba.shape):
        if channel == "GREY":
            # Written around green, so that a grey texel keeps its value to the last bit.
            red, green, blue = (rgba[band, :, index] for index in range(3))
            values[band] = green + _LUMA[0] * (red - green) + _LUMA[2] * (blue - green)
        else:
            values[band] = rgba[band, :, _CHANNELS.index(channel)]
        yield band.start / len(rgba)
    return values


def _fit_range(values: Floats, source: Source) -> Steps[str]:
    """Bring the values into 0 to 1, in place, and say so if that cut some off."""
    low, high = float(values.min()), float(values.max())
    stretch = source.normalize and high > low
    for band in bands(values.shape):
        rows = values[band]
        if stretch:
            rows -= low
            rows /= high - low
        np.clip(rows, 0, 1, out=rows)
        if source.invert:
            np.subtract(1, rows, out=rows)
        yield band.start / len(values)
    if source.role == "HEIGHT" and not stretch and (low < -1e-3 or high > 1 + 1e-3):
        return (
            f"Heights run from {low:.3g} to {high:.3g} and were cut off at 0 and 1. "
            "Turn on Normalize to keep them all."
        )
    return ""


def _normals(rgba: Floats, directx: bool) -> Steps[Floats]:
    values = np.empty((*rgba.shape[:2], 3), np.float32)
    for band in bands(rgba.shape):
        np.clip(rgba[band, :, :3], 0, 1, out=values[band])
        if directx:
            values[band, :, 1] = 1 - values[band, :, 1]
        yield band.start / len(rgba)
    return values
