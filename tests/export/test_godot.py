"""The Godot export's files, and its translator. `tests/godot` has them in the real engine."""

import re

import bpy
import pytest

from tests.support import godot_scenes, scenes
from tests.support.image_files import net
from thick_surfaces.export.godot import resources
from thick_surfaces.export.godot.preprocessor import TranslationError, preprocess
from thick_surfaces.export.godot.translator import translate
from thick_surfaces.gpu_shaders import source


def export(material, folder, **options):
    bpy.ops.thick_surfaces.export(material=material.name, directory=str(folder), **options)
    return {path.name: path for path in folder.iterdir()}


def cloth(name="Cloth"):
    return scenes.baked(scenes.material("FABRIC", name, opacity_image=scenes.image(net())))


def translated(body, before="", fields=None, controls=None):
    text = f"{before}\nvoid fragment()\n{{\n  {body}\n}}\n"
    return translate(text, fields or {}, controls or {}, ["map", "other_map"])


def test_the_material_names_each_file_beside_it_and_each_map_has_import_settings(tmp_path):
    files = export(cloth(), tmp_path, target="GODOT")
    named = set(re.findall(r'path="(.*?)"', files["Cloth.tres"].read_text("utf-8")))
    maps = named - {"Cloth.gdshader"}
    assert len(maps) >= 4
    assert files.keys() == {"Cloth.tres", *named, *(f"{it}.import" for it in maps)}


def test_the_default_target_is_still_glsl_after_a_godot_export(tmp_path):
    material = cloth()
    export(material, tmp_path / "godot", target="GODOT")
    suffixes = {path.suffix for path in export(material, tmp_path / "plain").values()}
    assert suffixes == {".glsl", ".json", ".png", ".exr"}


@pytest.mark.parametrize(("target", "file"), [("GODOT", "Cloth.gdshader"), ("GLSL", "Cloth.glsl")])
def test_an_exported_shader_carries_the_mit_licence(tmp_path, target, file):
    text = export(cloth(), tmp_path, target=target)[file].read_text("utf-8")
    assert all(line in text for line in (source.ROOT / "LICENSE-MIT").read_text().splitlines())
    assert "GPL" not in text


def test_a_change_to_the_viewports_source_reaches_godot_or_is_refused(tmp_path, monkeypatch):
    material, read = cloth(), source._lines

    def change(new):
        monkeypatch.setattr(
            source, "_lines", lambda name: [it.replace("52.9829189", new) for it in read(name)]
        )

    change("41.25")
    files = export(material, tmp_path / "good", target="GODOT")
    assert "41.25" in files["Cloth.gdshader"].read_text("utf-8")
    change("fma(p.x, p.y, 1.0)")
    with pytest.raises(RuntimeError, match=r'"Cloth".*fabric_jitter calls fma'):
        export(material, tmp_path / "bad", target="GODOT")
    assert not (tmp_path / "bad").exists()


@pytest.mark.slow
def test_every_variant_translates(tmp_path):
    for material in godot_scenes.variants():
        files = export(material, tmp_path / material.name, target="GODOT")
        code = re.sub(r"(?s)/\*.*?\*/", "", files[f"{material.name}.gdshader"].read_text("utf-8"))
        assert "void fragment()" in code
        assert not re.search(r"#|material\.", code)


@pytest.mark.parametrize("name", ['a"\n[resource]\nscript = "', "../x\\", "*/ závěs 布"])
def test_a_name_is_one_string_in_the_material_and_is_not_in_the_shader(tmp_path, name):
    texts = []
    for folder, material in (("plain", cloth()), ("odd", cloth(name))):
        files = export(material, tmp_path / folder, target="GODOT").values()
        texts.append({it.suffix: it.read_bytes() for it in files})
    plain, odd = texts
    assert odd[".gdshader"] == plain[".gdshader"]
    assert len(odd[".tres"].splitlines()) == len(plain[".tres"].splitlines())


def test_quotes_backslashes_and_line_ends_are_escaped():
    assert resources.quoted('a"b\\c\n布') == r'"a\"b\\c\u000a布"'


