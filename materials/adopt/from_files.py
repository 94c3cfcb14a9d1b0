"""Takes a material's settings from the files of a texture set."""

from collections.abc import Sequence
from pathlib import Path

import bpy

from .. import by_kind, kinds
from ..errors import UserError
from ..finish import maps
from ..images import source_file
from ..kinds import Kind
from . import texture_set
from .plan import Plan
from .texture_set import File

_COLORS = ("COLOR", "EMISSION")
_FINISH = ("METALLIC", "ROUGHNESS", "SPECULAR", "EMISSION")


def take(material: bpy.types.Material, paths: Sequence[Path], variant: str = "") -> list[str]:
    """Load the files whose names tell their role. Returns notices."""
    found = texture_set.match(paths, variant)
    if not found:
        raise UserError(
            "No file's name says what it holds. Name them with color, opacity, displacement or "
            "normal, or pick each image in the panel."
        )
    plan = Plan(kinds.find(material) or _suited(material, found))
    adoption = by_kind.adoption(plan.kind)
    used = {
        role: it
        for role, it in found.items()
        if role in ("COLOR", "NORMAL", adoption.SHAPE_ROLE, *_FINISH)
    }
    # Heights that are not the shape itself lift its threads.
    heights = found.get("HEIGHT") if adoption.SHAPE_ROLE in used and "HEIGHT" not in used else None
    if heights and heights.channel == "GREY" and not heights.invert:
        used["LIFT"] = heights
    images = _load(used)
    if "LIFT" in used:
        plan.own(height_image=images["LIFT"])
    _plan_finish(plan, used, images)
    adoption.plan_file(
        plan, images.get(adoption.SHAPE_ROLE), used.get(adoption.SHAPE_ROLE), material
    )
    if "COLOR" in used:
        plan.own(color_image=images["COLOR"], color=(1.0, 1.0, 1.0))
    if "NORMAL" in used:
        plan.own(
            normal_image=images["NORMAL"],
            normal_format="DIRECTX" if used["NORMAL"].invert else "OPENGL",
        )
    plan.values["use_own_shader"] = False
    plan.apply(material)
    if others := [
        it for it in texture_set.variants(paths) if it != texture_set.chosen(paths, variant)
    ]:
        plan.notices.append(
            f"Took {texture_set.chosen(paths, variant)}. There is also {', '.join(others)}."
        )
    return plan.notices


def _suited(material: bpy.types.Material, found: dict[str, File]) -> Kind:
    for kind in kinds.KINDS.values():
        if by_kind.adoption(kind).SHAPE_ROLE in found:
            return kind
    raise UserError(
        f'The textures for "{material.name}" include no opacity and no height. '
        "Choose Fabric or Relief first."
    )


def _plan_finish(plan: Plan, used: dict[str, File], images: dict[str, bpy.types.Image]) -> None:
    for role in (it for it in _FINISH if it in used):
        name = role.lower()
        plan.finish(**{f"{name}_image": images[role]})
        plan.values[maps.factor_path_of(plan.kind, name)] = 1.0
        if role in ("METALLIC", "ROUGHNESS"):
            plan.finish(**{f"{name}_channel": used[role].channel})
    if "ROUGHNESS" in used:
        plan.finish(roughness_invert=used["ROUGHNESS"].invert)
        # A set that says how rough it is means the usual 4% of gloss.
        plan.values.setdefault(maps.factor_path_of(plan.kind, "specular"), 0.5)


def _load(files: dict[str, File]) -> dict[str, bpy.types.Image]:
    before = set(bpy.data.images)
    loaded = {}
    try:
        for role, file in files.items():
            path = file.path
            if not path.is_file():
                raise UserError(f'There is no file "{path}". Pick the files again.')
            try:
                image = loaded[role] = bpy.data.images.load(str(path), check_existing=True)
            except RuntimeError:
                raise UserError(f'"{path}" cannot be read. Check its permissions.') from None
            if file.tiles and image.source != "TILED":
                _as_tiles(image, file)
            source_file.check(image)
    except UserError:
        bpy.data.batch_remove([*set(loaded.values()) - before])
        raise
    for image in loaded.values():
        if image not in before and not any(image == loaded.get(it) for it in _COLORS):
            image.colorspace_settings.is_data = True
        if image not in before and bpy.context.preferences.filepaths.use_relative_paths:
            _make_relative(image)
    return loaded


def _make_relative(image: bpy.types.Image) -> None:
    """As Blender's own Open Image does. Another drive on Windows has no relative path."""
    if bpy.data.is_saved and Path(bpy.data.filepath).anchor == Path(image.filepath).anchor:
        image.filepath_raw = bpy.path.relpath(image.filepath)


def _as_tiles(image: bpy.types.Image, file: File) -> None:
    image.source = "TILED"
    image.filepath_raw = str(file.path.with_name(texture_set.tile_pattern(file.path.name)))
    image.tiles[0].number = file.tiles[0]
    for number in file.tiles[1:]:
        if not image.tiles.get(number):
            image.tiles.new(number)
