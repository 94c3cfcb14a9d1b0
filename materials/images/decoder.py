"""Blender's decoders and colour management, used without touching the user's image.

What `Image.pixels` holds depends on the image. Bytes are as stored. Floats, which 16-bit files
become, are linearised and premultiplied unless the image is data or channel-packed. So a file is
decoded a second time, as a scratch image with the settings that we need.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import bpy
import numpy as np
from numpy.typing import NDArray

from ...bake.steps import Steps, bands, finish, within
from ..errors import UserError
from ..store import encoder
from . import exr, source_file, strip_cutter

Floats = NDArray[np.float32]

_CURVE_SAMPLES = 4096


class Pixels(NamedTuple):
    """RGBA as (rows, columns, 4), and whether Blender holds it as floats."""

    values: Floats
    is_float: bool


def stored(image: bpy.types.Image, tile: int = 0) -> Steps[Floats]:
    """RGBA as the file has it, whatever colour space the image is tagged with."""
    if not source_file.is_unsaved(image):
        return (yield from _decoded(image, tile, None, "CHANNEL_PACKED")).values
    values, is_float = yield from buffer_of(image, image.name)
    if is_float and image.source == "FILE" and not image.colorspace_settings.is_data:
        if image.alpha_mode == "STRAIGHT":
            yield from within(_unpremultiply(values), 1, 1)
        yield from within(_delinearise(values, image.colorspace_settings.name), 1, 1)
    return values


def colour(image: bpy.types.Image, tile: int = 0) -> Steps[Floats]:
    """Scene-linear RGBA, not premultiplied."""
    space = None if image.colorspace_settings.is_data else image.colorspace_settings.name
    alpha_mode = image.alpha_mode
    if source_file.is_unsaved(image):
        values, is_float = yield from within(buffer_of(image, image.name), 0, 0.5)
        premultiplied = alpha_mode in ("STRAIGHT", "PREMUL")
    else:
        # Channel-packed is straight alpha that Blender does not multiply in.
        mode = "CHANNEL_PACKED" if alpha_mode == "STRAIGHT" else alpha_mode
        values, is_float = yield from within(_decoded(image, tile, space, mode), 0, 0.5)
        premultiplied = alpha_mode == "PREMUL"
    if space and not is_float:
        yield from within(linearise_bytes(values, space), 0.5, 1)
    elif space and premultiplied:
        yield from within(_unpremultiply(values), 0.5, 1)
    return values


def buffer_of(image: bpy.types.Image, name: str) -> Steps[Pixels]:
    """`Image.pixels`, which Blender decodes in one call and hands over in one more."""
    yield 0.0
    columns, rows = source_file.size_of(image)
    if image.type == "MULTILAYER":
        raise UserError(f'"{name}" is a multilayer EXR. Save the pass that you want as an image.')
    if not rows or not columns:
        raise UserError(
            f'"{name}" has no pixels: its file is damaged, truncated or not an image. '
            "Save it again, or pick another image."
        )
    source_file.check_size(name, columns, rows)
    channels = image.channels
    values = np.empty((rows, columns, channels), np.float32)
    # The system hands out memory when it is first written, which would double the long call.
    for band in bands(values.shape):
        values[band] = 0
        yield 0.5 + band.start / len(values) / 2
    if (*source_file.size_of(image), image.channels) != (columns, rows, channels):
        raise UserError(f'"{name}" was resized during the bake. Bake again.')
    pixels: Any = image.pixels
    pixels.foreach_get(values.ravel())
    yield 1.0
    if channels < 4:
        rgba = np.ones((rows, columns, 4), np.float32)
        rgba[..., :3] = values if channels == 3 else values[..., :1]
        values = rgba
    return Pixels(values, image.is_float)


def _decoded(
    image: bpy.types.Image, tile: int, space: str | None, alpha_mode: str
) -> Steps[Pixels]:
    """The image's file with these settings: in strips where its format allows, else whole."""
    content = yield from _content(image, tile)
    if isinstance(content, bytes) and (strips := strip_cutter.cut(content)):
        # What is wrong with a damaged file is for Blender's look at the whole of it to say.
        with suppress(UserError, *strip_cutter.DAMAGE):
            return (yield from _joined(strips, image.name, space, alpha_mode))
    if isinstance(content, bytes):
        content = exr.with_grey_channel(content) or content
    with _scratch(content, space, alpha_mode) as scratch:
        return (yield from buffer_of(scratch, image.name))


