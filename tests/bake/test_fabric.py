"""The fabric's bake and its reference tracer, as arrays."""

import io
import math

import numpy as np
import pytest
from PIL import Image

from tests.support.fabric_views import lace, square_net
from thick_surfaces.bake import cells, fabric, masks, openness, reach_table, tracer, walls, weaves
from thick_surfaces.bake.steps import finish

pytestmark = pytest.mark.really_bakes


def as_bytes(opacity):
    return finish(masks.to_bytes(np.asarray(opacity, np.float32)))


def random_mask(seed, largest=14):
    """Of any shape from 1 x 1; binary for even seeds and soft for odd ones."""
    rng = np.random.default_rng(seed)
    values = rng.random(rng.integers(1, largest, 2))
    return as_bytes(values**2 if seed % 2 else values < rng.uniform(0.1, 0.7))


def baked(mask):
    maps, meta = finish(fabric.bake(mask))
    return {name: values.astype(np.float32) for name, values in maps.items()}, meta


def local_transmittance(maps, meta, reach):
    """What the shader finds in each cell of the reach maps."""
    pairs = [(maps[f"reach{i}"], maps[f"basis{i}"]) for i in (0, 1) if f"reach{i}" in maps]
    return sum(a @ reach_table.look_up(b, reach, meta["longest_reach"]) for a, b in pairs)


def tilt(theta, phi):
    t, p = math.radians(theta), math.radians(phi)
    return (math.sin(t) * math.cos(p), math.sin(t) * math.sin(p), math.cos(t))


@pytest.mark.parametrize(("theta", "phi"), [(0, 0), (45, 0), (45, 45), (70, 200), (82, 100)])
def test_tracer_matches_the_formula_for_square_holes(theta, phi):
    reach = tracer.reach(tilt(theta, phi), 1.0)
    expected = np.prod(np.maximum(0, 5 - np.abs(reach))) / 100
    assert tracer.mean_transmittance(square_net(10, 5), reach) == pytest.approx(expected, abs=1e-3)


def test_tracer_matches_the_formula_for_round_holes():
    y, x = np.indices((400, 400)) - 199.5
    mask = np.hypot(x, y) > 150
    q = 120 / 300
    expected = (1 - mask.mean()) * 2 / np.pi * (math.acos(q) - q * math.sqrt(1 - q * q))
    assert tracer.mean_transmittance(mask, (96, 72)) == pytest.approx(expected, abs=0.003)


def test_tracer_takes_the_greatest_opacity_and_not_the_product():
    mask = np.array([[0.2, 0.5, 0.3, 0.9]])
    assert tracer.trace(mask, [(1.5, 0.5)], (2, 0)) == pytest.approx(0.5)
    assert tracer.trace(mask, [(0.1, 0.5)], (1, 0)) == pytest.approx(0.1)
    assert tracer.trace(mask, [(0.1, 0.5)], (1, 0), "MIRROR") == pytest.approx(0.8)
    assert tracer.trace(mask, [(-2, 0.5)], (1, 0), "CLIP") == pytest.approx(1.0)


@pytest.mark.parametrize("seed", range(12))
def test_walls_equal_the_tracer_in_every_texel_while_the_reach_is_at_most_one(seed):
    mask = random_mask(seed, largest=8)
    counts = finish(walls.counts(mask))
    corners = np.moveaxis(np.indices(mask.shape)[::-1], 0, -1)[:, :, None]
    for reach in np.random.default_rng(seed).uniform(-1, 1, (3, 2)):
        points = corners + tracer.spread(4000) + reach / 2
        truth = tracer.trace(mask / 255, points, reach).mean(axis=-1)
        found = 1 - mask / 255 - walls.occluded(*counts, reach)
        assert np.abs(found - truth).max() < 0.006


@pytest.mark.parametrize("seed", range(4))
def test_shifting_or_mirroring_the_mask_does_so_to_walls_and_cells(seed):
    mask = random_mask(seed, largest=40)

    def maps(values):
        return *finish(walls.counts(values)), finish(cells.build(values, 3.0))

    sides, corners, own = maps(mask)
    for found, before in zip(maps(np.roll(mask, (3, 7), (0, 1))), maps(mask), strict=True):
        assert np.array_equal(found, np.roll(before, (3, 7), (0, 1)))
    flipped = [values[:, ::-1].astype(int) for values in maps(mask[:, ::-1])]
    assert np.array_equal(flipped[0], sides[..., [1, 0, 2, 3]])
    assert np.array_equal(flipped[1], corners[..., [1, 0, 3, 2]])
    assert np.array_equal(flipped[2] * (1, 1, -1, 1) + (0, 0, 256, 0), own)


@pytest.mark.slow
def test_shifting_or_mirroring_the_mask_does_so_to_its_transmittance():
    mask = as_bytes(lace(64, seed=3))
    plain, shifted, mirrored = map(baked, (mask, np.roll(mask, (8, 20), (0, 1)), mask[:, ::-1]))
    for x, y in np.random.default_rng(0).uniform(-6, 6, (8, 2)):
        expected = local_transmittance(*plain, (x, y))
        moved = np.roll(local_transmittance(*shifted, (x, y)), (-2, -5), (0, 1))
        for found in (moved, local_transmittance(*mirrored, (-x, y))[:, ::-1]):
            assert abs((found - expected).mean()) < 0.005
            assert np.sqrt(np.mean((found - expected) ** 2)) < 0.015


