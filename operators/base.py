"""What the operators share: finding the material, and reporting bad input."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty

from ..materials import baking
from ..materials.errors import UserError


def find_material(context: bpy.types.Context, name: str) -> bpy.types.Material:
    """The material of this name, or the active one when the name is empty."""
    if name:
        material = bpy.data.materials.get(name)
        if material is None:
            raise UserError(f'There is no material named "{name}". Check the spelling.')
        return material
    item = context.view_layer.objects.active
    if item is None or item.active_material is None:
        raise UserError("There is no active material. Select an object that has one.")
    return item.active_material


def absolute_path(text: str, what: str) -> Path:
    """Of a "file" or a "folder" that the user has named."""
    if not text:
        raise UserError(f"No {what} was given. Pick one.")
    if text.startswith("//") and not bpy.data.is_saved:
        raise UserError(
            f'"{text}" is relative to a .blend file that is not saved yet. '
            f"Save it, or give the {what}'s full path."
        )
    return Path(bpy.path.abspath(text))


class Reporting:
    """Runs `self.run`. A `UserError` is reported, and cancels the operator."""

    report: Any

    def run(self, context: bpy.types.Context) -> None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[Any]:
        with self.reporting():
            self.run(context)
            return {"FINISHED"}
        return {"CANCELLED"}

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Bad input ends the block, and is shown to the user."""
        try:
            yield
        except UserError as error:
            self.report({"ERROR"}, str(error))

    def warn(self, warnings: Iterable[str | None]) -> None:
        """Report each that is not empty."""
        for warning in filter(None, warnings):
            self.report({"WARNING"}, warning)


class OnMaterial(Reporting):
    """An undoable change to a named material, or to the active one."""

    bl_options = {"UNDO"}

    material: StringProperty(
        name="Material",
        description="The material to change. Empty means the active one",
        options={"SKIP_SAVE"},
    )

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> None:
        material = find_material(context, self.material)
        baking.check_editable(material)
        self.change(context, material)
        material.update_tag()
