"""A fabric's own settings, from a material's nodes or from a texture set."""

from dataclasses import asdict, replace

import bpy

from ..adopt import pictures, shape
from ..adopt.from_nodes import Conversion
from ..adopt.look import BY_VIEW, Look
from ..adopt.pictures import Picture
from ..adopt.plan import Plan
from ..adopt.texture_set import File
from ..errors import UserError
from ..graphs import algebra, coordinates, masks, reader
from ..graphs.coordinates import Frame
from ..graphs.model import Input, Output
from ..images import tiles
from ..recipe import Source

SHAPE_ROLE = "OPACITY"
"""The file of a texture set that gives it its shape."""

# What a material with no pattern of holes is woven as: threads of this width, in world units.
_THREAD_WIDTH, _OPENNESS = 0.0003, 0.3
_LEAST_OPENNESS, _MOST_OPENNESS, _FAINTEST_VEIL = 0.02, 0.95, 0.05

CAUTIOUS = (({"profile": "SQUARE"}, "Round threads changed its look, so they are square."),)
"""What to try if the converted material looks different head-on, and what to say of it."""


def fitness(conversion: Conversion) -> int:
    """How well the nodes suit this kind; 0 if not at all."""
    mask, cut_out, _ = masks.split(conversion.closure.alpha)
    if not isinstance(mask, Output):
        return int(not algebra.is_constant(mask, 1) or coordinates.is_patterned(cut_out))
    # Importers link the alpha of images that have no holes.
    has_other = conversion.heights or (conversion.fills_in and conversion.closure.normal)
    return (
        3 if not has_other or _has_holes(shape.picture_of(conversion, mask, "VALUE", "mask")) else 0
    )


def plan_shape(plan: Plan, conversion: Conversion, look: Look) -> tuple[Input | None, Input]:
    """Plan the mask and the mapping. Returns the normal, and what is left of the alpha."""
    mask, rest, fill = masks.split(conversion.closure.alpha)
    plan.findings.has_own_holes = bool(conversion.closure.hole) or not algebra.is_constant(fill, 0)
    picture = (
        shape.picture_of(conversion, mask, "VALUE", "mask") if isinstance(mask, Output) else None
    )
    if picture and not (conversion.fills_in and not _has_holes(picture)):
        frame, repeats = _with_color(picture, shape.color_frame(conversion))
        shape.map_to(plan, "opacity_image", picture, frame)
        plan.own(weave="IMAGE", mask_tiling=repeats)
        plan.own(mask_channel=picture.channel, mask_invert=picture.invert)
        # What the view does to the holes is in `rest` and `fill`, which stay live.
        shape.doubt(
            plan, "mask", [it for it in look.remark("mask", mask, picture) if it != BY_VIEW]
        )
        if conversion.is_first:
            source = Source(picture.image, "MASK", picture.channel, picture.invert)
            if reader.is_pixel_art(mask):
                plan.own(profile="SQUARE")
            else:
                _plan_profile(plan, source, not algebra.is_constant(conversion.closure.metallic, 0))
            plan.own(height_image=_heights_like(picture, conversion))
    else:
        shape.map_to_color(plan, conversion)
        _plan_weave(plan, conversion, 1.0 if isinstance(mask, Output) else algebra.rgb(mask)[0])
    if conversion.is_first:
        # Head-on, the threads' faces must look as the material did.
        plan.own(
            roundness=0.0, normal_strength=1.0, wall_color=(1.0, 1.0, 1.0), wall_blend="MULTIPLY"
        )
    return conversion.closure.normal, rest


def plan_shading(plan: Plan, conversion: Conversion) -> None:
    """What only fabric has."""
    closure = conversion.closure
    for name, value, guess in (
        ("translucency", closure.translucency, 0.5),
        ("sheen", closure.sheen, 0.5),
    ):
        is_even = not isinstance(value, Output)
        plan.own(**{name: algebra.rgb(value)[0] if is_even else guess})
        if not is_even:
            plan.notices.append(f"The {name} varies, and the preview has it even.")
    if conversion.heights and not conversion.heights.bump:
        plan.notices.append("The preview leaves out the displacement.")


