"""After any one setting changes, the viewport shows what a fresh process shows."""

import bpy
import numpy as np
import pytest

from tests.support import every_setting, fresh_pictures
from thick_surfaces.host import caches
from thick_surfaces.viewport import preview, status
from thick_surfaces.viewport.relief import light_maps


def stale_settings(material, folder, wanted=lambda path: True):
    """The settings after which the pictures differ, and those that changed the picture."""
    viewport, seen = fresh_pictures.viewport(), {}
    first = viewport.pixels()
    for path, owner, prop in every_setting.settings(material):
        for value in every_setting.other_values(owner, prop)[:1] if wanted(path) else ():
            with every_setting.changed(material, owner, prop, value):
                seen[path] = viewport.pixels()
                bpy.ops.wm.save_as_mainfile(filepath=str(folder / f"{path}.blend"), copy=True)
            assert np.allclose(viewport.pixels(), first, atol=1e-4), f"{path} did not go back"
    assert status.EVERYTHING not in status.messages
    fresh = fresh_pictures.of([folder / f"{path}.blend" for path in seen])
    return (
        [
            path
            for path, it in zip(seen, fresh, strict=True)
            if np.abs(seen[path] - it).max() > 1e-4
        ],
        {path for path in seen if np.abs(seen[path] - first).max() > 1e-3},
    )


@pytest.mark.parametrize(
    ("build", "telling"),
    [
        (every_setting.fabric, {"fabric.thickness", "fabric.mask_invert", "scene.use_shadows"}),
        (every_setting.relief, {"relief.roughness", "relief.scatter", "relief.wave_height"}),
    ],
    ids=["fabric", "relief"],
)
@pytest.mark.sweep
def test_no_setting_leaves_anything_stale(tmp_path, build, telling):
    stale, effective = stale_settings(build(), tmp_path)
    assert stale == []
    assert effective > telling
    assert len(effective) > 15


def test_a_cache_that_ignores_a_setting_is_found(tmp_path, monkeypatch):
    cached = light_maps._cached
    monkeypatch.setattr(
        light_maps, "_cached", lambda *given: cached(*given[:-1], (*given[-1], "scatter"))
    )
    wanted = {"relief.scatter", "relief.murk"}.__contains__
    assert stale_settings(every_setting.relief(), tmp_path, wanted)[0] == ["relief.scatter"]


def test_light_maps_follow_the_border_of_the_heights():
    material = every_setting.relief()
    viewport = fresh_pictures.viewport()
    viewport.pixels()
    material.thick_surface.extension = "CLIP"
    kept = viewport.pixels()
    preview.reset()
    caches.clear()
    assert np.allclose(viewport.pixels(), kept, atol=1e-4)
