"""Ordinary materials with their textures, for pictures that draw them too."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import bpy

from ...bake.steps import finish as run
from ...materials import kinds, store
from ...materials.adopt.look import Look
from ...materials.adopt.pictures import Evaluator
from ...materials.adopt.plan import Plan
from ...materials.adopt.users import Users
from ...materials.errors import UserError
from ...materials.finish import maps
from ...materials.graphs import closures, reader
from ...materials.graphs.model import digest
from ...materials.images import reader as images
from ...materials.images import source_file
from ...materials.recipe import Role, Source
from .. import finish
from ..shader_inputs import ShaderInputs

# Any kind would do: only the names of its settings are used.
_KIND = next(iter(kinds.KINDS.values()))
_ROLES: dict[str, Role] = {
    "color": "COLOR",
    "tint": "COLOR",
    "emission": "COLOR",
    "normal": "NORMAL",
}


@dataclass(frozen=True)
class Textured:
    """Holds nothing of Blender's. `mesh` has the fields of a `PartKey` that the shader needs."""

    inputs: ShaderInputs
    mesh: dict[str, Any] = field(default_factory=dict)


_in_use: dict[int, Textured] = {}


class Library:
    """Each material is read again only when its nodes have changed. Cycles may be asked to."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[str, Textured]] = {}
        self.messages: dict[int, str] = {}
        """By material, why it is drawn without its textures."""

    @contextmanager
    def using(self, materials: Iterable[bpy.types.Material]) -> Iterator[None]:
        """Within the block, `find` knows these materials."""
        for material in materials:
            uid = material.session_uid
            try:
                closure = closures.describe(reader.read(material).surface)
                key = digest(closure.opaque) + digest(closure.alpha)
                if self._known.get(uid, ("",))[0] != key:
                    self._known[uid] = key, textured(material, closure)
            except UserError as error:
                self.messages[uid] = f'"{material.name}" is drawn without its textures. {error}'
        with knowing({uid: found for uid, (_, found) in self._known.items()}):
            yield


@contextmanager
def knowing(found: Mapping[int, Textured]) -> Iterator[None]:
    """Within the block, `find` knows these, by their materials' `session_uid`."""
    _in_use.update(found)
    try:
        yield
    finally:
        _in_use.clear()


def find(material: bpy.types.Material | None) -> Textured | None:
    """The material with its maps, within a block that is `knowing` it."""
    return _in_use.get(material.session_uid) if material else None


def textured(material: bpy.types.Material, closure: closures.Closure) -> Textured:
    """The maps of this description of the material. Not for use while drawing."""
    plan = Plan(_KIND)
    try:
        Look(plan, Evaluator(Users(material), may_evaluate=True)).add(
            closure, closure.normal, closure.alpha
        )
        pictures = {
            setting.removesuffix("_image"): _picture(plan, setting) for setting in plan.noted
        }
        values = {
            it: plan.values[maps.factor_path_of(_KIND, it)]
            for it in ("metallic", "roughness", "specular")
        }
        strength = plan.values["finish.emission_strength"]
        values["emission"] = [strength * it for it in plan.values["finish.emission_color"]]
        inputs = ShaderInputs(
            "passes/textured.frag.glsl", uniforms={"color": plan.values[f"{_KIND.name}.color"]}
        )
        finish.add_values(inputs, values, pictures)
    finally:
        store.remove_unused()
    finish.add_attribute(
        inputs, plan.values["finish.use_vertex_colors"], plan.values["finish.use_vertex_alpha"]
    )
    defines = inputs.defines
    if not (pictures or "VERTEX_COLORS" in defines):
        return Textured(inputs)
    mesh = {
        "projection": plan.frame.projection,
        "is_boxed": False,
        "second_uv_map": plan.values["finish.second_uv_map"] if "SECOND_UV" in defines else None,
        "color_attribute": plan.values["finish.color_attribute"]
        if "VERTEX_COLORS" in defines
        else None,
    }
    return Textured(inputs, mesh)


def _picture(plan: Plan, setting: str) -> finish.Picture:
    image, lookup = plan.noted[setting]
    role = setting.removesuffix("_image")
    is_directx = role == "normal" and plan.values[f"{_KIND.name}.normal_format"] == "DIRECTX"
    invert = is_directx or plan.values.get(f"finish.{role}_invert", False)
    channel = plan.values.get(f"finish.{role}_channel", "GREY")
    source = Source(image, _ROLES.get(role, "VALUE"), channel, invert, managed=lookup.managed)
    stamp = run(source_file.stamp(source)) or object()
    placed = replace(lookup, extension=lookup.extension or plan.frame.extension)
    return finish.Picture((stamp, role, channel, invert), lambda: images.read(source), placed)
