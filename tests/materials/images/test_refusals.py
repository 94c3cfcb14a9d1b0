"""Bad input gets a message that names the cause, and nothing changes."""

import struct
import tracemalloc
import zlib

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.image_files import (
    load,
    net,
    noise,
    opaque,
    painted,
    png_image,
    write_exr,
    write_pillow,
)
from thick_surfaces.materials import store
from thick_surfaces.materials.images import source_file
from thick_surfaces.materials.images.header import Header, read_header

FORMATS = ["png", "jpg", "tif", "tga", "webp", "bmp", "exr", "rle.tga", "lzw.tif"]


def state():
    return [
        [image.name for image in bpy.data.images],
        [part.key for material in bpy.data.materials for part in material.thick_surface.bake.parts],
    ]


def assert_refused(material, pattern):
    before = state()
    with pytest.raises(RuntimeError, match=pattern):
        bpy.ops.thick_surfaces.bake(material=material.name)
    assert state() == before


def wearing(image, kind="FABRIC"):
    return scenes.material(kind, **{"opacity_image" if kind == "FABRIC" else "height_image": image})


def written(tmp_path, suffix, rows=40, columns=56):
    path = tmp_path / f"mask.{suffix}"
    if suffix == "exr":
        write_exr(path, opaque(noise(rows, columns)))
    else:
        compression = {"rle.tga": "tga_rle", "lzw.tif": "tiff_lzw"}.get(suffix)
        write_pillow(path, noise(rows, columns, 3), compression=compression)
    return path


@pytest.mark.parametrize("kind", ["FABRIC", "RELIEF"])
def test_no_image_is_named_as_the_cause(kind):
    assert_refused(scenes.material(kind), '"Surface" has no (height )?image')


def test_no_material_and_an_ordinary_one_are_refused():
    with pytest.raises(RuntimeError, match="no active material"):
        bpy.ops.thick_surfaces.bake()
    with pytest.raises(RuntimeError, match='no material named "Lace"'):
        bpy.ops.thick_surfaces.bake(material="Lace")
    assert_refused(bpy.data.materials.new("Plain"), "Choose Fabric or Relief")


@pytest.mark.parametrize("kind", ["FABRIC", "RELIEF"])
def test_an_image_with_no_pixels_is_called_empty(tmp_path, kind):
    image = bpy.data.images.new("Nothing", 4, 4)
    image.source = "FILE"
    assert_refused(wearing(image, kind), '"Nothing" is empty')
    (tmp_path / "zero.png").touch()
    assert_refused(wearing(load(tmp_path / "zero.png"), kind), '"zero.png" is empty')


def test_a_new_blank_image_is_called_empty():
    assert_refused(wearing(bpy.data.images.new("Blank", 8, 8)), '"Blank" is empty')


def test_a_colour_image_without_alpha_asks_for_an_opacity_image(tmp_path):
    material = scenes.material("FABRIC", color_image=load(written(tmp_path, "jpg")))
    assert_refused(material, '"mask.jpg" has no transparency. Pick an opacity image')


def test_a_missing_file_is_named(tmp_path):
    image = png_image(tmp_path / "gone.png", net())
    (tmp_path / "gone.png").unlink()
    assert_refused(wearing(image), '"gone.png" is missing')


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("kept", [0.005, 0.5, 0.9])
@pytest.mark.parametrize("suffix", FORMATS)
def test_a_truncated_file_is_refused(tmp_path, suffix, kept, packed):
    path = written(tmp_path, suffix)
    content = path.read_bytes()
    path.write_bytes(content[: int(len(content) * kept)])
    image = load(path)
    if packed:
        image.pack()
    assert_refused(wearing(image), f'"mask.{suffix}".*truncated')


def test_a_file_that_is_no_image_is_refused(tmp_path):
    (tmp_path / "page.png").write_text("<html>Not found</html>")
    assert_refused(wearing(load(tmp_path / "page.png")), "not an image")


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_nan_and_infinity_are_refused(tmp_path, bad):
    rgba = opaque(net())
    rgba[3, 5, :3] = bad
    write_exr(tmp_path / "bad.exr", rgba)
    assert_refused(wearing(painted(rgba, float_buffer=True)), "NaN or infinite")
    assert_refused(wearing(load(tmp_path / "bad.exr"), "RELIEF"), "NaN or infinite")


@pytest.mark.parametrize(("source", "words"), [("SEQUENCE", "image sequence"), ("MOVIE", "movie")])
def test_sequences_are_refused_by_name(tmp_path, source, words):
    image = png_image(tmp_path / "mask.1001.png", net())
    image.source = source
    assert_refused(wearing(image), words)
    coloured = scenes.material("FABRIC", opacity_image=scenes.image(net()), color_image=image)
    assert_refused(coloured, words)


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_size_is_known_from_the_header(tmp_path, suffix):
    with written(tmp_path, suffix).open("rb") as file:
        assert read_header(file) == Header(56, 40, complete=True)


def test_a_huge_file_is_refused_before_it_is_decoded(tmp_path):
    path = written(tmp_path, "png")
    content = bytearray(path.read_bytes())
    content[16:24] = struct.pack(">II", 30000, 30000)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    path.write_bytes(content)
    material = wearing(load(path))
    tracemalloc.start()
    assert_refused(material, "30000 × 30000 pixels, and the limit is 8192 × 8192")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert not material.thick_surface.fabric.opacity_image.has_data


def test_a_huge_generated_image_is_refused_before_it_is_filled():
    image = bpy.data.images.new("Huge", 8, 8)
    image.generated_height = source_file.SIZE_LIMIT + 1
    assert_refused(wearing(image), "the limit is")
    assert not image.has_data


@pytest.mark.parametrize(
    ("uvs", "words"),
    [(None, "has no UV map"), ([(0.5, 0.5)] * 4, "degenerate"),
     ([(0, 0), (0.1, 0.3), (0.2, 0.6), (0.3, 0.9)], "degenerate")],
)  # fmt: skip
def test_unusable_uvs_are_refused_unless_projected(uvs, words):
    material = wearing(scenes.image(net()))
    scenes.sheet(material, uvs=uvs)
    assert_refused(material, f'"Sheet".*{words}')
    material.thick_surface.projection = "BOX"
    assert store.load(scenes.baked(material), "mask")


def test_a_misnamed_uv_map_and_an_empty_mesh_are_refused():
    material = wearing(scenes.image(net()))
    sheet = scenes.sheet(material)
    material.thick_surface.uv_map = "Second"
    assert_refused(material, 'no UV map named "Second"')
    sheet.data.clear_geometry()
    assert_refused(material, '"Sheet" is an empty mesh')


def test_one_bad_mesh_does_not_stop_a_material_that_others_wear():
    material = wearing(scenes.image(net()))
    scenes.sheet(material, uvs=None)
    scenes.sheet(material)
    assert store.load(scenes.baked(material), "mask")


def test_uvs_are_checked_in_edit_mode_as_they_are_now():
    material = wearing(scenes.image(net()))
    bpy.context.view_layer.objects.active = scenes.sheet(material, uvs=None)
    bpy.ops.object.mode_set(mode="EDIT")
    assert_refused(material, "has no UV map")
    bpy.ops.mesh.uv_texture_add()
    assert bpy.ops.thick_surfaces.bake() == {"FINISHED"}
