"""Godot weaves a draft as the preview does."""

import numpy as np

from tests.support import drafts, godot, scenes


def test_a_figured_cloth_has_the_previews_colours_near_and_far(tmp_path):
    project, material = godot.Project(tmp_path), scenes.material("FABRIC", openness=0.3)
    scenes.sheet(drafts.dress(material))
    sheet, previews = godot.quad(project.export(material)), {}
    scenes.world((0, 0, 0))
    scenes.light(theta=30, phi=30, energy=2.0, use_shadow=False)
    for name, width in (("near", 0.08), ("far", 0.9)):
        scenes.camera(20, width=width, pixels=(48, 48))
        project.shoot(name, quads=[sheet])
        project.shoot(f"{name} holes", quads=[sheet], transparent=True)
        previews[name] = scenes.render("SHADED")
    drawn = project.draw("forward_plus")
    for name, preview in previews.items():
        assert np.abs(drawn.pictures[f"{name} holes"][..., 3] - preview[..., 3]).mean() < 0.01
        found, wanted = drawn.linear(name), preview[..., :3]
        assert np.abs(found - wanted).mean() < 0.005
