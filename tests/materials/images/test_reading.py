"""Ordinary files are read to the values that they store."""

import bpy
import numpy as np
import png
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from tests.support.image_files import (
    LUMA,
    decode_png,
    linear,
    load,
    noise,
    opaque,
    painted,
    png_image,
    write_exr,
    write_pillow,
    write_png,
)
from thick_surfaces.bake.steps import finish
from thick_surfaces.materials.images import reader
from thick_surfaces.materials.recipe import Source
from thick_surfaces.materials.store import encoder

# A third of one step of a 16-bit file.
EXACT = 5e-6


def read(image, role="MASK", **manner):
    return reader.read(Source(image, role, **manner))


def reading(image, role="MASK", **manner):
    return finish(reader.reading(Source(image, role, **manner)))


def assert_read_as(image, rgba, tolerance=EXACT):
    """As mask and as height: the automatic channel, and each channel by name."""
    grey = rgba[..., :3] @ LUMA
    has_alpha = rgba[..., 3].min() < 1
    message = image.name
    assert_allclose(read(image), rgba[..., 3] if has_alpha else grey, 0, tolerance, err_msg=message)
    assert_allclose(read(image, "HEIGHT"), grey, 0, tolerance, err_msg=message)
    for index, channel in enumerate(("RED", "GREEN", "BLUE", "ALPHA")):
        values = read(image, "HEIGHT", channel=channel)
        assert_allclose(values, rgba[..., index], 0, tolerance, err_msg=message)


def test_every_pngsuite_file_matches_an_independent_decoder(shared):
    paths = sorted((shared / "pngsuite").glob("*.png"))
    assert len(paths) >= 30
    for path in paths:
        assert_read_as(load(path), decode_png(path))


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize(
    ("channels", "depth"),
    [(1, 1), (1, 2), (1, 4), (1, 8), (1, 16), (2, 8), (2, 16), (3, 8), (3, 16), (4, 8), (4, 16)],
)
def test_png_of_every_depth_gives_its_stored_values(tmp_path, channels, depth, interlace):
    path = tmp_path / "form.png"
    values = noise(7, 13, channels)
    values[0, :4, -1] = 0
    write_png(path, values, depth, interlace=interlace)
    assert_read_as(load(path), decode_png(path))


@pytest.mark.parametrize("depth", [1, 2, 4, 8])
@pytest.mark.parametrize("channels", [3, 4])
def test_palette_png_gives_its_colours_and_transparency(tmp_path, depth, channels):
    path = tmp_path / "palette.png"
    palette = [tuple(entry) for entry in (noise(2**depth, channels) * 255).astype(int).tolist()]
    with path.open("wb") as file:
        indices = (noise(5, 9) * 2**depth).astype(int).tolist()
        png.Writer(9, 5, palette=palette, bitdepth=depth).write(file, indices)
    assert_read_as(load(path), decode_png(path))


@pytest.mark.parametrize(("channels", "depth"), [(1, 2), (1, 8), (1, 16), (3, 8), (3, 16)])
def test_a_transparent_colour_becomes_holes(tmp_path, channels, depth):
    path = tmp_path / "keyed.png"
    values = noise(6, 6, channels)
    values[::2, ::2] = 1
    write_png(path, values, depth, transparent=(2**depth - 1,) * channels)
    assert decode_png(path)[0, 0, 3] == 0
    assert_read_as(load(path), decode_png(path))


def test_a_gamma_chunk_does_not_bend_the_values(tmp_path):
    values = write_png(tmp_path / "gamma.png", noise(4, 4), 16, gamma=0.35)
    assert_allclose(read(load(tmp_path / "gamma.png")), values, 0, EXACT)


@pytest.mark.parametrize(
    ("name", "channels", "options"),
    [
        ("grey.jpg", 1, {}),
        ("colour.jpg", 3, {"subsampling": 0}),
        ("progressive.jpg", 1, {"progressive": True}),
        ("grey.tif", 1, {}),
        ("alpha.tif", 4, {"compression": "tiff_lzw"}),
        ("grey.tga", 1, {}),
        ("alpha.tga", 4, {"compression": "tga_rle"}),
        ("lossless.webp", 4, {"lossless": True, "exact": True}),
        ("lossy.webp", 3, {}),
        ("colour.bmp", 3, {}),
    ],
)
def test_other_formats_match_pillow(tmp_path, name, channels, options):
    rgba = write_pillow(tmp_path / name, noise(17, 23, channels).squeeze(), **options)
    assert_read_as(load(tmp_path / name), rgba, 1.01 / 255 if ".jpg" in name else EXACT)


