"""A fabric's sizes as a weaver gives them. Each is another view of a stored setting."""

from typing import Any

from .. import size_fields, sizes


def _span_millimetres(fabric: Any) -> float:
    """The length that Thread Size is a percentage of."""
    is_real = fabric.id_data.thick_surface.is_real_size
    return 1000.0 if is_real else 1000 * size_fields.repeat_metres(fabric)


def _get_width(fabric: Any) -> float:
    return float(_span_millimetres(fabric) * fabric.thread_size / 100)


def _set_width(fabric: Any, millimetres: float) -> None:
    fabric.thread_size = 100 * millimetres / _span_millimetres(fabric)


def width() -> Any:
    return size_fields.field(
        _get_width,
        _set_width,
        name="Thread (mm)",
        description="Width of the weave's threads on the active object, in millimetres",
        soft_min=0.02,
        soft_max=5.0,
        step=0.2,
        precision=2,
    )


def _get_count(fabric: Any) -> float:
    from . import units

    return 10 * units.warp_share(fabric) / _get_width(fabric)


def _set_count(fabric: Any, count: float) -> None:
    fabric.thread_size *= _get_count(fabric) / count


def count() -> Any:
    return size_fields.field(
        _get_count,
        _set_count,
        name="Threads per cm",
        description="Warp ends in a centimetre. The threads' width follows, and the openness stays",
        soft_min=0.2,
        soft_max=100.0,
        step=10,
        precision=1,
    )


def _unit_millimetres(fabric: Any) -> float:
    """Of the unit that the thickness is stored in."""
    from .. import store
    from . import units

    mask, length = store.load(fabric.id_data, "mask"), 1.0
    if fabric.thickness_unit == "TEXEL" and mask:
        texel = units.texel_length(fabric.id_data, mask.meta, remembered=True)
        length = texel or 1 / units.texels_per_uv(fabric, mask.meta)[0]
    return 1000 * length * sizes.metres_per_unit()


def _get_thickness(fabric: Any) -> float:
    return float(fabric.thickness * _unit_millimetres(fabric))


def _set_thickness(fabric: Any, millimetres: float) -> None:
    fabric.thickness = millimetres / _unit_millimetres(fabric)


def thickness() -> Any:
    return size_fields.field(
        _get_thickness,
        _set_thickness,
        name="Thickness (mm)",
        description="Depth of the threads on the active object, in millimetres",
        min=0.0,
        soft_max=5.0,
        step=0.2,
        precision=2,
    )
