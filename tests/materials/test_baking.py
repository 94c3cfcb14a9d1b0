"""Bakes are dependable: kept when a new one fails, shared, found stale, and never left behind."""

import os

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.image_files import net, noise, opaque, painted, png_image, write_png
from thick_surfaces.bake.steps import finish
from thick_surfaces.materials import baking, baking_status, store
from thick_surfaces.materials.baking import watch
from thick_surfaces.materials.store import encoder
from thick_surfaces.operators import bake as operator
from thick_surfaces.panels import bake as panel


# The machinery is the same for both kinds, and a small relief bakes in milliseconds.
def relief(image=None, name="Surface", **settings):
    image = image or scenes.image(net())
    return scenes.material("RELIEF", name, height_image=image, **settings)


pytestmark = pytest.mark.really_bakes


def maps(material):
    return {item.image for part in material.thick_surface.bake.parts for item in part.maps}


def baked_images():
    return {image for image in bpy.data.images if image.name.startswith(".")}


def heights(material):
    return store.load(material, "ground").array("heights") / 65535


def panel_message(material):
    """What the panel says once the look that it asked for has been taken."""
    watch.forget()
    panel.state(material)
    while watch.tick() is not None:
        pass
    return panel.state(material)[0]


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "float16", "float32"])
@pytest.mark.parametrize("shape", [(37, 5), (1, 1, 4), (3, 5, 2), (40, 5, 3), (700, 400, 4)])
def test_a_stored_map_comes_back_to_the_last_bit(dtype, shape):
    values = noise(*shape)
    array = ((values - 0.5) * 300 if "float" in dtype else values * np.iinfo(dtype).max).astype(
        dtype
    )
    array[::2, ..., -1] = 0
    layout = " ".join(map(str, (dtype, *shape)))
    file = store.Encoded(layout, encoder.suffix(array), finish(encoder.encode(array)))
    material = scenes.material("FABRIC")
    store.commit(material, [store.Entry("part", "key", "", {}, "{}", {"map": file})])
    back = store.load(material, "part").array("map")
    assert back.dtype == array.dtype
    assert np.array_equal(back, array)


def test_baked_images_are_packed_data_that_the_evaluated_material_finds():
    material = scenes.baked(relief())
    sheet = scenes.sheet(material)
    assert all(item.packed_file and item.colorspace_settings.is_data for item in maps(material))
    evaluated = (
        sheet.evaluated_get(bpy.context.evaluated_depsgraph_get()).material_slots[0].material
    )
    assert evaluated.is_evaluated
    assert store.load(evaluated, "ground") == store.load(material, "ground")
    assert np.array_equal(heights(material), net())


def test_progress_only_rises():
    material = relief(color_image=scenes.image(noise(8, 8, 3)))
    shares = np.array(list(baking.steps(material)))
    assert np.diff(shares).min() > -1e-9
    assert shares[0] == 0
    assert 0.9 < shares[-1] <= 1


def test_a_bake_cancelled_at_any_step_keeps_the_previous_one():
    material = scenes.baked(relief())
    material.thick_surface.relief.height_image = scenes.image(net(thread=2))
    twin = material.copy()
    twin.thick_surface.relief.height_image = scenes.image(net(thread=4))
    count = len(list(baking.steps(twin)))
    before = (store.load(material, "ground"), set(bpy.data.images))
    for stop in range(count + 1):
        steps = baking.steps(material)
        for _ in range(stop):
            next(steps)
        steps.close()
        assert (store.load(material, "ground"), set(bpy.data.images)) == before


def test_a_failure_in_a_later_part_keeps_all_of_the_previous_bake():
    material = scenes.baked(relief())
    settings = material.thick_surface.relief
    settings.height_image = scenes.image(net(thread=2))
    settings.color_image = painted(np.full((2, 2, 4), np.nan), float_buffer=True)
    before = set(bpy.data.images)
    with pytest.raises(RuntimeError, match="NaN"):
        scenes.baked(material)
    assert np.array_equal(heights(material), net())
    assert set(bpy.data.images) == before


