"""What a relief stores, and the textures that are made from it."""

import bpy
import numpy as np
import pytest

from tests.support import relief_scenes as relief
from tests.support import scenes
from tests.support.image_files import net, noise
from thick_surfaces.host import caches
from thick_surfaces.materials import baking, store
from thick_surfaces.operators.bake import prepare_drawing
from thick_surfaces.viewport.relief import baked_maps
from thick_surfaces.viewport.resources import bakes, mip_atlas, textures, uploads


def field_of(values):
    material = relief.relief(values)
    return textures.read(baked_maps.of_heights(material, store.load(material, "ground"))["field"])


def test_a_ramp_has_one_slope_even_at_its_seam():
    ramp = np.add.outer(np.arange(20) * 0.01, np.arange(30) * 0.02)
    field = field_of(ramp)[1:21, 1:31]
    assert np.allclose(field[..., 0], ramp, rtol=1e-3)
    assert np.allclose(field[..., 1:3], (0.02, 0.01), rtol=2e-3)


def test_slopes_run_across_the_seam_of_ground_that_tiles():
    angle = np.arange(64) / 64 * 2 * np.pi
    field = field_of(0.5 + 0.4 * np.sin(angle + 1)[None].repeat(4, axis=0))[1:5, 1:65]
    assert np.allclose(field[..., 1], 0.4 * np.cos(angle + 1) * np.sin(angle[1]), atol=5e-5)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (37, 5), (45, 71), (64, 64)])
def test_every_mip_level_keeps_the_mean(monkeypatch, shape):
    monkeypatch.setattr(uploads, "BAND_TEXELS", 200)
    rows, columns = shape
    values = noise(rows, columns) ** 4
    field = field_of(values)[..., 0]
    assert np.allclose(field[: rows + 2, : columns + 2], np.pad(values, 1, "wrap"), atol=5e-4)
    for level in range(1, mip_atlas.top_level(shape) + 1):
        x, y, across, up = mip_atlas.place(columns, rows, level)
        mean = field[y : y + up, x : x + across].mean()
        assert mean == pytest.approx(values.mean(), abs=5e-4)


def test_a_bake_is_little_larger_than_its_16_bit_and_byte_sources(shared):
    files = [shared / "textures" / f"Bricks075A_1K_{end}.png" for end in ("Displacement", "Color")]
    heights, colour = (bpy.data.images.load(str(file)) for file in files)
    material = relief.relief(height_image=heights, color_image=colour)
    assert store.size_in_file(material) < 1.25 * sum(file.stat().st_size for file in files)


@pytest.mark.parametrize("kind", ["FABRIC", "RELIEF"])
def test_the_first_draw_after_a_windows_bake_decodes_nothing(monkeypatch, kind):
    monkeypatch.setattr(uploads, "BAND_TEXELS", 50)
    slot = "opacity_image" if kind == "FABRIC" else "height_image"
    colour, normal = (scenes.image(noise(20, 24, 3, seed=seed)) for seed in (1, 2))
    settings = {slot: scenes.image(net()), "color_image": colour, "normal_image": normal}
    material = scenes.material(kind, **settings)
    scenes.sheet(material)
    scenes.camera(40, 20)
    scenes.light(theta=30)
    for _ in baking.steps(material, prepare_drawing):
        # As when another material is edited meanwhile.
        bakes.prune()
    with monkeypatch.context() as patch:
        patch.delattr(store.Stored, "array")
        patch.delattr(textures, "from_image")
        first = scenes.render()
    caches.clear()
    assert first[..., :3].std() > 0.02
    assert np.allclose(first, scenes.render(), atol=1e-3)
