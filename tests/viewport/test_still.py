"""`render_preview` writes what it promises, and refuses clearly what it cannot."""

import bpy
import numpy as np
import pytest

from tests.support import scenes
from thick_surfaces.gpu_shaders import loader, source

COLOR = np.array([0.8, 0.2, 0.05])


@pytest.fixture
def veiled(scene):
    surface = scenes.veil(COLOR, 0.5)
    scenes.sheet(surface, 2)
    scenes.camera(pixels=(12, 8))
    scene.thick_surfaces.view = "ALBEDO"
    return surface


def written(path, **options):
    assert bpy.ops.thick_surfaces.render_preview(filepath=str(path), **options) == {"FINISHED"}
    return scenes.read(path)


def test_exr_is_linear_and_premultiplied_whatever_the_view_transform(scene, veiled, tmp_path):
    scene.view_settings.exposure, scene.render.resolution_percentage = 2.0, 50
    picture = written(tmp_path / "new folder" / "é.exr")
    assert picture.shape == (4, 6, 4)
    assert np.abs(picture - (*COLOR / 2, 0.5)).max() < 0.003


def test_an_opaque_film_shows_the_world_behind(scene, veiled, tmp_path):
    scenes.world((0, 0, 1))
    scene.render.film_transparent = False
    assert np.abs(written(tmp_path / "a.exr") - (*(COLOR + np.eye(3)[2]) / 2, 1)).max() < 0.003


def test_png_is_displayed_as_a_cycles_render_would_be(scene, tmp_path):
    scenes.world(COLOR * 3)
    scenes.camera(pixels=(8, 8))
    view = scene.view_settings
    view.view_transform, view.look, view.exposure, view.gamma = "AgX", "AgX - Punchy", -0.5, 1.2
    view.use_curve_mapping = True
    view.curve_mapping.curves[3].points.new(0.3, 0.5)
    view.curve_mapping.update()
    scene.render.film_transparent, scene.render.dither_intensity = False, 0.0
    scene.render.image_settings.file_format = "JPEG"
    ours = written(tmp_path / "ours.png")
    assert scene.render.image_settings.file_format == "JPEG"
    scenes.cycles(tmp_path, 1)
    scene.render.image_settings.file_format = "PNG"
    scene.render.image_settings.color_depth = "8"
    bpy.data.images["Render Result"].save_render(str(tmp_path / "theirs.png"))
    assert np.abs(ours - scenes.read(tmp_path / "theirs.png")).max() < 1.5 / 255


def test_more_samples_smooth_an_edge(veiled, tmp_path):
    bpy.data.objects["Sheet"].location.x = 1 + 1 / 48
    assert written(tmp_path / "a.exr")[4, 6, 3] == pytest.approx(0.5, abs=0.003)
    assert written(tmp_path / "a.exr", samples=32)[4, 6, 3] == pytest.approx(0.375, abs=0.02)


def test_the_frame_range_follows_keyframes_and_leaves_the_frame_as_it_was(scene, veiled, tmp_path):
    fabric = veiled.thick_surface.fabric
    for frame, grey in ((2, 0.2), (4, 1.0)):
        fabric.color = (grey,) * 3
        fabric.keyframe_insert("color", frame=frame)
    scene.frame_start, scene.frame_end, scene.frame_current = 2, 4, 9
    bpy.ops.thick_surfaces.render_preview(filepath=str(tmp_path / "f##.exr"), animation=True)
    greys = [scenes.read(tmp_path / f"f0{frame}.exr")[0, 0, 0] * 2 for frame in (2, 3, 4)]
    assert greys == pytest.approx([0.2, 0.6, 1.0], abs=0.01)
    assert scene.frame_current == 9


def test_it_leaves_no_datablock_behind(veiled, tmp_path):
    before = set(bpy.data.user_map())
    written(tmp_path / "a.png")
    assert set(bpy.data.user_map()) == before


@pytest.mark.parametrize(
    ("name", "spoil", "cause"),
    [
        ("a.jpg", lambda scene: None, "not a .png or .exr"),
        ("file/a.png", lambda scene: None, "Cannot write"),
        ("a.png", lambda scene: setattr(scene, "camera", None), "has no camera"),
        ("a.png", lambda scene: setattr(scene.camera.data, "type", "PANO"), "panoramic"),
        ("a.png", lambda scene: setattr(scene.render, "resolution_x", 60000), "too large"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(scene, veiled, tmp_path, name, spoil, cause):
    (tmp_path / "file").touch()
    spoil(scene)
    with pytest.raises(RuntimeError, match=cause):
        bpy.ops.thick_surfaces.render_preview(filepath=str(tmp_path / name))
    assert [it.name for it in tmp_path.iterdir()] == ["file"]


def test_a_shader_that_does_not_compile_is_an_error_and_is_tried_once(veiled, tmp_path):
    lines = source._lines("passes/fabric.frag.glsl")
    lines.append("this is not GLSL")
    loader.clear()
    try:
        compiled = []
        for _ in range(2):
            with pytest.raises(RuntimeError, match="did not compile"):
                written(tmp_path / "a.png")
            compiled.append(loader.counts["compiled"])
        assert compiled[0] == compiled[1]
    finally:
        lines.pop()
        loader.clear()


def test_a_bare_name_is_written_in_the_working_folder(veiled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bpy.ops.thick_surfaces.render_preview(filepath="a.png")
    assert (tmp_path / "a.png").is_file()


def test_a_collection_that_is_disabled_for_rendering_is_left_out(scene, veiled, tmp_path):
    outer, inner = bpy.data.collections.new("Outer"), bpy.data.collections.new("Inner")
    scene.collection.children.link(outer)
    outer.children.link(inner)
    sheet = bpy.data.objects["Sheet"]
    inner.objects.link(sheet)
    outer.hide_render = True
    assert written(tmp_path / "a.exr")[..., 3].mean() == pytest.approx(0.5, abs=0.003)
    scene.collection.objects.unlink(sheet)
    assert written(tmp_path / "a.exr")[..., 3].max() == 0


def test_a_stale_bake_gives_a_warning(veiled, tmp_path, capfd):
    warning = f'Warning: "{veiled.name}" has changed since it was baked'
    written(tmp_path / "a.exr")
    assert warning not in capfd.readouterr().out
    veiled.thick_surface.fabric.opacity_image = scenes.image(np.full((4, 4), 0.25))
    assert written(tmp_path / "a.exr")[..., 3].mean() == pytest.approx(0.5, abs=0.003)
    assert warning in capfd.readouterr().out
