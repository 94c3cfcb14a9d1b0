"""What a fabric material bakes.

| Part   | Maps                                                  | When                    |
|--------|-------------------------------------------------------|-------------------------|
| mask   | cells, reach0, reach1, basis0, basis1, mean           | always                  |
|        | threads, views, gains; for a weave frame0, frame1     | the profile is round    |
| color  | color: sRGB bytes, straight alpha                     | there is a colour image |
| normal | normal: bytes, green up                               | there is a normal image |

`bake/fabric.py` describes the mask's maps and facts, and `loom.py` has the parts of a draft.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...bake.steps import within
from .. import store
from ..errors import UserError
from ..finish import lookups, maps
from ..keyframes import is_animated
from ..recipe import GRAPH_MARK, Baked, Part, Source, Work
from . import loom, units
from .constants import LEAST_OPENNESS
from .properties import LOOMS

if TYPE_CHECKING:
    import bpy
    from numpy.typing import NDArray

    Arrays = dict[str, NDArray[Any]]

Options = Mapping[str, Any]

# A leaf, a card or a foil, in world units.
_SHEET_THICKNESS = 0.0005


def parts(material: bpy.types.Material) -> list[Part]:
    """The parts that this material needs as it is set now."""
    fabric = material.thick_surface.fabric
    found = [_mask_part(material)]
    found += loom.parts(material)
    if maps.aligned(material, "color"):
        found.append(Part("color", {"color": Source(fabric.color_image, "COLOR")}, _bake_color))
    if maps.aligned(material, "normal"):
        normal = Source(fabric.normal_image, "NORMAL", invert=fabric.normal_format == "DIRECTX")
        found.append(Part("normal", {"normal": normal}, _bake_normal))
    return found


def shape_image(material: bpy.types.Material) -> bpy.types.Image | None:
    """The image that holds the mask, if one does."""
    fabric = material.thick_surface.fabric
    return (fabric.opacity_image or fabric.color_image) if fabric.weave == "IMAGE" else None


def after_bake(material: bpy.types.Material) -> None:
    """Give a new mask its first thickness, unless the user has chosen one.

    A mask that has only been painted on keeps the thickness that it has.
    """
    fabric = material.thick_surface.fabric
    before, fabric.thickness_source = fabric.thickness_source, _mask_identity(material)
    is_in_use = shape_image(material) and before in ("", fabric.thickness_source)
    stays = fabric.is_property_set("thickness") and (is_in_use or not fabric.thickness_is_automatic)
    if not stays and not is_animated(material, "fabric.thickness", "fabric.thickness_length"):
        match_thickness(material)


def _mask_identity(material: bpy.types.Material) -> str:
    """Changes with the mask's image, size, channel or node graph, but not with its pixels."""
    image, record = shape_image(material), store.record_of(material, "mask")
    name = image and image.get(GRAPH_MARK, image.name)
    return f"{name} {json.loads(record.meta)['size']} {record.settings}"


def match_thickness(material: bpy.types.Material) -> bool:
    """Make the thickness what suits the baked mask. False when that is not known."""
    fabric = material.thick_surface.fabric
    mask = store.load(material, "mask")
    if mask is None:
        return False
    in_texels = fabric.thickness_unit == "TEXEL"
    unit = 1.0 if in_texels else units.texel_length(material, mask.meta)
    if unit is None:
        return False
    texels = mask.meta.get("first_thickness", mask.meta["thread_width"])
    if mask.meta.get("is_sheet") and (length := units.texel_length(material, mask.meta)):
        texels = min(texels, _SHEET_THICKNESS / length)
    fabric.thickness = texels * unit * (fabric.thickness_ratio if "weave" in mask.meta else 1)
    fabric.thickness_is_automatic = True
    return True


