"""Fill a material's settings from its own nodes, or from the files of a texture set."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, StringProperty

from ..materials.errors import UserError
from .base import Reporting, find_material


class THICK_SURFACES_OT_use_textures(Reporting, bpy.types.Operator):
    """Take the images and their mapping from the material's Principled BSDF and Displacement"""

    bl_idname = "thick_surfaces.use_textures"
    bl_label = "Use This Material's Textures"
    bl_options = {"UNDO"}

    material: StringProperty(
        name="Material",
        description="The material to fill. Empty means the active one",
        options={"SKIP_SAVE"},
    )
    selected: BoolProperty(
        name="All Selected",
        description="Do so for every material of every selected object",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: Any) -> str:
        text = str(cls.__doc__)
        return (
            f"{text}, for every material of the selected objects" if properties.selected else text
        )

    def run(self, context: bpy.types.Context) -> None:
        from ..materials import adopt

        materials = self._materials(context)
        warnings, failures = [], []
        for material in materials:
            try:
                warnings += adopt.from_nodes(material, _scale_of_first_user(context, material))
            except UserError as error:
                failures.append(str(error))
        if len(failures) == len(materials):
            raise UserError("\n".join(failures))
        self.report({"INFO"}, f"Filled {len(materials) - len(failures)} of {len(materials)}")
        self.warn((*failures, *warnings))

    def _materials(self, context: bpy.types.Context) -> list[bpy.types.Material]:
        if not self.selected:
            return [find_material(context, self.material)]
        slots = (slot for item in context.selected_objects for slot in item.material_slots)
        materials = list(dict.fromkeys(slot.material for slot in slots if slot.material))
        if not materials:
            raise UserError("No selected object has a material. Select some that do.")
        return materials


class THICK_SURFACES_OT_load_texture_set(Reporting, bpy.types.Operator):
    """Pick files or a folder; their names tell the colour, opacity, height and normal maps apart"""

    bl_idname = "thick_surfaces.load_texture_set"
    bl_label = "Load Texture Set"
    bl_options = {"UNDO"}

    material: StringProperty(
        name="Material",
        description="The material to fill. Empty means the active one",
        options={"SKIP_SAVE", "HIDDEN"},
    )
    directory: StringProperty(
        name="Folder",
        description="The folder that holds the set",
        subtype="DIR_PATH",
        options={"PATH_SUPPORTS_BLEND_RELATIVE"},
    )
    files: CollectionProperty(
        type=bpy.types.OperatorFileListElement,
        name="Files",
        description="The files of the set. None means every image in the folder",
        options={"SKIP_SAVE", "HIDDEN"},
    )
    filter_image: BoolProperty(description="Show images", default=True, options={"HIDDEN"})
    filter_folder: BoolProperty(description="Show folders", default=True, options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        from ..materials import adopt

        warnings = adopt.from_files(find_material(context, self.material), self._paths())
        self.warn(warnings)

    def _paths(self) -> list[Path]:
        folder = Path(bpy.path.abspath(self.directory))
        if picked := [folder / file.name for file in self.files if file.name]:
            return picked
        if not self.directory:
            raise UserError("No files and no folder were given. Pick the files of a texture set.")
        try:
            return [path for path in folder.iterdir() if not path.name.startswith(".")]
        except OSError as error:
            raise UserError(
                f'The folder "{folder}" cannot be read: {error.strerror}. Pick another.'
            ) from None


def _scale_of_first_user(context: bpy.types.Context, material: bpy.types.Material) -> float:
    """How far the first object with this material scales lengths along its faces' normals."""
    for item in (*(context.selected_objects or ()), *context.scene.objects):
        if any(slot.material == material for slot in item.material_slots):
            # A sheet's normal is its thinnest axis.
            axis = min(range(3), key=item.dimensions.__getitem__)
            return abs(float(item.matrix_world.to_scale()[axis]))
    return 1.0


CLASSES = (THICK_SURFACES_OT_use_textures, THICK_SURFACES_OT_load_texture_set)
