"""What a viewport remembers of ordinary materials: what they let through, and their holes."""

from contextlib import AbstractContextManager, suppress
from typing import Any

import bpy

from ...materials.adopt import left_alone
from ...materials.errors import UserError
from ...materials.graphs import closures, reader
from ...materials.graphs.model import Input, Output, digest, upstream
from . import ordinary, pane_material
from .pane_material import Passage


class Neighbours:
    """Each material's nodes are read once after each change."""

    def __init__(self) -> None:
        self._passages: dict[int, Passage] = {}
        self._cut_outs: dict[int, ordinary.Textured] = {}
        self._holes: dict[int, tuple[Any, ...] | None] = {}
        self.unread: set[int] = set()
        """Materials with holes whose map is yet to be made. That cannot be done while drawing."""

    def forget(self, uid: int | None = None) -> None:
        """A material has changed; with None, any may have."""
        if uid is None:
            self._passages.clear()
        self._passages.pop(uid or 0, None)

    def image_changed(self, uid: int) -> None:
        self.unread.update(key for key, holes in self._holes.items() if holes and uid in holes)

    def passage(self, material: Any) -> Passage:
        uid = material.session_uid if material else 0
        if uid not in self._passages:
            self._passages[uid] = pane_material.passage(material)
            closure = (
                material and not left_alone.kind_shown(material) and _closure_with_holes(material)
            )
            holes = _identity(closure.alpha) if closure else None
            if holes != self._holes.get(uid):
                self._holes[uid] = holes
                self.unread.add(uid)
        return self._passages[uid]

    def read(self) -> None:
        """Make the maps that are due. A card whose map cannot be made stays solid."""
        for material in [it for it in bpy.data.materials if it.session_uid in self.unread]:
            self._cut_outs.pop(material.session_uid, None)
            with suppress(UserError):
                if closure := _closure_with_holes(material):
                    self._cut_outs[material.session_uid] = ordinary.textured(material, closure)
        self.unread.clear()

    def using(self) -> AbstractContextManager[None]:
        """Within the block, `ordinary.find` knows the cut-outs."""
        return ordinary.knowing(self._cut_outs)


def _identity(alpha: Input) -> tuple[Any, ...]:
    """The graph's digest, and the `session_uid` of its images."""
    nodes = filter(None, map(reader.image_node, upstream(alpha)))
    return digest(alpha), *(node.settings["image"].session_uid for node in nodes)


def _closure_with_holes(material: Any) -> closures.Closure | None:
    """Its alpha and its viewport colour, if the alpha varies and the rest is opaque."""
    try:
        alpha = closures.describe(reader.read(material, "EEVEE").surface).alpha
    except UserError:
        return None
    if not isinstance(alpha, Output) or pane_material.is_pane(pane_material.passage(material).seen):
        return None
    return closures.Closure(None, alpha, color=tuple(material.diffuse_color))
