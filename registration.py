"""Finds what the add-on registers, and registers it in order."""

import atexit
import importlib
import pkgutil
from types import ModuleType

import bpy

from . import operators, panels
from .host import events, preferences
from .materials import properties
from .nodes.attach import watch
from .panels import main
from .viewport import hooks
from .viewport import properties as preview_properties

_registered: list[ModuleType] = []


def _modules_of(package: ModuleType) -> list[ModuleType]:
    names = sorted(info.name for info in pkgutil.iter_modules(package.__path__))
    return [importlib.import_module(f".{name}", package.__name__) for name in names]


def register() -> None:
    """Register each module's `CLASSES`, then call its own `register`, if it has one."""
    if _registered:
        return
    # A parent panel must be registered before its children.
    children = [module for module in _modules_of(panels) if module is not main]
    for module in (
        preferences,
        properties,
        preview_properties,
        *_modules_of(operators),
        main,
        *children,
        watch,
        hooks,
        events,
    ):
        for cls in getattr(module, "CLASSES", ()):
            bpy.utils.register_class(cls)
        if hasattr(module, "register"):
            module.register()
        _registered.append(module)
    if not bpy.app.binary_path:
        # As a Python module, Blender 4.5 crashes on exit while an operator is still registered.
        atexit.register(unregister)


def unregister() -> None:
    """Undo `register`, last module first."""
    atexit.unregister(unregister)
    while _registered:
        module = _registered.pop()
        if hasattr(module, "unregister"):
            module.unregister()
        for cls in reversed(getattr(module, "CLASSES", ())):
            bpy.utils.unregister_class(cls)
