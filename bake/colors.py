"""The sRGB curve, and a ground's colours in the smallest type that holds them."""

from collections.abc import Generator

import numpy as np

from .heights import Floats, expanded
from .steps import bands

# IEC 61966-2-1: a straight toe, then a power. `gpu_shaders/lib/srgb.glsl` is its twin.
SRGB_OFFSET, SRGB_GAMMA = 0.055, 2.4
_TOE_SLOPE, _TOE_END = 12.92, 0.04045


def srgb_to_linear(encoded: Floats) -> Floats:
    """Decode values from 0 to 1."""
    power = ((encoded + SRGB_OFFSET) / (1 + SRGB_OFFSET)) ** SRGB_GAMMA
    return np.where(encoded < _TOE_END, encoded / _TOE_SLOPE, power)


def linear_to_srgb(linear: Floats) -> Floats:
    """Encode values from 0 to 1."""
    power = (1 + SRGB_OFFSET) * linear ** (1 / SRGB_GAMMA) - SRGB_OFFSET
    return np.where(linear < _TOE_END / _TOE_SLOPE, linear * _TOE_SLOPE, power)


_LINEAR = srgb_to_linear(np.arange(256) / 255)
LINEAR_OF_BYTE = _LINEAR.astype(np.float32)
# The nearest byte to each of 65536 even steps of linear light; black's neighbour is 20 steps up.
_BYTE_OF_STEP = np.searchsorted((_LINEAR[1:] + _LINEAR[:-1]) / 2, np.arange(65536) / 65535).astype(
    np.uint8
)
# Colour management rounds the sRGB curve by up to this much: half a half float's step near white.
_ROUNDING = 2.5e-4


def srgb_bytes(linear: Floats) -> Floats:
    """The sRGB bytes nearest to these linear values."""
    steps = np.clip(linear, 0.0, 1.0, dtype=np.float32) * 65535.0 + 0.5
    return _BYTE_OF_STEP[steps.astype(np.uint16)]


def compact(rgba: Floats) -> Generator[float, None, Floats]:
    """RGB as sRGB bytes, if that is what it was made from; else as linear half floats."""
    encoded = np.empty((*rgba.shape[:2], 3), np.uint8)
    for rows in bands(rgba.shape):
        band = np.ascontiguousarray(rgba[rows, :, :3])
        encoded[rows] = srgb_bytes(band)
        if (np.abs(LINEAR_OF_BYTE[encoded[rows]] - band) > _ROUNDING * (band + 0.1)).any():
            break
        yield rows.stop / len(rgba)
    else:
        return encoded
    halves = np.empty(encoded.shape, np.float16)
    for rows in bands(rgba.shape):
        halves[rows] = np.clip(rgba[rows, :, :3], 0.0, np.finfo(np.float16).max)
        yield rows.stop / len(rgba)
    return halves


def linear(stored: Floats) -> Floats:
    """What `compact` gave, as linear float32."""
    return LINEAR_OF_BYTE[stored] if stored.dtype == np.uint8 else expanded(stored)
