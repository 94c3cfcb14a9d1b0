"""Each formula of the nodes gives what its namesake in GLSL does, over its whole range."""

import inspect
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest

from tests.support import glsl_functions, twins
from thick_surfaces.materials.fabric.properties import FabricSettings
from thick_surfaces.materials.relief import optics
from thick_surfaces.materials.relief.constants import FLATTEST
from thick_surfaces.materials.relief.properties import ReliefSettings
from thick_surfaces.nodes.formulas import rain
from thick_surfaces.nodes.formulas.curved_path import FAR

COUNT = 4096
FORMULAS = twins.public_formulas()
AS_UNIFORMS = ("reflectance.outer_reflectance", "reflectance.inner_reflectance")
"""The shaders do not work these out, but get them from `materials/relief/optics.py`."""


@pytest.fixture
def scene():
    """Nothing here touches the file, so no test needs a new one."""


def between(low, high, width=1):
    """Even numbers, with both ends among them."""

    def draw(random):
        share = random.uniform(-0.02, 1.02, (COUNT, width)).clip(0, 1)
        return low + (high - low) * share

    return draw


def magnitudes(low, high, width=1):
    """Every order of magnitude alike. A range from 0 has 0, and all from a millionth on."""

    def draw(random):
        least = low or 1e-6
        numbers = np.exp(between(math.log(least), math.log(high), width)(random))
        return np.where(numbers < least * 1.001, low, numbers)

    return draw


def setting(name, owner=ReliefSettings):
    """All that the panel or a script can set."""

    def draw(random):
        field = owner.bl_rna.properties[name]
        spread = magnitudes if field.hard_max > 1 else between
        return spread(field.hard_min, field.hard_max, field.array_length or 1)(random)

    return draw


def fabric(name):
    return setting(name, FabricSettings)


def direction(width=3):
    def draw(random):
        vectors = random.normal(size=(COUNT, width))
        return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)

    return draw


def whole(low, high, width=1):
    return lambda random: random.integers(low, high + 1, (COUNT, width))


def sign(random):
    return random.choice((-1, 1), (COUNT, 1))


def in_disc(random):
    return direction(2)(random) * share(random)


share, color, signed = between(0, 1), between(0, 1, 3), between(-1, 1)
ior, length = setting("ior"), magnitudes(0, 1e3)
# From either side of the layer.
eta = magnitudes(0.1, 10)
# Up to the most Murk, and the least Clarity.
halvings = magnitudes(0, 2e5, 3)


def entering_ray(arguments):
    """Against the normal, and at an angle at which light gets in."""
    ray, normal, ratio = arguments["ray"], arguments["normal"], arguments["eta"]
    aside = (ray - normal * (ray * normal).sum(1, keepdims=True)) * np.minimum(ratio, 1) * 0.999
    return {"ray": aside - normal * np.sqrt(1 - (aside * aside).sum(1, keepdims=True))}


def in_metres_of_rain(arguments):
    """Positions and pixels are drawn in the rain's own size."""
    return {n: arguments[n] * arguments["unit"] for n in ("position", "pixel") if n in arguments}


def within_the_loop(arguments):
    time = arguments["time"] * arguments["lives"] * 0.999
    return {**in_metres_of_rain(arguments), "time": time}


def nearly_level(random):
    normals = direction()(random) * (0.3, 0.3, 1.0)
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def inside_the_rim(results):
    """Beyond a drop's rim, its offset shows nowhere."""
    reach = np.linalg.norm(results[:, :2], axis=1, keepdims=True)
    return np.hstack([results[:, :2] * (1.2 - reach).clip(0, 1), results[:, 2:]])


def on_a_circle(results):
    """Fractions, of which 0.9999 is near 0."""
    return np.hstack([np.cos(results * math.tau), np.sin(results * math.tau)]) / math.tau


def ever_met(results):
    return np.minimum(results, FAR / 1e4)


class Twin(NamedTuple):
    """The ranges of the arguments in their order, and how near the results must be."""

    ranges: tuple[Callable, ...]
    tolerance: float = 1e-4
    """Absolute for results up to 1, and relative beyond."""
    strays: float = 0.0
    """The share of the points that rounding may put on the other side of a jump."""
    adjust: Callable = lambda arguments: {}
    """Gives the arguments that depend on others."""
    results: Callable = lambda found: found
    """Picks the values that GLSL has too."""
    compared: Callable = lambda results: results


def twin(*ranges, **options):
    return Twin(ranges, **options)


amount, unit, lanes = setting("rain"), setting("rain_size"), between(-60, 60, 2)
curve = between(FLATTEST, 1), between(-10, 10), between(-0.1, 2)
twist, fibre = fabric("twist"), fabric("fibre")