@pytest.mark.parametrize("victim", ["material", "image"])
def test_deleting_what_is_being_baked_ends_in_a_message(victim):
    material = relief()
    steps = baking.steps(material)
    next(steps)
    bpy.data.batch_remove([material if victim == "material" else bpy.data.images["image"]])
    with pytest.raises(baking.UserError, match="deleted during the bake"):
        finish(steps)
    assert not baked_images()


def test_loading_a_file_stops_a_running_bake():
    job = operator.Job.current = operator.Job(baking.steps(relief()))
    next(job.steps)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    operator.Job.current = None
    assert job.cancelled
    assert not job.advance()


def test_a_bake_can_be_undone_and_redone():
    relief().use_fake_user = True
    bpy.ops.ed.undo_push(message="Before")
    bpy.ops.thick_surfaces.bake("EXEC_DEFAULT", True, material="Surface")
    assert "UNDO" in operator.THICK_SURFACES_OT_bake.bl_options
    bpy.ops.ed.undo()
    assert store.load(bpy.data.materials["Surface"], "ground") is None
    assert not baked_images()
    bpy.ops.ed.redo()
    assert np.array_equal(heights(bpy.data.materials["Surface"]), net())


def test_baking_again_leaves_no_orphans_and_redoes_only_what_changed():
    material = scenes.baked(relief(color_image=scenes.image(noise(4, 4, 3))))
    mask, count = store.load(material, "ground"), len(baked_images())
    material.thick_surface.relief.color_image = scenes.image(noise(4, 4, 3, seed=1))
    assert store.load(scenes.baked(material), "ground") == mask
    material.thick_surface.relief.height_invert = True
    assert store.load(scenes.baked(material), "ground").key != mask.key
    assert baked_images() == maps(material)
    assert len(baked_images()) == count


def test_materials_with_equal_pixels_share_one_bake(tmp_path):
    first = scenes.baked(relief())
    second = scenes.baked(relief(png_image(tmp_path / "same.png", net()), "Second"))
    assert maps(first) == maps(second) == baked_images()


def test_copying_renaming_rebaking_or_deleting_one_material_spares_another():
    first = scenes.baked(relief())
    changed, deleted = first.copy(), first.copy()
    first.name = "../renamed"
    changed.thick_surface.relief.height_invert = True
    bpy.data.materials.remove(deleted)
    assert np.array_equal(heights(scenes.baked(changed)), 1 - net())
    assert np.array_equal(heights(first), net())
    assert not baking_status.is_stale(first)
    bpy.data.materials.remove(changed)
    assert maps(scenes.baked(first)) == baked_images()


def from_library(tmp_path, link):
    library = str(tmp_path / "library.blend")
    bpy.data.libraries.write(library, {scenes.baked(relief(name="Theirs"))})
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(library, link=link) as (_, loaded):
        loaded.materials = ["Theirs"]
    return loaded.materials[0]


def test_an_appended_material_brings_its_bake(tmp_path):
    theirs = from_library(tmp_path, link=False)
    assert not baking_status.is_stale(theirs)
    ours = scenes.baked(relief())
    assert maps(ours) == maps(theirs)
    bpy.data.materials.remove(theirs)
    assert np.array_equal(heights(scenes.baked(ours)), net())


def test_a_linked_material_shows_its_bake_but_is_read_only(tmp_path):
    theirs = from_library(tmp_path, link=True)
    assert np.array_equal(heights(theirs), net())
    with pytest.raises(RuntimeError, match=r'"Theirs" is linked .* read-only'):
        scenes.baked(theirs)
    ours = scenes.baked(relief())
    bpy.data.libraries.remove(theirs.library)
    assert np.array_equal(heights(ours), net())


def test_a_changed_setting_makes_the_bake_stale_but_a_live_one_does_not():
    material = relief()
    assert panel_message(material) == ""
    settings = scenes.baked(material).thick_surface.relief
    settings.depth, settings.layer = 0.5, "LEVEL"
    assert panel_message(material) == ""
    settings.height_channel = "RED"
    assert "stale" in panel_message(material)
    assert panel.state(material)[2] == "Refresh"
    assert panel_message(scenes.baked(material)) == ""
    assert "Height: red channel" in panel.facts(material)


