"""The plot of openness against angle, as an icon that is redrawn when its inputs change."""

from typing import Any

import bpy

from ..materials import store
from ..materials.fabric import units

_SIZE = 160
_ALONG_U, _ALONG_V, _PLAIN = (0.95, 0.35, 0.35), (0.5, 0.8, 0.2), (0.6, 0.6, 0.6)

# One value for each kind of thing, with what it was made from.
_latest: dict[str, tuple[Any, Any]] = {}


def draw(layout: Any, material: bpy.types.Material, mask: store.Stored) -> None:
    """The plot, with its figures beneath."""
    fabric = material.thick_surface.fabric
    thickness = fabric.thickness
    if fabric.thickness_unit == "LENGTH":
        texel = units.texel_length(material, mask.meta, remembered=True)
        if not texel:
            layout.label(text="The mesh has no UVs to measure")
            return
        thickness /= texel
    inputs = (mask.key, fabric.model, thickness)
    icon, figures = _remembered("plot", inputs, lambda: plotted(mask, fabric.model, thickness))
    layout.template_icon(icon, scale=7)
    grid = layout.grid_flow(row_major=True, columns=5, even_columns=False, align=True)
    for text in ("Tilt", "0°", "30°", "60°", "80°"):
        grid.label(text=text)
    for (name, mark), shares in zip((("U", "01"), ("V", "04")), figures, strict=True):
        grid.label(text=name, icon=f"STRIP_COLOR_{mark}")
        for share in shares:
            grid.label(text=f"{share:.0%}")
    layout.label(text="0° to 90°; grey is plain alpha")


def unregister() -> None:
    if "icons" in _latest:
        bpy.utils.previews.remove(_latest["icons"][1])
    _latest.clear()


def _remembered(name: str, inputs: Any, make: Any) -> Any:
    if name not in _latest or _latest[name][0] != inputs:
        _latest[name] = inputs, make()
    return _latest[name][1]


def plotted(mask: store.Stored, model: str, thickness: float) -> tuple[int, list[Any]]:
    """The icon's id, and the openness at four angles along U and along V."""
    import numpy as np
    from bpy.utils import previews

    from ..bake import openness

    table = _remembered("table", mask.key, lambda: mask.array("mean")[..., 0].astype(np.float32))
    longest = mask.meta["longest_reach"]
    flat, along_u, along_v = (
        openness.curve(table, longest, shown, thickness, np.arange(91), phi)
        for shown, phi in (("FLAT", 0), (model, 0), (model, 90))
    )
    picture = openness.plot([(flat, _PLAIN), (along_v, _ALONG_V), (along_u, _ALONG_U)], _SIZE)
    icons = _remembered("icons", None, previews.new)
    icon = icons.get("plot") or icons.new("plot")
    icon.image_size = _SIZE, _SIZE
    icon.image_pixels_float.foreach_set(picture.ravel())
    return icon.icon_id, [shares[[0, 30, 60, 80]] for shares in (along_u, along_v)]


CLASSES = ()