TWINS = {
    # Single precision shows in the root, just short of the critical angle.
    "optics.refracted_cosine": twin(share, eta, tolerance=1e-3),
    "optics.fresnel": twin(signed, eta, tolerance=1e-3),
    "optics.pane_reflectance": twin(share, eta, tolerance=1e-3),
    "optics.refracted": twin(direction(), direction(), eta, adjust=entering_ray, tolerance=1e-3),
    "optics.slope_spread": twin(setting("roughness"), magnitudes(0, 1)),
    "optics.transmittance": twin(length, halvings),
    "space.clamp_to_hemisphere": twin(direction(), direction(), between(0.01, 0.1)),
    "ground_light.sky_hidden": twin(length, magnitudes(1e-2, 1e9), setting("occlusion")),
    "ground_light.sky_passed": twin(length, share, halvings, share),
    "ground_light.round_trip": twin(length, halvings, share, setting("reabsorption")),
    "ground_light.wet_gain": twin(between(0, 0.997, 3), ior),
    "ground_light.murk_albedo": twin(length, halvings, setting("murk"), color, ior),
    "ground_light.dampness": twin(signed, setting("damp_height")),
    "ground_light.soaking_factor": twin(share, setting("wet_darkening")),
    "curved_path.faded_turn": twin(between(-10, 10, 3), magnitudes(1e-6, 1e3)),
    "curved_path.sinking_distance": twin(*curve, compared=ever_met),
    "curved_path.nearest_distance": twin(*curve, compared=ever_met),
    "curved_path.turned": twin(direction(), direction(), direction(), tolerance=1e-3),
    "waves.wave_angle": twin(between(-2, 2, 2), between(-200, 200, 2), between(-7, 7)),
    "waves.add_wave": twin(between(-1, 1, 3), between(-400, 400), between(-200, 200, 2), share),
    "rain.cell_seed": twin(whole(-200, 200, 2), whole(0, 200), compared=on_a_circle),
    "rain.hash3": twin(share, compared=on_a_circle),
    "rain.rain_soak": twin(direction(), amount),
    # The shaders' sine is quick and within 0.001, and the hash magnifies rounding 300 times.
    "rain.rain_rings": twin(
        *(between(-2, 2, 3), nearly_level, magnitudes(1e-4, 0.1), amount, unit, share),
        whole(1, 8),
        adjust=within_the_loop,
        tolerance=2e-3,
        strays=1e-3,
    ),
    "rain.lane_place": twin(between(-1, 1, 3), direction(), unit, adjust=in_metres_of_rain),
    "rain.running_drop": twin(
        *(lanes, amount, between(0, 10)),
        results=lambda drop: (drop.offset, drop.wiped),
        compared=inside_the_rim,
        tolerance=5e-3,
        strays=1e-3,
    ),
    "rain.standing_drop": twin(
        *(between(-10, 10, 2), share, amount, between(0, 10)),
        results=lambda drop: drop.offset,
        compared=inside_the_rim,
        tolerance=5e-3,
        strays=1e-3,
    ),
    "rain.nearest_offset": twin(between(-2, 2, 2), between(-2, 2, 2)),
    "rain.drop_cover": twin(
        between(0.5, 1.2), nearly_level, magnitudes(1e-4, 0.01), unit, adjust=in_metres_of_rain
    ),
    "rain.drop_normal": twin(in_disc, direction()),
    "rain.drop_shade": twin(in_disc),
    "brdf.F_schlick": twin(color, share, share),
    "brdf.edge_reflectance": twin(between(0, 0.08)),
    "brdf.specular_ior": twin(setting("ground_specular")),
    "sheen.sheen_albedo": twin(signed),
    "sheen.sheen_color": twin(color, signed, fabric("sheen")),
    "sheen.sheen_leaves": twin(color, color),
    "walls.slot_sky": twin(magnitudes(0, 1e3, 2), fabric("occlusion")),
    "walls.lobe_kept": twin(between(0, 2), share),
    "round.yarn_covered": twin(between(-100, 20), between(-10, 10), between(0.5, 8)),
    "round.yarn_shift": twin(
        between(-100, 100, 2), between(2, 64, 2), fabric("uneven_spacing"), tolerance=1e-3
    ),
    "round.yarn_swell": twin(
        between(-100, 100, 2), between(0.5, 8), fabric("uneven_width"), tolerance=1e-3
    ),
    "yarn.yarn_rounding": twin(signed, fabric("roundness")),
    "yarn.ply_phase": twin(direction(2), signed, signed),
    "yarn.ply_slope": twin(in_disc, sign, twist),
    "yarn.ply_shade": twin(in_disc, twist),
    "yarn.unseen_plies": twin(twist),
    "yarn.fibre_lie": twin(sign, twist),
    "yarn.fibre_wave": twin(direction(2), direction(2)),
    "yarn.fibre_streaks": twin(
        between(-1000, 1000, 2), between(-47, 47, 2), share, tolerance=1e-3, strays=1e-3
    ),
    "yarn.fibre_slope": twin(direction(2), signed, fibre),
    "yarn.fibre_shade": twin(signed, fibre),
    "yarn.fibre_variance": twin(fibre),
    "streaks.slub_passing": twin(between(-1, 1, 2), between(0, 2, 2)),
    "streaks.slub_swell": twin(between(-1, 1, 2), between(0.5, 8, 2)),
    "streaks.slub_translucency": twin(fabric("translucency"), signed),
    "streaks.heathered": twin(color, signed),
    "round.rib_shade": twin(signed),
    "loom.loom_widths": twin(fabric("openness"), between(0.11, 9)),
    "loom.loom_filled": twin(between(0.9, 1.05, 2)),
    "loom.loom_swollen": twin(between(1, 12, 2), between(-40, 40, 2)),
    "loom.loom_kept": twin(between(0.02, 0.9, 2), between(-4, 4, 2), share),
    "loom.loom_share": twin(between(0.02, 1.5, 2), between(-0.5, 0.5)),
    "loom.loom_path": twin(color, between(-0.5, 0.5)),
    "loom.loom_chords": twin(between(1, 12, 2), between(-12, 12, 2), between(-3, 3, 2)),
    "yarn_light.yarn_deepening": twin(color, share),
    "yarn_light.yarn_passing": twin(share),
    "yarn_light.yarn_unhidden": twin(color, share, magnitudes(0, 100), fabric("occlusion")),
}