def test_a_replaced_file_makes_the_bake_stale_until_refreshed(tmp_path):
    path = tmp_path / "mask.png"
    material = scenes.baked(relief(png_image(path, net())))
    write_png(path, net(thread=2))
    os.utime(path, (1e9, 1e9))
    assert panel_message(material) == 'The bake is stale: "mask.png" has changed.'
    assert panel_message(scenes.baked(material)) == ""
    assert np.array_equal(heights(material), net(thread=2))


def test_paint_makes_the_bake_stale_and_saving_it_does_not():
    image = painted(opaque(net()))
    material = scenes.baked(relief(image))
    assert panel_message(material) == ""
    image.pixels[:4] = (0, 0, 0, 1)
    assert "stale" in panel_message(material)
    scenes.baked(material)
    image.pack()
    assert panel_message(material) == ""


def test_touching_moving_or_packing_a_file_keeps_the_bake_fresh(tmp_path):
    image = png_image(tmp_path / "mask.png", net())
    material = scenes.baked(relief(image))
    image.filepath = str((tmp_path / "mask.png").rename(tmp_path / "moved.png"))
    os.utime(image.filepath, (1e9, 1e9))
    assert not baking_status.is_stale(material)
    image.pack()
    assert not baking_status.is_stale(material)


def test_a_lost_source_file_leaves_the_bake_in_use(tmp_path):
    material = scenes.baked(relief(png_image(tmp_path / "mask.png", net())))
    (tmp_path / "mask.png").unlink()
    assert 'The last bake is in use. "mask.png" is missing' in panel_message(material)
    assert np.array_equal(heights(material), net())


def test_drawing_the_panel_opens_no_file(tmp_path):
    material = scenes.baked(relief(png_image(tmp_path / "mask.png", net())))
    (tmp_path / "mask.png").unlink()
    assert panel.state(material)[0] == ""
    assert not any(image.has_data for image in bpy.data.images)


@pytest.mark.parametrize("harm", ["delete", "paint"])
def test_a_harmed_map_is_reported_and_baked_anew(harm):
    material = scenes.baked(relief())
    image = store.load(material, "ground").images["heights"]
    if harm == "delete":
        bpy.data.images.remove(image)
    else:
        image.pixels[0] = 0.5
    assert store.load(material, "ground") is None
    assert "deleted or altered" in panel_message(material)
    assert np.array_equal(heights(scenes.baked(material)), net())
    assert baked_images() == maps(material)


def test_a_newer_format_is_reported_and_not_read():
    material = scenes.baked(relief())
    material.thick_surface.bake.parts["ground"].version = store.FORMAT_VERSION + 1
    assert store.load(material, "ground") is None
    assert "baked by a newer Thick Surfaces" in panel_message(material)


def test_another_kinds_bake_is_not_read_as_this_ones():
    material = scenes.baked(relief(color_image=scenes.image(noise(4, 4, 3))))
    material.thick_surface.kind = "FABRIC"
    assert store.load(material, "color") is None


def test_bake_all_goes_on_past_a_bad_material_and_names_it():
    scenes.material("FABRIC", "Bare")
    cloth, ground = scenes.material("FABRIC", opacity_image=scenes.image(net())), relief()
    bpy.data.materials.new("Ordinary")
    with pytest.raises(RuntimeError, match='"Bare" has no image'):
        bpy.ops.thick_surfaces.bake_all()
    assert not baking_status.is_stale(cloth)
    assert not baking_status.is_stale(ground)


def test_fabrics_with_one_mask_share_its_bake_whatever_their_colours():
    mask = scenes.image(net())
    first, second = (
        scenes.baked(
            scenes.material("FABRIC", opacity_image=mask, color_image=scenes.image(colour))
        )
        for colour in noise(2, 4, 4, 3)
    )
    assert store.load(first, "mask") == store.load(second, "mask")
    assert store.load(first, "color").key != store.load(second, "color").key
    assert "Mask: grey channel" in panel.facts(second)
