"""The closed forms that the nodes share with the shaders.

Each module is the twin of the GLSL file of its name, which has the reasons and the sources. Each
public function has the name and the parameters of a function there, and `tests/twins/` compares the
two. A formula reads nothing but its arguments.

A `vec2` is a vector whose z is 0, or a `Pair` where Cycles would else take it apart again.
"""

from ..language.graph import Value

Pair = tuple[Value, Value]
