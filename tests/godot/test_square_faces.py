"""Godot lights the rounded faces of square threads as the preview does."""

import math

import numpy as np

from tests.support import fabric_views, godot, scenes


def test_rounded_faces_are_lit_as_in_the_preview(tmp_path):
    project = godot.Project(tmp_path)
    cloth = fabric_views.Swatch(
        weave="PLAIN", openness=0.4, color=(0.8, 0.8, 0.8), roundness=1.0, translucency=0.4
    )
    width = cloth.meta["thread_width"]
    cloth.frame(fabric_views.View(0, 0, width, width * 0.08, pixels=32))
    uvs = np.array([corner.vector for corner in cloth.sheet.data.uv_layers[0].uv], float)
    uniforms = {"uv_scale": list(uvs[2] - uvs[0]), "uv_offset": [uvs[0, 0], 1 - uvs[2, 1]]}
    sheet = godot.quad(project.export(cloth.material), cloth.sheet.dimensions.x)
    scenes.world((0, 0, 0))
    sun, previews = scenes.light(energy=2.0, use_shadow=False, angle=2 * math.atan(0.01)), {}
    for theta in (30, 75, 110):
        sun.rotation_euler = scenes.direction(theta, 30).to_track_quat("Z", "Y").to_euler()
        project.shoot(f"sun at {theta}", quads=[sheet], uniforms=uniforms)
        previews[f"sun at {theta}"] = scenes.render("SHADED")

    drawn, errors = project.draw("gl_compatibility"), {}
    for shot, preview in previews.items():
        covered = preview[..., 3] > 0.99
        assert covered.mean() > 0.3
        errors[shot] = np.abs(drawn.linear(shot) - preview[..., :3])[covered].mean()
    assert max(errors.values()) < 0.005
