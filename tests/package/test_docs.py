"""The manual agrees with the add-on."""

import re
import runpy

import bpy
import pytest

from tests.support import scenes
from tests.support.paths import CHECKOUT

PAGES = {
    path: path.read_text("utf-8") for path in (CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md"))
}


def test_every_link_leads_somewhere_and_every_picture_is_used():
    targets = {
        (page.parent / link).resolve()
        for page, text in PAGES.items()
        for link in re.findall(r"\]\(([^)#]+)[^)]*\)", text)
    }
    assert [it for it in targets if not it.exists()] == []
    assert set(CHECKOUT.glob("docs/**/*.*")) - targets == set()


def test_every_operator_and_setting_is_named(scene):
    surface = scenes.material("FABRIC").thick_surface
    groups = (surface, surface.fabric, surface.relief, scene.thick_surfaces)
    names = [
        prop.identifier
        for group in groups
        for prop in group.bl_rna.properties
        if prop.identifier not in ("rna_type", "name") and not prop.is_hidden
    ]
    manual = "\n".join(PAGES.values())
    missing = [
        it for it in names + dir(bpy.ops.thick_surfaces) if not re.search(rf"\b{it}\b", manual)
    ]
    assert missing == []


def test_the_scripting_example_runs(tmp_path, monkeypatch):
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    monkeypatch.chdir(tmp_path)
    example = re.search(r"```python\n(.*?)```", PAGES[CHECKOUT / "docs/scripting.md"], re.DOTALL)
    (tmp_path / "example.py").write_text(example[1])
    runpy.run_path("example.py")
    picture = scenes.read(tmp_path / "net.png")
    assert picture.shape == (270, 480, 4)
    assert picture[..., 3] == pytest.approx(1)
    assert picture[..., :3].std() > 0.02
