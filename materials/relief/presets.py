"""Ready settings for a relief's layer. A preset keeps a ground that the user has, and its depth."""

import math
from dataclasses import dataclass
from typing import Any

from .properties import GLOSS, ReliefSettings


@dataclass(frozen=True)
class Preset:
    """`settings` always apply; `ground` only to a material that has no ground of its own yet."""

    label: str
    description: str
    settings: dict[str, Any]
    ground: dict[str, Any]
    size: float
    """Of one of the ground's stones or tiles, in metres."""
    depth: float = 0.05
    """Of that ground, as a share of a repeat's width."""


# Given as multiples of the material's depth, or per depth, so that a preset suits any scale.
_IN_DEPTHS = ("half_distance", "wave_height")
_PER_DEPTH = ("murk",)
# What a new ground leaves as the user has set it.
_IF_UNSET = ("depth", "color")
# A preset leaves none of the last one behind.
_RESET = (
    *("level", "ground_scale", "ground_specular", "ground_roughness", "ior", "dispersion"),
    *("tint", "half_distance", "roughness", "scatter", "murk", "murk_color"),
    *("reabsorption", "wet_darkening", "damp_height", "rain"),
)

PRESETS = {
    "PUDDLES": Preset(
        "Puddles",
        "Still, slightly muddy water in the low ground, with a damp rim",
        {
            "layer": "LEVEL",
            "show_submerged": True,
            "tint": (0.8, 0.72, 0.5),
            "half_distance": 0.6,
            "murk": 0.8,
            "murk_color": (0.14, 0.12, 0.08),
            "wet_darkening": 0.5,
            "damp_height": 0.05,
            "ground_specular": 0.35,
            "ground_roughness": 0.35,
        },
        {
            "ground": "COBBLES",
            "ground_count": 14,
            "ground_unevenness": 0.8,
            "ground_seed": 3,
            "level": 0.63,
            "color": (0.42, 0.44, 0.42),
        },
        0.16,
        0.045,
    ),
    "POOL": Preset(
        "Pool",
        "Clear blue water with waves and caustics over a flattened ground",
        {
            "layer": "WAVES",
            "show_submerged": True,
            "level": 0.9,
            "ground_scale": 0.08,
            "wave_height": 0.024,
            "wave_count": 6,
            "tint": (0.0, 0.78, 0.86),
            "reabsorption": 1.0,
            "half_distance": 1.4,
        },
        {"ground": "TILES", "ground_count": 28, "ground_unevenness": 0.1, "depth": 0.5},
        0.1,
        0.36,
    ),
    "RAINDROPS": Preset(
        "Raindrops",
        "Beads of clear water",
        {
            "layer": "DROPS",
            "tint": (1.0, 1.0, 1.0),
            "ground_scale": 0.2,
            "ground_specular": 0.3,
            "ground_roughness": 0.35,
        },
        {"ground": "TILES", "ground_count": 6},
        0.05,
    ),
    "GLASS": Preset(
        "Glass Coat",
        "Polished, faintly green glass over all the ground",
        {
            "layer": "LEVEL",
            "show_submerged": True,
            "level": 1.0,
            "ground_scale": 0.9,
            "ior": 1.52,
            "tint": (0.7, 0.95, 0.85),
            "half_distance": 2.0,
        },
        {"ground": "COBBLES", "ground_count": 12},
        0.04,
    ),
    "ICE": Preset(
        "Ice",
        "A frosted sheet that blurs and whitens what lies deep",
        {
            "layer": "LEVEL",
            "show_submerged": True,
            "level": 0.75,
            "ior": 1.31,
            "tint": (0.55, 0.88, 0.97),
            "half_distance": 1.5,
            "roughness": 0.22,
            "scatter": 0.4,
            "murk": 1.8,
            "murk_color": (0.8, 0.92, 1.0),
        },
        {"ground": "COBBLES", "ground_count": 8},
        0.2,
    ),
    "LIQUID": Preset(
        "Coloured Liquid",
        "Amber: pale at the shore, dark where it is deep",
        {
            "layer": "LEVEL",
            "show_submerged": True,
            "level": 0.72,
            "ior": 1.35,
            "tint": (0.99, 0.72, 0.0),
            "half_distance": 0.12,
            "reabsorption": 1.0,
        },
        {"ground": "COBBLES", "ground_count": 8},
        0.06,
    ),
    "DIAMOND": Preset(
        "Diamond",
        "Beads with diamond's index, which split colours and trap light",
        {
            "layer": "DROPS",
            "ior": 2.42,
            "dispersion": 0.044,
            "tint": (1.0, 1.0, 1.0),
            "ground_scale": 0.08,
        },
        {"ground": "TILES", "ground_count": 24},
        0.0125,
    ),
    "RAINY_STREET": Preset(
        "Rainy Street",
        "Wet stones that shine, and rings that spread in the puddles",
        {
            "layer": "LEVEL",
            "rain": 0.7,
            "tint": (0.8, 0.76, 0.62),
            "half_distance": 0.5,
            "murk": 1.2,
            "murk_color": (0.08, 0.075, 0.06),
            "wet_darkening": 0.4,
            "show_submerged": True,
        },
        {
            "ground": "COBBLES",
            "ground_count": 14,
            "ground_unevenness": 0.9,
            "ground_seed": 3,
            "level": 0.7,
            "color": (0.42, 0.44, 0.42),
        },
        0.16,
        0.045,
    ),
    "RAINY_WINDOW": Preset(
        "Rainy Window",
        "A clear pane, down which drops run and leave trails",
        {"layer": "NONE", "rain": 0.7, "use_ground": False},
        {"ground": "TILES", "ground_count": 6},
        0.05,
    ),
}


def apply(relief: ReliefSettings, name: str) -> None:
    """Set a `ReliefSettings` to the preset of this name. It may then need a bake."""
    preset = PRESETS[name]
    # The material's own shader keeps its gloss.
    kept = tuple(GLOSS.values()) if relief.id_data.thick_surface.use_own_shader else ()
    last = PRESETS.get(relief.id_data.thick_surface.preset)
    is_own = relief.ground == "IMAGE" and relief.height_image is not None
    if is_own:
        if last and math.isclose(
            relief.ground_scale, last.settings.get("ground_scale", 0), abs_tol=1e-6
        ):
            relief.property_unset("ground_scale")
        kept = (*kept, "ground_scale")
    for setting in (it for it in _RESET if it not in kept):
        relief.property_unset(setting)
    if relief.ground == "IMAGE" and not relief.height_image:
        for setting, value in preset.ground.items():
            if setting not in _IF_UNSET or not relief.is_property_set(setting):
                setattr(relief, setting, value)
    depth = max(relief.depth, 1e-4)
    for setting, value in preset.settings.items():
        if setting in kept:
            continue
        if setting in _IN_DEPTHS:
            value *= depth
        elif setting in _PER_DEPTH:
            value /= depth
        setattr(relief, setting, value)
    if is_own and "ground_scale" in preset.settings and "level" in preset.settings:
        # The ground keeps its heights, so the water has to rise to cover it.
        relief.level = 1.0
