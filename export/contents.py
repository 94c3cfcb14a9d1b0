"""What each exported file holds. docs/export.md describes them for their readers."""

import json
from collections.abc import Iterator, Mapping
from string import Template
from typing import Any

import bpy
import gpu
import numpy as np
from numpy.typing import NDArray

from ..bake.steps import finish
from ..gpu_shaders import blocks, source
from ..materials import kinds
from ..materials.store import encoder
from ..viewport.resources import textures
from ..viewport.shader_inputs import ShaderInputs
from . import slots, technique

FORMAT_VERSION = 1

_TEMPLATE = source.ROOT / "export" / "shader.template"
_TYPES = {"8": np.uint8, "16F": np.float16, "32F": np.float32}


def files(material: bpy.types.Material, scene: bpy.types.Scene, stem: str) -> dict[str, bytes]:
    """Every file of the export, by its name."""
    inputs = technique.inputs_of(material, scene)
    layout = technique.slots_of(material)
    uniforms = slots.packed(layout, inputs.uniforms)
    found, samplers = {}, {}
    for name, texture in inputs.textures.items():
        array = texels(texture)
        file_name = f"{stem}_{name}{encoder.suffix(array)}"
        found[file_name] = finish(encoder.encode(array))
        samplers[name] = {
            "file": file_name,
            "size": [texture.width, texture.height],
            "format": texture.format,
        }
    surface = material.thick_surface
    parameters = {
        "format_version": FORMAT_VERSION,
        "material": material.name,
        "kind": surface.kind,
        "shader": f"{stem}.glsl",
        "entry": "thick_surface",
        "textures": samplers,
        "uniforms": uniforms,
        "defines": dict(inputs.defines),
        "wave_speeds": technique.wave_speeds(material, inputs, scene),
        "mapping": _settings(surface),
        "settings": _settings(getattr(surface, kinds.of(material).name)),
    }
    found[f"{stem}.glsl"] = _shader(inputs, layout).encode()
    found[f"{stem}.json"] = json.dumps(parameters, indent=2, ensure_ascii=False).encode() + b"\n"
    return found


def notice() -> str:
    """The comment at the top of each exported shader. The MIT licence asks to travel with it."""
    licence = (source.ROOT / "LICENSE-MIT").read_text(encoding="utf-8")
    lines = ["Exported by Thick Surfaces. SPDX-License-Identifier: MIT", "", *licence.splitlines()]
    return "".join(f"// {line}".rstrip() + "\n" for line in lines)


def texels(texture: gpu.types.GPUTexture) -> NDArray[Any]:
    """A texture's values, in its own type and with its own channels."""
    precision = texture.format.lstrip("RGBA")
    values = textures.read(texture)[..., : len(texture.format) - len(precision)]
    if precision == "8":
        values = np.rint(values * 255)
    return values.astype(_TYPES[precision])


def _settings(group: Any) -> dict[str, Any]:
    """A group's settings as the panel shows them. An image is given by its name."""
    found = {}
    for item in group.bl_rna.properties:
        value = getattr(group, item.identifier)
        if item.type == "POINTER":
            if item.fixed_type.identifier == "Image":
                found[item.identifier] = value.name if value else None
        elif item.type == "COLLECTION":
            found[item.identifier] = [_settings(it) for it in value]
        elif item.identifier != "name" and not item.is_hidden:
            found[item.identifier] = list(value) if getattr(item, "is_array", False) else value
    return found


def _shader(inputs: ShaderInputs, layout: slots.Slots) -> str:
    """The template, each line once for every value of its placeholders.

    Only our own identifiers and numbers go in; no name that a user chose.
    """
    uniforms = slots.packed(layout, inputs.uniforms)
    rows: list[Mapping[str, Any]] = [
        *({"define": name, "setting": value} for name, value in inputs.defines.items()),
        *({"texture": name} for name in inputs.textures),
        *(row for name, value in uniforms.items() for row in _uniform_rows(name, value)),
        {"fields": blocks.declare("ThickFields", blocks.layout_of(inputs.uniforms))},
        *({"target": name, "value": it} for name, it in slots.assignments(layout, inputs.uniforms)),
        {"technique": source.expand([inputs.file])[0]},
    ]
    lines = [notice(), "\n"]
    for line in _TEMPLATE.read_text(encoding="utf-8").splitlines(keepends=True):
        template = Template(line)
        names = set(template.get_identifiers())
        lines += (
            [template.substitute(row) for row in rows if row.keys() == names] if names else [line]
        )
    return "".join(lines)


def _uniform_rows(name: str, value: list[Any]) -> Iterator[dict[str, Any]]:
    is_array = isinstance(value[0], list)
    yield {"field": f"{name}[{len(value)}]" if is_array else name}
    for index, row in enumerate(value if is_array else [value]):
        yield {"slot": f"{name}[{index}]" if is_array else name, "numbers": slots.literal(row)}
