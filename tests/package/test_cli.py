"""The `thick-surfaces` command."""

import json

import numpy as np
import pytest
from PIL import Image

from thick_surfaces import cli

SMALL = ("--size", "64x40", "--samples", "1")


@pytest.fixture
def mask(tmp_path):
    threads = np.arange(16) % 8 < 3
    path = tmp_path / "net.png"
    Image.fromarray(np.uint8(255) * (threads | threads[:, None])).save(path)
    return path


def command(*arguments):
    return cli.main([*map(str, arguments), *SMALL])


def picture(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"), float)


@pytest.mark.slow(each_version=True)
def test_demo_draws_the_curtain_and_the_pool(tmp_path):
    assert command("demo", "-o", tmp_path / "new") == 0
    curtain, pool = (picture(tmp_path / "new" / f"{name}.png") for name in ("curtain", "pool"))
    assert curtain.shape == pool.shape == (40, 64, 3)
    assert curtain.std() > 10
    assert pool[..., 2].mean() > pool[..., 0].mean() + 20


def test_bake_writes_maps_and_a_preview_that_follows_the_thickness(mask, tmp_path):
    brightness = []
    for thickness in (0, 12):
        output = tmp_path / str(thickness)
        assert command("bake", mask, "--thickness", thickness, "-o", output) == 0
        assert json.loads((output / "net.json").read_text("utf-8"))
        assert len(list(output.glob("net*"))) > 4
        brightness.append(picture(output / "net_preview.png").mean())
    assert brightness[1] > brightness[0] + 5


def test_bake_takes_a_height_map_and_floods_it(mask, tmp_path):
    for name, more in (("dry", ()), ("wet", ("--level", 0.9))):
        assert command("bake", mask, "--kind", "relief", *more, "-o", tmp_path / name) == 0
    dry, wet = (picture(tmp_path / name / "net_preview.png") for name in ("dry", "wet"))
    assert np.abs(dry - wet).mean() > 2


def test_bake_writes_a_godot_material_and_names_it(mask, tmp_path, capsys):
    assert command("bake", mask, "--target", "godot", "--thickness", 7, "-o", tmp_path) == 0
    assert str(tmp_path / "net.tres") in capsys.readouterr().out
    assert "shader_parameter/thickness = 7.0" in (tmp_path / "net.tres").read_text("utf-8")


def test_bake_overwrites_only_when_told_to(mask, tmp_path, capsys):
    kept = tmp_path / "net_preview.png"
    kept.write_bytes(b"mine")
    assert command("bake", mask, "-o", tmp_path) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert kept.read_bytes() == b"mine"
    assert command("bake", mask, "-o", tmp_path, "--overwrite") == 0
    assert picture(kept).shape == (40, 64, 3)
    assert picture(mask).shape == (16, 16, 3)


@pytest.mark.parametrize("name", ["missing.png", "text.png", "solid.png"])
def test_bad_image_is_named_and_nothing_is_written(name, tmp_path, capsys):
    (tmp_path / "text.png").write_text("not a picture")
    Image.new("L", (8, 8), 255).save(tmp_path / "solid.png")
    assert command("bake", tmp_path / name, "-o", tmp_path / "out") == 1
    message = capsys.readouterr().err
    assert name in message
    assert "Traceback" not in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "line",
    ["demo castle", "demo --size 0x4", "bake a.png --thickness nan", "bake a.png --level 0.5", ""],
)
def test_bad_command_line_exits_with_usage(line, capsys):
    with pytest.raises(SystemExit) as stop:
        cli.main(line.split())
    assert stop.value.code == 2
    assert "usage:" in capsys.readouterr().err
