"""Bake one material or all of them: in slices from the window, to the end from a script."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import bpy
from bpy.props import StringProperty

from ..bake.steps import Steps, finish, within
from ..host import events, windows
from ..materials import baking, baking_status, errors, rollback, store
from ..materials.errors import UserError
from ..materials.recipe import Baked
from ..nodes.attach import ready
from .base import Reporting, find_material

# Work between two redraws. A redraw of the preview costs time too, so slices are not shorter.
_SLICE_SECONDS = 0.1


class Job:
    """The bake that a window is running, for the panel to show."""

    current: "Job | None" = None

    def __init__(self, steps: Steps[None]) -> None:
        self.steps = steps
        self.share = 0.0
        self.cancelled = False

    def advance(self) -> bool:
        """Work for one slice. False when there is nothing left."""
        deadline = time.perf_counter() + _SLICE_SECONDS
        try:
            for share in self.steps:
                self.share = share
                if time.perf_counter() >= deadline:
                    return True
        except ReferenceError:
            raise UserError("Something was deleted during the bake. Bake again.") from None
        return False


def prepare_drawing(material: bpy.types.Material, key: str, baked: Baked) -> Steps[None]:
    """Send a new part to the GPU in slices, which the first draw would do in one go."""
    from ..gpu_shaders.loader import ShaderError
    from ..viewport import context
    from ..viewport.resources import bakes

    if context.is_open():
        # The bake is good all the same, and drawing reports the failure in the panel.
        with suppress(ShaderError, RuntimeError):
            yield from bakes.prepare(material, key, baked)


@events.before_undo.connect
@events.before_load.connect
def _interrupt() -> None:
    """Undo and loading free the data that a running bake holds."""
    if Job.current:
        Job.current.cancelled = True
        Job.current.steps.close()


class Baker(Reporting):
    """Runs `self.steps(context)`."""

    bl_options = {"UNDO"}
    _prepare: baking.Prepare | None = None
    from_panel = False
    """Started by a click. A script's bake is only a bake; a click's is ready to render too."""

    def steps(self, context: bpy.types.Context) -> Steps[None]:
        raise NotImplementedError

    def bake(self, material: bpy.types.Material) -> Steps[None]:
        yield from self.bake_quietly(material)
        self.tell_of(material)

    def tell_of(self, material: bpy.types.Material) -> None:
        """Report what of its own nodes could not be carried over."""
        from ..materials.adopt import from_nodes

        self.warn(f"{material.name}: {it}" for it in from_nodes.notices(material))

    def bake_quietly(self, material: bpy.types.Material) -> Steps[None]:
        from ..materials.baking import meshes

        baking.check_editable(material)
        warnings = yield from meshes.check(material)
        parts = material.thick_surface.bake.parts
        if any(part.version > store.FORMAT_VERSION for part in parts):
            warnings.append(
                f'The bake of "{material.name}" by a newer Thick Surfaces was replaced.'
            )
        is_new = not baking_status.is_baked(material)
        yield from baking.steps(material, self._prepare)
        if self.from_panel and (is_new or isinstance(self, PresetBaker)):
            try:
                ready.make(material)
            except UserError as error:
                warnings.append(f"It is baked, but will not render yet. {error}")
        parts = material.thick_surface.bake.parts
        warnings += [source.remark for part in parts for source in part.sources if source.remark]
        self.warn(warnings)

    def run(self, context: bpy.types.Context) -> None:
        finish(self.steps(context))
        windows.redraw()

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[Any]:
        self.from_panel = True
        if bpy.app.background or context.window is None:
            return self.execute(context)
        if Job.current:
            self.report({"ERROR"}, "A bake is already running. Wait for it, or press Esc.")
            return {"CANCELLED"}
        self._prepare = prepare_drawing if context.scene.thick_surfaces.preview else None
        with self.reporting():
            self._job = Job.current = Job(self.steps(context))
            manager: Any = context.window_manager
            self._timer = manager.event_timer_add(0.01, window=context.window)
            manager.modal_handler_add(self)
            return {"RUNNING_MODAL"}
        return {"CANCELLED"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[Any]:
        if self._job.cancelled or (event.type == "ESC" and event.value == "PRESS"):
            self.cancel(context)
            self.report({"INFO"}, "Bake cancelled")
            return self.outcome_when_stopped()
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        running = None
        try:
            with self.reporting():
                running = self._job.advance()
        finally:
            if not running:
                self.cancel(context)
        if not running:
            return self.outcome_when_stopped() if running is None else {"FINISHED"}
        context.workspace.status_text_set(f"Baking: {self._job.share:.0%}. Esc cancels.")
        windows.redraw("UI")
        return {"PASS_THROUGH"}

    def outcome_when_stopped(self) -> set[Any]:
        return {"CANCELLED"}

    def cancel(self, context: bpy.types.Context) -> None:
        self._job.steps.close()
        Job.current = None
        context.window_manager.event_timer_remove(self._timer)
        if context.workspace:
            context.workspace.status_text_set(None)
        windows.redraw()


class PresetBaker(Baker):
    """Runs `self.choose(material)` and bakes. A failed or cancelled bake takes the choice back."""

    material: StringProperty(
        name="Material",
        description="The material to change. Empty means the active one",
        options={"SKIP_SAVE"},
    )

    def choose(self, material: bpy.types.Material) -> None:
        raise NotImplementedError

    def steps(self, context: bpy.types.Context) -> Steps[None]:
        material = find_material(context, self.material)
        baking.check_editable(material)
        return self._choose_and_bake(material)

    def _choose_and_bake(self, material: bpy.types.Material) -> Steps[None]:
        with rollback.on_failure(material):
            self.choose(material)
            yield from self.bake(material)
        material.update_tag()


class THICK_SURFACES_OT_bake(Baker, bpy.types.Operator):
    """Turn the material's images into the maps that its shader reads"""

    bl_idname = "thick_surfaces.bake"
    bl_label = "Bake"

    material: StringProperty(
        name="Material",
        description="The material to bake. Empty means the active one",
        options={"SKIP_SAVE"},
    )

    def steps(self, context: bpy.types.Context) -> Steps[None]:
        return self.bake(find_material(context, self.material))


