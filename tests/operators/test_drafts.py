"""Loading, saving, painting and editing a material's draft."""

import bpy
import numpy as np
import pytest

from tests.support import drafts, scenes
from thick_surfaces import cli
from thick_surfaces.bake.drafts import wif
from thick_surfaces.materials import baking_status, rollback
from thick_surfaces.materials.fabric import drafts as material_drafts

ops = bpy.ops.thick_surfaces


def saved(material, folder):
    ops.save_draft(material=material.name, filepath=str(folder / "saved.wif"))
    return wif.read((folder / "saved.wif").read_bytes())[0]


def assert_same(found, wanted):
    assert np.array_equal(found.lifts, wanted.lifts)
    usual = found.warp[0, 3:] / wanted.warp[0, 3:]
    for order, truth in ((found.warp, wanted.warp), (found.weft, wanted.weft)):
        assert order[:, :3] == pytest.approx(truth[:, :3], abs=0.6 / 255)
        assert order[:, 3:] == pytest.approx(truth[:, 3:] * usual, rel=1e-3)


def test_loading_makes_an_ordinary_material_a_baked_draft_that_saves_as_it_was(tmp_path):
    text = drafts.WIF.replace("0,255,0", "12,200,99") + "[WARP SPACING]\n1=0.2\n2=0.1\n3=0.1\n"
    (tmp_path / "in.wif").write_text(text)
    material = bpy.data.materials.new("Plain")
    ops.load_draft(material="Plain", filepath=str(tmp_path / "in.wif"))
    surface = material.thick_surface
    assert (surface.kind, surface.fabric.weave, surface.fabric.profile) == (
        "FABRIC",
        "DRAFT",
        "ROUND",
    )
    assert not baking_status.is_stale(material)
    material.use_fake_user = True
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "cloth.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "cloth.blend"))
    assert_same(saved(bpy.data.materials["Plain"], tmp_path), wif.read(text.encode())[0])


@pytest.mark.slow
def test_a_draft_over_a_metal_preset_is_cloth(tmp_path):
    (tmp_path / "in.wif").write_text(drafts.WIF)
    material = drafts.sheet()
    ops.fabric_preset(preset="GRILLE", material=material.name)
    assert material.thick_surface.finish.metallic == 1
    ops.load_draft(material=material.name, filepath=str(tmp_path / "in.wif"))
    assert material.thick_surface.finish.metallic == 0


def test_every_published_draft_loads_and_saves(shared, tmp_path):
    material = drafts.sheet()
    for path in sorted((shared / "drafts").glob("*.wif")):
        ops.load_draft(material=material.name, filepath=str(path))
        assert_same(saved(material, tmp_path), wif.read(path.read_bytes())[0])


@pytest.mark.parametrize(
    ("name", "message"), [("broken.wif", '"broken.wif": Line 26'), ("gone.wif", "Cannot read")]
)
def test_a_broken_file_changes_nothing(name, message, tmp_path):
    material = drafts.loaded(tmp_path)
    (tmp_path / "broken.wif").write_text(drafts.WIF.replace("5=2\n", "5=x\n"))
    before = rollback.snapshot(material.thick_surface), len(bpy.data.images)
    with pytest.raises(RuntimeError, match=message):
        ops.load_draft(material=material.name, filepath=str(tmp_path / name))
    assert (rollback.snapshot(material.thick_surface), len(bpy.data.images)) == before


def test_a_failed_change_puts_the_stripes_back():
    material = drafts.sheet()
    ops.set_thread_count(material=material.name, text="R4 B2")
    with pytest.raises(ZeroDivisionError), rollback.on_failure(material):
        ops.set_thread_count(material=material.name, text="G7")
        raise ZeroDivisionError
    assert [it.count for it in material.thick_surface.fabric.warp] == [4, 2]


def test_a_tartan_is_saved_over_the_joint_repeat_of_its_sett_and_its_twill(tmp_path):
    material = drafts.sheet()
    ops.set_thread_count(material=material.name, text="R=FF0000 R4 K=000000 K2")
    draft = saved(material, tmp_path)
    assert draft.lifts.shape == (12, 12)
    assert draft.weft[:, 0].tolist() == [1, 1, 1, 1, 0, 0] * 2
    assert draft.warp[0, 4] == pytest.approx(1.0)


def test_only_a_woven_cloth_can_be_saved(tmp_path):
    with pytest.raises(RuntimeError, match="no warp and weft"):
        saved(scenes.material("FABRIC", weave="KNIT"), tmp_path)


def test_painting_starts_from_the_cloth_as_it_is_and_makes_the_bake_stale():
    material = drafts.sheet(draft_floats="3/1")
    before = material_drafts.of(material).lifts
    ops.paint_draft(material=material.name)
    assert np.array_equal(material_drafts.of(material).lifts, np.tile(before, (4, 4)))
    scenes.baked(material).thick_surface.fabric.draft_image.pixels[:3] = 0, 0, 0
    assert baking_status.is_stale(material)
    assert before[0, 0] and not material_drafts.of(material).lifts[0, 0]


def test_stripes_are_added_moved_and_removed_at_the_chosen_one():
    material = drafts.sheet()
    ops.set_thread_count(material=material.name, text="R2 G3", threads="WEFT")
    counts = []
    for action in ("ADD", "DOWN", "DOWN", "UP", "REMOVE"):
        ops.edit_stripes(material=material.name, threads="WEFT", action=action)
        counts.append([it.count for it in material.thick_surface.fabric.weft])
    assert counts == [[2, 1, 3], [2, 3, 1], [2, 3, 1], [2, 1, 3], [2, 3]]
    assert not material.thick_surface.fabric.warp


def test_another_preset_takes_the_colours_and_the_figure_of_the_last_away():
    material = drafts.sheet()
    for preset in ("DAMASK", "VOILE"):
        ops.fabric_preset(preset=preset, material=material.name)
    assert [part.name for part in material.thick_surface.bake.parts] == ["mask"]


def test_the_command_line_weaves_a_file_and_writes_it_again(tmp_path, capsys):
    (tmp_path / "in.wif").write_text(drafts.WIF)
    arguments = ["draft", str(tmp_path / "in.wif"), "-o", str(tmp_path), "--size", "32x20"]
    assert cli.main([*arguments, "--threads-per-cm", "20", "--samples", "1"]) == 0
    draft = wif.read((tmp_path / "in_woven.wif").read_bytes())[0]
    assert np.array_equal(draft.lifts, drafts.LIFTS) and draft.warp[0, 4] == pytest.approx(0.05)
    assert (tmp_path / "in.glsl").exists() and (tmp_path / "in_preview.png").exists()
    assert cli.main(arguments) == 1
    assert "exists already" in capsys.readouterr().err


def test_curtains_have_the_size_fullness_and_hem_that_were_asked_for():
    def area(**arguments):
        ops.add_curtains(width=4.0, drop=2.5, **arguments)
        assert bpy.context.object.dimensions.xz[:] == pytest.approx((4.0, 2.5), abs=0.03)
        return sum(it.area for it in bpy.context.object.data.polygons)

    covered = 4.0 * 2.5 * (1.26 + 1.08) / 2.76
    assert area(fullness=2.5) == pytest.approx(2.5 * covered, rel=0.1)
    assert area(fullness=1.3) == pytest.approx(1.3 * covered, rel=0.1)
    assert area(hem=0.2) - area() == pytest.approx(area() * 0.2 / 2.5, rel=0.25)