def test_settings_that_stay_behind_are_named(tmp_path, capfd):
    export(scenes.pond((1, 1, 1), dispersion=0.1), tmp_path, target="GODOT")
    assert "without Dispersion" in capfd.readouterr().out


def test_what_the_mesh_must_bring_is_named(tmp_path, capfd):
    material = cloth()
    layers = scenes.sheet(material).data.uv_layers
    for name in ("Second", "Third"):
        layers.new(name=name)
    material.thick_surface.uv_map = "Second"
    export(material, tmp_path / "fine", target="GODOT")
    assert "Warning" not in capfd.readouterr().out
    material.thick_surface.uv_map, material.thick_surface.finish.use_vertex_colors = "Third", True
    export(material, tmp_path / "not", target="GODOT")
    said = capfd.readouterr().out
    assert '"Third"' in said
    assert "Use Vertex Color" in said


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("defined(A) && !defined(B)", True),
        ("defined B || A > 2", False),
        ("!A == 1", False),
        ("UNKNOWN", False),
        ("(A - 1) * 3 == 3 && A != 1", True),
    ],
)
def test_a_condition_has_its_meaning_in_glsl(condition, holds):
    text = f"#if {condition}\nyes\n#else\nno\n#endif\n"
    assert preprocess(text, {"A": 2}) == ("yes\n" if holds else "no\n")


def test_one_branch_is_taken_and_macros_expand_outside_comments():
    text = (
        "#ifdef B\n#  if A\nwrong\n#  else\nwrong\n#  endif\n"
        "#elif A\n#  define TWICE(x) (x + x)\n#elif A\nwrong\n#endif\n"
        "TWICE(f(A, 1e-3)) /* A */ AA\n#undef A\nA\n"
    )
    assert preprocess(text, {"A": 2}) == "(f(2, 1e-3) + f(2, 1e-3)) /* A */ AA\nA\n"


@pytest.mark.parametrize(
    "text",
    ["#pragma once\n", "#if A\n", "#endif\n", "#if A ? 1 : 0\n#endif\n", "#define B(x) #x\n"],
)
def test_a_directive_that_is_not_understood_is_refused(text):
    with pytest.raises(TranslationError):
        preprocess(text, {})


def test_a_field_is_a_function_or_else_a_uniform_or_else_a_constant():
    found = translated(
        "float depth = material.top + material.depth + material.waves[1].phase + material.size.x;",
        "float material_top() { return exported.top + 1.0; }",
        {"top": 2, "depth": 3, "size": (4, 5), "waves": [{"phase": 6}, {"phase": 7}], "idle": 8},
        {"depth": "depth", "idle": "idle"},
    )
    assert (
        "depth_ = material_top() + depth + exported_waves_phase[1] + exported_size.x" in found.code
    )
    assert "const float exported_waves_phase[2] = {6.0, 7.0};" in found.code
    assert "const float exported_top = 2.0;" in found.code
    assert found.controls == {"depth"}


def test_only_what_is_reached_is_kept_and_it_comes_first():
    before = (
        "float outer() { return inner(); }\nfloat inner() { return texture(map, vec2(0.0)).x; }"
    )
    found = translated("outer();", before + "\nvoid idle() { fma(other_map); }")
    assert re.findall(r"(\w+)\(\)\s*\{", found.code) == ["inner", "outer", "fragment"]
    assert found.textures == {"map"}


def test_a_tiny_number_keeps_its_bits():
    assert "intBitsToFloat(507307272 " in translated("float a = 1e-20;").code


@pytest.mark.parametrize(
    ("body", "before", "words"),
    [
        ("f(1.0);", "void f(float a) {}\nvoid f(int a) {}", "no overloads"),
        ("f(1.0);", "void f(float a, float b) {}", "1 of 2 arguments"),
        ("", "float count;", "count is a global variable"),
        ("textureGather(map, UV);", "", "calls textureGather"),
        ("vec4 p = gl_FragCoord;", "", "reads gl_FragCoord"),
        ("float a = material.missing;", "", "material.missing"),
    ],
)
def test_what_godot_cannot_take_is_named(body, before, words):
    with pytest.raises(TranslationError, match=words):
        translated(body, before)
