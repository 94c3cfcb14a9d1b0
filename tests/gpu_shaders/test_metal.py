"""Every `#if` branch of every shader passes a C++ type check by Metal's rules.

The variants are those that the renderer asks for while every setting is changed in turn. A branch
that none of them reaches has its switches set by force. Only if that branch needs a uniform that
no variant has, add a scene that uses it to `rarer_scenes`.
"""

import itertools
import re
import shutil
from dataclasses import replace
from unittest import mock

import bpy
import numpy as np
import pytest

from tests.support import drafts, every_setting, metal, outline_scenes, scenes, switches
from tests.support.random_walk import textured
from tests.support.viewport import Viewport
from thick_surfaces.gpu_shaders import loader, source
from thick_surfaces.host import caches
from thick_surfaces.materials.baking import strokes
from thick_surfaces.viewport import preview, renderer, still
from thick_surfaces.viewport.relief import tracing
from thick_surfaces.viewport.resources.targets import Targets

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("clang++"), reason="needs clang++"),
]

# Other engines compile these, and Blender never does.
NOT_FOR_BLENDER = ("export/", "godot/")
MOST_TRIES = 40


def draw():
    still.render(bpy.context.scene)


def sweep():
    for build in (every_setting.fabric, every_setting.relief):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        material = build()
        draw()
        for path, owner, prop in every_setting.settings(material):
            values = every_setting.other_values(owner, prop)
            # Patterns take long to bake, and all have one shader.
            for value in values[:1] if path in ("fabric.weave", "relief.ground") else values:
                with every_setting.changed(material, owner, prop, value):
                    draw()


SHEER = {"weave": "PLAIN", "profile": "ROUND", "slubs": 0.5, "moire": 1.0, "thread_size": 20}


def rarer_scenes():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    material = every_setting.relief(layer="IMAGE", layer_image=scenes.image(np.eye(4)))
    scene = bpy.context.scene
    settings = scene.thick_surfaces
    settings.quality, settings.peel_layers = "NORMAL", 1
    settings.environment, settings.environment_image = "MIRROR_BALL", scenes.image(np.eye(4))
    for z in (0.3, 0.4, 0.5):
        scenes.sheet(scenes.veil((1, 1, 1), 0.5), location=(0, 0, z))
    scenes.sheet(scenes.matte((1, 1, 1), "ShaderNodeBsdfGlass"), location=(0, 0, 0.6))
    scenes.sheet(textured("Wall", np.eye(4), "Base Color"), location=(0, 0, -1))
    scenes.light("AREA", 50)
    scene.render.film_transparent = False
    still.render(scene, samples=2)
    shot = still.Shot(scene)
    shot.renderer.draw(view := shot.camera_view(), Targets(view.size), hurried=True)
    viewport = Viewport(8, 8)
    for mode in ("SOLID", "MATERIAL"):
        viewport.space.shading.type = mode
        viewport.pixels()
    preview.reset()

    finish = material.thick_surface.finish
    finish.metallic, finish.use_vertex_colors = 1.0, True
    for prop in finish.bl_rna.properties:
        if prop.identifier.endswith("_image"):
            setattr(finish, prop.identifier, scenes.image(np.eye(4)))
    scenes.baked(material)
    material.thick_surface.relief.height_image.pixels[0] = 0.5
    with mock.patch.dict(strokes.unbaked, {material.session_uid: 1}):
        draw()

    scenes.sheet(drafts.dress(scenes.material("FABRIC", density_attribute="Hem", slubs=0.5)))
    scenes.sheet(scenes.baked(scenes.material("FABRIC", **SHEER)))
    scenes.sheet(scenes.baked(scenes.material("FABRIC", weave="KNIT", openness=0.0)))
    draw()

    for has_ground in (True, False):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        every_setting.relief(rain=1.0, layer="NONE", use_ground=has_ground, use_curvature=True)
        bpy.data.objects["Sheet"].rotation_euler.x = 0.8
        draw()

    for thing in ("capped cylinder", "rock", None):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        every_setting.fabric()
        if thing:
            outline_scenes.on_a_users_mesh(thing).thick_surface.relief.layer = "LEVEL"
        else:
            scenes.sheet(outline_scenes.material("wall"), location=(0, 0, 0.5))
        draw()

    for layer in ("WAVES", "DROPS"):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        material = every_setting.relief(layer=layer, show_submerged=True)
        scenes.sheet(textured("Sunk", np.eye(4), "Base Color"), location=(0, 0, -0.1))
        scenes.sheet(scenes.veil((1, 1, 1), 0.5), location=(0, 0, -0.12))
        draw()
        material.thick_surface.relief.use_ground = False
        scenes.baked(material)
        draw()
        Viewport(8, 8).pixels()
        preview.reset()


