"""Cycles works out the damp rim's nodes as the preview does its GLSL."""

import numpy as np

from tests.support import relief_scenes, scenes
from tests.support.node_scenes import with_nodes


def test_the_damp_rim_fades_alike_in_cycles_and_the_preview(tmp_path):
    # Texels are wider than pixels, or the preview would flatten so shallow a relief.
    slope = np.tile(np.linspace(0.0, 1.0, 32), (8, 1))
    settings = {"layer": "LEVEL", "level": 0.2, "depth": 0.01, "color": (1, 1, 1), "occlusion": 0.0}
    material = relief_scenes.relief(slope, wet_darkening=1.0, damp_height=0.6, **settings)
    scenes.sheet(material)
    # Dry ground only, from the shore to beyond the rim.
    scenes.camera(width=0.6, pixels=(32, 4), target=(0.05, 0, 0))
    scenes.world((1, 1, 1))
    with_nodes(material)
    preview = scenes.render("SHADED")[..., 0].mean(axis=0)
    assert np.ptp(preview) > 0.6
    assert np.abs(scenes.cycles(tmp_path, 16)[..., 0].mean(axis=0) - preview).max() < 0.01
