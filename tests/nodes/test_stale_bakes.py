"""Build Nodes shows the images as they are now."""

import bpy
import numpy as np

from tests.support import scenes
from thick_surfaces.materials import baking_status, store


def test_building_nodes_bakes_an_image_that_has_changed():
    material = scenes.veil((1, 1, 1), 0.25)
    scenes.sheet(material)
    material.thick_surface.fabric.opacity_image.pixels = [0.75, 0.75, 0.75, 1] * 16
    assert baking_status.is_stale(material)
    bpy.ops.thick_surfaces.build_nodes(material=material.name)
    assert not baking_status.is_stale(material)
    assert np.allclose(store.load(material, "mask").array("cells")[..., 0], 191, atol=1)


def test_an_image_that_is_gone_leaves_its_bake_to_build_from(tmp_path, capfd):
    path = tmp_path / "mask.png"
    picture = bpy.data.images.new("Mask", 4, 4)
    picture.pixels = [0.5, 0.5, 0.5, 1] * 16
    picture.save(filepath=str(path))
    mask = bpy.data.images.load(str(path))
    material = scenes.baked(scenes.material("FABRIC", opacity_image=mask))
    scenes.sheet(material)
    path.unlink()
    assert bpy.ops.thick_surfaces.build_nodes(material=material.name) == {"FINISHED"}
    assert "The nodes show the last bake" in "".join(capfd.readouterr())
