"""Fill a material's settings from its own nodes, or from the files of a texture set."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, StringProperty

from ..materials import baking, errors, store, wearers
from ..materials.errors import UserError
from .base import Reporting, find_material


def chosen_materials(
    context: bpy.types.Context, name: str, selected: bool
) -> list[bpy.types.Material]:
    """Every material of the selected objects; or else the named or the active one."""
    if not selected:
        return [find_material(context, name)]
    worn = (it for obj in context.selected_objects for it in wearers.worn_by(obj))
    materials = list(dict.fromkeys(worn))
    if not materials:
        raise UserError("No selected object has a material. Select some that do.")
    return materials


class THICK_SURFACES_OT_use_textures(Reporting, bpy.types.Operator):
    """Take the mask or heights, and the look, from the material's own nodes, without baking"""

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
        from ..materials.adopt import from_nodes

        materials = chosen_materials(context, self.material, self.selected)
        warnings: list[str] = []
        failures: list[str] = []
        for material in materials:
            with errors.collected(failures, material):
                baking.check_editable(material)
                warnings += [f"{material.name}: {it}" for it in from_nodes.take(material)]
        store.remove_unused()
        if len(failures) == len(materials):
            raise UserError("\n".join(failures))
        self.report({"INFO"}, f"Filled {len(materials) - len(failures)} of {len(materials)}")
        self.warn((*failures, *warnings))


class THICK_SURFACES_OT_load_texture_set(Reporting, bpy.types.Operator):
    """Pick files or a folder; their names tell the maps apart"""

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
    variant: StringProperty(
        name="Variant",
        description='Which size or variant to take, such as "4K". Empty means the first',
        options={"SKIP_SAVE", "HIDDEN"},
    )
    filter_image: BoolProperty(description="Show images", default=True, options={"HIDDEN"})
    filter_folder: BoolProperty(description="Show folders", default=True, options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        from ..materials.adopt import from_files, texture_set

        material, paths = find_material(context, self.material), self._paths()
        baking.check_editable(material)
        choices = texture_set.variants(paths)
        if choices and not self.variant and self.options.is_invoke and not bpy.app.background:
            self._offer(context, material, choices)
        else:
            self.warn(from_files.take(material, paths, self.variant))

    def _offer(self, context: Any, material: bpy.types.Material, choices: list[str]) -> None:
        """A menu whose items run this again."""
        name, directory, files = material.name, self.directory, [it.name for it in self.files]

        def draw(menu: Any, _context: Any) -> None:
            menu.layout.operator_context = "EXEC_DEFAULT"
            for choice in choices:
                item = menu.layout.operator("thick_surfaces.load_texture_set", text=choice)
                item.material, item.directory, item.variant = name, directory, choice
                for file in files:
                    item.files.add().name = file

        context.window_manager.popup_menu(draw, title="This set has several. Load:")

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


CLASSES = (THICK_SURFACES_OT_use_textures, THICK_SURFACES_OT_load_texture_set)