@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_deep_tiff_keeps_its_precision(tmp_path, dtype):
    top = 65535 if dtype is np.uint16 else 1
    values = (noise(5, 8) * top).astype(dtype)
    Image.fromarray(values[::-1]).save(tmp_path / "deep.tif")
    assert_read_as(load(tmp_path / "deep.tif"), opaque(values / top))


@pytest.mark.parametrize("channel", ["Y", "R", "Z", "A", "height", "terrain.height"])
def test_an_exr_of_one_channel_is_read_whatever_its_name(tmp_path, monkeypatch, channel):
    header = encoder._exr_header
    monkeypatch.setattr(encoder, "_exr_header", lambda r, c, _, n: header(r, c, [channel], n))
    values = noise(40, 5).astype(np.float32)
    (tmp_path / "terrain.exr").write_bytes(finish(encoder.encode(values)))
    image = load(tmp_path / "terrain.exr")
    assert_read_as(image, opaque(values))
    image.pack()
    assert_read_as(image, opaque(values))


@pytest.mark.parametrize("alpha_mode", ["STRAIGHT", "PREMUL", "CHANNEL_PACKED"])
@pytest.mark.parametrize("space", ["sRGB", "Non-Color", "Linear Rec.709", "ACEScg"])
def test_data_is_the_same_under_any_tag_and_the_image_is_left_alone(tmp_path, space, alpha_mode):
    rgba = write_png(tmp_path / "deep.png", noise(4, 5, 4), 16)
    write_exr(tmp_path / "float.exr", rgba)
    for name in ("deep.png", "float.exr"):
        image = load(tmp_path / name)
        image.colorspace_settings.name, image.alpha_mode = space, alpha_mode
        before, count = image.pixels[:], len(bpy.data.images)
        assert_read_as(image, rgba)
        assert (image.colorspace_settings.name, image.alpha_mode) == (space, alpha_mode)
        assert (image.pixels[:], image.is_dirty, len(bpy.data.images)) == (before, False, count)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (3, 8192)])
def test_any_size_is_read(tmp_path, shape):
    values = write_png(tmp_path / "size.png", noise(*shape))
    assert_allclose(read(load(tmp_path / "size.png")), values, 0, EXACT)


def test_any_letters_may_be_in_the_name(tmp_path):
    path = tmp_path / "kružkový závěs 'レース' #1 %s.png"
    values = write_png(path, noise(3, 3))
    assert_allclose(read(load(path)), values, 0, EXACT)


def test_a_packed_image_needs_no_file(tmp_path):
    values = write_png(tmp_path / "packed.png", noise(4, 4), 16)
    image = load(tmp_path / "packed.png")
    image.pack()
    (tmp_path / "packed.png").unlink()
    assert_allclose(read(image), values, 0, EXACT)


def test_a_linked_image_is_found_beside_its_library(tmp_path):
    (tmp_path / "library").mkdir()
    values = write_png(tmp_path / "library/mask.png", noise(4, 4), 16)
    library = str(tmp_path / "library/images.blend")
    bpy.data.libraries.write(
        library, {load(tmp_path / "library/mask.png")}, path_remap="RELATIVE_ALL"
    )
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(library, link=True) as (_, linked):
        linked.images = ["mask.png"]
    assert linked.images[0].filepath.startswith("//")
    assert_allclose(read(linked.images[0]), values, 0, EXACT)


@pytest.mark.parametrize("float_buffer", [False, True])
def test_unsaved_pixels_are_read_and_stay_unsaved(float_buffer):
    rgba = np.rint(noise(4, 6, 4) * 255) / 255
    image = painted(rgba, float_buffer=float_buffer)
    assert_read_as(image, rgba)
    assert image.is_dirty
    assert_allclose(image.pixels[:], rgba.ravel(), 0, EXACT)


def test_a_generated_grid_is_read():
    image = bpy.data.images.new("Grid", 64, 64)
    image.generated_type = "UV_GRID"
    assert_read_as(image, np.reshape(image.pixels[:], (64, 64, 4)))


def test_paint_on_a_16_bit_file_leaves_the_other_values_as_stored(tmp_path):
    values = write_png(tmp_path / "deep.png", noise(8, 8), 16)
    image = load(tmp_path / "deep.png")
    image.pixels[:4] = (1, 1, 1, 1)
    values[0, 0] = 1
    assert_allclose(read(image), values, 0, 1e-4)


