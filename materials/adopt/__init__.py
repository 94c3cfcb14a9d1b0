"""Fills a material's settings from textures that the user has: its nodes, or a set of files.

Everything is found before anything is set, so a refusal changes nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bpy
from mathutils import Euler, Matrix

from .. import baking
from ..errors import UserError
from ..images import source_file
from . import graph, texture_set
from .graph import Place, Texture

_EXTENSIONS = {"REPEAT": "REPEAT", "MIRROR": "MIRROR", "CLIP": "CLIP", "EXTEND": "CLIP"}
_PROJECTIONS = {"FLAT": "PLANAR", "BOX": "BOX", "TUBE": "CYLINDER", "SPHERE": "SPHERE"}
# The role whose image gives a kind its shape.
_SHAPE = {"FABRIC": "OPACITY", "RELIEF": "HEIGHT"}


@dataclass
class _Plan:
    """Settings of `thick_surface`, settings of its kind, and what could not be carried over."""

    kind: str
    surface: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def apply(self, material: bpy.types.Material) -> list[str]:
        surface = material.thick_surface
        surface.kind = self.kind
        for name, value in self.surface.items():
            setattr(surface, name, value)
        for name, value in self.settings.items():
            setattr(getattr(surface, self.kind.lower()), name, value)
        material.update_tag()
        return self.warnings


def from_nodes(material: bpy.types.Material, scale: float = 1.0) -> list[str]:
    """Take the images and mapping of the material's Principled set-up. Returns warnings.

    `scale` is that of the object, which a displacement in object space is multiplied by.
    """
    baking.check_editable(material)
    output, shader = _output_and_shader(material)
    displacement = graph.first(output.feed("Displacement"), "DISPLACEMENT") if output else None
    normal_map = graph.first(shader.feed("Normal"), "NORMAL_MAP")
    bump = graph.first(shader.feed("Normal"), "BUMP")
    candidates = {
        "COLOR": graph.texture(shader.feed("Base Color")),
        "OPACITY": graph.texture(shader.feed("Alpha")) or _cut_out(output),
        "NORMAL": graph.texture(normal_map.feed("Color")) if normal_map else None,
        "HEIGHT": _height(output, displacement, bump),
    }
    found = {role: item for role, item in candidates.items() if item}
    if not found:
        raise UserError(
            f'"{material.name}" has no Image Texture behind its colour, alpha, normal or '
            "displacement. Link one, or use Load Texture Set."
        )
    plan = _Plan(_kind(material, found))
    shape = found.get(_SHAPE[plan.kind])
    _plan_images(plan, {role: item.image for role, item in found.items()})
    if shape:
        _plan_channel(plan, "GREY" if shape.channel == "AUTO" else shape.channel, shape.invert)
    if "COLOR" in found:
        plan.settings["color"] = (1.0, 1.0, 1.0)
    elif shader.feed("Base Color") is None or graph.first(shader.feed("Base Color"), "RGB"):
        plan.settings["color"] = tuple(shader.value("Base Color"))[:3]
    if normal_map and "NORMAL" in found:
        declared = getattr(normal_map.node, "convention", "") == "DIRECTX"
        directx = declared != graph.flips_green(normal_map.feed("Color"))
        plan.settings["normal_format"] = "DIRECTX" if directx else "OPENGL"
    if plan.kind == "RELIEF" and shape and displacement:
        depth = displacement.value("Scale") * (scale if displacement.node.space == "OBJECT" else 1)
        plan.settings.update(depth=abs(depth), height_invert=shape.invert != (depth < 0))
    _plan_mapping(plan, shape or next(iter(found.values())), found.get("COLOR"))
    return plan.apply(material)


def from_files(material: bpy.types.Material, paths: Sequence[Path]) -> list[str]:
    """Load the files whose names tell their role. Returns warnings."""
    baking.check_editable(material)
    found = texture_set.match(paths)
    if not found:
        raise UserError(
            "No file's name says what it holds. Name them with color, opacity, displacement or "
            "normal, or pick each image in the panel."
        )
    plan = _Plan(_kind(material, found))
    used = ("COLOR", "NORMAL", _SHAPE[plan.kind])
    _plan_images(plan, _load({role: path for role, path in found.items() if role in used}))
    if shape := found.get(_SHAPE[plan.kind]):
        _plan_channel(plan, "AUTO", texture_set.is_depth(shape.stem))
    if "COLOR" in found:
        plan.settings["color"] = (1.0, 1.0, 1.0)
    if "NORMAL" in found:
        directx = texture_set.is_directx(found["NORMAL"].stem)
        plan.settings["normal_format"] = "DIRECTX" if directx else "OPENGL"
    if plan.kind == "RELIEF" and not shape and not material.thick_surface.relief.height_image:
        plan.warnings.append("No file is named as a height or displacement map. Pick one.")
    return plan.apply(material)


def _load(paths: dict[str, Path]) -> dict[str, bpy.types.Image]:
    before = set(bpy.data.images)
    loaded = {}
    try:
        for role, path in paths.items():
            if not path.is_file():
                raise UserError(f'There is no file "{path}". Pick the files again.')
            try:
                image = loaded[role] = bpy.data.images.load(str(path), check_existing=True)
            except RuntimeError:
                raise UserError(f'"{path}" cannot be read. Check its permissions.') from None
            source_file.check(image)
    except UserError:
        bpy.data.batch_remove([image for image in loaded.values() if image not in before])
        raise
    for role, image in loaded.items():
        if role != "COLOR" and image not in before:
            image.colorspace_settings.is_data = True
        if image not in before and bpy.context.preferences.filepaths.use_relative_paths:
            _make_relative(image)
    return loaded


def _make_relative(image: bpy.types.Image) -> None:
    """As Blender's own Open Image does. Another drive on Windows has no relative path."""
    if bpy.data.is_saved and Path(bpy.data.filepath).anchor == Path(image.filepath).anchor:
        image.filepath_raw = bpy.path.relpath(image.filepath)


