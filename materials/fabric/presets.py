"""Ready fabrics: a weave, its real thread width, and how it takes the light."""

from dataclasses import dataclass

from .properties import FabricSettings


@dataclass(frozen=True)
class Preset:
    label: str
    description: str
    weave: str
    openness: float
    thread_width: float
    """In metres."""
    color: tuple[float, float, float]
    translucency: float = 0.0
    sheen: float = 0.0
    metallic: float = 0.0
    roughness: float = 0.5


_WHITE, _IVORY, _STEEL = (0.9, 0.9, 0.88), (0.9, 0.85, 0.74), (0.6, 0.61, 0.63)

PRESETS = {
    "VOILE": Preset("Voile", "A sheer curtain", "PLAIN", 0.62, 0.0001, _WHITE, 0.5, 0.3),
    "NET": Preset("Net", "A mosquito net", "NET", 0.7, 0.0004, _WHITE, 0.4, 0.1),
    "LACE": Preset("Lace", "Flowers on tulle", "LACE", 0.55, 0.0006, _IVORY, 0.4, 0.2),
    "INSECT_SCREEN": Preset(
        "Insect Screen", "Dark, fine wire", "PLAIN", 0.66, 0.00028, (0.04, 0.04, 0.045)
    ),
    "FENCE": Preset(
        "Fence",
        "Galvanised chain-link",
        "CHAIN_LINK",
        0.86,
        0.0035,
        _STEEL,
        metallic=1.0,
        roughness=0.45,
    ),
    "GRILLE": Preset(
        "Grille", "Perforated steel", "PERFORATED", 0.4, 0.002, _STEEL, metallic=1.0, roughness=0.35
    ),
}

_COPIED = ("weave", "openness", "color", "translucency", "sheen", "roughness")


def apply(fabric: FabricSettings, name: str, repeat_length: float) -> None:
    """Set a preset at its real size, where one repeat of the UVs is this many metres.

    The images stay; the next bake sets the thickness.
    """
    preset = PRESETS[name]
    for setting in _COPIED:
        setattr(fabric, setting, getattr(preset, setting))
    fabric.thread_size = 100 * preset.thread_width / repeat_length
    surface = fabric.id_data.thick_surface
    surface.finish.metallic = preset.metallic
    fabric.thickness_unit = "TEXEL"
    fabric.thickness_is_automatic = True
