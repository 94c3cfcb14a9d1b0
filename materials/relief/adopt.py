"""A relief's own settings, from a material's nodes or from a texture set."""

import bpy

from ..adopt import pictures, shape
from ..adopt.from_nodes import Conversion
from ..adopt.look import Look
from ..adopt.pictures import Picture
from ..adopt.plan import Plan
from ..adopt.texture_set import File
from ..graphs import algebra
from ..graphs.heights import Heights
from ..graphs.model import Input, Output, node_of, upstream
from . import displacement

SHAPE_ROLE = "HEIGHT"
"""The file of a texture set that gives it its shape."""

# Ground with no heights of its own lies this far down, to leave room for water.
_FLAT_DEPTH = 0.02


def fitness(conversion: Conversion) -> int:
    """How well the nodes suit this kind; 0 if not at all."""
    return 2 * bool(conversion.heights or (conversion.fills_in and _has_normal_map(conversion)))


def plan_shape(plan: Plan, conversion: Conversion, look: Look) -> tuple[Input | None, Input]:
    """Plan the heights and the mapping. Returns the normal, and the alpha."""
    heights, closure = conversion.heights, conversion.closure
    relief, evaluator = conversion.material.thick_surface.relief, conversion.evaluator
    if conversion.is_first and displacement.is_already_real(conversion.material):
        plan.own(cycles_method="DISPLACED")
    has_none = relief.ground == "IMAGE" and not relief.height_image
    was_made = relief.ground == "IMAGE" and relief.height_image in evaluator.known
    if heights:
        picture = _picture_of(conversion, heights)
        look.remark("height", heights.value, picture)
        _plan_ground(plan, picture)
        if heights.space:
            scale = evaluator.users.normal_scale if heights.space == "OBJECT" else 1.0
            plan.own(depth=picture.span * scale)
            if picture.span and not heights.bump:
                plan.own(midlevel=-(picture.base + heights.offset) / picture.span)
    elif not (was_made or (has_none and conversion.fills_in)):
        shape.map_to_color(plan, conversion)
    elif _has_normal_map(conversion):
        assert closure.normal is not None
        picture = evaluator.picture(closure.normal, "SLOPES", "height")
        _plan_ground(plan, picture)
        plan.own(depth=picture.span)
        plan.notices.append("The heights were worked out from the normal map. Check Depth.")
    else:
        shape.map_to_color(plan, conversion)
        flat = evaluator.picture(0.0, "VALUE", "height")
        plan.own(ground="IMAGE", height_image=flat.image, height_invert=False, depth=_FLAT_DEPTH)
        plan.notices.append("The material has no heights, so its ground is flat.")
    if _has_normal_map(conversion):
        return closure.normal, closure.alpha
    bumps = {it.node for it in upstream(closure.normal) if node_of(it, "Bump")}
    if bumps - {heights and heights.bump}:
        plan.notices.append("The preview leaves out a bump that lies over the heights.")
    return None, closure.alpha


def plan_shading(plan: Plan, conversion: Conversion) -> None:
    """Name what only fabric has."""
    closure = conversion.closure
    for name, value in (("translucency", closure.translucency), ("sheen", closure.sheen)):
        if not algebra.is_constant(value, 0):
            plan.notices.append(f"The preview leaves out the {name}.")


def plan_file(
    plan: Plan, image: bpy.types.Image | None, file: File | None, material: bpy.types.Material
) -> None:
    """With a texture set's height map, if it has one."""
    plan.own(use_curvature=True)
    if file:
        channel = "AUTO" if file.channel == "GREY" else file.channel
        plan.own(
            ground="IMAGE", height_image=image, height_channel=channel, height_invert=file.invert
        )
    elif not material.thick_surface.relief.height_image:
        plan.notices.append("No file is named as a height or displacement map. Pick one.")


def _has_normal_map(conversion: Conversion) -> bool:
    return any(node_of(it, "NormalMap") for it in upstream(conversion.closure.normal))


def _picture_of(conversion: Conversion, heights: Heights) -> Picture:
    """Constant factors stay out of the image, so that dragging one needs no bake."""
    found = algebra.factors(heights.value)
    constant = algebra.rgb(algebra.product([it for it in found if not isinstance(it, Output)]))[0]
    varying = algebra.product([it for it in found if isinstance(it, Output)])
    return pictures.with_factor(shape.picture_of(conversion, varying, "HEIGHT", "height"), constant)


def _plan_ground(plan: Plan, picture: Picture) -> None:
    shape.map_to(plan, "height_image", picture)
    plan.own(ground="IMAGE", height_channel=picture.channel, height_invert=picture.invert)
