"""A file that is decoded in strips gives the values that Blender gives for the whole of it."""

import bpy
import numpy as np
import pytest
from PIL import Image

from tests.support import scenes
from thick_surfaces.bake.steps import finish
from thick_surfaces.materials.errors import UserError
from thick_surfaces.materials.images import decoder, strip_cutter
from thick_surfaces.materials.store import encoder


@pytest.fixture
def compare(monkeypatch):
    """Checks a file both ways, and says whether its strips were used."""
    joined, finished = decoder._joined, []

    def watched(*arguments):
        finished.append((yield from joined(*arguments)))
        return finished[-1]

    def check(path, alpha_mode="STRAIGHT"):
        image = bpy.data.images.load(str(path))
        image.alpha_mode = alpha_mode
        finished.clear()
        for decode in (decoder.stored, decoder.colour):
            monkeypatch.setattr(strip_cutter, "STRIP_TEXELS", 1 << 30)
            whole = finish(decode(image))
            monkeypatch.setattr(strip_cutter, "STRIP_TEXELS", 230)
            assert np.allclose(finish(decode(image)), whole, rtol=0, atol=1e-6), path.name
        return len(finished) >= 2

    monkeypatch.setattr(decoder, "_joined", watched)
    return check


def cloudy(channels):
    """Smooth enough that an encoder picks several of PNG's filters."""
    steps = np.random.default_rng(channels).normal(0, 0.01, (300, 23, channels))
    return (steps.cumsum(0).cumsum(1) % 1).astype(np.float32)


@pytest.mark.parametrize("alpha_mode", ["STRAIGHT", "PREMUL", "NONE"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_pngs_of_8_and_16_bits(tmp_path, compare, channels, alpha_mode):
    values = cloudy(channels)
    Image.fromarray((values * 255).astype(np.uint8).squeeze()).save(tmp_path / "8.png")
    deep = finish(encoder.encode((values * 65535).astype(np.uint16)))
    (tmp_path / "16.png").write_bytes(deep)
    assert compare(tmp_path / "8.png", alpha_mode)
    assert compare(tmp_path / "16.png", alpha_mode)


def test_the_files_of_pngsuite(shared, compare):
    files = list((shared / "pngsuite").glob("[!x]*.png"))
    assert sum(map(compare, files)) > len(files) / 5


@pytest.mark.parametrize("codec", ["NONE", "ZIP", "ZIPS", "PIZ", "PXR24", "RLE", "DWAA", "DWAB"])
def test_exrs_of_each_compression(tmp_path, scene, compare, codec):
    settings = scene.render.image_settings
    settings.file_format, settings.color_mode = "OPEN_EXR", "RGBA"
    settings.color_depth, settings.exr_codec = "32", codec
    scenes.image(cloudy(4)).save_render(str(tmp_path / "a.exr"), scene=scene)
    assert compare(tmp_path / "a.exr")


def test_an_exr_that_blender_packed_itself(tmp_path, compare, capfd):
    (tmp_path / "packed.exr").write_bytes(scenes.image(cloudy(4)).packed_file.data)
    assert compare(tmp_path / "packed.exr")
    assert "corrupt" not in "".join(capfd.readouterr())


def test_a_one_channel_exr_of_any_name(tmp_path, compare):
    content = finish(encoder.encode(cloudy(1)))
    (tmp_path / "z.exr").write_bytes(content.replace(b"Y\0\2", b"Z\0\2", 1))
    assert compare(tmp_path / "z.exr")
    assert finish(decoder.stored(bpy.data.images["z.exr"]))[..., 0].std() > 0.1


def test_a_png_that_is_damaged_half_way_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(strip_cutter, "STRIP_TEXELS", 230)
    content = bytearray(finish(encoder.encode((cloudy(3) * 65535).astype(np.uint16))))
    content[len(content) // 2] ^= 0x55
    (tmp_path / "bad.png").write_bytes(content)
    with pytest.raises(UserError, match="damaged"):
        finish(decoder.stored(bpy.data.images.load(str(tmp_path / "bad.png"))))
