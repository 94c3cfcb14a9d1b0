"""Converting any asset changes no object, no export and hardly the picture head-on."""

import json

import bpy
import numpy as np
import pytest

from tests.support import assets, own_materials, scenes
from tests.support.assets import apart, hills, ops
from tests.support.image_files import png_image
from tests.support.own_materials import bars, swirl

SHAPES = ("open", "closed", "creased")
TRAITS = ("scaled", "instanced", "shape keys", "subdivided")
LOOKS = ("holes", "bump", "displacement", "normal map", "procedural")
HANDLINGS = ("append", "link", "remap", "unpack", "reopen")


def give_shape(own, shape, rng):
    add = bpy.ops.mesh
    if shape == "open":
        mesh = assets.instead_of_the_sheet(own, add.primitive_grid_add, True).data
        for point in mesh.vertices:
            point.co.z = 0.05 * np.sin(point.co.xy.dot(rng.normal(2, 0.01, 2)))
    elif shape == "closed":
        assets.instead_of_the_sheet(own, add.primitive_uv_sphere_add, True, radius=1.5)
    else:
        assets.instead_of_the_sheet(own, add.primitive_cube_add)


def give_traits(obj, traits, rng):
    if "scaled" in traits:
        obj.scale = rng.uniform(0.7, 2.0, 3) * (rng.choice([-1, 1]), 1, 1)
    if "shape keys" in traits:
        obj.shape_key_add(name="Basis")
        obj.shape_key_add(name="Smile").data[0].co.z += 0.3
    if "subdivided" in traits:
        obj.modifiers.new("Smooth", "SUBSURF").render_levels = 1
    if "instanced" in traits:
        bpy.context.scene.collection.objects.link(copy := obj.copy())
        copy.location.y, copy.scale = 50, (0.5,) * 3


def give_look(own, look, rng, folder):
    def image(values, name):
        loaded = png_image(folder / f"{name}.png", values)
        loaded.colorspace_settings.is_data = name != "color"
        return own.image(loaded, own.uv(repeats))

    repeats = float(rng.integers(2, 6))
    own.set(Base_Color=image(swirl(rng.integers(99)), "color"), Roughness=rng.uniform(0.3, 1))
    own.set(Metallic=float(rng.random() < 0.3), Sheen_Weight=float(rng.random() < 0.3))
    depth = float(rng.choice([0.005, 0.03, 1.0]))
    if look == "holes":
        own.set(Alpha=image(bars(8, rng.integers(2, 6)), "mask"))
    elif look == "bump":
        inputs = {"Height": image(hills(), "height"), "Distance": depth}
        own.set(Normal=own.node("Bump", {**inputs, "Strength": rng.uniform(0.2, 1)}))
    elif look == "displacement":
        own.displace(image(hills(), "height"), depth)
    elif look == "normal map":
        normals = np.dstack(
            [0.35 + 0.3 * hills(), 0.35 + 0.3 * np.roll(hills(), 4, 0), np.ones((32, 32))]
        )
        own.set(Normal=own.node("NormalMap", {"Color": image(normals, "normal")}))
    else:
        own.displace(own_materials.random_value(own, rng, 1), 0.01)


def objects():
    graph = bpy.context.evaluated_depsgraph_get()
    return [
        (
            (it.name, it.data.name, it.modifiers.keys(), [*it.keys()], it.data.attributes.keys()),
            np.array(it.matrix_world).tolist(),
            [point.co[:] for point in it.evaluated_get(graph).data.vertices],
        )
        for it in bpy.data.objects
        if it.type == "MESH"
    ]


def exports(folder):
    """What the four exporters write, less the times and the numbers that differ in each run."""
    from io_scene_fbx import parse_fbx

    path = folder / "export" / "asset"
    path.parent.mkdir(exist_ok=True)
    bpy.ops.export_scene.gltf(filepath=f"{path}.gltf", export_format="GLTF_SEPARATE")
    bpy.ops.wm.obj_export(filepath=f"{path}.obj")
    bpy.ops.wm.usd_export(filepath=f"{path}.usda")
    bpy.ops.export_scene.fbx(filepath=f"{path}.fbx")

    def plain(element):
        values = [
            it
            for it, kind in zip(element.props, element.props_type, strict=True)
            if kind != ord("L")
        ]
        return element.id, values, [plain(it) for it in element.elems]

    (fbx,) = (it for it in parse_fbx.parse(f"{path}.fbx")[0].elems if it.id == b"Objects")
    return {
        "glTF": json.loads(path.with_suffix(".gltf").read_text()),
        "glTF buffer": path.with_suffix(".bin").read_bytes(),
        "OBJ": path.with_suffix(".obj").read_text(),
        "MTL": path.with_suffix(".mtl").read_text(),
        # Its objects come in any order.
        "USD": sorted(path.with_suffix(".usda").read_text().splitlines()),
        "FBX": plain(fbx),
    }


def stage():
    scenes.camera(width=0.6, pixels=(32, 32))
    scenes.world((0.7, 0.7, 0.7))
    scenes.light(energy=1.0, theta=20, phi=40)


def handle(handling, folder):
    path = assets.saved(folder / "asset.blend")
    if handling in ("append", "link"):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        stage()
        bpy.data.images.new("color.png", 1, 1).use_fake_user = True
        assets.brought_in(path, "Object", "Asset", link=handling == "link")
    elif handling == "remap":
        for image in [it for it in bpy.data.images if it.name.endswith(".png")]:
            image.user_remap(image.copy())
    else:
        if handling == "unpack":
            bpy.ops.file.unpack_all()
        assets.reopened(path)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(it, marks=pytest.mark.slow) for it in range(2, 15))]
)
def test_converting_does_no_harm(seed, tmp_path):
    rng, own = np.random.default_rng(seed), own_materials.Own()
    give_shape(own, SHAPES[seed % 3], rng)
    own.sheet.name = "Asset"
    give_traits(own.sheet, [it for it in TRAITS if rng.random() < 0.5], rng)
    give_look(own, LOOKS[seed % 5], rng, tmp_path)
    stage()
    picture, untouched, exported = scenes.cycles(tmp_path, 32), objects(), exports(tmp_path)

    assert ops.convert(material="Own") == {"FINISHED"}
    assert objects() == untouched
    for name, written in exports(tmp_path).items():
        assert written == exported[name], name
    converted = scenes.cycles(tmp_path, 32)
    assert apart(picture, converted, 8) < 0.04

    handle(HANDLINGS[(seed + seed // 5) % 5], tmp_path)
    assert apart(converted, scenes.cycles(tmp_path, 32), 8) < 0.005
    assert bpy.data.objects["Asset"].active_material.thick_surface.use_own_shader
