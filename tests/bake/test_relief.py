"""The arrays that relief bakes, with no GPU."""

import numpy as np
import pytest

from thick_surfaces.bake import colors, drops, grounds, heights, march, pyramid, waves
from thick_surfaces.bake.steps import finish
from thick_surfaces.materials.relief import optics


@pytest.mark.parametrize("kind", ["spikes", "ramp"])
@pytest.mark.parametrize("extension", ["REPEAT", "MIRROR", "CLIP"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 7), (3, 2), (33, 57), (64, 64), (131, 70)])
def test_no_ground_within_a_radius_is_above_its_bound(shape, extension, kind):
    rng = np.random.default_rng(shape)
    values = (rng.random(shape) ** 60).astype(np.float32)
    if kind == "ramp":
        # It has no seam, and near two of the edges it only falls.
        values = sum(np.meshgrid(*(np.sin(np.arange(n) / n * 2 * np.pi) for n in shape[::-1])))
    low, high = float(values.min()), float(values.max())
    peaks, radii = finish(pyramid.peaks(values, low, high)), pyramid.radii_for(shape)
    start = rng.random((2, 20_000)) * np.array(shape[::-1])[:, None]
    backward = rng.integers(2, size=start.shape)
    column, row = (start // 2).astype(int) + backward * (np.array(peaks.shape[1::-1]) // 2)[:, None]
    for channel, radius in enumerate(radii):
        # Half of the rays go the whole way along an axis, where a window one short would show.
        travel = np.minimum(2 * rng.random(start.shape), 1) * radius * (1 - 2 * backward)
        share = peaks[row, column, channel] / 255
        bound = low + share * (high - low)
        if channel == 0:
            rise = share**2 * (high - low) * np.abs(travel).sum(axis=0)
            bound = heights.sample(values, *start, extension) + rise
        assert (heights.sample(values, *(start + travel), extension) <= bound + 1e-6).all()


def test_peaks_ignore_what_lies_behind_the_ray():
    values = np.zeros((256, 256), np.float32)
    values[128, 128] = 1
    peaks = finish(pyramid.peaks(values, 0.0, 1.0))
    assert peaks[59, 59].tolist() == [0, 0, 255, 255]
    assert not peaks[68, 68].any()


@pytest.mark.parametrize("kind", grounds.KINDS)
def test_generated_grounds_tile_and_follow_their_seed(kind):
    u, v = np.random.default_rng(0).random((2, 1, 500))
    here, there, other = (
        grounds.KINDS[kind](u + shift, v - shift, 3, 0.5, seed)
        for shift, seed in ((0, 0), (1, 0), (0, 100))
    )
    assert np.allclose(here[0], there[0], atol=1e-4)
    assert np.allclose(here[1], there[1], atol=1e-3)
    assert np.abs(here[0] - other[0]).mean() > 0.003


@pytest.mark.parametrize("kind", grounds.KINDS)
@pytest.mark.parametrize("count", [1, 256])
def test_generated_grounds_stay_in_range_at_the_limits_of_their_settings(kind, count):
    values, rgba = finish(grounds.generate(kind, 32, count, 1.0, 1_000_000))
    assert 0 <= values.min() <= values.max() <= 1
    assert 0 <= rgba.min() <= rgba.max() <= 1


def test_waves_have_unit_height_and_loop():
    found = waves.sinusoids(5, 0.5, 0.3, 1.0, 4, 7)
    first, later, looped = (waves.surface(found, time, 128) for time in (0.1, 0.2, 1.1))
    assert first.std() == pytest.approx(0.5 / np.sqrt(2), rel=1e-3)
    assert np.allclose(first, looped, atol=1e-5)
    assert np.abs(first - later).mean() > 0.1


def test_waves_with_no_spread_run_in_their_direction():
    found = waves.sinusoids(5, 0.5, np.pi / 2, 0.0, 4, 0)
    assert all(wave.ku == 0 and wave.kv >= 5 for wave in found)


def test_one_drop_has_the_size_and_height_asked_for():
    layer = finish(drops.layer(np.full((4, 4), 0.9, np.float32), 1, 0.2, 0.3, 5))
    assert layer.max() == pytest.approx(1.2, abs=1e-3)
    assert (layer > 0.9).mean() == pytest.approx(np.pi * 0.1**2, rel=0.03)


def test_drops_take_the_proportions_of_their_ground():
    layer = finish(drops.layer(np.zeros((30, 60), np.float32), 50, 0.1, 0.3, 0))
    assert layer.shape == (512, 1024)


def test_the_march_lands_where_snell_says():
    ground, water = (march.Field(np.full((2, 2), height), 2.0) for height in (0.25, 1.0))
    ray = np.array([[np.sin(1.0), 0.0, -np.cos(1.0)]])
    landings, paths = march.trace(ground, -ray, ray, water, 1.333)
    bent = np.arcsin(np.sin(1.0) / 1.333)
    assert landings[0] == pytest.approx((1.5 * np.tan(bent), 0.0, -1.5), abs=1e-6)
    assert paths[0] == pytest.approx(1.5 / np.cos(bent))


def test_diffuse_reflectances_of_water_are_the_known_ones():
    assert optics.outer_reflectance(1.333) == pytest.approx(0.066, abs=0.001)
    assert optics.inner_reflectance(1.333) == pytest.approx(0.475, abs=0.001)


@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        (np.arange(65536, dtype=np.float32) / 65535, "uint16"),
        (1 - np.arange(256, dtype=np.float32) / 255, "uint16"),
        (np.linspace(0, 1, 999).astype(np.float16).astype(np.float32), "float16"),
        (np.linspace(0.3, 0.3001, 999, dtype=np.float32), "float32"),
        (np.array([-0.02, 1.0, 1.2], np.float32), "float32"),
    ],
)
def test_heights_are_stored_in_the_smallest_type_that_keeps_them(values, dtype):
    stored = finish(heights.compact(values[None]))
    assert stored.dtype == dtype
    assert np.abs(heights.expanded(stored) - values).max() < 1e-7


def test_colours_are_stored_as_bytes_only_if_they_were_bytes():
    each_byte = np.arange(256, dtype=np.uint8)[None, :, None].repeat(4, axis=2)
    linear = colors.linear(each_byte)
    assert linear[0, 188, 0] == pytest.approx(0.5029, abs=1e-4)
    assert np.array_equal(finish(colors.compact(linear)), each_byte[..., :3])
    for other in (linear * 0.99, linear * 8):
        assert np.allclose(colors.linear(finish(colors.compact(other))), other[..., :3], 1e-3)
