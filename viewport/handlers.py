"""Hooks the preview into Blender. The renderer is loaded only once a material asks for it."""

import sys
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..materials import baking, main_thread
from . import hiding

_draw_handlers: list[Any] = []
_in_use: bool | None = None
"""Whether the file has a fabric or a relief; None when that must be looked up again."""
_missed_update = False
"""Whether a job, such as a simulation's bake, has evaluated a viewport's graph on its thread."""


def _is_loaded() -> bool:
    """Whether anything has drawn yet. Until then there is nothing to update or to free."""
    return f"{__package__}.caches" in sys.modules


def _draw() -> None:
    global _in_use, _missed_update
    if _missed_update:
        _missed_update = False
        _rewound()
    if _in_use is None:
        _in_use = any(material.thick_surface.kind != "NONE" for material in bpy.data.materials)
    if _in_use and bpy.context.scene.thick_surfaces.preview:
        from . import preview

        preview.draw(bpy.context)
    elif _is_loaded():
        from . import preview

        preview.stand_by(bpy.context)


@persistent
def _evaluated(_scene: Any, depsgraph: Any) -> None:
    global _in_use, _missed_update
    # Renders and exporters evaluate graphs of their own, which must stay as they are.
    if depsgraph.mode != "VIEWPORT" or depsgraph != depsgraph.view_layer.depsgraph:
        return
    if not main_thread.is_current():
        _missed_update = True
        return
    _in_use = None
    if _is_loaded():
        from . import preview

        preview.evaluated(depsgraph)


@persistent
def _rewound(*_: Any) -> None:
    global _in_use
    _in_use = None
    if _is_loaded():
        from . import preview

        preview.rewound()


@persistent
def _loaded(*_: Any) -> None:
    global _in_use
    _in_use = None
    if _is_loaded():
        from . import caches, preview

        preview.reset()
        caches.clear()


def _baked(material: bpy.types.Material) -> None:
    # With no window nothing is hidden, and a script's material stays as it made it.
    if not bpy.app.background:
        hiding.give_node_tree(material)


_HOOKS = (
    ("depsgraph_update_post", _evaluated),
    ("frame_change_post", _evaluated),
    ("undo_post", _rewound),
    ("redo_post", _rewound),
    ("load_post", _loaded),
)


def register() -> None:
    global _in_use
    _in_use = None
    _draw_handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))
    baking.after_bake.append(_baked)
    for name, hook in _HOOKS:
        getattr(bpy.app.handlers, name).append(hook)


def unregister() -> None:
    baking.after_bake.remove(_baked)
    for name, hook in _HOOKS:
        getattr(bpy.app.handlers, name).remove(hook)
    bpy.types.SpaceView3D.draw_handler_remove(_draw_handlers.pop(), "WINDOW")
    if _is_loaded():
        from . import caches, preview

        preview.reset()
        caches.release()
