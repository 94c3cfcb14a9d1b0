"""The lighter shader of a distant view draws what the full one does."""

import numpy as np
import pytest

from tests.support import fabric_views, scenes
from thick_surfaces.viewport.passes import distance


@pytest.mark.parametrize("profile", ["SQUARE", "ROUND"])
@pytest.mark.parametrize("lens", ["ORTHO", "PERSP"])
def test_it_is_chosen_only_where_it_changes_nothing(profile, lens, monkeypatch):
    mask = scenes.image(fabric_views.square_net(16, 10))
    material = scenes.baked(scenes.material("FABRIC", opacity_image=mask, profile=profile))
    material.thick_surface.rotation = 0.4
    sheet = scenes.sheet(material)
    sheet.scale = (2, 1, 1)
    scenes.sheet().data = sheet.data
    scenes.light(theta=30, use_shadow=False)
    scenes.camera(20, 10, pixels=(32, 32), distance=2).data.type = lens
    defines, chosen = distance.defines, []

    def noted(*arguments):
        chosen.append(defines(*arguments))
        return chosen[-1]

    found = []
    for tiling in 2 ** np.arange(2, 8.1, 0.5):
        material.thick_surface.tiling = (tiling, 1.5 * tiling)
        monkeypatch.setattr(distance, "defines", noted)
        picture = scenes.render()
        found.append(len(chosen[-1]))
        monkeypatch.setattr(distance, "defines", lambda *_: {})
        full = scenes.render()
        if "EVEN" in chosen[-1]:
            assert np.abs((picture - full).mean(axis=(0, 1))).max() < 2e-3
            assert np.ptp(picture[12:20, 12:20, 3]) <= np.ptp(full[12:20, 12:20, 3]) + 1e-3
        else:
            assert np.abs(picture - full).max() < 1e-3
    assert found == sorted(found)
    assert found.count(0) >= 3 and len(found) - found.count(0) >= 3
    assert (2 in found) == (profile == "ROUND")