def drawn(formula):
    """Seeded arguments for it, by name."""
    random, case = np.random.default_rng(0), TWINS[formula]
    names = inspect.signature(FORMULAS[formula]).parameters
    arguments = {name: draw(random) for name, draw in zip(names, case.ranges, strict=True)}
    arguments.update(case.adjust(arguments))
    return {name: array.astype(np.float32) for name, array in arguments.items()}


def side_by_side(outputs, width):
    """The nodes' outputs as one result of GLSL's width. A `vec2` has no use for a vector's z."""
    if sum(output.shape[1] for output in outputs) > width:
        outputs = [output[:, :2] for output in outputs]
    return np.hstack(outputs)


def test_every_formula_has_a_twin_test():
    assert set(FORMULAS) == {*TWINS, *AS_UNIFORMS}


def test_every_formula_has_a_namesake_with_the_same_parameters():
    wrong = []
    for formula, function in FORMULAS.items():
        if formula in AS_UNIFORMS:
            parameters = inspect.signature(getattr(optics, function.__name__)).parameters
        else:
            namesake = glsl_functions.signatures(twins.glsl_file(formula)).get(function.__name__)
            parameters = namesake.parameters if namesake else ["no namesake"]
        if list(parameters) != list(inspect.signature(function).parameters):
            wrong.append((formula, list(parameters)))
    assert wrong == []


@pytest.mark.parametrize("formula", TWINS)
def test_nodes_and_glsl_agree(formula, tmp_path):
    function, case, arguments = FORMULAS[formula], TWINS[formula], drawn(formula)
    in_glsl = glsl_functions.run(twins.glsl_file(formula), function.__name__, arguments, tmp_path)
    in_nodes = side_by_side(twins.run(function, arguments, case.results), in_glsl.shape[1])
    assert in_nodes.shape == in_glsl.shape
    in_glsl, in_nodes = case.compared(in_glsl), case.compared(in_nodes)
    assert np.isfinite([in_glsl, in_nodes]).all()
    # Else two formulas that are flat over these ranges would pass for twins.
    assert np.ptp(in_glsl, axis=0).max() > 20 * case.tolerance
    errors = (np.abs(in_nodes - in_glsl) / np.maximum(np.abs(in_glsl), 1)).max(axis=1)
    worst = {name: array[errors.argmax()] for name, array in arguments.items()}
    assert (errors > case.tolerance).mean() <= case.strays, (errors.max(), worst)


@pytest.mark.parametrize("formula", AS_UNIFORMS)
def test_nodes_agree_with_the_uniforms(formula):
    indices = np.vstack([ior(np.random.default_rng(0))[:256], [[1.0], [1.333]]])
    (in_nodes,) = twins.run(FORMULAS[formula], {"ior": indices})
    uniforms = [getattr(optics, FORMULAS[formula].__name__)(index) for index in indices[:, 0]]
    assert in_nodes[:, 0] == pytest.approx(uniforms, abs=5e-4)


def test_no_quick_test_of_rain_misses_a_drop():
    offset, has_drop, *tests = twins.run(
        rain.running_drop,
        drawn("rain.running_drop"),
        lambda drop: (drop.offset, drop.has_drop, *drop.tests),
    )
    bead, is_near = twins.run(rain.standing_drop, drawn("rain.standing_drop"))
    for inside, test in (*((offset, test * has_drop) for test in tests), (bead, is_near)):
        is_inside = np.linalg.norm(inside, axis=1) < 1
        assert is_inside.sum() > 20
        assert test[is_inside].all()
        assert test.mean() < 0.3
