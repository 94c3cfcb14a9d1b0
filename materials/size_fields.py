"""Settings shown as real sizes. They store nothing: each is another view of a stored setting."""

import math
import secrets
from collections.abc import Callable, Sequence
from typing import Any

from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty

from . import keyframes, mapping, sizes

NAMES = (
    *("thread_millimetres", "threads_per_cm", "thickness_millimetres", "ground_centimetres"),
    *("use_real_size", "repeat_centimetres"),
)


def repeat_metres(settings: Any) -> float:
    """A repeat counts as one unit long where no mesh says otherwise."""
    return (sizes.side(settings.id_data, remembered=True) or 1.0) * sizes.metres_per_unit()


def field(get: Callable[[Any], float], put: Callable[[Any, float], None], **rest: Any) -> Any:
    limits: Any = {"min": 1e-3, "max": 1e6, **rest}
    return FloatProperty(get=get, set=put, options=set(), **limits)


def _get_ground(relief: Any) -> float:
    return float(100 * repeat_metres(relief) / relief.ground_count)


def _set_ground(relief: Any, centimetres: float) -> None:
    sizes.scale_repeat(relief.id_data, [centimetres / _get_ground(relief)] * 2)


def ground() -> Any:
    return field(
        _get_ground,
        _set_ground,
        name="Size (cm)",
        description="Width of a stone, tile, slab or hill on the active object, in centimetres",
        soft_min=1.0,
        soft_max=100.0,
        step=10,
        precision=1,
    )


def _get_repeat(surface: Any) -> list[float]:
    span = sizes.repeat(surface.id_data, remembered=True) or (1.0, 1.0)
    return [100 * it * sizes.metres_per_unit() for it in span]


def _set_repeat(surface: Any, centimetres: Sequence[float]) -> None:
    factors = [new / old for new, old in zip(centimetres, _get_repeat(surface), strict=True)]
    sizes.scale_repeat(surface.id_data, factors)


def repeat() -> Any:
    return FloatVectorProperty(
        name="Repeat (cm)",
        description="Width and height of one repeat of the images, in centimetres",
        size=2,
        subtype="XYZ",
        get=_get_repeat,
        set=_set_repeat,
        options=set(),
        min=1e-2,
        max=1e6,
        soft_max=1000.0,
        step=100,
        precision=1,
    )


def _get_real_size(surface: Any) -> bool:
    return bool(surface.is_real_size)


def _set_real_size(surface: Any, is_on: bool) -> None:
    """The active object keeps its look."""
    material = surface.id_data
    if is_on == surface.is_real_size:
        return
    if is_on:
        span = sizes.repeat(material) or [1 / (abs(it) or 1.0) for it in surface.tiling]
        surface.repeat_metres = [it * sizes.metres_per_unit() for it in span]
        surface.size_key = surface.size_key or secrets.token_hex(4)
    else:
        lengths = zip(sizes.unit_metres(material), surface.repeat_metres, strict=True)
        surface.tiling = [
            math.copysign(count * unit / length, old)
            for count, (unit, length), old in zip(
                mapping.tile_span(material), lengths, surface.tiling, strict=True
            )
        ]
    (across, up), fabric = surface.repeat_metres, surface.fabric
    factor = math.sqrt(across * up) ** (1 if is_on else -1)
    keyframes.scale(material, factor, "fabric.thread_size")
    fabric.thread_size *= factor
    if not is_on:
        fabric.weave_stretch = round(across / up, 4)
    surface.is_real_size = is_on


def real_size() -> Any:
    return BoolProperty(
        name="Real Size",
        description="Threads, stones and prints keep their size on every object, whatever its UVs",
        get=_get_real_size,
        set=_set_real_size,
        options=set(),
    )
