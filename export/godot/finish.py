"""What Godot gets of either kind's finish, and of the mesh data that it reads."""

import bpy

from ...materials import kinds
from ...materials.adopt import record
from ...materials.adopt.users import Users
from ...materials.finish import maps
from ...viewport.by_kind import drawing
from ...viewport.shader_inputs import ShaderInputs
from .controls import Control, of_setting

# Of `vec4(UV, UV2)`. A mesh's first two UV maps become these, through glTF or any other format.
_SWIZZLES = ("xy", "zw")


def adapt(inputs: ShaderInputs, material: bpy.types.Material) -> dict[str, Control]:
    """Add what `godot/engine.gdshaderinc` reads to the viewport's inputs; return its controls."""
    surface = material.thick_surface
    # The inspector can raise Metallic or Specular from 0.
    inputs.defines["GLOSS"] = 1
    for define, name in (("MAIN_UV", surface.uv_map), ("OTHER_UV", surface.finish.second_uv_map)):
        inputs.defines[define] = _SWIZZLES[min(_places(material, name)[0], 1)]
    factors = ("metallic", "roughness", "specular")
    return {
        **{it: of_setting(*maps.factor_setting(material, it)) for it in factors},
        **{it: of_setting(surface.finish, it) for it in ("emission_color", "emission_strength")},
    }


def warnings(material: bpy.types.Material) -> list[str]:
    """What of the material's own nodes stays behind, and what the mesh must bring along."""
    surface, finish = material.thick_surface, material.thick_surface.finish
    found = [f"Godot gets what the preview shows. {it}" for it in record.notices(material)]
    has_second = any(it.lookup.second_uv for it in maps.of(material))
    for name in dict.fromkeys([surface.uv_map, *[finish.second_uv_map] * has_second]):
        if set(_places(material, name)) not in ({0}, {1}):
            which = f'"{name}"' if name else "the one that renders"
            found.append(
                f"Godot has two UV maps. Make {which} the first on every mesh, or the second, "
                "and export again."
            )
    is_painted = drawing(kinds.of(material)).painted_attribute(material)
    if finish.use_vertex_colors or finish.use_vertex_alpha or is_painted:
        found.append(
            "Godot reads one color attribute. Make the material's the active one, and in the "
            "glTF export set Use Vertex Color to Active."
        )
    return found


def _places(material: bpy.types.Material, name: str) -> list[int]:
    """Where a UV map stands in the list of each mesh that has it; with no such mesh, first."""
    return [
        index
        for user in Users(material).objects
        for index, layer in enumerate(getattr(user.data, "uv_layers", ()))
        if (layer.name == name if name else layer.active_render)
    ] or [0]
