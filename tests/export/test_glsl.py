"""The exported files alone draw what the viewport draws, and they harm no other file."""

import json
import subprocess
import sys

import bpy
import numpy as np
import pytest

from tests.support import drafts, scenes
from tests.support.image_files import decode_png, net, noise
from tests.support.paths import SUPPORT
from thick_surfaces.gpu_shaders import source

SIDE = 4.0
SHOW = {
    "ALBEDO": "vec4(found.color, 1.0) * found.alpha",
    "FRESNEL": "vec4(found.reflectance, 0.0, found.wet - found.reflectance, 1.0)",
}


def export(material, folder, **options):
    result = bpy.ops.thick_surfaces.export(material=material.name, directory=str(folder), **options)
    assert result == {"FINISHED"}
    return sorted(folder.iterdir())


def engine_picture(folder, show, version="330 core", seconds=None):
    """The scene camera's view of the sheet. With `seconds`, uniforms come from the JSON file."""
    (path,) = folder.glob("*.json")
    parameters = json.loads(path.read_text(encoding="utf-8"))
    work = folder.parent / "engine"
    work.mkdir(exist_ok=True)
    maps = {name: folder / entry["file"] for name, entry in parameters["textures"].items()}
    texels = {n: decode_png(p) if p.suffix == ".png" else scenes.read(p) for n, p in maps.items()}
    np.savez(work / "texels.npz", **texels)

    scene = bpy.context.scene
    size, place = (scene.render.resolution_x, scene.render.resolution_y), scene.camera.matrix_world
    lens = scene.camera.calc_matrix_camera(
        bpy.context.evaluated_depsgraph_get(), x=size[0], y=size[1]
    )
    uniforms = {
        "camera": np.array(lens @ place.inverted()).tolist(),
        "eye": list(place.col[2 if scene.camera.data.type == "ORTHO" else 3]),
        "side": [SIDE, 0, 0, 0],
    }
    head = f"#version {version}\n#define SHOW {show}\n"
    if seconds is not None:
        head += "#define THICK_LIVE\n"
        for index, speed in enumerate(parameters["wave_speeds"]):
            parameters["uniforms"]["waves"][index][3] += speed * seconds
        uniforms |= {f"material.{name}": value for name, value in parameters["uniforms"].items()}
    exported = (folder / parameters["shader"]).read_text(encoding="utf-8")
    job = {
        "vertex": head + (SUPPORT / "plain_gl.vert.glsl").read_text(),
        "fragment": head + exported + (SUPPORT / "plain_gl.frag.glsl").read_text(),
        "textures": parameters["textures"],
        "uniforms": uniforms,
        "size": size,
    }
    (work / "job.json").write_text(json.dumps(job))
    subprocess.run([sys.executable, SUPPORT / "plain_gl.py", work], check=True, timeout=120)
    return np.load(work / "picture.npy")


def staged(material, theta=50, tiling=(3, 2), **mapping):
    surface = scenes.baked(material).thick_surface
    for name, value in {"tiling": tiling, "rotation": 0.4, "offset": (0.3, 0.1), **mapping}.items():
        setattr(surface, name, value)
    scenes.sheet(material, SIDE)
    scenes.camera(theta, 25, width=1.2, pixels=(64, 48))
    bpy.context.scene.thick_surfaces.use_shadows = False
    return material


def assert_alike(ours, viewport):
    assert viewport[..., :3].std(axis=(0, 1)).max() > 0.01
    assert np.abs(ours - viewport).max() <= 0.01


def smooth(size, channels, seed):
    waves = np.sin(np.arange(size)[:, None] * 2 * np.pi / size + 6 * noise(channels, seed=seed))
    return 0.5 + 0.45 * waves[:, None] * waves[None, :]


def cloth(**settings):
    images = {"opacity_image": scenes.image(net()), "color_image": scenes.image(smooth(8, 3, 1))}
    return scenes.material("FABRIC", wall_color=(0.9, 0.4, 0.2), **images, **settings)


