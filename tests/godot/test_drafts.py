"""Godot weaves a draft as the preview does."""

import numpy as np

from tests.support import drafts, godot, node_scenes, scenes


def test_a_figured_cloth_has_the_previews_colours_near_and_far(tmp_path):
    project, material = godot.Project(tmp_path), scenes.material("FABRIC", openness=0.3)
    scenes.sheet(drafts.dress(material))
    sheet, previews = godot.quad(project.export(material)), {}
    for name, width in (("near", 0.08), ("far", 0.9)):
        scenes.camera(20, width=width, pixels=(48, 48))
        project.shoot(name, quads=[sheet], ambient=1.0, transparent=True)
        previews[name] = scenes.render("ALBEDO")
    for name, picture in project.draw("forward_plus").pictures.items():
        found, wanted = (node_scenes.blurred(it) for it in (picture, previews[name]))
        assert np.abs(found[..., 3] - wanted[..., 3]).mean() < 0.01
        assert np.corrcoef(found[..., 1].ravel(), wanted[..., 1].ravel())[0, 1] > 0.9
