"""Makes a script's change to a setting reach the viewport, as a change in the panel does."""

from typing import Any

import bpy


def _changed(_settings: Any, _context: Any) -> None:
    """Blender tags and redraws after an assignment only if the property has a callback."""


def with_updates(*groups: type) -> tuple[type, ...]:
    """These property groups, with a callback on each property that has none."""
    for group in groups:
        # From Python 3.14 on, annotations are made on demand, and are not in `vars`.
        inherited = (getattr(base, "__annotations__", {}) for base in group.__mro__)
        for declared in (it for annotations in inherited for it in annotations.values()):
            if declared.function is not bpy.props.CollectionProperty:
                declared.keywords.setdefault("update", _changed)
    return groups