def _joined(
    strips: strip_cutter.Strips, name: str, space: str | None, alpha_mode: str
) -> Steps[Pixels]:
    def decode(file: bytes, space: str | None, alpha_mode: str) -> Pixels:
        with _scratch(file, space, alpha_mode) as scratch:
            return finish(buffer_of(scratch, name))

    source_file.check_size(name, strips.columns, strips.rows)
    values = np.empty((strips.rows, strips.columns, 4), np.float32)
    for start in range(0, strips.rows, strips.step):
        rows = min(strips.step, strips.rows - start)
        file = strips.strip(start, rows)
        file = exr.with_grey_channel(file) or file
        strip, is_float = decode(file, space, alpha_mode)
        values[strips.rows - start - rows :][:rows] = strip[:rows]
        if isinstance(strips, strip_cutter.PngStrips):
            if alpha_mode != "CHANNEL_PACKED" or (space and is_float):
                strip = decode(file, None, "CHANNEL_PACKED").values
            strips.follow(strip[0])
        yield start / strips.rows
    return Pixels(values, is_float)


def _content(image: bpy.types.Image, tile: int) -> Steps[bytes | Path]:
    """The file's bytes, or its path if only Blender needs to read it."""
    yield 0.0
    content: bytes | Path
    if (packed := source_file.packed_bytes(image, tile)) is not None:
        content = packed
    else:
        content = source_file.path_of(image, tile)
        with suppress(OSError), content.open("rb") as file:
            if strip_cutter.can_cut(file.peek()):
                content = file.read()
    yield 0.0
    return content


@contextmanager
def _scratch(
    content: bytes | Path, space: str | None, alpha_mode: Any
) -> Iterator[bpy.types.Image]:
    """An image outside the open file, so that undo and saving never see it. No space means data."""
    data: Any
    with bpy.data.temp_data() as data:
        image: Any = data.images.new("scratch", 1, 1, alpha=True, is_data=True)
        if isinstance(content, Path):
            image.filepath_raw = str(content)
        else:
            image.pack(data=content, data_len=len(content))
        image.source = "FILE"
        if space:
            image.colorspace_settings.name = space
        image.alpha_mode = alpha_mode
        try:
            yield image
        finally:
            # Unlike leaving the block, this also withdraws Blender's notices about the image.
            data.images.remove(image)


def _to_linear(encoded: NDArray[Any], space: str) -> Floats:
    """Convert (rows, columns, 3) colours: Blender linearises a 16-bit file while it loads it."""
    file = finish(encoder.encode(np.rint(encoded * 65535).astype(np.uint16)))
    with _scratch(file, space, "CHANNEL_PACKED") as scratch:
        return finish(buffer_of(scratch, space)).values[..., :3]


@cache
def _curve(space: str, samples: int, _working: str) -> tuple[NDArray[Any], Floats]:
    """Even steps of stored grey, and the linear value of each."""
    greys = np.rint(np.linspace(0, 65535, samples)) / 65535
    return greys, _to_linear(np.repeat(greys[None, :, None], 3, axis=2), space)[0, :, 1]


@cache
def _byte_table(space: str, working: str) -> Floats | None:
    """Each byte's linear value, if the space treats the channels alike and apart, as sRGB does."""
    table = _curve(space, 256, working)[1]
    probe = np.random.default_rng(0).integers(0, 256, (1, 64, 3))
    return table if np.allclose(_to_linear(probe / 255, space), table[probe], atol=2e-4) else None


def linearise_bytes(values: Floats, space: str) -> Steps[None]:
    """Make an 8-bit image's pixels scene-linear, in place."""
    table = _byte_table(space, source_file.working_space())
    for band in bands(values.shape):
        rgb = values[band, :, :3]
        if table is None:
            rgb[:] = _to_linear(rgb, space)
        else:
            rgb[:] = table[(rgb * 255 + 0.5).astype(np.uint8)]
        yield band.start / len(values)


def _delinearise(values: Floats, space: str) -> Steps[None]:
    greys, linear = _curve(space, _CURVE_SAMPLES, source_file.working_space())
    if np.allclose(greys, linear, atol=1e-4):
        return
    for band in bands(values.shape):
        values[band, :, :3] = np.interp(values[band, :, :3], linear, greys)
        yield band.start / len(values)


def _unpremultiply(values: Floats) -> Steps[None]:
    for band in bands(values.shape):
        rgb, alpha = values[band, :, :3], values[band, :, 3:]
        np.divide(rgb, alpha, out=rgb, where=alpha > 0)
        yield band.start / len(values)