def ground(name="Surface", **settings):
    heights, colour = scenes.image(smooth(32, 1, 2)[..., 0]), scenes.image(smooth(16, 3, 3))
    return scenes.material("RELIEF", name, height_image=heights, color_image=colour, **settings)


@pytest.mark.parametrize("is_draft", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_exported_round_threads_match_the_viewport_near_and_far(is_draft, tmp_path):
    yarn = {"weft_color": (1, 0.3, 0.2), "uneven_width": 0.5, "uneven_spacing": 0.5}
    material = staged(cloth(weave="TWILL", profile="ROUND", thread_size=2, **yarn))
    if is_draft:
        drafts.dress(material)
    for tiling, theta, version in (((1, 1), 50, "330 core"), ((40, -30), 125, "300 es")):
        material.thick_surface.tiling = tiling
        scenes.camera(theta, 25, width=1.2, pixels=(64, 48))
        export(material, tmp_path / "out", overwrite=True)
        viewport = scenes.render("ALBEDO")
        errors = np.abs(engine_picture(tmp_path / "out", SHOW["ALBEDO"], version) - viewport)
        assert viewport[..., :3].std() > 0.01
        # Where two yarns meet in a pixel, rounding may pick the other one's colour.
        assert np.quantile(errors, 0.99) <= 0.01


def test_exported_fabric_matches_the_viewport_near_and_far_in_each_model(tmp_path):
    material = staged(cloth(thickness=2.5))
    material.thick_surface.fabric.normal_image = scenes.image(smooth(8, 3, 4))
    scenes.baked(material)
    for model, tiling, theta, version in (
        ("FULL", (3, 2), 50, "330 core"),
        ("FULL", (90, -70), 125, "300 es"),
        ("WALLS", (20, 20), 30, "300 es"),
        ("FLAT", (3, 2), 50, "330 core"),
    ):
        material.thick_surface.fabric.model, material.thick_surface.tiling = model, tiling
        scenes.camera(theta, 25, width=1.2, pixels=(64, 48))
        export(material, tmp_path / "out", overwrite=True)
        picture = engine_picture(tmp_path / "out", SHOW["ALBEDO"], version)
        assert_alike(picture, scenes.render("ALBEDO"))


@pytest.mark.parametrize(
    ("layer", "extension", "version"),
    [("NONE", "MIRROR", "400 core"), ("LEVEL", "REPEAT", "300 es"), ("DROPS", "REPEAT", "300 es")],
)
@pytest.mark.first_case_quick
def test_exported_relief_matches_the_viewport(tmp_path, layer, extension, version):
    material = staged(ground(layer=layer, level=0.6, depth=0.2), extension=extension)
    bpy.context.scene.camera.data.type, bpy.context.scene.camera.data.lens = "PERSP", 300
    export(material, tmp_path / "out")
    assert_alike(engine_picture(tmp_path / "out", SHOW["ALBEDO"], version), scenes.render("ALBEDO"))


def test_exported_waves_move_as_the_viewports_do(tmp_path, scene):
    material = staged(ground(layer="WAVES", level=0.7, depth=0.2), theta=65)
    export(material, tmp_path / "out")
    before = scenes.render("FRESNEL")
    scene.frame_set(scene.frame_current + scene.render.fps)
    after = scenes.render("FRESNEL")
    assert np.abs(after - before).max() > 0.02
    assert_alike(engine_picture(tmp_path / "out", SHOW["FRESNEL"], seconds=1.0), after)


def test_exported_normal_depth_and_absorption_follow_the_closed_forms(tmp_path):
    flat = scenes.image(np.zeros((4, 4)))
    water = {"layer": "LEVEL", "level": 0.5, "depth": 0.4, "half_distance": 0.2, "tint": (0, 1, 1)}
    export(staged(scenes.material("RELIEF", height_image=flat, **water), theta=0), tmp_path / "out")
    show = "vec4(found.transmittance.rg, found.position.z, found.normal.z)"
    assert np.abs(engine_picture(tmp_path / "out", show) - (0.5, 1, -0.2, 1)).max() < 0.002


def test_the_documented_slots_change_the_picture_as_the_settings_do(tmp_path):
    material = staged(cloth(thickness=0.5))
    export(material, tmp_path / "out")
    before = scenes.render("ALBEDO")
    file = tmp_path / "out" / "Surface.json"
    parameters = json.loads(file.read_text())
    parameters["uniforms"]["mask_repeats"][2] = material.thick_surface.fabric.thickness = 3.0
    parameters["uniforms"]["color"][:3] = material.thick_surface.fabric.color = (0.2, 0.9, 0.5)
    file.write_text(json.dumps(parameters))
    assert np.abs(scenes.render() - before)[..., 3].mean() > 0.05
    assert_alike(engine_picture(tmp_path / "out", SHOW["ALBEDO"], seconds=0.0), scenes.render())


def test_the_shader_holds_the_viewports_own_source_and_the_json_the_settings(tmp_path):
    export(scenes.baked(ground(depth=0.25)), tmp_path)
    text = (tmp_path / "Surface.glsl").read_text(encoding="utf-8")
    assert source.expand(["relief/trace.glsl"])[0] in text
    parameters = json.loads((tmp_path / "Surface.json").read_text(encoding="utf-8"))
    assert (parameters["settings"]["depth"], parameters["mapping"]["tiling"]) == (0.25, [1, 1])


@pytest.mark.parametrize(
    "name", ["../x", "a/b", "..", "/abs", "C:\\x", "nul", "*/ #error\n$field", "závěs 布", "é" * 63]
)
def test_a_name_stays_text(tmp_path, name):
    plain = export(scenes.baked(ground()), tmp_path / "plain")
    material = scenes.baked(ground(name))
    material.thick_surface.relief.height_image.name = name
    files = export(material, tmp_path / "deep" / "out")
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == {*plain, *files}
    assert len(files) == len(plain)
    shader, parameters = files[:2]
    assert shader.read_bytes() == plain[0].read_bytes()
    assert shader.stem != "nul"
    assert json.loads(parameters.read_text(encoding="utf-8"))["material"] == material.name


def test_nothing_is_overwritten_unasked_nor_through_a_link(tmp_path):
    material, out = scenes.baked(ground()), tmp_path / "out"
    out.mkdir()
    (tmp_path / "precious").write_text("mine")
    (out / "Surface.json").symlink_to(tmp_path / "precious")
    with pytest.raises(RuntimeError, match=r'Surface\.json" already exists'):
        export(material, out)
    assert list(out.iterdir()) == [out / "Surface.json"]
    export(material, out, overwrite=True)
    assert (tmp_path / "precious").read_text() == "mine"
    assert json.loads((out / "Surface.json").read_text())["kind"] == "RELIEF"


def test_an_unwritable_folder_is_named(tmp_path):
    material = scenes.baked(ground())
    (tmp_path / "file").touch()
    with pytest.raises(RuntimeError, match='out" cannot be written to'):
        export(material, tmp_path / "file" / "out")
    for directory, words in (("", "No folder"), ("//maps", "not saved yet")):
        with pytest.raises(RuntimeError, match=words):
            bpy.ops.thick_surfaces.export(material=material.name, directory=directory)


def test_a_material_that_is_not_baked_writes_nothing(tmp_path):
    with pytest.raises(RuntimeError, match="not baked"):
        export(ground(), tmp_path / "out")
    with pytest.raises(RuntimeError, match="Choose Fabric or Relief"):
        export(bpy.data.materials.new("Plain"), tmp_path / "out")
    assert not list(tmp_path.iterdir())