def _output_and_shader(material: bpy.types.Material) -> tuple[Place | None, Place]:
    tree = material.node_tree
    node = tree and (tree.get_output_node("CYCLES") or tree.get_output_node("EEVEE"))
    output = Place(node) if node else None
    linked = graph.upstream(output.feed("Surface")) if output else ()
    # Our own render nodes leave the user's Principled BSDF in the tree, but not linked.
    loose = (Place(item) for item in tree.nodes) if tree else ()
    shaders = [item for item in (*linked, *loose) if item.type == "BSDF_PRINCIPLED"]
    if not shaders:
        raise UserError(
            f'"{material.name}" has no Principled BSDF to take textures from. '
            "Pick its images in the panel, or use Load Texture Set."
        )
    textured = (item for item in shaders if graph.texture(item))
    return output, next(textured, shaders[0])


def _cut_out(output: Place | None) -> Texture | None:
    """The mask of a Mix Shader between a Transparent BSDF and the surface."""
    for mix in graph.upstream(output.feed("Surface") if output else None):
        if mix.type == "MIX_SHADER" and (mask := graph.texture(mix.feed(0))):
            for index in (1, 2):
                side = mix.feed(index)
                if side and side.type == "BSDF_TRANSPARENT":
                    return Texture(mask.place, mask.channel, mask.invert != (index == 2))
    return None


def _height(output: Place | None, displacement: Place | None, bump: Place | None) -> Texture | None:
    if displacement:
        return graph.texture(displacement.feed("Height"))
    if direct := graph.texture(output.feed("Displacement") if output else None):
        return direct
    found = graph.texture(bump.feed("Height")) if bump else None
    if found and bump and bump.node.invert:
        return Texture(found.place, found.channel, not found.invert)
    return found


def _kind(material: bpy.types.Material, found: dict[str, Any]) -> str:
    """The kind that the user chose; else Fabric, unless there are heights and no holes."""
    kind = str(material.thick_surface.kind)
    if kind != "NONE":
        return kind
    if "OPACITY" not in found and "HEIGHT" in found:
        return "RELIEF"
    if "OPACITY" in found:
        return "FABRIC"
    raise UserError(
        f'The textures for "{material.name}" include no opacity and no height. '
        "Choose Fabric or Relief first."
    )


def _plan_images(plan: _Plan, images: dict[str, bpy.types.Image]) -> None:
    for role in ("COLOR", "NORMAL", _SHAPE[plan.kind]):
        if role in images:
            plan.settings[f"{role.lower()}_image"] = images[role]
    if plan.kind == "RELIEF" and "HEIGHT" in images:
        plan.settings["ground"] = "IMAGE"
    if plan.kind == "FABRIC" and "OPACITY" in images:
        plan.settings.update(weave="IMAGE", mask_tiling=(1.0, 1.0))