def _mask_part(material: bpy.types.Material) -> Part:
    fabric = material.thick_surface.fabric
    # An option at its default is left out, so that bakes from before it existed keep their keys.
    shape: dict[str, Any] = {"profile": "ROUND"} if loom.is_round(fabric) else {}
    if fabric.weave != "IMAGE":
        weft = [round(fabric.weft_width, 3), round(fabric.weft_spacing, 3)]
        if fabric.weave in LOOMS and weft != [1, 1]:
            shape["weft"] = weft
        if fabric.weave == "PERFORATED" and fabric.sheet_detail > 1:
            shape["detail"] = fabric.sheet_detail
        openness = round(max(fabric.openness, LEAST_OPENNESS), 4)
        options = {"weave": fabric.weave, "openness": openness, **shape}
        return Part("mask", {}, _bake_weave, options)
    image = shape_image(material)
    if not image:
        raise UserError(
            f'"{material.name}" has no image. Pick an opacity image, or a weave as its Pattern.'
        )
    from_alpha = not fabric.opacity_image and fabric.mask_channel == "AUTO"
    source = Source(
        image,
        "MASK",
        "ALPHA" if from_alpha else fabric.mask_channel,
        fabric.mask_invert,
        managed=lookups.of(material, "opacity_image", image).managed,
    )

    def compute(arrays: Arrays, options: Options) -> Work:
        return _bake_mask(arrays, options, image.name, from_alpha)

    sources = {"mask": source}
    if shape and fabric.height_image:
        sources["height"] = Source(fabric.height_image, "HEIGHT")
    return Part("mask", sources, compute, {"denoise": fabric.mask_denoise, **shape})


def _bake_mask(arrays: Arrays, options: Options, name: str, from_alpha: bool) -> Work:
    from ...bake import fabric, masks, sheets

    mask = yield from masks.to_bytes(arrays.pop("mask"))
    noise = (yield from masks.remove_noise(mask)) if options["denoise"] else 0
    if mask.min() == 255:
        cure = "Pick an opacity image." if from_alpha else "Pick another image or channel."
        raise UserError(f'"{name}" has no transparency, so the fabric has no holes. {cure}')
    if mask.max() == 0:
        raise UserError(
            f'"{name}" is empty, so the fabric has no threads. Pick another image or channel.'
        )
    if "profile" in options:
        baked, meta = yield from fabric.bake_round(mask, arrays.pop("height", None))
        return Baked(baked, {**meta, "noise": noise / 255})
    baked, meta = yield from fabric.bake(mask)
    is_sheet = yield from within(sheets.is_sheet(mask, meta), 1.0, 1.0)
    facts = {"is_sheet": is_sheet, "first_thickness": sheets.first_thickness(meta, is_sheet)}
    return Baked(_stored(baked), {**meta, **facts, "noise": noise / 255})


def _bake_weave(_arrays: Arrays, options: Options) -> Work:
    from ...bake import fabric, masks, weaves, yarn_paths, yarns

    kind, openness, is_round = options["weave"], options["openness"], "profile" in options
    facts: dict[str, Any] = {"weave": kind}
    if kind == "DRAFT":
        # The loom's maps give the yarns' paths. A tile gives their sizes, whatever its draft.
        width, spacing = options.get("weft", (1, 1))
        share = units.woven_share(openness, width, spacing)
        # Ends and picks in the width of one end.
        kind, facts["threads"] = "PLAIN", (share, share / spacing)
    if kind in yarn_paths.PATTERNS and (
        is_round or "weft" in options or kind not in weaves.PATTERNS
    ):
        weft = yarn_paths.Weft(*options.get("weft", ()))
        woven = yield from within(yarns.generate(kind, openness, weft), 0.0, 0.2)
        mask = yield from masks.to_bytes(woven.opacity)
        width = woven.threads.width
        job = fabric.bake_round(mask, woven=woven) if is_round else fabric.bake(mask, None, width)
        job = within(job, 0.2, 1.0)
    else:
        weave = weaves.generate(kind, openness, options.get("detail", 1))
        mask = yield from masks.to_bytes(weave.opacity)
        shape = weave.height, weave.thread_width
        job = fabric.bake_round(mask) if is_round else fabric.bake(mask, *shape)
    baked, meta = yield from job
    return Baked(_stored(baked), {**meta, **facts})


def _stored(baked: Arrays) -> Arrays:
    """Only the preview's Walls model reads the counts, and the GPU makes those from the mask."""
    return {name: values for name, values in baked.items() if name not in ("walls", "corners")}


def _bake_color(arrays: Arrays, _options: Options) -> Work:
    from ...bake import masks

    return Baked({"color": (yield from masks.to_rgba_bytes(arrays.pop("color"), srgb=True))})


def _bake_normal(arrays: Arrays, _options: Options) -> Work:
    from ...bake import masks

    return Baked({"normal": (yield from masks.to_rgba_bytes(arrays.pop("normal"), srgb=False))})
