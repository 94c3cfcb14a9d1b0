"""Ready fabrics: a weave, its real thread width, and how it takes the light."""

from dataclasses import dataclass, fields

from .constants import TRUE_ROUNDNESS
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
    specular: float = 0.0
    profile: str = "ROUND"
    thickness_ratio: float = 1.0
    luster: float = 0.0
    twist: float = 0.0
    fibre: float = 0.0
    uneven_width: float = 0.0
    uneven_spacing: float = 0.0
    slubs: float = 0.0
    heather: float = 0.0
    moire: float = 0.0
    weft_width: float = 1.0
    weft_spacing: float = 1.0
    sheet_detail: int = 1
    draft: str = "TWILL"
    draft_floats: str = "2/2"
    draft_step: int = 1
    draft_run: int = 8
    draft_shafts: int = 5
    warp: str = ""
    weft: str = ""
    """As thread counts."""
    figure_ends: int = 0
    """Of the damask motif, if it has that."""


_WHITE, _IVORY, _STEEL = (0.9, 0.9, 0.88), (0.9, 0.85, 0.74), (0.6, 0.61, 0.63)
_OUR_MOTIF = "thick_surfaces_motif"
_UNDYED = (1.0, 1.0, 1.0)
_SETT = "R/44 DB12 DG26 K4 W4 K4 DG26 R14 DB4 R14 K2 Y/4"

# Scripts and files know a preset by its place here too, so new ones go last.
# fmt: off
PRESETS = {
    # Measured drapery stays more open than cylinders would: its yarns are flat.
    "VOILE": Preset(
        "Voile", "A sheer curtain", "PLAIN", 0.62, 0.0001, _WHITE, 0.5, 0.3, roughness=0.35,
        thickness_ratio=0.73, luster=0.12, twist=0.6, fibre=0.6, uneven_width=0.3,
        uneven_spacing=0.3, slubs=0.22, heather=0.06, moire=0.8,
    ),
    "NET": Preset(
        "Net", "A mosquito net", "NET", 0.7, 0.0004, _WHITE, 0.4, 0.1, luster=0.15, twist=0.2,
        fibre=0.6, uneven_width=0.2, uneven_spacing=0.2, slubs=0.2,
    ),
    "LACE": Preset(
        "Lace", "Flowers on tulle", "LACE", 0.55, 0.0006, _IVORY, 0.4, 0.2, luster=0.15, twist=0.9,
        fibre=0.5, uneven_width=0.4, uneven_spacing=0.25,
    ),
    "INSECT_SCREEN": Preset(
        "Insect Screen", "Dark, fine wire", "PLAIN", 0.66, 0.00028, (0.04, 0.04, 0.045),
        roughness=0.4, specular=0.5, thickness_ratio=0.95, uneven_spacing=0.08, slubs=0.05,
        moire=1.0,
    ),
    "FENCE": Preset(
        "Fence", "Galvanised chain-link", "CHAIN_LINK", 0.86, 0.0035, _STEEL, metallic=1.0,
        roughness=0.45, uneven_spacing=0.06,
    ),
    "GRILLE": Preset(
        "Grille", "Perforated steel", "PERFORATED", 0.4, 0.002, _STEEL, metallic=1.0,
        roughness=0.35, profile="SQUARE", sheet_detail=4,
    ),
    "SATIN": Preset(
        "Satin", "Lustrous silk", "SATIN", 0.02, 0.00015, (0.55, 0.06, 0.1), 0.1, roughness=0.4,
        specular=0.3, thickness_ratio=0.4, luster=0.7, twist=0.05, fibre=0.35, uneven_width=0.1,
        uneven_spacing=0.1, weft_width=0.7, weft_spacing=1.4, slubs=0.1, heather=0.05,
    ),
    "KNIT": Preset(
        "Knit", "Wool in stocking stitch", "KNIT", 0.06, 0.002, (0.2, 0.33, 0.5), 0.2, 0.6,
        twist=0.7, fibre=0.9, uneven_width=0.3, uneven_spacing=0.25, slubs=0.3, heather=0.45,
    ),
    "KNOTTED_NET": Preset(
        "Knotted Net", "Twine for goals and fishing", "KNOTTED_NET", 0.85, 0.0025,
        (0.62, 0.5, 0.32), 0.1, 0.2, twist=1.0, fibre=0.7, uneven_width=0.2, uneven_spacing=0.15,
        heather=0.25,
    ),
    "LINEN": Preset(
        "Linen", "Loosely woven flax, with slubs", "PLAIN", 0.3, 0.00045, (0.88, 0.84, 0.76), 0.5,
        0.15, thickness_ratio=0.7, twist=0.35, fibre=0.8, uneven_spacing=0.45, slubs=0.9,
        heather=0.5,
    ),
    "CHIFFON": Preset(
        "Chiffon", "Fine, matte and very sheer", "PLAIN", 0.5, 0.00007, (0.85, 0.62, 0.6), 0.5, 0.4,
        twist=1.0, fibre=0.5, uneven_spacing=0.7, slubs=0.35, heather=0.1, moire=0.5,
    ),
    "TWILL": Preset(
        "Twill", "Cotton with diagonal ribs", "TWILL", 0.02, 0.00035, (0.42, 0.28, 0.12), 0.22,
        0.15, thickness_ratio=0.7, twist=0.6, fibre=0.7, uneven_spacing=0.1, slubs=0.3,
        heather=0.15,
    ),
    "DENIM": Preset(
        "Denim", "An indigo warp over a white weft", "DRAFT", 0.0, 0.00036, _UNDYED, 0.08, 0.1,
        thickness_ratio=0.8, twist=0.6, fibre=0.8, uneven_spacing=0.1, slubs=0.15, heather=1.0,
        weft_width=0.95, weft_spacing=1.2, draft_floats="3/1", warp="B=22375C B1",
        weft="W=B4B8B8 W1",
    ),
    "TARTAN": Preset(
        "Tartan", "Wool in a sett of stripes", "DRAFT", 0.0, 0.0005, _UNDYED, 0.12, 0.2,
        thickness_ratio=0.8, twist=0.5, fibre=0.9, uneven_spacing=0.15, slubs=0.15, heather=0.25,
        warp=_SETT, weft=_SETT,
    ),
    "HERRINGBONE": Preset(
        "Herringbone", "Tweed in zigzag bands", "DRAFT", 0.0, 0.001, _UNDYED, 0.1, 0.3,
        thickness_ratio=0.85, twist=0.6, fibre=1.0, uneven_width=0.2, uneven_spacing=0.2,
        slubs=0.25, heather=0.8, draft="HERRINGBONE", draft_run=10, warp="T=463E38 T1",
        weft="W=C8BCA4 W1",
    ),
    "TULLE": Preset(
        "Tulle", "The fine mesh of veils", "TULLE", 0.8, 0.00012, _WHITE, 0.45, 0.1, luster=0.2,
        roughness=0.35, twist=0.2, fibre=0.3, uneven_spacing=0.2, slubs=0.15,
    ),
    "RIB_KNIT": Preset(
        "Rib Knit", "Wool in upright ribs", "RIB_KNIT", 0.04, 0.0016, (0.55, 0.33, 0.1), 0.15, 0.5,
        twist=0.7, fibre=0.9, uneven_width=0.25, uneven_spacing=0.2, slubs=0.05, heather=0.12,
    ),
    "DAMASK": Preset(
        "Damask", "A figure woven in the two faces of a satin", "DRAFT", 0.0, 0.00028, _UNDYED,
        0.1, roughness=0.45, specular=0.2, thickness_ratio=0.45, luster=0.55, twist=0.05,
        fibre=0.35, uneven_spacing=0.08, slubs=0.1, heather=0.1, draft="SATIN", draft_shafts=8,
        draft_step=3, warp="G=2F6660 G1", weft="G=6C9484 G1", figure_ends=560,
    ),
}
# fmt: on

