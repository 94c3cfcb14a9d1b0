"""The presets of each kind as a gallery of thumbnails. `make pictures` draws them."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty

from ..host import timers
from ..materials import baking_status, by_kind, kinds
from .base import active_material

THUMBNAILS = Path(__file__).parent / "thumbnails"

_OWN = "OWN"


class _State:
    icons: Any = None
    items: dict[str, list[Any]] = {}
    """Blender keeps only pointers to the strings of an enum's items."""
    picked: tuple[Any, kinds.Kind, str] | None = None


def thumbnail(kind: kinds.Kind, preset: str) -> Path:
    return THUMBNAILS / f"{kind.name}_{preset.lower()}.jpg"


def draw(layout: Any, context: Any, kind: kinds.Kind, scale: float) -> None:
    """The chosen preset's thumbnail, which opens the gallery."""
    manager = context.window_manager
    layout.template_icon_view(manager, _name(kind), show_labels=True, scale=scale, scale_popup=5)


def label(material: Any) -> str:
    """What the thumbnail of a fabric or relief shows."""
    preset = by_kind.presets(kinds.of(material)).get(material.thick_surface.preset)
    return preset.label if preset else "Your own"


def _name(kind: kinds.Kind) -> str:
    return f"thick_surfaces_{kind.name}_preset"


def _own_material(kind: kinds.Kind) -> Any:
    """The active material, if it is of this kind but from no preset."""
    material: Any = active_material(bpy.context)
    is_own = kinds.find(material) is kind and material.thick_surface.preset not in by_kind.presets(
        kind
    )
    return material if is_own and baking_status.is_baked(material) else None


def _items(kind: kinds.Kind) -> list[Any]:
    from bpy.utils import previews

    icons = _State.icons = _State.icons if _State.icons is not None else previews.new()
    items = []
    for number, (key, preset) in enumerate(by_kind.presets(kind).items()):
        path = thumbnail(kind, key)
        icon = icons.get(path.name) or icons.load(path.name, str(path), "IMAGE")
        items.append((key, preset.label, preset.description, icon.icon_id, number))
    if material := _own_material(kind):
        icon = bpy.types.UILayout.icon(material)
        items.append((_OWN, "Your Own", "Keep the material as it is", icon, len(items)))
    _State.items[kind.name] = items
    return items


def _get(kind: kinds.Kind) -> int:
    material, keys = active_material(bpy.context), list(by_kind.presets(kind))
    if _own_material(kind):
        return len(keys)
    chosen = material.thick_surface.preset if material and kinds.find(material) is kind else ""
    return keys.index(chosen) if chosen in keys else 0


def _set(kind: kinds.Kind, number: int) -> None:
    """The operator starts once the gallery has closed, or it would end with that."""
    keys = list(by_kind.presets(kind))
    if number < len(keys):
        _State.picked = bpy.context.window, kind, keys[number]
        timers.start(_apply, 0.0)


def _apply() -> None:
    assert _State.picked
    window, kind, preset = _State.picked
    operators: Any = bpy.ops.thick_surfaces
    override: Any = bpy.context.temp_override(window=window)
    with override:
        try:
            if not active_material(bpy.context):
                operators.new_material()
            getattr(operators, f"{kind.name}_preset")("INVOKE_DEFAULT", True, preset=preset)
        except RuntimeError as error:
            text = str(error).removeprefix("Error: ").strip()
            bpy.context.window_manager.popup_menu(
                lambda menu, _: menu.layout.label(text=text), title="Preset", icon="ERROR"
            )


def _property(kind: kinds.Kind) -> Any:
    return EnumProperty(
        name=f"{kind.label} Preset",
        description="Choose a ready material at its real size. It is baked, and ready to render",
        items=lambda _manager, _context: _items(kind),
        get=lambda _manager: _get(kind),
        set=lambda _manager, number: _set(kind, number),
    )


def register() -> None:
    for kind in kinds.KINDS.values():
        setattr(bpy.types.WindowManager, _name(kind), _property(kind))


def unregister() -> None:
    for kind in kinds.KINDS.values():
        delattr(bpy.types.WindowManager, _name(kind))
    if _State.icons is not None:
        bpy.utils.previews.remove(_State.icons)
    _State.icons, _State.picked = None, None