@pytest.fixture(scope="module")
def variants(add_on):
    """What the renderer asks the loader for. Costly shaders are noted, and a blank one is run."""
    asked, blanks, real = [], {}, loader._compile

    def note(fragment, vertex, defines, *resources):
        asked.extend(metal.stages_of(fragment, vertex, defines, *resources))
        if len(fragment) == 1 and not fragment[0].startswith("relief/shadow"):
            return real(fragment, vertex, defines, *resources)
        if vertex not in blanks:
            blanks[vertex] = real(("passes/constant.frag.glsl",), vertex, defines, *resources)
        return blanks[vertex]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loader, "_compile", note)
        patch.setattr(loader, "_shaders", {})
        for name, effort in tracing.EFFORTS.items():
            patch.setitem(tracing.EFFORTS, name, replace(effort, map_size=64))
        for name, quality in renderer.QUALITIES.items():
            patch.setitem(renderer.QUALITIES, name, replace(quality, shadow_size=32))
        caches.clear()
        try:
            sweep()
            rarer_scenes()
        finally:
            caches.clear()
    distinct = {(it.files, frozenset(switches.reached(it))): it for it in asked}
    return list(distinct.values())


def with_every_resource(stage, variants):
    """The stage, with each uniform, texture and number that any variant of its files has."""
    alike = [it for it in variants if it.files == stage.files] + [stage]
    fields = {}
    for name, layout in (layout for it in alike for layout in it.layouts):
        fields.setdefault(name, {}).update({field.name: field for field in layout})
    names = {name for each in switches.branches(stage.files).values() for name in each}
    numbers = {name: value for it in alike for name, value in it.defines if name not in names}
    return replace(
        stage,
        defines=tuple((numbers | dict(stage.defines)).items()),
        variables=tuple({it[1]: it for each in alike for it in each.variables}.values()),
        layouts=tuple((name, tuple(each.values())) for name, each in fields.items()),
    )


def errors_when_forced(stage):
    """A name that nothing declares is taken for a texture that comes with the switch."""
    errors = metal.errors(metal.as_cpp(stage))
    unknown = set(re.findall(r"undeclared identifier '(\w+)'", "".join(errors)))
    if not unknown - {name for _, name in stage.variables}:
        return errors
    textures = tuple(("sampler2D", name) for name in unknown)
    return errors_when_forced(replace(stage, variables=stage.variables + textures))


def shader_files():
    names = (it.relative_to(source.ROOT).as_posix() for it in source.ROOT.rglob("*.glsl"))
    return sorted(name for name in names if not name.startswith(NOT_FOR_BLENDER))


def test_every_variant_that_the_renderer_asks_for_passes(variants):
    assert len(variants) > 50
    errors = {it for stage in variants for it in metal.errors(metal.as_cpp(stage))}
    assert not errors, "\n".join(sorted(errors))


def test_every_file_and_every_branch_is_checked(variants):
    used = {file for stage in variants for file in source.expand(stage.files)[1]}
    assert [file for file in shader_files() if file not in used] == []

    places = {place for file in shader_files() for place in switches.branches((file,))}
    reached = {place for stage in variants for place in switches.reached(stage)}
    assert len(places) > 100
    faults = {}
    richest_first = sorted(variants, key=lambda it: -len(it.defines))
    for place in sorted(places):
        forced = (
            copy
            for most in (1, 2, 3)
            for stage in richest_first
            for copy in itertools.islice(switches.switched(stage, place, most), 1)
        )
        # A forced switch can lack another that the renderer always sets with it, so try a few.
        for stage in itertools.islice(forced, 0 if place in reached else MOST_TRIES):
            faults[place] = errors_when_forced(with_every_resource(stage, variants))
            if not faults[place]:
                reached |= switches.reached(stage)
                break
    left = [f"{place}: {faults.get(place, 'nothing reaches it')}" for place in places - reached]
    assert not left, "\n".join(sorted(left))


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("bool b = uv != uv;", "bool b = any(notEqual(uv, uv));"),
        ("if (uv == uv) {}", "if (all(equal(uv, uv))) {}"),
        ("vec2 a = ivec2(uv);", "vec2 a = vec2(ivec2(uv));"),
        ("vec2 a = vec2(vec3(1.0));", "vec2 a = vec3(1.0).xy;"),
        ("float a = max(uv.x, 0);", "float a = max(uv.x, 0.0);"),
        ("float a = length(uv.x);", "float a = abs(uv.x);"),
        ("mat3 a = mat3(mat4(1.0));", "mat3 a = mat3(1.0);"),
        ("put(uv.yx);", "put(uv);"),
        ("float step = step(0.5, uv.x);", "float edge = step(0.5, uv.x);"),
    ],
)
def test_what_glsl_allows_and_metal_refuses_is_found(wrong, right):
    def errors(line):
        body = f"void put(out vec2 to) {{}}\nvoid main() {{ vec2 uv; {line} }}"
        return metal.errors(metal.as_cpp(metal.Stage((), False), body))

    assert errors(wrong)
    assert errors(right) == []
