"""Load, save and paint a weaving draft, and edit its orders of threads."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ..materials.errors import UserError
from ..materials.fabric import loom
from .bake import PresetBaker
from .base import OnMaterial, Reporting, absolute_path, find_material

_ORDERS = (("WARP", "Warp", "The threads along V"), ("WEFT", "Weft", "The threads along U"))
# A draft that is to be painted is repeated to at least this many threads each way.
_LEAST_PAINTED = 16


class _WifFile:
    filepath: StringProperty(
        name="File",
        description="A weaving draft in the WIF format",
        subtype="FILE_PATH",
        options={"SKIP_SAVE", "PATH_SUPPORTS_BLEND_RELATIVE"},
    )
    filter_glob: StringProperty(description="Files to show", default="*.wif", options={"HIDDEN"})


class THICK_SURFACES_OT_load_draft(_WifFile, PresetBaker, bpy.types.Operator):
    """Weave the material as a WIF file says, with its colors and the ratios of its threads"""

    bl_idname = "thick_surfaces.load_draft"
    bl_label = "Load Draft"

    def invoke(self, context: Any, event: Any) -> set[Any]:
        self.from_panel = True
        if not self.filepath:
            context.window_manager.fileselect_add(self)
            return {"RUNNING_MODAL"}
        return super().invoke(context, event)

    def draw(self, _context: Any) -> None:
        """The file browser has nothing to ask."""

    def steps(self, context: Any) -> Any:
        from ..materials.fabric import drafts

        path = absolute_path(self.filepath, "file")
        self._name, (self._draft, remarks) = path.stem, drafts.read_file(path)
        self.warn(remarks)
        obj = context.view_layer.objects.active
        if self.from_panel and not self.material and obj and not obj.active_material:
            if not hasattr(obj.data, "materials"):
                raise UserError(f'"{obj.name}" takes no material. Select a mesh.')
            obj.active_material = bpy.data.materials.new(path.stem)
        return super().steps(context)

    def choose(self, material: bpy.types.Material) -> None:
        from ..materials.fabric import choice, drafts

        if self.from_panel and material.thick_surface.kind != "FABRIC":
            material.thick_surface.kind = "FABRIC"
            choice.choose(material, "TARTAN", from_panel=True)
        drafts.take(material, self._draft, self._name)


class THICK_SURFACES_FH_draft(bpy.types.FileHandler):
    bl_label = "Weaving Draft"
    bl_import_operator = "thick_surfaces.load_draft"
    bl_file_extensions = ".wif"

    @classmethod
    def poll_drop(cls, context: Any) -> bool:
        return bool(context.area and context.area.type in ("VIEW_3D", "PROPERTIES"))


class THICK_SURFACES_OT_save_draft(_WifFile, Reporting, bpy.types.Operator):
    """Write the material's draft, colors and thread sizes as a WIF file"""

    bl_idname = "thick_surfaces.save_draft"
    bl_label = "Save Draft"

    material: StringProperty(
        name="Material",
        description="The material to save. Empty means the active one",
        options={"SKIP_SAVE", "HIDDEN"},
    )
    check_existing: BoolProperty(
        description="Warn of a file that would be replaced", default=True, options={"HIDDEN"}
    )

    def invoke(self, context: Any, _event: Any) -> set[Any]:
        with self.reporting():
            name = bpy.path.clean_name(find_material(context, self.material).name)
            self.filepath = self.filepath or f"{name}.wif"
            context.window_manager.fileselect_add(self)
            return {"RUNNING_MODAL"}
        return {"CANCELLED"}

    def run(self, context: bpy.types.Context) -> None:
        from ..bake.drafts import wif
        from ..export import folder
        from ..materials.fabric import drafts

        material, path = find_material(context, self.material), absolute_path(self.filepath, "file")
        with loom.errors_of(material.name):
            content = wif.write(drafts.of(material))
        path = path if path.suffix else Path(f"{path}.wif")
        folder.write(path.parent, {path.name: content}, overwrite=True)
        self.report({"INFO"}, f'Wrote "{path}"')