def _plan_channel(plan: _Plan, channel: str, invert: bool) -> None:
    prefix = {"FABRIC": "mask", "RELIEF": "height"}[plan.kind]
    plan.settings.update({f"{prefix}_channel": channel, f"{prefix}_invert": invert})


def _plan_mapping(plan: _Plan, shape: Texture, colour: Texture | None) -> None:
    node = shape.place.node
    matrix, origin = _mapping(shape)
    if colour and (own := _mapping(colour)[0]) != matrix:
        repeats = _repeats(matrix @ own.inverted_safe()) if plan.kind == "FABRIC" else None
        if repeats and "opacity_image" in plan.settings:
            matrix, plan.settings["mask_tiling"] = own, repeats
        else:
            plan.warnings.append(
                f'"{colour.image.name}" had a mapping of its own. '
                f'It now follows "{shape.image.name}".'
            )
    tiling, rotation, skewed = _decomposed(matrix)
    plan.surface.update(tiling=tiling, rotation=rotation, offset=matrix.translation[:2])
    plan.surface.update(extension=_EXTENSIONS[node.extension], projection="UV", uv_map="")
    coordinates = origin.output.name if origin else "UV"
    if origin and origin.type == "UVMAP":
        plan.surface["uv_map"] = origin.node.uv_map
    elif origin and origin.type == "ATTRIBUTE":
        plan.surface["uv_map"] = origin.node.attribute_name
    elif coordinates in ("Object", "Generated", "Position"):
        plan.surface["projection"] = _PROJECTIONS[node.projection]
        if coordinates != "Object" or node.projection != "FLAT":
            plan.warnings.append(
                f'"{shape.image.name}" is projected from {coordinates} coordinates, which have no '
                "exact equal here. Check Tiling and Offset."
            )
    elif coordinates != "UV":
        skewed = True
    if skewed:
        plan.warnings.append(
            f'"{shape.image.name}" is mapped in a way that tiling, rotation and offset cannot '
            "express. Check them."
        )


def _repeats(matrix: Matrix) -> tuple[float, float] | None:
    """The factors along u and v, if the matrix does nothing but stretch them."""
    u, v = matrix[0][0], matrix[1][1]
    rest = (matrix[0][1], matrix[1][0], *matrix.translation[:2])
    return (u, v) if min(u, v) > 0 and max(map(abs, rest)) < 1e-4 else None


def _mapping(texture: Texture) -> tuple[Matrix, Place | None]:
    """The product of the Mapping nodes before a texture, and the node that they start from."""
    matrix, place, seen = Matrix.Identity(4), texture.place.feed("Vector"), set()
    while place and place not in seen:
        seen.add(place)
        if place.type == "MAPPING":
            matrix @= _mapping_matrix(place)
        elif place.type == "VECT_MATH" and place.node.operation in ("SCALE", "MULTIPLY"):
            factor = place.value(3 if place.node.operation == "SCALE" else 1)
            matrix @= Matrix.Diagonal((*_vector(factor), 1.0))
        else:
            break
        place = place.feed(0)
    return matrix, place


def _mapping_matrix(place: Place) -> Matrix:
    mode = place.node.vector_type
    location = _vector(place.value(1)) if mode in ("POINT", "TEXTURE") else None
    matrix = Matrix.LocRotScale(location, Euler(_vector(place.value(2))), _vector(place.value(3)))
    return matrix.inverted_safe() if mode == "TEXTURE" else matrix


def _vector(value: Any) -> tuple[float, ...]:
    """A Value node plugged into a vector gives all three parts."""
    return tuple(value)[:3] if hasattr(value, "__len__") else (value,) * 3


def _decomposed(matrix: Matrix) -> tuple[tuple[float, float], float, bool]:
    """Tiling and rotation, and whether a shear was left over. A mirror stays in the tiling."""
    (a, b), (c, d) = matrix[0][:2], matrix[1][:2]
    sign = -1.0 if a < 0 and a * d - b * c < 0 else 1.0
    rotation = math.atan2(sign * c, sign * a)
    cos, sin = math.cos(rotation), math.sin(rotation)
    tiling = (a * cos + c * sin, d * cos - b * sin)
    return tiling, rotation, abs(b * cos + d * sin) > 1e-4 * abs(tiling[1])
