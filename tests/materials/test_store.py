"""A bake outlives the process, the version and the preferences that it was made with."""

import gc
import os
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest

from tests.support import format_scene, scenes
from tests.support.image_files import net, noise, png_image
from tests.support.paths import CHECKOUT, FORMATS
from thick_surfaces.host import caches
from thick_surfaces.materials import baking_status, store


def in_fresh_process(step, blend, python=sys.executable, **environment):
    picture = blend.with_name(f"{step}.npy")
    command = [python, "-m", "tests.support.fresh_process", step, blend, picture]
    subprocess.run(command, cwd=CHECKOUT, env=os.environ | environment, check=True, timeout=300)
    return np.load(picture)


def assert_same_picture(first, second, tolerance=0.002):
    for sheet in np.split(first, 3):
        assert sheet[..., :3].std() > 0.02
    assert np.abs(first - second).max() <= tolerance


@pytest.mark.really_bakes
def test_a_saved_file_shows_the_same_picture_in_a_fresh_process(tmp_path):
    format_scene.build()
    before = scenes.render()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"), copy=True)
    assert_same_picture(before, in_fresh_process("draw", tmp_path / "saved.blend"))


@pytest.mark.really_bakes
def test_a_file_saved_by_4_5_shows_the_same_picture_in_a_later_blender(tmp_path):
    older = os.environ.get("THICK_SURFACES_PYTHON_45")
    if not older or bpy.app.version < (5, 0):
        pytest.skip("runs on Blender 5, with THICK_SURFACES_PYTHON_45 naming a Python that has 4.5")
    before = in_fresh_process("save", tmp_path / "older.blend", older)
    assert_same_picture(before, in_fresh_process("draw", tmp_path / "older.blend"))


@pytest.mark.parametrize("version", range(1, store.FORMAT_VERSION + 1))
def test_the_file_of_each_format_draws_as_a_new_bake_does(version):
    """When this fails, a stored map has changed its meaning: raise `store.FORMAT_VERSION`."""
    format_scene.build()
    new = scenes.render()
    bpy.ops.wm.open_mainfile(filepath=str(FORMATS / f"format_{version}.blend"))
    caches.clear()
    parts = [part for material in bpy.data.materials for part in material.thick_surface.bake.parts]
    assert {part.version for part in parts} == {version}
    assert not any(baking_status.is_stale(material) for material in bpy.data.materials)
    assert_same_picture(new, scenes.render(), 0.01)


@pytest.mark.really_bakes
@pytest.mark.slow(each_version=True)
def test_an_ocio_configuration_without_non_color_bakes_the_same(tmp_path):
    (original,) = Path(bpy.utils.resource_path("LOCAL")).glob("datafiles/colormanagement/*.ocio")
    for item in original.parent.iterdir():
        if item != original:
            (tmp_path / item.name).symlink_to(item)
    config = tmp_path / original.name
    config.write_text(original.read_text("utf-8").replace("Non-Color", "Utility - Plain"), "utf-8")
    there = in_fresh_process("save", tmp_path / "studio.blend", OCIO=str(config))
    format_scene.build()
    here = scenes.render()
    assert_same_picture(here, there)

    # The file names a colour space that this process has never heard of.
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "studio.blend"))
    caches.clear()
    assert_same_picture(here, scenes.render())
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(tmp_path / "studio.blend"), link=True) as (_, linked):
        linked.materials = ["Full"]
    assert store.load(linked.materials[0], "mask")


@pytest.mark.parametrize("kind", ["FABRIC", "RELIEF"])
@pytest.mark.really_bakes
def test_a_texture_size_limit_changes_neither_bake_nor_picture(tmp_path, kind):
    image = png_image(tmp_path / "wide.png", np.tile(net(), (1, 10)))
    slot = "opacity_image" if kind == "FABRIC" else "height_image"
    material = scenes.material(kind, color_image=scenes.image(noise(4, 160, 3)), **{slot: image})
    scenes.sheet(material)
    scenes.camera(40, 20, width=0.3)
    system, pictures = bpy.context.preferences.system, []
    try:
        for system.gl_texture_limit in ("CLAMP_128", "CLAMP_OFF"):
            material.thick_surface.bake.parts.clear()
            store.remove_unused()
            caches.clear()
            scenes.baked(material)
            pictures.append(scenes.render("ALBEDO"))
    finally:
        system.gl_texture_limit = "CLAMP_OFF"
    assert_same_picture(pictures[0][:63], pictures[1][:63])


def test_unpacked_maps_still_draw(tmp_path):
    format_scene.build()
    before = scenes.render()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "unpacked.blend"))
    for image in bpy.data.images:
        if image.name.startswith("."):
            image.unpack(method="WRITE_LOCAL")
    caches.clear()
    assert list((tmp_path / "textures").glob("thick_surfaces_*"))
    assert_same_picture(before, scenes.render())


def resident_megabytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def datablocks():
    return sum(
        len(getattr(bpy.data, name)) for name in ("images", "materials", "meshes", "objects")
    )


@pytest.mark.really_bakes
@pytest.mark.slow(each_version=True)
def test_200_cycles_of_bake_draw_and_delete_grow_nothing(scene):
    """Each cycle has pixels of its own. Keeping one colour texture a cycle would add over 20 MB."""
    scenes.camera(30, pixels=(16, 16))
    scene.thick_surfaces.use_shadows = False
    # Most fabric cycles share this one's mask, and bake only their colour.
    scenes.baked(scenes.material("FABRIC", opacity_image=scenes.image(net())))
    memory, counts = [], []
    for cycle in range(200):
        colour = scenes.image(np.full((192, 192, 3), cycle / 200))
        if cycle % 2:
            shape = scenes.image(noise(16, 16, seed=cycle))
            material = scenes.material("RELIEF", height_image=shape, color_image=colour)
        else:
            shape = scenes.image(net(thread=3 if cycle % 20 else 2))
            material = scenes.material("FABRIC", opacity_image=shape, color_image=colour)
        sheet = scenes.sheet(scenes.baked(material))
        assert scenes.render("ALBEDO")[8, 8, 3] > 0
        bpy.data.batch_remove([sheet, sheet.data, material, shape, colour])
        if cycle % 20 == 19:
            memory.append(resident_megabytes())
            counts.append(datablocks())
    assert len(set(counts)) == 1
    assert min(memory[-2:]) - max(memory[:2]) < 10, memory
