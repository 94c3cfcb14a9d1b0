"""Write a material's maps and shader for another engine."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ..materials import baking_status, kinds, real_size, store
from ..materials.errors import UserError
from .base import Reporting, absolute_path, find_material


class THICK_SURFACES_OT_export(Reporting, bpy.types.Operator):
    """Write the baked material as files for a game engine"""

    bl_idname = "thick_surfaces.export"
    bl_label = "Export"

    material: StringProperty(
        name="Material",
        description="The material to export. Empty means the active one",
        options={"SKIP_SAVE", "HIDDEN"},
    )
    directory: StringProperty(
        name="Folder",
        description="Where to write. It is made if need be",
        subtype="DIR_PATH",
        options={"PATH_SUPPORTS_BLEND_RELATIVE"},
    )
    overwrite: BoolProperty(
        name="Overwrite",
        description="Replace files of the same names, such as those of an earlier export",
        options={"SKIP_SAVE"},
    )
    target: EnumProperty(
        name="Target",
        description="What to write",
        items=(
            ("GLSL", "GLSL", "Maps, a JSON file and an unlit GLSL function, for any engine", 0),
            ("GODOT", "Godot", "A lit material for Godot 4, for any folder of a project", 1),
        ),
        options={"SKIP_SAVE"},
    )
    filter_folder: BoolProperty(description="Show folders", default=True, options={"HIDDEN"})

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: Any) -> str:
        items = properties.bl_rna.properties["target"].enum_items
        return str(items[properties.target].description)

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> None:
        from ..export import contents, folder, godot
        from ..gpu_shaders.loader import ShaderError

        material = find_material(context, self.material)
        directory = absolute_path(self.directory, "folder")
        _check_baked(material)
        scene: Any = context.scene
        for_godot = self.target == "GODOT"
        files_of = godot.files if for_godot else contents.files
        try:
            files = files_of(material, scene, folder.stem_of(material.name))
        except ShaderError as error:
            raise UserError(str(error)) from error
        folder.write(directory, files, self.overwrite)
        self.report({"INFO"}, f'Wrote {len(files)} files to "{directory}"')
        self.warn(_warnings(material) + (godot.warnings(material) if for_godot else []))


def _check_baked(material: bpy.types.Material) -> None:
    """The viewport leaves out a colour image that is not baked; an export must not."""
    if problem := store.problem(material):
        raise UserError(problem)
    if not all(store.load(material, part.name) for part in baking_status.parts_of(material)):
        raise UserError(f'"{material.name}" is not baked as it is set now. Press Bake.')


def _warnings(material: bpy.types.Material) -> list[str]:
    found = []
    if material.thick_surface.projection != "UV":
        found.append("The exported shader takes UVs. Unwrap the mesh, or project in the engine.")
    if real_size.is_on(material) and not real_size.is_alike_on_all(material):
        found.append(
            "The export has the real size on the active object, and others have UVs of another "
            "size. Press Even Out UV Islands first."
        )
    if kinds.shows_scene(material) and not kinds.of(material).see_through:
        found.append(
            "The exported shader cannot see the scene, and draws flat ground in its place."
        )
    try:
        if baking_status.is_stale(material):
            found.append(f'The bake of "{material.name}" is stale. Refresh it and export again.')
    except UserError as error:
        found.append(f"The last bake was exported. {error}")
    return found


CLASSES = (THICK_SURFACES_OT_export,)
