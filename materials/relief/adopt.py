"""A relief's own settings, from a material's nodes or from a texture set."""

import bpy

from ..adopt import pictures, shape
from ..adopt.from_nodes import Conversion
from ..adopt.look import Look
from ..adopt.pictures import Picture
from ..adopt.plan import Plan
from ..adopt.record import Findings
from ..adopt.texture_set import File
from ..graphs import algebra
from ..graphs.heights import Heights
from ..graphs.model import Input, Output, node_of, upstream
from ..recipe import Source
from . import displacement

SHAPE_ROLE = "HEIGHT"
"""The file of a texture set that gives it its shape."""

# Ground with no heights of its own lies this far down, to leave room for water.
_FLAT_DEPTH = 0.02
# What stands for a factor that varies.
_TYPICAL = 0.5
# A bump is no real depth if it is deeper than this share of its repeat, or than the second and
# steeper than 45 degrees on average. It gets the third share at most, and this mean slope.
_ABSURD_SHARE, _SUSPECT_SHARE, _SANE_SHARE, _SANE_SLOPE = 0.34, 0.2, 0.04, 0.25
_SLOPE_TEXELS = 512

CAUTIOUS = (({"occlusion": 0.0}, "Its hollows came out darker than they were, so Occlusion is 0."),)
"""What to try if the converted material looks different head-on, and what to say of it."""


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
        shape.doubt(plan, "height", look.remark("height", heights.value, picture))
        _plan_ground(plan, picture)
        if heights.space:
            _plan_depth(plan, conversion, picture, heights)
    elif not (was_made or (has_none and conversion.fills_in)):
        shape.map_to_color(plan, conversion)
    elif _has_normal_map(conversion):
        assert closure.normal is not None
        picture = evaluator.picture(closure.normal, "SLOPES", "height")
        _plan_ground(plan, picture)
        plan.own(depth=picture.span)
        if conversion.is_first:
            plan.own(use_object_scale=True, reference_scale=evaluator.users.normal_scale)
        plan.notices.append("The heights were worked out from the normal map. Check Depth.")
    else:
        shape.map_to_color(plan, conversion)
        flat = evaluator.picture(0.0, "VALUE", "height")
        plan.own(ground="IMAGE", height_image=flat.image, height_invert=False, depth=_FLAT_DEPTH)
        plan.notices.append("The material has no heights, so its ground is flat.")
    if _has_normal_map(conversion):
        return closure.normal, closure.alpha
    bumps = {it.node for it in upstream(closure.normal) if node_of(it, "Bump")}
    if {it.digest for it in bumps} - {heights and heights.bump and heights.bump.digest}:
        plan.notices.append("The preview leaves out a bump that lies over the heights.")
    return None, closure.alpha


def plan_shading(plan: Plan, conversion: Conversion) -> None:
    """The sheen, which the preview has even; and a notice for what only fabric has."""
    closure = conversion.closure
    factors = algebra.factors(closure.sheen_color)
    even = [_TYPICAL if isinstance(it, Output) else it for it in factors]
    roughness = _TYPICAL if isinstance(closure.sheen_roughness, Output) else closure.sheen_roughness
    plan.own(sheen_color=algebra.rgb(algebra.product(even)), sheen_roughness=roughness)
    if even != factors:
        plan.notices.append("The sheen varies, and the preview has it even.")
    if not algebra.is_constant(closure.translucency, 0):
        plan.notices.append("The preview leaves out the translucency.")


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


def _plan_depth(plan: Plan, conversion: Conversion, picture: Picture, heights: Heights) -> None:
    users, relief = conversion.evaluator.users, conversion.material.thick_surface.relief
    is_scaled, scale = heights.space == "OBJECT", 1.0
    if is_scaled:
        # It stays that of the first time, so that the selection does not matter later.
        is_known = relief.use_object_scale and not conversion.is_first
        scale = relief.reference_scale if is_known else users.normal_scale or 1.0
        plan.own(reference_scale=scale)
    depth, findings = picture.span * scale, plan.findings
    if conversion.is_first and not displacement.is_already_real(conversion.material):
        _judge_bump(findings, picture, depth, users.repeat_length(picture.frame), heights)
    if 0 < findings.most_depth < depth:
        depth = findings.most_depth
        plan.notices.append(
            "The bump is too strong to be a real depth, so a smaller one was chosen. Check Depth."
        )
    plan.own(depth=depth, use_object_scale=is_scaled)
    if picture.span and not heights.bump:
        plan.own(midlevel=-(picture.base + heights.offset) / picture.span)


def _judge_bump(
    findings: Findings, picture: Picture, depth: float, repeat: float, heights: Heights
) -> None:
    """A Bump node's Strength blends normals. A smaller depth matches that only on low slopes."""
    strength = heights.bump.inputs["Strength"] if heights.bump else 1.0
    share, is_blended = depth / repeat, not algebra.is_constant(strength, 1)
    if share <= _SUSPECT_SHARE and not is_blended:
        return
    slope = _mean_slope(picture) * share
    if share > _ABSURD_SHARE or (share > _SUSPECT_SHARE and slope > 1):
        findings.most_depth = min(_SANE_SHARE * repeat, depth * _SANE_SLOPE / max(slope, 1e-6))
    is_steep = isinstance(strength, float) and slope > abs(strength)
    findings.has_own_slopes = bool(findings.most_depth) or (is_blended and is_steep)


def _mean_slope(picture: Picture) -> float:
    """In heights for each repeat."""
    import numpy as np

    from ...bake.resize import resized
    from ..images.reader import read

    values = read(Source(picture.image, "VALUE", picture.channel, managed=picture.managed))
    values = resized(values, *(min(side, _SLOPE_TEXELS) for side in values.shape))
    rises = ((values - np.roll(values, 1, axis)) * values.shape[axis] for axis in (0, 1))
    return float(np.hypot(*rises).mean())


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
