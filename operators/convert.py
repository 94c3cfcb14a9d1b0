"""`convert`: an ordinary material becomes fabric or relief, baked and ready to render."""

from collections.abc import Sequence
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ..bake.steps import Steps, within
from ..materials import baking, errors, kinds, rollback, store
from ..materials.errors import UserError
from ..nodes.attach import ready
from .bake import Baker
from .textures import chosen_materials


class THICK_SURFACES_OT_convert(Baker, bpy.types.Operator):
    """Give the material depth. Its own nodes go on shading it, and can still be edited"""

    bl_idname = "thick_surfaces.convert"
    bl_label = "Convert Material"

    material: StringProperty(
        name="Material",
        description="The material to convert. Empty means the active one",
        options={"SKIP_SAVE"},
    )
    selected: BoolProperty(
        name="All Selected",
        description="Convert every material of every selected object",
        options={"SKIP_SAVE"},
    )
    kind: EnumProperty(
        name="Kind",
        description="What to make of it",
        items=(
            ("AUTO", "Automatic", "Fabric if it has holes, relief if it has heights or normals"),
            *((it.identifier, it.label, it.description) for it in kinds.KINDS.values()),
        ),
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: Any) -> str:
        return f"{cls.__doc__}. For every material of the selection" if properties.selected else ""

    def steps(self, context: bpy.types.Context) -> Steps[None]:
        self._converted = 0
        return self._convert_each(chosen_materials(context, self.material, self.selected))

    def outcome_when_stopped(self) -> set[Any]:
        """The materials that were finished stay converted, and need their undo step."""
        return {"FINISHED" if self._converted and not self._job.cancelled else "CANCELLED"}

    def _convert_each(self, materials: Sequence[bpy.types.Material]) -> Steps[None]:
        """One material's bad input does not stop the others."""
        failures: list[str] = []
        for index, material in enumerate(materials):
            shares = index / len(materials), (index + 1) / len(materials)
            try:
                with errors.collected(failures, material):
                    yield from within(self._convert(material), *shares)
                    self._converted += 1
            finally:
                store.remove_unused()
        if not self._converted:
            raise UserError("\n".join(failures))
        self.warn(failures)
        self.report({"INFO"}, f"Converted {self._converted} of {len(materials)}")

    def _convert(self, material: bpy.types.Material) -> Steps[None]:
        from ..materials.adopt import from_nodes
        from ..nodes.attach import head_on

        baking.check_editable(material)
        yield 0.0
        self.from_panel = False
        with rollback.on_failure(material):
            from_nodes.take(material, kinds.KINDS.get(self.kind), fills_in=True)
            yield from self.bake_quietly(material)
        ready.make(material)
        yield from within(head_on.check(material, self.bake_quietly), 1.0, 1.0)
        self.tell_of(material)


CLASSES = (THICK_SURFACES_OT_convert,)