def plan_file(
    plan: Plan, image: bpy.types.Image | None, file: File | None, _material: bpy.types.Material
) -> None:
    """With a texture set's mask, if it has one. It may be the colour's alpha."""
    if file:
        plan.own(weave="IMAGE", opacity_image=None if file.channel == "ALPHA" else image)
        plan.own(mask_tiling=(1.0, 1.0), mask_channel="AUTO", mask_invert=False)
    if file and image:
        source = Source(image, "MASK", "ALPHA" if file.channel == "ALPHA" else "AUTO")
        _plan_profile(plan, source, bool(plan.values.get("finish.metallic_image")))


def _plan_profile(plan: Plan, source: Source, is_metal: bool) -> None:
    """A mask that cannot be read is left for the bake to report."""
    from ...bake import sheets
    from ...bake.masks import measure, to_bytes
    from ...bake.steps import finish
    from ..images.reader import read

    try:
        mask = finish(to_bytes(read(source)))
    except UserError:
        return
    is_round = finish(sheets.is_round(mask, asdict(finish(measure(mask))), is_metal))
    plan.own(profile="ROUND" if is_round else "SQUARE")


def _heights_like(mask: Picture, conversion: Conversion) -> bpy.types.Image | None:
    """The image behind the material's bump or displacement, if it lies as the mask does."""
    if not conversion.heights:
        return None
    factors = algebra.factors(conversion.heights.value)
    varying = [it for it in factors if isinstance(it, Output)]
    scale = algebra.rgb(algebra.product([it for it in factors if not isinstance(it, Output)]))[0]
    found = pictures.of_image(varying[0], "VALUE") if len(varying) == 1 and scale > 0 else None
    is_alike = found and found.frame == mask.frame and not found.invert
    # A bump that is made from the mask itself says nothing of over and under.
    return found.image if found and is_alike and found.image != mask.image else None


def _has_holes(picture: Picture) -> bool:
    """An alpha that is nearly 1 everywhere is an accident of painting or compression."""
    from ..images.reader import read

    values = read(Source(picture.image, "VALUE", picture.channel, picture.invert))
    return bool(values.max() > 0 and (values.min() < 0.5 or values.mean() < 1 - _FAINTEST_VEIL))


def _with_color(mask: Picture, color: Frame | None) -> tuple[Frame, tuple[float, float]]:
    """The mapping and the mask's own tiling: a mask may repeat within the colour."""
    frame = mask.frame
    is_alike = color and replace(color, rows=frame.rows) == frame and frame.extension == "REPEAT"
    if color and is_alike and tiles.span(mask.image) == (1, 1):
        (u, *others), (shear, v, shift) = coordinates.rows_of(
            frame.matrix @ color.matrix.inverted()
        )
        if min(u, v) > 0 and max(map(abs, (*others, shear, shift))) < 1e-4:
            return color, (u, v)
    return frame, (1.0, 1.0)


def _plan_weave(plan: Plan, conversion: Conversion, alpha: float) -> None:
    """An even alpha becomes a weave as open as that."""
    fabric = conversion.material.thick_surface.fabric
    has_none = fabric.weave == "IMAGE" and not fabric.opacity_image
    is_opaque = alpha > 1 - _LEAST_OPENNESS
    if not is_opaque:
        plan.own(openness=min(1 - alpha, _MOST_OPENNESS))
    elif conversion.fills_in and has_none:
        plan.findings.verdict = "It has no holes that can be given thickness"
    if not (conversion.is_first and has_none and (alpha < 1 or conversion.fills_in)):
        return
    repeat = conversion.evaluator.users.repeat_length(plan.frame)
    plan.own(weave="PLAIN", profile="ROUND", thread_size=100 * _THREAD_WIDTH / repeat)
    if is_opaque:
        plan.own(openness=_OPENNESS)
