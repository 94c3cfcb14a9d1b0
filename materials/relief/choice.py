"""Choosing a preset for an object: its ground at the real size, and waves that suit the depth."""

import bpy

from .. import sizes, wearers
from . import beyond, displacement, presets
from .properties import ReliefSettings

_GROUND = ("ground", "ground_count", "ground_unevenness", "ground_seed", "depth", "color")
# Waves this long for the depth, and this curved for it, draw a net of bright lines on the ground.
_WAVELENGTH_IN_DEPTHS, _FOCUS, _STEEPEST = 0.47, 0.105, 0.06


def choose(material: bpy.types.Material, name: str, *, from_panel: bool) -> list[str]:
    """From the panel, a ground that came with the last preset goes with it.

    A script keeps any ground, and a tiling or a depth that it has set. Returns notices.
    """
    surface, preset = material.thick_surface, presets.PRESETS[name]
    relief, last = surface.relief, presets.PRESETS.get(surface.preset)
    is_bare = not (relief.color_image or relief.normal_image or surface.use_own_shader)
    if (
        from_panel
        and is_bare
        and last
        and not relief.height_image
        and relief.ground == last.ground["ground"]
    ):
        for setting in _GROUND:
            relief.property_unset(setting)
    cost = displacement.cost(material) if from_panel else None
    if not cost:
        relief.use_curvature = True
    if last and "use_ground" in last.settings:
        relief.property_unset("use_ground")
    if (
        surface.projection == "UV"
        and not surface.is_property_set("projection")
        and _lacks_uvs(material)
    ):
        surface.projection = "BOX"
    is_new = relief.ground == "IMAGE" and not relief.height_image
    is_free = from_panel or not surface.is_property_set("tiling")
    span = preset.size * preset.ground["ground_count"] / sizes.metres_per_unit()
    is_sized = is_new and is_bare and is_free and sizes.make_square(material, span)
    if is_sized and from_panel:
        surface.use_real_size = True
    if is_sized and not relief.is_property_set("depth"):
        relief.depth = preset.depth * span
    presets.apply(relief, name)
    if relief.layer == "WAVES" and is_free and (side := sizes.side(material)):
        _fit_waves(relief, side)
    surface.preset = name
    return _choose_method(material, cost) if from_panel else []


def _choose_method(material: bpy.types.Material, cost: str | None) -> list[str]:
    """Displaced, unless that has a `cost`, or the artist has chosen already."""
    relief = material.thick_surface.relief
    is_open = not relief.is_property_set("cycles_method") and not beyond.is_pane(relief)
    if is_open and not cost:
        relief.cycles_method = "DISPLACED"
    if displacement.is_on(material):
        # Real water does so, and the preview should show what Cycles will.
        relief.reabsorption = 1.0
    return [f"Cycles traces this relief, since {cost}."] if is_open and cost else []


def _lacks_uvs(material: bpy.types.Material) -> bool:
    """Whether meshes wear it, and none of them has a UV map, or a modifier that may add one."""
    meshes = [it for it in wearers.of(material) if it.type == "MESH"]
    return bool(meshes) and all(wearers.lacks_uvs(obj, "") for obj in meshes)


def _fit_waves(relief: ReliefSettings, side: float) -> None:
    depth = max(relief.depth, 1e-4)
    relief.wave_count = min(max(round(side / (_WAVELENGTH_IN_DEPTHS * depth)), 1), 24)
    length = side / relief.wave_count
    relief.wave_height = min(_FOCUS * length**2 / depth, _STEEPEST * length, 0.05 * depth)