class THICK_SURFACES_OT_paint_draft(OnMaterial, bpy.types.Operator):
    """Turn the draft into an image with a pixel for each crossing, and open it for painting"""

    bl_idname = "thick_surfaces.paint_draft"
    bl_label = "Paint Draft"

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        from ..materials.fabric import drafts

        self._image = drafts.make_paintable(material, _LEAST_PAINTED)

    def invoke(self, context: Any, _event: Any) -> set[Any]:
        result = self.execute(context)
        if "FINISHED" in result and context.area and not bpy.app.background:
            editor = _image_editor(context)
            editor.spaces.active.image, editor.spaces.active.ui_mode = self._image, "PAINT"
            region = next(it for it in editor.regions if it.type == "WINDOW")
            with context.temp_override(area=editor, region=region):
                bpy.ops.image.view_all(fit_view=True)
        return result


def _image_editor(context: Any) -> Any:
    """One of the window's, or else a new one beside this area."""
    before = list(context.screen.areas)
    if editor := next((it for it in before if it.ui_type == "IMAGE_EDITOR"), None):
        return editor
    bpy.ops.screen.area_split(direction="VERTICAL", factor=0.4)
    editor = next((it for it in context.screen.areas if it not in before), context.area)
    editor.ui_type = "IMAGE_EDITOR"
    # The mesh's UVs have nothing to do with the draft, and would hide it.
    editor.spaces.active.overlay.show_overlays = False
    return editor


class THICK_SURFACES_OT_set_thread_count(OnMaterial, bpy.types.Operator):
    """Type the order of colors as a tartan's thread count"""

    bl_idname = "thick_surfaces.set_thread_count"
    bl_label = "Thread Count"

    text: StringProperty(
        name="Count",
        description="Colors and counts, as in K/4 R24 K24 Y/4. Slashes mark the pivots of a mirror",
    )
    threads: EnumProperty(
        name="Threads",
        description="Which order to replace",
        items=(("BOTH", "Both", "Warp and weft alike, as in a tartan"), *_ORDERS),
    )
    mirror: BoolProperty(
        name="Mirror", description="The first and last stripes are pivots, even with no slashes"
    )

    def invoke(self, context: Any, _event: Any) -> Any:
        return context.window_manager.invoke_props_dialog(self, width=480)

    def draw(self, _context: Any) -> None:
        self.layout.prop(self, "text", placeholder="K/4 R24 K24 Y/4")
        self.layout.row().prop(self, "threads", expand=True)
        self.layout.prop(self, "mirror")

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        from ..materials.fabric import drafts

        orders = ("warp", "weft") if self.threads == "BOTH" else (self.threads.lower(),)
        drafts.set_thread_count(material.thick_surface.fabric, self.text, orders, self.mirror)


class THICK_SURFACES_OT_edit_stripes(OnMaterial, bpy.types.Operator):
    """Add, remove or move a stripe of threads"""

    bl_idname = "thick_surfaces.edit_stripes"
    bl_label = "Edit Stripes"

    threads: EnumProperty(name="Threads", description="Which order to edit", items=_ORDERS)
    action: EnumProperty(
        name="Action",
        description="What to do at the chosen stripe",
        items=[(it.upper(), it, "") for it in ("Add", "Remove", "Up", "Down")],
    )

    def change(self, context: bpy.types.Context, material: bpy.types.Material) -> None:
        fabric, name = material.thick_surface.fabric, self.threads.lower()
        order = getattr(fabric, name)
        index = max(min(getattr(fabric, f"{name}_index"), len(order) - 1), 0)
        if self.action == "ADD":
            order.add()
            index, start = min(index + 1, len(order) - 1), len(order) - 1
        elif not order:
            raise UserError(f"The {name} has no stripe. Add one first.")
        elif self.action == "REMOVE":
            order.remove(index)
            index = start = max(index - 1, 0)
        else:
            step = 1 if self.action == "DOWN" else -1
            index, start = min(max(index + step, 0), len(order) - 1), index
        if start != index:
            order.move(start, index)
        setattr(fabric, f"{name}_index", index)


CLASSES = (
    THICK_SURFACES_OT_load_draft,
    THICK_SURFACES_FH_draft,
    THICK_SURFACES_OT_save_draft,
    THICK_SURFACES_OT_paint_draft,
    THICK_SURFACES_OT_set_thread_count,
    THICK_SURFACES_OT_edit_stripes,
)
