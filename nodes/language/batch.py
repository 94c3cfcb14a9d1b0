"""Many edits to node trees for the price of one update.

After each new node, link or socket, Blender goes over the whole tree, which makes a large group
take seconds. It leaves that out for edits that a tree's own `update` callback makes. So a batch
runs in the callback of an empty tree of ours, which is no part of the user's file.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import bpy


class Batch(bpy.types.NodeTree):
    """No editor offers this kind of tree."""

    bl_idname = "THICK_SURFACES_NT_batch"
    bl_label = "Thick Surfaces"
    bl_icon = "NONE"

    waiting: ClassVar[list[Callable[[], None]]] = []
    errors: ClassVar[list[Exception]] = []

    @classmethod
    def poll(cls, context: Any) -> bool:
        return False

    def update(self) -> None:
        try:
            while Batch.waiting:
                Batch.waiting.pop()()
        except Exception as error:  # Blender would only print it.
            Batch.errors.append(error)


def edit(tree: Any, edits: Callable[[], None]) -> None:
    """Run `edits`, then update the tree. Until then, no node gains or loses a socket."""
    Batch.waiting.append(edits)
    if Batch.is_registered:  # type: ignore[attr-defined]
        scratch: Any = bpy.data.temp_data()
        with scratch as data:
            data.node_groups.new("Batch", Batch.bl_idname).interface_update(bpy.context)
    if Batch.errors:
        raise Batch.errors.pop()
    # There is no callback while a job's thread is in an update.
    while Batch.waiting:
        Batch.waiting.pop()()
    tree.interface_update(bpy.context)
