"""After any one setting changes, the viewport shows what a fresh process shows."""

import bpy
import numpy as np
import pytest

from tests.support import every_setting, fresh_pictures, scenes, swept_scenes
from thick_surfaces.host import caches
from thick_surfaces.materials import kinds
from thick_surfaces.viewport import preview, status
from thick_surfaces.viewport.relief import light_maps


def stale_settings(material, folder, wanted):
    """The settings after which the pictures differ, and those that changed the picture."""
    viewport, seen = fresh_pictures.viewport(), {}
    first = viewport.pixels()
    for path, owner, prop in every_setting.settings(material):
        for value in every_setting.other_values(owner, prop)[:1] if path in wanted else ():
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


@pytest.mark.slow
@pytest.mark.parametrize("name", swept_scenes.SCENES)
def test_every_setting_shows_and_leaves_nothing_stale(tmp_path, name):
    material = swept_scenes.SCENES[name].build()
    swept = swept_scenes.swept(name, material)
    stale, effective = stale_settings(material, tmp_path, swept)
    assert stale == []
    idle = swept - effective - swept_scenes.NEVER_SHOWN.keys()
    assert not idle, f"{sorted(idle)} changed nothing. Give each a scene in swept_scenes.py."
    assert not effective & swept_scenes.NEVER_SHOWN.keys()


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_every_setting_is_swept_in_some_scene(kind):
    material = scenes.material(kind)
    swept = {path for name in swept_scenes.SCENES for path in swept_scenes.swept(name, material)}
    assert swept >= {path for path, _, _ in every_setting.settings(material)}
    assert not swept_scenes.SCENES[kind.lower()].shows


def test_a_setting_that_changes_nothing_is_told_from_one_that_shows(tmp_path):
    wanted = {"relief.murk", "relief.drop_seed"}
    assert stale_settings(every_setting.relief(), tmp_path, wanted) == ([], {"relief.murk"})


def test_a_cache_that_ignores_a_setting_is_found(tmp_path, monkeypatch):
    cached = light_maps._cached
    monkeypatch.setattr(
        light_maps, "_cached", lambda *given: cached(*given[:-1], (*given[-1], "scatter"))
    )
    wanted = {"relief.scatter", "relief.murk"}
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
