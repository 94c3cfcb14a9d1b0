"""Waves as a sum of sinusoids: `relief/waves.glsl`.

Wherever the shaders have a number of one wave, these also take a tuple or a vector with those of
three waves, which then share their nodes.
"""

from collections.abc import Sequence

from ..language.graph import Operand, Value
from . import Pair


def wave_angle(uv: Pair, frequency: tuple[Operand, Operand], phase: Operand) -> Value:
    """In radians. `frequency` is per unit of u and of v."""
    return uv[0].madd(frequency[0], uv[1].madd(frequency[1], phase))


def add_wave(
    total: Sequence[Operand], angle: Value, frequency: tuple[Operand, Operand], amplitude: Operand
) -> tuple[Value, Value, Value]:
    """A height and its rise per unit of u and of v, with one more wave."""
    graph = angle.graph
    sine, cosine = graph.math("SINE", angle), graph.math("COSINE", angle)

    def steepest(rate: Operand) -> Operand:
        if isinstance(rate, tuple) and isinstance(amplitude, tuple):
            return tuple(a * b for a, b in zip(rate, amplitude, strict=True))
        return graph.math("MULTIPLY", rate, amplitude)

    return (
        sine.madd(amplitude, total[0]),
        cosine.madd(steepest(frequency[0]), total[1]),
        cosine.madd(steepest(frequency[1]), total[2]),
    )
