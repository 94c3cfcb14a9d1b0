"""Binding on drivers that, unlike Mesa's, drop a uniform block that a shader does not read."""

from thick_surfaces.gpu_shaders import loader, screen
from thick_surfaces.gpu_shaders.blocks import Block
from thick_surfaces.viewport.resources import targets, textures


def test_a_block_or_texture_that_the_shader_lacks_is_skipped(monkeypatch):
    bind, target = loader.bind, textures.empty(1, 1)

    def with_more(program, bound, blocks):
        bind(program, {"dropped_map": textures.empty(1, 1)}, {"dropped": Block({})} | blocks)

    monkeypatch.setattr(loader, "bind", with_more)
    with targets.drawing(target):
        screen.draw("passes/uniform.frag.glsl", uniforms={"color": (1, 0.5, 0, 1)})
    assert textures.read(target).tolist() == [[[1, 0.5, 0, 1]]]