@pytest.mark.parametrize(
    "mask",
    [random_mask(2), random_mask(5), np.full((1, 1), 90, np.uint8), as_bytes(lace(45)[:23])],
    ids=["binary", "soft", "one texel", "odd"],
)
@pytest.mark.first_case_quick
def test_transmittance_falls_from_the_head_on_openness_as_the_tracer_says(mask):
    maps, meta = baked(mask)
    mean, head_on = maps["mean"][..., 0], 1 - mask.mean() / 255
    assert mean[0] == pytest.approx(head_on, abs=1e-3)
    assert mean.min() >= 0
    assert np.diff(mean, axis=0).max() <= 1e-3
    for reach in np.random.default_rng(1).normal(0, 3, (6, 2)):
        truth = tracer.mean_transmittance(mask / 255, reach)
        found = reach_table.look_up(mean, reach, meta["longest_reach"])
        assert found == pytest.approx(truth, abs=0.01)


@pytest.mark.slow
def test_skipping_empty_stretches_changes_no_table(monkeypatch):
    rng = np.random.default_rng(0)
    mask = as_bytes((rng.random((70, 90)) < 0.002) * rng.uniform(0.3, 0.9, (70, 90)))
    skipping = baked(mask)[0]
    monkeypatch.setattr(reach_table, "_WORTH_A_LOOK", 1000)
    for name, values in baked(mask)[0].items():
        assert np.array_equal(values, skipping[name])


def test_no_texel_within_a_clearance_is_more_opaque():
    rng = np.random.default_rng(0)
    mask = as_bytes((rng.random((90, 70)) < 0.002) * rng.random((90, 70)))
    clearance = finish(cells.build(mask, 1.0))[..., 1].astype(int)
    assert clearance.max() >= 16
    for y, x in rng.integers((90, 70), size=(300, 2)):
        around = np.arange(-clearance[y, x], clearance[y, x] + 1)
        assert mask[np.ix_((y + around) % 90, (x + around) % 70)].max() <= mask[y, x]


def test_thread_and_hole_widths_of_slats_are_measured_exactly():
    mask = as_bytes(np.tile((np.arange(16) < 5)[:, None], (2, 7)))
    sizes = finish(masks.measure(mask))
    assert (sizes.thread_width, sizes.hole_width) == pytest.approx((5, 11))
    assert sizes.wall_axes == pytest.approx((0, 0, 1))


def through_jpeg(mask, quality):
    file = io.BytesIO()
    Image.fromarray(mask).save(file, "JPEG", quality=quality)
    return np.array(Image.open(file))


@pytest.mark.parametrize("quality", [40, 60, 75, 90])
@pytest.mark.parametrize("pattern", ["square", "fine", "CHAIN_LINK", "PERFORATED"])
def test_jpeg_noise_does_not_close_the_holes(pattern, quality):
    squares = {"square": square_net(21, 17), "fine": square_net(10, 8)}
    tile = squares[pattern] if pattern in squares else weaves.generate(pattern, 0.75).opacity
    clean = as_bytes(np.tile(tile, (-(-200 // tile.shape[0]), -(-200 // tile.shape[1]))))
    noisy = through_jpeg(clean, quality)
    finish(masks.remove_noise(noisy))
    for reach in ((0, 0), (4, 1), (9, 5)):
        truth, found = (tracer.mean_transmittance(m / 255, reach, 10_000) for m in (clean, noisy))
        assert found == pytest.approx(truth, abs=0.015)


@pytest.mark.parametrize(
    "opacity",
    [
        lace(128),
        np.random.default_rng(0).random((64, 64)),
        np.maximum(np.tile(square_net(16, 12), (4, 4)), 0.1),
        np.maximum(np.tile(square_net(16, 12), (4, 4)), 0.1 * np.tile(square_net(4, 3), (16, 16))),
        np.maximum(square_net(64, 48), np.random.default_rng(0).normal(0.15, 0.03, (64, 64))),
        (np.random.default_rng(0).random((64, 64)) ** 2) * (np.arange(64) % 5 == 0),
        np.linspace(0, 1, 64) * np.ones((8, 1)),
        weaves.generate("LACE", 0.6).opacity,
    ],
    ids=["lace", "cloud", "veil", "faint wires", "grainy veil", "cobweb", "ramp", "smooth edges"],
)
def test_soft_masks_are_not_taken_for_noise(opacity):
    mask = as_bytes(opacity)
    assert finish(masks.remove_noise(mask)) == 0
    assert np.array_equal(mask, as_bytes(opacity))


@pytest.mark.parametrize("kind", weaves.PATTERNS)
def test_a_weave_has_the_openness_asked_for_and_no_seam(kind):
    for wanted in (0.02, 0.5, 0.95):
        opacity = weaves.generate(kind, wanted).opacity
        assert 1 - opacity.mean() == pytest.approx(wanted, abs=0.003)
        for axis in (0, 1):
            steps = np.abs(opacity - np.roll(opacity, 1, axis)).mean(axis=1 - axis)
            assert steps[0] <= steps[1:].max() + 1e-3


def test_the_plot_draws_slats_closing_across_and_staying_open_along():
    maps, meta = baked(as_bytes((np.arange(8) < 2)[:, None]))
    table, theta = maps["mean"][..., 0], np.arange(0, 81, 5)
    along, across = (
        openness.curve(table, meta["longest_reach"], "FULL", 2.0, theta, phi) for phi in (0, 90)
    )
    assert along == pytest.approx(0.75, abs=0.002)
    assert across == pytest.approx(np.maximum(0, 6 - 2 * np.tan(np.radians(theta))) / 8, abs=0.01)
    rows = openness.plot([(across, (1, 0, 0))], 107)[..., 0].argmax(axis=0)
    assert (rows[3], rows[-4]) == (3 + 75, 3)
