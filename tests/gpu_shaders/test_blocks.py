"""A block's fields reach GLSL under their names."""

import numpy as np
import pytest

from thick_surfaces.gpu_shaders import screen, source
from thick_surfaces.gpu_shaders.blocks import Block
from thick_surfaces.viewport.resources import textures

SHADER = """
void main()
{
  vec4 rows[3];
  rows[0] = vec4(material.tint, material.depth);
  rows[1] = vec4(material.size, material.waves[1].phase, material.rows[1].z);
  rows[2] = vec4(material.waves[1].axis, material.waves[0].phase);
  result = rows[int(gl_FragCoord.x)];
}
"""


def test_floats_vectors_rows_and_structs_keep_their_values(monkeypatch):
    monkeypatch.setattr(source, "_lines", lambda name, real=source._lines: (
        SHADER.splitlines() if name == "test.glsl" else real(name)
    ))  # fmt: skip
    uniforms = {
        "tint": (1, 2, 3),
        "depth": 4,
        "waves": [{"axis": (0, 0, 0), "phase": 12}, {"axis": (9, 10, 11), "phase": 7}],
        "size": (5, 6),
        "rows": [(0, 0, 0), (0, 0, 8)],
    }
    target = textures.empty(3, 1, "RGBA32F")
    screen.fill(target, "test.glsl", uniforms=uniforms)
    assert np.array_equal(textures.read(target).ravel(), np.arange(1, 13))


def test_a_vector_of_five_is_refused():
    with pytest.raises(ValueError, match='"wide" has 5 numbers'):
        Block({"wide": (1, 2, 3, 4, 5)})
