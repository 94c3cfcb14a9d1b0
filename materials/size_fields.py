"""Settings shown as real sizes. They store nothing: each is another view of a stored setting."""

from collections.abc import Callable
from typing import Any

from bpy.props import FloatProperty

from . import sizes

NAMES = ("thread_millimetres", "ground_centimetres")


def _repeat_metres(settings: Any) -> float:
    """A repeat counts as one unit long where no mesh says otherwise."""
    return (sizes.side(settings.id_data, remembered=True) or 1.0) * sizes.metres_per_unit()


def _field(get: Callable[[Any], float], put: Callable[[Any, float], None], **rest: Any) -> Any:
    return FloatProperty(get=get, set=put, options=set(), min=1e-3, max=1e6, **rest)


def _get_thread(fabric: Any) -> float:
    return float(1000 * _repeat_metres(fabric) * fabric.thread_size / 100)


def _set_thread(fabric: Any, millimetres: float) -> None:
    fabric.thread_size = 100 * millimetres / 1000 / _repeat_metres(fabric)


def _get_ground(relief: Any) -> float:
    return float(100 * _repeat_metres(relief) / relief.ground_count)


def _set_ground(relief: Any, centimetres: float) -> None:
    surface, factor = relief.id_data.thick_surface, _get_ground(relief) / centimetres
    surface.tiling = [count * factor for count in surface.tiling]


def thread() -> Any:
    return _field(
        _get_thread,
        _set_thread,
        name="Thread (mm)",
        description="Width of the weave's threads on the active object, in millimetres",
        soft_min=0.02,
        soft_max=5.0,
        step=0.2,
        precision=2,
    )


def ground() -> Any:
    return _field(
        _get_ground,
        _set_ground,
        name="Size (cm)",
        description="Width of a stone, tile, slab or hill on the active object, in centimetres",
        soft_min=1.0,
        soft_max=100.0,
        step=10,
        precision=1,
    )