@pytest.mark.parametrize(
    ("varying", "alpha", "mask", "height"),
    [
        ((0, 1, 2), 1.0, "GREY", "GREY"),
        ((0, 1, 2), 0.5, "GREY", "GREY"),
        ((0, 1, 2, 3), 1.0, "ALPHA", "GREY"),
        ((3,), 1.0, "ALPHA", "ALPHA"),
        ((0,), 1.0, "RED", "RED"),
        ((2,), 1.0, "BLUE", "BLUE"),
        ((), 1.0, "GREY", "GREY"),
        ((), 0.5, "ALPHA", "GREY"),
    ],
)
def test_the_channel_that_holds_the_picture_is_picked(varying, alpha, mask, height):
    rgba = np.full((4, 4, 4), (0.5, 0.5, 0.5, alpha))
    rgba[..., varying] = noise(4, 4, 1)
    image = painted(rgba)
    assert (reading(image).channel, reading(image, "HEIGHT").channel) == (mask, height)


def test_alpha_that_is_all_but_solid_or_switched_off_is_not_the_mask(tmp_path):
    rgba = noise(4, 4, 4)
    image = png_image(tmp_path / "off.png", rgba)
    image.alpha_mode = "NONE"
    assert reading(image).channel == "GREY"
    rgba[..., 3] = 1 - rgba[..., 3] * 2 / 255
    assert reading(painted(rgba)).channel == "GREY"


def test_invert_turns_a_depth_map_into_heights(tmp_path):
    values = write_png(tmp_path / "depth.png", noise(4, 4), 16)
    heights = read(load(tmp_path / "depth.png"), "HEIGHT", invert=True)
    assert_allclose(heights, 1 - values, 0, EXACT)


def test_float_heights_are_normalised_or_cut_off_with_a_remark(tmp_path):
    metres = np.linspace(-3, 12, 16).reshape(4, 4)
    write_exr(tmp_path / "metres.exr", opaque(metres))
    image = load(tmp_path / "metres.exr")
    stretched, cut = reading(image, "HEIGHT", normalize=True), reading(image, "HEIGHT")
    assert_allclose(stretched.values, (metres + 3) / 15, 0, EXACT)
    assert_allclose(cut.values, metres.clip(0, 1), 0, EXACT)
    assert not stretched.remark
    assert "-3 to 12" in cut.remark


def test_normalising_flat_heights_leaves_them_as_they_are():
    image = painted(opaque(np.full((2, 2), 0.25)), float_buffer=True)
    assert_allclose(read(image, "HEIGHT", normalize=True), 0.25)


def test_directx_and_opengl_normal_maps_agree(tmp_path):
    opengl = write_png(tmp_path / "gl.png", noise(4, 4, 3), 16)
    directx = png_image(tmp_path / "dx.png", opengl * (1, -1, 1) + (0, 1, 0), 16)
    assert_allclose(read(load(tmp_path / "gl.png"), "NORMAL"), opengl, 0, EXACT)
    assert_allclose(read(directx, "NORMAL", invert=True), opengl, 0, EXACT)


@pytest.mark.parametrize(
    "form", ["8", "16", "8 packed", "16 packed", "8 premultiplied", "exr", "bytes", "floats"]
)
def test_colour_is_linear_and_straight_in_every_form(tmp_path, form):
    srgb = np.rint(noise(6, 6, 4) * 255) / 255
    srgb[..., 3] = np.where(srgb[..., 3] > 0.5, 1, 0.6)
    alpha = srgb[..., 3:]
    expected = np.dstack([linear(srgb[..., :3]), alpha])
    weights = np.dstack([alpha, alpha, alpha, np.ones_like(alpha)])
    if form == "exr":
        write_exr(tmp_path / "c.exr", expected * weights)
        image = load(tmp_path / "c.exr")
        image.colorspace_settings.name = "Linear Rec.709"
    elif form == "bytes":
        image = painted(srgb)
    elif form == "floats":
        image = painted(expected * weights, float_buffer=True)
    else:
        depth, _, mode = form.partition(" ")
        stored = srgb * weights if mode == "premultiplied" else srgb
        image = png_image(tmp_path / "c.png", stored, int(depth))
        image.alpha_mode = {"": "STRAIGHT", "packed": "CHANNEL_PACKED"}.get(mode, "PREMUL")
    assert_allclose(read(image, "COLOR"), expected, 0, 0.015 if "premul" in form else 2e-4)


@pytest.mark.parametrize("space", ["Display P3", "Linear Rec.709", "Non-Color"])
def test_8_bit_colour_in_any_space_equals_blenders_own_16_bit(tmp_path, space):
    values = write_png(tmp_path / "8.png", noise(5, 5, 3))
    shallow, deep = load(tmp_path / "8.png"), png_image(tmp_path / "16.png", values, 16)
    shallow.colorspace_settings.name = deep.colorspace_settings.name = space
    assert_allclose(read(shallow, "COLOR").ravel(), deep.pixels[:], 0, 2e-4)
