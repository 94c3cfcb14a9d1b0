"""`Material.thick_surface.fabric`: a mask of square or round threads, centred on the mesh."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from .. import fields
from ..fields import BAKED
from . import size_fields as thread_sizes
from .draft_properties import DraftSettings, Stripe


def _thickness_was_set(fabric: "FabricSettings", _context: Any) -> None:
    fabric.thickness_is_automatic = False


def _get_thickness(fabric: "FabricSettings") -> float:
    return float(fabric.thickness)


def _set_thickness(fabric: "FabricSettings", value: float) -> None:
    fabric.thickness = value


def _ratio(name: str, description: str) -> Any:
    return FloatProperty(
        name=name, description=description, default=1.0, min=0.33, max=3.0, step=5, **BAKED
    )


class FabricSettings(DraftSettings, bpy.types.PropertyGroup):
    """The mask, its thickness, the cloth's colours, and how it is filtered."""

    weave: EnumProperty(
        name="Pattern",
        description="Where the threads come from: an image, or a generated weave",
        items=(
            ("IMAGE", "Image", "The opacity image, or else the color image's alpha", 0),
            ("PLAIN", "Plain Weave", "Over one, under one: voile, muslin, insect screen", 1),
            ("TWILL", "Twill", "Over two, under two, in diagonal ribs", 2),
            ("SATIN", "Satin", "Long floats, bound at every fifth thread", 3),
            ("NET", "Mosquito Net", "A knitted mesh of rounded holes in staggered rows", 4),
            ("TULLE", "Tulle", "A fine mesh of hexagons", 5),
            ("CHAIN_LINK", "Chain-Link", "Zigzag wires hooked into diamonds", 6),
            ("PERFORATED", "Perforated Sheet", "Round holes in staggered rows", 7),
            ("SLATS", "Slats", "Parallel bars along U", 8),
            ("LACE", "Lace", "Corded flowers and leaves on tulle", 9),
            ("KNIT", "Knit", "Stocking stitch: rows of loops that hang in each other", 10),
            ("KNOTTED_NET", "Knotted Net", "Diamonds of twine, knotted at the corners", 11),
            ("DRAFT", "Draft", "Any interlacing: from a few numbers, a picture or a WIF file", 12),
            ("RIB_KNIT", "Rib Knit", "Two stitches knit and two purl, in upright ribs", 13),
        ),
        **BAKED,
    )
    profile: EnumProperty(
        name="Profile",
        description="The shape of the threads' section",
        items=(
            ("SQUARE", "Square", "Flat faces and upright walls: sheet metal, slats, leaves", 0),
            ("ROUND", "Round", "Yarn and wire. The yarns of a weave pass over and under", 1),
        ),
        **BAKED,
    )
    openness: fields.factor(
        "Openness",
        "Share of the weave that is holes, seen head-on",
        0.5,
        max=0.95,
        **BAKED,
    )
    thread_size: FloatProperty(
        name="Thread Size",
        description=(
            "Width of the weave's threads, as a percentage of one repeat of the UVs, "
            "or with Real Size of a metre"
        ),
        subtype="PERCENTAGE",
        default=0.5,
        min=1e-4,
        max=100.0,
        soft_min=0.01,
        soft_max=5.0,
        precision=3,
    )
    thread_millimetres: thread_sizes.width()
    threads_per_cm: thread_sizes.count()
    weave_stretch: FloatProperty(
        name="Weave Stretch",
        description="A repeat's length along U over that along V. The weave makes up for it",
        default=1.0,
        min=1e-6,
        max=1e6,
        options={"HIDDEN"},
    )
    sheet_detail: IntProperty(
        name="Sheet Detail",
        description="Multiplies the texels along a hole of Perforated Sheet, for a smoother rim",
        default=1,
        min=1,
        max=8,
        options={"HIDDEN"},
    )
    weft_width: _ratio("Weft Width", "Width of the threads along U, over that of the others")
    weft_spacing: _ratio("Weft Spacing", "Spacing of the threads along U, over that of the others")
    weft_color: fields.color("Weft Tint", "Multiplies the color of a round weave's second yarn")
    pattern_only: BoolProperty(
        name="Pattern Only",
        description=(
            "Draw no single threads: lay the pattern's openness at each angle evenly over the color"
        ),
    )

    opacity_image: fields.image("Opacity", "The mask: white is thread and black is hole")
    height_image: fields.image(
        "Height Map", "Lifts and lowers round threads; laid out like the mask. White is high"
    )
    mask_channel: EnumProperty(
        name="Channel",
        description="The channel of the image that holds the mask",
        items=(
            ("AUTO", "Automatic", "Alpha if it varies, else the grey value", 0),
            ("ALPHA", "Alpha", "The alpha channel", 1),
            ("GREY", "Grey", "The grey value", 2),
            ("RED", "Red", "The red channel", 3),
            ("GREEN", "Green", "The green channel", 4),
            ("BLUE", "Blue", "The blue channel", 5),
        ),
        **BAKED,
    )
    mask_invert: BoolProperty(
        name="Invert", description="Black is thread and white is hole", **BAKED
    )
    mask_denoise: BoolProperty(
        name="Remove Noise",
        description=(
            "Clear the specks that JPEG leaves in the holes of a black and white mask. "
            "Soft masks are left as they are"
        ),
        default=True,
        **BAKED,
    )
    mask_tiling: FloatVectorProperty(
        name="Mask Tiling",
        description="Repeats of the opacity image in one repeat of the color image",
        size=2,
        subtype="XYZ",
        default=(1.0, 1.0),
        min=1e-3,
        max=1e5,
        soft_min=0.1,
        soft_max=200.0,
        step=10,
    )

    thickness: FloatProperty(
        name="Thickness",
        description=(
            "Depth of the threads, in texels of the mask or in world units. "
            "Until it is set, a new mask gives it the width of its threads"
        ),
        default=1.0,
        min=0.0,
        max=1e4,
        soft_max=64.0,
        step=10,
        update=_thickness_was_set,
    )
    thickness_length: FloatProperty(
        name="Thickness",
        description="Depth of the threads. The same value as thickness, shown as a length",
        subtype="DISTANCE",
        min=0.0,
        max=1e4,
        soft_max=0.1,
        step=0.01,
        precision=5,
        get=_get_thickness,
        set=_set_thickness,
    )
    thickness_millimetres: thread_sizes.thickness()
    thickness_is_automatic: BoolProperty(
        name="Automatic Thickness",
        description="The thickness came from a bake, and the next bake may change it",
        options={"HIDDEN"},
    )
    thickness_source: StringProperty(
        name="Thickness Source",
        description="The mask that the automatic thickness was measured on",
        options={"HIDDEN"},
    )
    thickness_ratio: FloatProperty(
        name="Thickness Ratio",
        description="A weave's automatic thickness, over its threads' width",
        default=1.0,
        min=0.0,
        max=10.0,
        options={"HIDDEN"},
    )
    thickness_unit: EnumProperty(
        name="Unit",
        description="What the thickness is measured in",
        items=(
            ("TEXEL", "Texels", "Texels of the mask: threads keep their shape at any tiling", 0),
            ("LENGTH", "Length", "World units, whatever the tiling or the object's scale", 1),
        ),
    )
    model: EnumProperty(
        name="Model",
        description="How the threads' sides are accounted for",
        items=(
            ("FULL", "Full", "Right at any thickness, angle and distance", 0),
            ("WALLS", "Walls", "Wall and corner counts: sees one texel sideways", 1),
            ("FLAT", "Flat", "Plain alpha, with no thickness", 2),
        ),
    )
    compares_walls: BoolProperty(
        name="Compares Walls",
        description="The comparison with plain alpha returns to the Walls model, not to Full",
        options={"HIDDEN"},
    )
    filter: EnumProperty(
        name="Filter",
        description="How texels are averaged over a pixel",
        items=(
            ("ANISOTROPIC", "Anisotropic", "Follows the pixel's shape: sharp at any angle", 0),
            ("TRILINEAR", "Trilinear", "Four texels on each of the two nearest levels", 1),
            ("BILINEAR", "Bilinear", "Four texels on the nearest level", 2),
            ("LINEAR", "Linear", "The nearest texel on each of the two nearest levels", 3),
            ("NEAREST", "Nearest", "The nearest texel on the nearest level", 4),
        ),
    )

    color: fields.color("Color", "Color of the threads; it multiplies the color image")
    color_image: fields.image(
        "Color Image", "The threads' color. With no opacity image, alpha is the mask"
    )
    wall_color: fields.color("Wall Color", "Color of the threads' sides")
    wall_blend: EnumProperty(
        name="Wall Blend",
        description="How the wall color combines with the threads' own",
        items=(
            ("MULTIPLY", "Tint", "Multiply the thread's color", 0),
            ("REPLACE", "Replace", "Use the wall color alone", 1),
        ),
    )
    translucency: fields.factor(
        "Translucency", "Share of the light that a thread scatters out of its far side", 0.35
    )
    sheen: fields.factor("Sheen", "Soft shine of fibres at grazing angles", 0.0)
    specular: fields.factor("Specular", "Gloss of the threads; 0.5 reflects 4% head-on", 0.0)
    roughness: fields.factor("Roughness", "Spread of the threads' gloss, and of metal", 0.5)
    luster: fields.factor(
        "Luster", "Share of a round yarn's light in highlights along it, in front and behind", 0.0
    )
    twist: fields.factor("Twist", "How tightly a round yarn's plies and fibres wind", 0.0)
    fibre: fields.factor("Fibre", "How much a round yarn's fibres show", 0.0)
    uneven_width: fields.factor(
        "Uneven Width", "How much a round weave's yarns swell and thin", 0.0
    )
    uneven_spacing: fields.factor("Uneven Spacing", "How far a round weave's yarns stray", 0.0)
    slubs: fields.factor(
        "Slubs",
        "Thick and thin places in a round weave's yarns, which show as streaks from afar",
        0.0,
    )
    heather: fields.factor("Heather", "How much the color of a round weave's yarns varies", 0.0)
    moire: fields.factor(
        "Moiré", "How strongly overlapping layers of a distant sheer show their watery pattern", 0.0
    )
    roundness: fields.factor("Roundness", "How much the threads' faces are shaded as curved", 0.6)
    occlusion: fields.factor("Occlusion", "How much the walls of deep holes darken", 0.7)
    normal_image: fields.image("Normal Map", "Tangent-space normals, laid out like the color image")
    normal_format: EnumProperty(
        name="Normal Format",
        description="Which way the normal map's green channel points",
        items=(
            ("OPENGL", "OpenGL", "Green is up, as in Blender", 0),
            ("DIRECTX", "DirectX", "Green is down", 1),
        ),
        **BAKED,
    )
    normal_strength: fields.factor(
        "Normal Strength", "How far the normal map tilts the surface", 1.0, max=10.0, soft_max=2.0
    )

    def needs_depth(self) -> bool:
        """Whether the artist has set anything that only a fabric with thickness shows."""
        return bool(self.is_property_set("thickness") and not self.thickness_is_automatic)


LOOMS = ("PLAIN", "TWILL", "SATIN", "DRAFT")
"""The patterns that have a warp and a weft."""

SETTINGS = FabricSettings
ITEMS = (Stripe,)
GLOSS = {"specular": "specular", "roughness": "roughness"}
