"""The uniforms that Godot's inspector shows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...bake import colors
from .. import slots

# The inspector rounds to the step, and threads can be a tenth of a millimetre thick.
_STEP = "0.00001"


@dataclass(frozen=True)
class Control:
    """`value` is a number, a pair, or a scene-linear colour. `limits` are a slider's."""

    value: Any
    description: str
    limits: tuple[float, float] | None = None

    @property
    def is_color(self) -> bool:
        return np.size(self.value) == 3

    @property
    def stored(self) -> Any:
        """The value as Godot keeps it: colours in sRGB."""
        return colors.linear_to_srgb(np.array(self.value)) if self.is_color else self.value

    def declaration(self, name: str) -> str:
        """The uniform, under the comment that is its tooltip."""
        kind, hint = ("float", "vec2", "vec3")[np.size(self.value) - 1], ""
        if self.is_color:
            hint = " : source_color"
        elif self.limits:
            low, high = (slots.literal(it) for it in self.limits)
            hint = f" : hint_range({low}, {high}, {_STEP})"
        default = slots.literal(self.stored)
        return f"/** {self.description}. */\nuniform {kind} {name}{hint} = {default};\n"

    def reading(self, name: str) -> str:
        """The code that gives its scene-linear value."""
        return f"inspector_color({name})" if self.is_color else name


def of_setting(group: Any, name: str) -> Control:
    """A setting of the panel, with its tooltip and its slider."""
    rna, value = group.bl_rna.properties[name], getattr(group, name)
    if rna.is_array:
        return Control(tuple(value), rna.description)
    highest = rna.soft_max if value <= rna.soft_max else min(2 * value, rna.hard_max)
    return Control(value, rna.description, (min(rna.soft_min, value), highest))


MAPPING = {
    "uv_scale": Control((1.0, 1.0), "Multiplies the mesh's UV, before the exported tiling"),
    "uv_offset": Control((0.0, 0.0), "Is added to the mesh's UV after that"),
}
