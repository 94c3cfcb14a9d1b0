"""Every variant of the shaders gets through Godot's compiler and the driver's."""

from tests.support import godot, godot_scenes, scenes


def test_every_variant_draws(tmp_path):
    project = godot.Project(tmp_path)
    for material in godot_scenes.variants():
        scenes.camera(30, width=0.5, pixels=(16, 16))
        quads = [godot.quad(project.export(material))]
        project.shoot(material.name, quads=quads, ambient=1.0, transparent=True)
    # Both renderers share the compiler of Godot's language, and this one starts far sooner.
    pictures = project.draw("gl_compatibility").pictures
    assert len(pictures) >= 10
    assert [name for name, it in pictures.items() if it.mean(axis=(0, 1)).min() < 0.05] == []
