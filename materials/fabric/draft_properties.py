"""The settings of a woven cloth's draft, its threads' orders, and its figures."""

import bpy
from bpy.props import CollectionProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from ...bake.drafts.limits import LEAST_RATIO, MOST_RATIO, MOST_THREADS
from .. import fields
from ..fields import BAKED

_FAMILIES = (
    ("PLAIN", "Plain", "Over one, under one", 0),
    ("BASKET", "Basket", "Groups of threads go over and under together", 1),
    ("RIB", "Rib", "Each end goes over a group of picks, which makes ribs across the cloth", 2),
    ("TWILL", "Twill", "Each end is a step later than the last, which makes diagonals", 3),
    ("HERRINGBONE", "Herringbone", "A twill that turns back in bands", 4),
    ("SATIN", "Satin", "Long floats of warp, with scattered bindings", 5),
)
_INDEX = {"min": 0, "max": MOST_THREADS, "options": {"HIDDEN"}}
_RATIO = {"default": 1.0, "min": LEAST_RATIO, "max": MOST_RATIO, "soft_max": 3.0, **BAKED}


class Stripe(bpy.types.PropertyGroup):
    """Neighbouring threads that are alike."""

    color: fields.color(
        "Color", "Color of these threads. The fabric's Color multiplies it", **BAKED
    )
    count: IntProperty(
        name="Threads", description="How many", default=1, min=1, max=MOST_THREADS, **BAKED
    )
    width: FloatProperty(name="Width", description="Compared with the other stripes'", **_RATIO)
    spacing: FloatProperty(name="Spacing", description="Compared with the other stripes'", **_RATIO)


class DraftSettings:
    """Part of `FabricSettings`."""

    draft: EnumProperty(
        name="Draft",
        description="How warp and weft interlace",
        items=(*_FAMILIES, ("IMAGE", "Image", "A picture with a pixel for each crossing", 6)),
        default="TWILL",
        **BAKED,
    )
    draft_floats: StringProperty(
        name="Over/Under",
        description="How many picks an end goes over and then under, such as 2/2 or 3/1/1/2",
        default="2/2",
        **BAKED,
    )
    draft_step: IntProperty(
        name="Step",
        description="How many picks later each end starts. A negative step turns the diagonal over",
        default=1,
        min=-32,
        max=32,
        **BAKED,
    )
    draft_run: IntProperty(
        name="Run",
        description="Ends in each band of a herringbone",
        default=8,
        min=2,
        max=256,
        **BAKED,
    )
    draft_shafts: IntProperty(
        name="Shafts",
        description="A satin's end is bound once in this many picks",
        default=5,
        min=4,
        max=32,
        **BAKED,
    )
    draft_image: fields.image("Draft Image", "A pixel for each crossing. White is warp on the face")

    figure_image: fields.image("Figure", "Where it is white, the second draft is woven")
    figure_draft: EnumProperty(
        name="Second Draft",
        description="How the figure is woven",
        items=(("REVERSE", "Reverse", "The other face of the draft, as in damask", 6), *_FAMILIES),
        default="REVERSE",
        **BAKED,
    )
    figure_ends: IntProperty(
        name="Figure Ends",
        description="Warp threads across one repeat of the figure",
        default=400,
        min=8,
        max=MOST_THREADS,
        soft_max=1600,
        **BAKED,
    )

    warp: CollectionProperty(type=Stripe, description="The order of the threads along V")
    weft: CollectionProperty(type=Stripe, description="The order of the threads along U")
    warp_index: IntProperty(description="The chosen stripe of the warp", **_INDEX)
    weft_index: IntProperty(description="The chosen stripe of the weft", **_INDEX)

    density_image: fields.image(
        "Density", "Where it is white, the cloth has the Painted Openness. It lies like a print"
    )
    density_attribute: StringProperty(
        name="Density Attribute",
        description="A color or float attribute. Where it is 1, the cloth has the Painted Openness",
        **BAKED,
    )
    painted_openness: fields.factor(
        "Painted Openness",
        "Openness where Density is white: low for hems and embroidery, high for burnout",
        0.0,
        max=0.95,
    )
