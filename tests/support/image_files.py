"""Image files in the forms that people have them, written without Blender's help where possible."""

import bpy
import numpy as np
import png
from PIL import Image

LUMA = np.array([0.2126, 0.7152, 0.0722])


def noise(*shape, seed=0):
    return np.random.default_rng(seed).random(shape)


def net(size=16, pitch=8, thread=3):
    """Square holes between threads of 1."""
    lines = np.arange(size) % pitch < thread
    return (lines[:, None] | lines[None, :]).astype(np.float32)


def linear(srgb):
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def load(path):
    return bpy.data.images.load(str(path))


def write_png(path, values, depth=8, **options):
    """Write (rows, columns[, channels]) values of 0 to 1. Returns them as the file rounds them."""
    top = 2**depth - 1
    whole = np.rint(np.asarray(values, float) * top).astype(int)
    rows, columns, channels = np.atleast_3d(whole).shape
    writer = png.Writer(
        columns, rows, greyscale=channels < 3, alpha=channels % 2 == 0, bitdepth=depth, **options
    )
    with path.open("wb") as file:
        writer.write(file, whole[::-1].reshape(rows, -1).tolist())
    return whole / top


def png_image(path, values, depth=8):
    write_png(path, values, depth)
    return load(path)


def decode_png(path):
    """RGBA by pypng, as stored: no gamma, no background, no significant-bits shift."""
    columns, rows, lines, info = png.Reader(bytes=path.read_bytes()).read()
    whole = np.array([list(line) for line in lines]).reshape(rows, columns, -1)[::-1]
    if info.get("palette") and whole.shape[2] == 1:
        return np.array([(*entry, 255)[:4] for entry in info["palette"]])[whole[..., 0]] / 255
    values = whole / (2 ** info["bitdepth"] - 1)
    rgba = np.ones((rows, columns, 4))
    rgba[..., :3] = values[..., :1] if info["greyscale"] else values[..., :3]
    if info["alpha"]:
        rgba[..., 3] = values[..., -1]
    elif "transparent" in info:
        rgba[..., 3] = (whole != info["transparent"]).any(axis=2)
    return rgba


def write_pillow(path, values, **options):
    """Write bytes in the format of the path's ending. Returns what Pillow reads back."""
    Image.fromarray(np.rint(values[::-1] * 255).astype(np.uint8)).save(path, **options)
    with Image.open(path) as written:
        return np.asarray(written.convert("RGBA"))[::-1] / 255


def write_exr(path, rgba):
    """Write floats exactly, with Blender's own encoder."""
    image = painted(rgba, float_buffer=True, is_data=True)
    image.alpha_mode = "CHANNEL_PACKED"
    image.pixels.foreach_set(np.asarray(rgba, np.float32).ravel())
    image.pack()
    path.write_bytes(image.packed_file.data)
    bpy.data.images.remove(image)


def opaque(grey):
    return np.dstack([grey, grey, grey, np.ones_like(grey)])


def painted(rgba, name="Painted", **options):
    """An image made in Blender and never saved."""
    image = bpy.data.images.new(name, rgba.shape[1], rgba.shape[0], alpha=True, **options)
    image.pixels.foreach_set(np.asarray(rgba, np.float32).ravel())
    return image


def tiled(folder, name, tiles, data=True):
    """A UDIM image of {number: values}."""
    for number, values in tiles.items():
        write_png(folder / f"{name}.{number}.png", values)
    image = bpy.data.images.load(str(folder / f"{name}.{min(tiles)}.png"))
    image.source, image.colorspace_settings.is_data = "TILED", data
    for number in sorted(tiles)[1:]:
        if not image.tiles.get(number):
            image.tiles.new(number)
    return image