class THICK_SURFACES_OT_bake_all(Baker, bpy.types.Operator):
    """Bake every Fabric and Relief material of this file that is new or has changed"""

    bl_idname = "thick_surfaces.bake_all"
    bl_label = "Bake All"

    def steps(self, context: bpy.types.Context) -> Steps[None]:
        materials = [
            material
            for material in bpy.data.materials
            if material.thick_surface.kind != "NONE"
            and not (material.library or material.override_library)
        ]
        if not materials:
            raise UserError("This file has no Fabric or Relief material of its own to bake.")
        self._baked = 0
        return self._bake_each(materials)

    def outcome_when_stopped(self) -> set[Any]:
        """The materials that were finished stay baked, and need their undo step."""
        return {"FINISHED" if self._baked and not self._job.cancelled else "CANCELLED"}

    def _bake_each(self, materials: Sequence[bpy.types.Material]) -> Steps[None]:
        """One material's bad input does not stop the others."""
        failures: list[str] = []
        for index, material in enumerate(materials):
            name, count = material.name, len(materials)
            with errors.collected(failures, material, f"{name}: "):
                yield from within(self.bake(material), index / count, (index + 1) / count)
                self._baked += 1
        if not self._baked:
            raise UserError("\n".join(failures))
        if failures:
            self.report({"ERROR"}, "\n".join(failures))
        self.report({"INFO"}, f"{self._baked} of {len(materials)} materials are up to date")


CLASSES = (THICK_SURFACES_OT_bake, THICK_SURFACES_OT_bake_all)


def unregister() -> None:
    Job.current = None
