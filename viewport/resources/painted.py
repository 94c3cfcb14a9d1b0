"""The values of an image that is being painted, without the trip through a bake."""

from typing import Any

import bpy
import gpu

from ...gpu_shaders import screen
from ...materials import store
from ...materials.baking import strokes
from . import textures
from .uploads import Size, Texture

_WEIGHTS = {
    "RED": (1, 0, 0, 0),
    "GREEN": (0, 1, 0, 0),
    "BLUE": (0, 0, 1, 0),
    "ALPHA": (0, 0, 0, 1),
    "GREY": (0.2126, 0.7152, 0.0722, 0),
}


def values(
    material: bpy.types.Material, part: str, name: str, size: Size, border: int = 0
) -> Texture | None:
    """A part's source of this name as it is now, if its bake lacks a stroke."""
    if material.session_uid not in strokes.unbaked:
        return None
    source, record = strokes.sources(material).get((part, name)), store.record_of(material, part)
    if not (source and record and name in record.sources) or source.image.source == "TILED":
        return None
    gpu.shader.unbind()
    image = gpu.texture.from_image(source.image)
    target = textures.empty(size[0] + 2 * border, size[1] + 2 * border, "R32F")
    uniforms: dict[str, Any] = {
        "size": size,
        "border": border,
        "repeats": float(material.thick_surface.extension == "REPEAT"),
        "weights": _WEIGHTS[record.sources[name].channel or "GREY"],
        "is_srgb": float("SRGB" in image.format and not source.managed),
    }

    def fill(scale: float, offset: float, **defines: int) -> None:
        more = uniforms | {"remap": (scale, offset)}
        bound = {"image": image}
        screen.fill(
            target, "passes/painted.frag.glsl", defines=defines, textures=bound, uniforms=more
        )

    scale, offset = 1.0, 0.0
    if source.normalize:
        fill(scale, offset, UNCLAMPED=1)
        raw = textures.read(target)[..., 0]
        if span := float(raw.max() - raw.min()):
            scale, offset = 1 / span, -float(raw.min()) / span
    fill(*((-scale, 1 - offset) if source.invert else (scale, offset)))
    return target
