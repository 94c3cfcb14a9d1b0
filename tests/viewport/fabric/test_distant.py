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
    is_distant, chosen = distance.is_distant, []

    def noted(*arguments):
        chosen.append(is_distant(*arguments))
        return chosen[-1]

    found = []
    for tiling in 2 ** np.arange(2, 7.1, 0.5):
        material.thick_surface.tiling = (tiling, 1.5 * tiling)
        monkeypatch.setattr(distance, "is_distant", noted)
        picture = scenes.render()
        found.append(chosen[-1])
        monkeypatch.setattr(distance, "is_distant", lambda *_: False)
        assert np.abs(picture - scenes.render()).max() < 1e-3
    assert found == sorted(found)
    assert 3 <= sum(found) <= len(found) - 3