_COPIED = [
    it.name
    for it in fields(Preset)
    if it.name
    not in ("label", "description", "thread_width", "metallic", "warp", "weft", "figure_ends")
]


def apply(fabric: FabricSettings, name: str, repeat_length: float) -> None:
    """Set a preset at its real size, where Thread Size counts in this many metres.

    The images stay; the next bake sets the thickness.
    """
    preset = PRESETS[name]
    for setting in _COPIED:
        setattr(fabric, setting, getattr(preset, setting))
    fabric.thread_size = 100 * preset.thread_width / repeat_length
    surface = fabric.id_data.thick_surface
    surface.finish.metallic = preset.metallic
    fabric.weft_color, fabric.roundness = (1.0, 1.0, 1.0), TRUE_ROUNDNESS
    _dress_loom(fabric, preset)
    fabric.thickness_unit = "TEXEL"
    fabric.thickness_is_automatic = True


def _dress_loom(fabric: FabricSettings, preset: Preset) -> None:
    """Its orders of threads, and its figure. A figure of the artist's own stays."""
    from . import drafts

    for name in ("warp", "weft"):
        getattr(fabric, name).clear()
        if count := getattr(preset, name):
            drafts.set_thread_count(fabric, count, [name], mirror=False)
    if fabric.figure_image and _OUR_MOTIF in fabric.figure_image and not preset.figure_ends:
        fabric.figure_image = None
    if preset.figure_ends and not fabric.figure_image:
        fabric.figure_image = drafts.damask_motif()
        fabric.figure_image[_OUR_MOTIF] = True
        fabric.figure_draft, fabric.figure_ends = "REVERSE", preset.figure_ends
