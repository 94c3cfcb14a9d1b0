"""Relief on graphics cards, which filter coarsely and must not be kept busy for long."""

import numpy as np
import pytest

from tests.support import relief_scenes as relief
from tests.support import scenes
from tests.support.altered_shaders import altered, with_eight_bit_weights
from thick_surfaces.host import caches
from thick_surfaces.viewport.passes import painter
from thick_surfaces.viewport.resources import watchdog


@pytest.mark.parametrize("shadows", ["HARD", "SOFT"])
def test_8_bit_filter_weights_give_a_lamps_shadows_no_acne(shadows):
    steps = np.random.default_rng(0).integers(0, 2, (16, 16))
    relief.floor(relief.relief(steps, depth=0.12, shadows=shadows, occlusion=0.0))
    scenes.light("POINT", 300, theta=35, phi=20, shadow_soft_size=0.05)
    scenes.camera(width=0.47, pixels=(96, 96))
    exact = scenes.render()[..., 0]
    with altered(with_eight_bit_weights):
        coarse = scenes.render()[..., 0]
    assert np.mean(np.abs(coarse - exact) > 0.2 * exact.mean()) < 0.002


def test_light_maps_and_pictures_drawn_in_tiles_are_those_drawn_at_once(scene, monkeypatch):
    scene.thick_surfaces.quality = "DRAFT"
    relief.floor(relief.relief(relief.spiky(32, 32), layer="WAVES", level=0.7))
    scenes.sheet(scenes.veil((1, 0, 0), 0.5), 0.5, location=(0, 0, 0.1))
    scenes.light(theta=50)
    scenes.camera(pixels=(64, 64))
    assert 64 * 64 * painter._ROUNDS_A_PIXEL > 50_000
    at_once = scenes.render()

    jobs, runs = [], watchdog.runs

    def counted(rows, rounds_a_row):
        jobs.append([])
        for run in runs(rows, rounds_a_row):
            jobs[-1].append((run.stop - run.start) * rounds_a_row)
            yield run

    caches.clear()
    monkeypatch.setattr(watchdog, "MOST_ROUNDS", 50_000)
    monkeypatch.setattr(watchdog, "runs", counted)
    assert np.allclose(scenes.render(), at_once, atol=1e-3)
    assert len(jobs) >= 5
    assert all(len(draws) > 1 and max(draws) <= 50_000 for draws in jobs)
