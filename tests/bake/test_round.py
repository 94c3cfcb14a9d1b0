"""Round threads in NumPy: inflation, yarns, their tracer and their tables."""

import numpy as np
import pytest

from tests.support.fabric_views import lace, square_net
from tests.support.round_views import cylinders
from tests.support.scenes import direction
from thick_surfaces.bake import (
    fabric,
    inflate,
    masks,
    reach_table,
    threads,
    tracer,
    view_table,
    yarns,
)
from thick_surfaces.bake.steps import finish
from thick_surfaces.bake.yarn_paths import PATTERNS, Weft

pytestmark = pytest.mark.really_bakes


def inflated(mask, height=None):
    mask = finish(masks.to_bytes(mask))
    width = finish(masks.measure(mask)).thread_width
    return finish(inflate.inflate(mask, np.zeros_like(mask), width, height))


def woven(kind, openness, **weft):
    return finish(yarns.generate(kind, openness, Weft(**weft)))


def passed(shape, theta, phi, thickness=None, rays=4000):
    reach = tracer.reach(direction(theta, phi), thickness or shape.width)
    return threads.trace(shape, tracer.spread(rays) * shape.field.shape[1::-1], reach).mean()


@pytest.mark.parametrize("width", [3, 7, 12])
def test_wires_inflate_into_cylinders(width):
    shape = inflated(square_net(5 * width, 4 * width))
    assert shape.width == pytest.approx(width, abs=0.4)
    for theta, phi in ((0, 0), (45, 0), (60, 90), (70, 0)):
        assert passed(shape, theta, phi, width) == pytest.approx(
            cylinders(0.2, theta, phi), abs=0.015
        )


def test_half_the_thickness_gives_an_ellipse():
    shape = inflated((np.arange(48) < 12) * np.ones((4, 1)))
    expected = 1 - 0.25 * np.hypot(1, 0.5 * np.tan(np.radians(70)))
    assert passed(shape, 70, 0, 6) == pytest.approx(expected, abs=0.005)


def test_fine_threads_stay_thinner_than_cords_and_plates_are_flat():
    row = np.zeros(400)
    for start in range(0, 200, 20):
        row[start : start + 10] = 1
    row[210:214] = row[240:340] = 1
    halves = np.sqrt(inflated(row * np.ones((4, 1))).field[0, :, 0].clip(0))
    assert halves[:10].max() == pytest.approx(5, abs=0.1)
    assert halves[210:214].max() == pytest.approx(2, abs=0.3)
    assert halves[250:330] == pytest.approx(5, abs=0.1)


def test_a_slat_wider_than_the_largest_ball_has_as_steep_an_edge_outside_as_inside():
    chords = inflated((np.arange(256) < 112) * np.ones((4, 1))).field[0, :, 0]
    assert chords[115] == pytest.approx(-chords[108], rel=0.1)


def test_the_steps_of_a_slanted_wire_become_a_straight_outline():
    y, x = np.indices((96, 96))
    shape = inflated(((x + 3 * y) % 96 < 36) * 1.0)
    across, up = np.meshgrid(np.arange(24, 36), np.arange(0, 30, 0.01), indexing="ij")
    inside = shape.at(np.dstack([across * 0.25, up]))[0][0] > 0
    edge = up[0, (inside[:, :-1] & ~inside[:, 1:]).argmax(axis=1)]
    assert np.ptp(edge + across[:, 0] * 0.25 / 3) < 0.1


def test_a_soft_mask_keeps_its_opacities_head_on():
    mask = lace(64)
    shape = inflated(mask)
    centres = np.moveaxis(np.indices(mask.shape)[::-1], 0, -1) + 0.5
    assert shape.is_soft
    assert np.abs(1 - threads.trace(shape, centres, (0, 0)) - mask).max() < 0.005


def test_a_height_map_of_any_size_lifts_the_threads():
    mask = (np.arange(64) % 32 < 8) * np.ones((64, 1))
    shape = inflated(mask, (np.arange(16) < 6) * np.ones((4, 1)))
    high, low = shape.field[0, (4, 36), 2]
    assert high - low == pytest.approx(1.25 * 8, rel=0.1)
    assert shape.depth > high - low + 7


