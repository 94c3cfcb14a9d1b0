"""What scripts and games can rely on: names, defaults, ranges and the slots of an export.

At a release, `python -m tests.support.interface` adds `tests/formats/interface_<version>.json`.
"""

import argparse
import importlib
import inspect
import json
import pkgutil
import tempfile
import tomllib
from pathlib import Path

import bpy
import numpy as np

import thick_surfaces
from tests.support import scenes
from tests.support.paths import FORMATS
from thick_surfaces import bake, cli

DOCUMENTED = (
    "register",
    "bake.tracer",
    "bake.march",
    "materials.baking_status.is_stale",
    "materials.store.load",
    "materials.store.Stored.array",
)
"""The names in `docs/scripting.md` and `docs/images.md`. A module stands for all it defines."""

# Releases 1.0.0 and 1.1.0 pinned every name in these modules and in those of `bake`.
_PINNED_WHOLE = ("materials.store", "materials.baking_status")


def properties(struct):
    """Each property's type, default, range and enum items, by path."""
    found = {}
    for prop in struct.properties:
        if prop.identifier in ("rna_type", "name"):
            continue
        facts = found[prop.identifier] = {"type": prop.type}
        if prop.type == "ENUM":
            # Files store the numbers.
            facts["items"] = {item.identifier: item.value for item in prop.enum_items}
        if prop.type in ("FLOAT", "INT"):
            facts["range"] = [prop.hard_min, prop.hard_max]
        if prop.type in ("POINTER", "COLLECTION"):
            if isinstance(prop.fixed_type, bpy.types.PropertyGroup):
                inner = properties(prop.fixed_type)
                found |= {f"{prop.identifier}.{name}": value for name, value in inner.items()}
        else:
            is_array = getattr(prop, "is_array", False)
            facts["default"] = list(prop.default_array) if is_array else prop.default
    return found


def settings():
    owners = {"Material": "thick_surface", "Scene": "thick_surfaces"}
    return {
        f"{owner}.{name}.{path}": facts
        for owner, name in owners.items()
        for path, facts in properties(
            getattr(bpy.types, owner).bl_rna.properties[name].fixed_type
        ).items()
    }


def operators():
    found = {}
    for name in dir(bpy.ops.thick_surfaces):
        arguments = properties(getattr(bpy.ops.thick_surfaces, name).get_rna_type())
        found[name] = {}
        found |= {f"{name}({argument})": facts for argument, facts in arguments.items()}
    return found


def command_line():
    (commands,) = (
        it for it in cli._parser()._actions if isinstance(it, argparse._SubParsersAction)
    )
    return {
        f"{command} {flag}": {
            "default": str(action.default),
            "items": dict.fromkeys(action.choices or (), 0),
        }
        for command, parser in commands.choices.items()
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def imports():
    """Each name that a release may have pinned, with the parameters of what can be called."""
    paths = [*(f"bake.{it.name}" for it in pkgutil.iter_modules(bake.__path__)), *_PINNED_WHOLE]
    found = {"register": _parameters(thick_surfaces.register)}
    for path in paths:
        module = importlib.import_module(f"thick_surfaces.{path}")
        for name, value in _public(module):
            if name.isupper():
                found[f"{path}.{name}"] = {}
            elif getattr(value, "__module__", "").startswith("thick_surfaces") and callable(value):
                found[f"{path}.{name}"] = {"home": value.__module__, **_parameters(value)}
                members = _public(value) if inspect.isclass(value) else ()
                found |= {f"{path}.{name}.{it}": _parameters(member) for it, member in members}
    return found


def documented_imports():
    """What a new release pins. A name that a module only imports is not its promise."""
    found = imports()
    borrowed = tuple(
        f"{name}."
        for name, facts in found.items()
        if not f"thick_surfaces.{name}".startswith(facts.get("home", "thick_surfaces") + ".")
    )
    documented = tuple(f"{name}." for name in DOCUMENTED)
    return {
        name: {key: value for key, value in facts.items() if key != "home"}
        for name, facts in found.items()
        if f"{name}.".startswith(documented) and not f"{name}.".startswith(borrowed)
    }


def _public(owner):
    return [(name, value) for name, value in vars(owner).items() if not name.startswith("_")]


def _parameters(function):
    if not (inspect.isfunction(function) or inspect.isclass(function)):
        return {}
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:
        return {}
    return {"parameters": [it.name + "=" * (it.default is not it.empty) for it in listed]}


def exported_materials():
    """Between them they fill every uniform, each with values that tell its components apart."""
    ramp = np.linspace(0.1, 0.9, 24 * 3).reshape(4, 6, 3)
    bars = (np.arange(16)[:, None] % 8 < 3) | (np.arange(24) % 12 < 2)
    pictures = {"color_image": scenes.image(ramp), "normal_image": scenes.image(ramp[:2, :3])}
    cloth = {
        **pictures,
        **{"opacity_image": scenes.image(bars), "mask_tiling": (2, 3), "thickness": 2.5},
        **{"color": (0.9, 0.8, 0.7), "wall_color": (0.3, 0.2, 0.1), "wall_blend": "REPLACE"},
        **{"sheen": 0.15, "normal_strength": 1.25},
    }
    ground = {
        **pictures,
        **{"height_image": scenes.image(ramp[..., 0]), "ground_scale": 0.8, "level": 0.65},
        **{"dispersion": 0.02, "roughness": 0.3, "scatter": 0.05, "color": (0.9, 0.8, 0.7)},
    }
    layer = {"layer": "IMAGE", "layer_image": scenes.image(ramp[:3, :5, 1])}
    return [
        scenes.material("FABRIC", "Texels", **cloth),
        scenes.material("FABRIC", "Length", **cloth, thickness_unit="LENGTH", model="WALLS"),
        scenes.material("RELIEF", "Waves", **ground, layer="WAVES"),
        scenes.material("RELIEF", "Layered", **ground, **layer),
    ]


def exports():
    """The JSON file's keys, and the value in each slot of `THICK_LIVE`."""
    found = {}
    for material in exported_materials():
        surface = scenes.baked(material).thick_surface
        surface.tiling, surface.rotation, surface.offset = (3, 2), 0.4, (0.3, 0.1)
        with tempfile.TemporaryDirectory() as folder:
            bpy.ops.thick_surfaces.export(material=material.name, directory=folder)
            file = json.loads(Path(folder, f"{material.name}.json").read_text("utf-8"))
        for key, value in file.items():
            found[f"{material.name} {key}"] = {}
            for name, inner in value.items() if isinstance(value, dict) else ():
                facts = found[f"{material.name} {key}.{name}"] = {}
                if key == "uniforms":
                    facts["value"] = np.round(inner, 6).tolist()
                elif key == "textures":
                    facts["items"] = dict.fromkeys(inner, 0)
    return found


AREAS = {it.__name__: it for it in (settings, operators, command_line, imports, exports)}


def as_json():
    """The pin of a new release, with one line for each name."""
    found = {area: read() for area, read in (AREAS | {"imports": documented_imports}).items()}
    areas = (
        f'"{area}": {{\n'
        + ",\n".join(f" {json.dumps(name)}: {json.dumps(facts)}" for name, facts in names.items())
        + "\n}"
        for area, names in found.items()
    )
    return "{\n" + ",\n".join(areas) + "\n}"


if __name__ == "__main__":
    thick_surfaces.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    manifest = Path(thick_surfaces.__file__).with_name("blender_manifest.toml")
    version = tomllib.loads(manifest.read_text("utf-8"))["version"]
    with (FORMATS / f"interface_{version}.json").open("x", encoding="utf-8") as file:
        file.write(as_json() + "\n")
