"""Who gets round threads, and that square bakes are as they were."""

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.fabric_views import square_net
from tests.support.node_scenes import with_own_nodes
from thick_surfaces.materials import baking_status, store

WIRES = np.tile(square_net(16, 12), (4, 4))
LEAF = (np.hypot(*(np.indices((64, 64)) - 32)) < 20) * 1.0


@pytest.mark.parametrize(("mask", "profile"), [(WIRES, "ROUND"), (LEAF, "SQUARE")])
def test_converting_makes_threads_round_and_lifts_them_by_the_bump(mask, profile):
    material = with_own_nodes(bpy.data.materials.new("Own"))
    tree, heights = material.node_tree, scenes.image(np.indices((64, 64))[0] / 63, "heights")
    cut, lift, bump = (tree.nodes.new(f"ShaderNode{it}") for it in ("TexImage", "TexImage", "Bump"))
    cut.image, lift.image = scenes.image(mask), heights
    inputs = tree.nodes["Principled BSDF"].inputs
    tree.links.new(cut.outputs[0], inputs["Alpha"])
    tree.links.new(lift.outputs[0], bump.inputs["Height"])
    tree.links.new(bump.outputs[0], inputs["Normal"])
    scenes.sheet(material)
    bpy.ops.thick_surfaces.use_textures(material=material.name)
    fabric = scenes.baked(material).thick_surface.fabric
    assert (fabric.profile, fabric.height_image) == (profile, heights)
    meta = store.load(material, "mask").meta
    assert ("round" in meta) == (profile == "ROUND")
    if profile == "ROUND":
        assert fabric.thickness == pytest.approx(4, abs=0.4)
        assert meta["round"]["depth"] > 1.5 * meta["thread_width"]


def test_a_square_bake_asks_for_nothing_new():
    material = scenes.material("FABRIC", opacity_image=scenes.image(WIRES))
    fabric = material.thick_surface.fabric
    fabric.height_image = fabric.opacity_image
    (part,) = baking_status.parts_of(material)
    assert (set(part.sources), part.options) == ({"mask"}, {"denoise": True})
    fabric.weave = "TWILL"
    assert baking_status.parts_of(material)[0].options == {"weave": "TWILL", "openness": 0.5}


@pytest.mark.parametrize(("weave", "profile"), [("KNIT", "SQUARE"), ("SLATS", "ROUND")])
@pytest.mark.first_case_quick
def test_every_pattern_takes_either_profile(weave, profile):
    material = scenes.baked(scenes.material("FABRIC", weave=weave, profile=profile))
    meta = store.load(material, "mask").meta
    assert ("round" in meta) == (profile == "ROUND")
    assert meta["openness"] == pytest.approx(0.5, abs=0.005)