@pytest.mark.parametrize("kind", [it for it in PATTERNS if it != "LACE"])
@pytest.mark.parametrize("openness", [0.05, 0.95])
@pytest.mark.first_case_quick
def test_a_weave_is_as_open_as_asked(kind, openness):
    assert passed(woven(kind, openness).threads, 0, 0) == pytest.approx(openness, abs=0.015)


@pytest.mark.parametrize(
    ("kind", "openness", "over"),
    [
        ("PLAIN", 0.6, 0.5),
        ("TWILL", 0.4, 0.5),
        ("SATIN", 0.3, 0.8),
        ("CHAIN_LINK", 0.86, 0.5),
        ("KNIT", 0.3, 0.5),
        # In a reef knot a twine goes over, under and over.
        ("KNOTTED_NET", 0.85, 2 / 3),
    ],
)
def test_yarns_pass_over_and_under_without_cutting_through_each_other(kind, openness, over):
    shape = woven(kind, openness).threads
    chords, centres = shape.field[..., :2], shape.field[..., 2:]
    crossing = (chords > 0).all(axis=-1)
    rise = (centres[..., 0] - centres[..., 1])[crossing]
    assert (rise > 0).mean() == pytest.approx(over, abs=0.05)
    assert (np.abs(rise) > 0.7 * np.sqrt(chords[crossing]).sum(axis=-1)).mean() > 0.9


def test_the_weft_has_its_own_width_and_spacing():
    weave = woven("PLAIN", 0.6, width=0.5, spacing=1.5)
    warp, weft = (weave.threads.field[..., :2] > 0).mean(axis=(0, 1)) * weave.pitch
    assert weave.pitch[1] / weave.pitch[0] == pytest.approx(1.5, abs=0.05)
    assert weft / warp == pytest.approx(0.5, abs=0.08)


def test_the_table_agrees_with_the_tracer_and_knows_which_way_the_yarns_run():
    weave = woven("SATIN", 0.4)
    maps, meta = finish(fabric.bake_round(finish(masks.to_bytes(weave.opacity)), woven=weave))
    for theta, phi in ((20, 10), (45, 45), (60, 90), (75, 170)):
        reach = tracer.reach(direction(theta, phi), meta["thread_width"])
        found = reach_table.look_up(maps["mean"][..., 0], reach, meta["longest_reach"])
        assert found == pytest.approx(passed(weave.threads, theta, phi), abs=0.012)
    axes, (front, back) = np.reshape(meta["round"]["axes"], (2, 2)), meta["round"]["shares"]
    assert np.abs(axes) == pytest.approx(np.eye(2), abs=0.02)
    assert front < 0.45 < 0.55 < back


@pytest.mark.parametrize(("kind", "openness"), [("PLAIN", 0.6), ("CHAIN_LINK", 0.86)])
@pytest.mark.first_case_quick
def test_the_nodes_table_of_views_holds_what_the_reach_table_does(kind, openness):
    weave = woven(kind, openness)
    maps, meta = finish(fabric.bake_round(finish(masks.to_bytes(weave.opacity)), woven=weave))
    rng = np.random.default_rng(0)
    turn, tilt = rng.uniform(0, 2 * np.pi, 2000), np.radians(rng.uniform(0, 85, 2000))
    reach = (meta["thread_width"] * np.tan(tilt) * np.array([np.cos(turn), np.sin(turn)])).T
    disc = reach / (np.linalg.norm(reach, axis=1, keepdims=True) + view_table.middle_reach(meta))
    found = threads.bilinear(maps["views"].astype(float), 0.5 + (disc + 1) * (view_table.SIDE // 2))
    wanted = reach_table.look_up(maps["mean"][..., 1], reach, meta["longest_reach"])
    assert np.abs(found[:, 0] - wanted).max() < 0.02
    assert np.abs(found[:, 0] - wanted).mean() < 0.001
