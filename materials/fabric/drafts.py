"""Moves a draft between a material's settings and a WIF file, a thread count or an image."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Color

from ...bake.drafts import model, motif, tartan, wif
from ...bake.drafts.limits import LEAST_RATIO, MOST_RATIO
from ...bake.drafts.model import SPACING, WIDTH, Draft
from ...bake.steps import finish
from ..errors import UserError
from ..images import reader
from . import loom
from .properties import LOOMS, FabricSettings

# What a cloth starts as, unless the artist has set these or it was a woven cloth already.
_FIRST_CLOTH = {
    **{"openness": 0.05, "translucency": 0.2, "thickness_ratio": 0.7},
    **{"twist": 0.5, "fibre": 0.6},
}


def read_file(path: Path) -> tuple[Draft, list[str]]:
    """A WIF file's draft, and remarks on it."""
    try:
        if path.stat().st_size > wif.MOST_BYTES:
            raise UserError(f'"{path.name}" is past the limit of {wif.MOST_BYTES >> 20} MB.')
        content = path.read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise UserError(f'Cannot read "{path}": {cause}. Check the path.') from None
    with loom.errors_of(path.name):
        draft, remarks = wif.read(content)
    return draft, [f'"{path.name}": {it}' for it in remarks]


def take(material: bpy.types.Material, draft: Draft, name: str) -> None:
    """Make the material a round fabric that is woven so. The draft is as `wif` has it."""
    surface, fabric = material.thick_surface, material.thick_surface.fabric
    was_woven = surface.kind == "FABRIC" and fabric.weave in LOOMS
    is_preset = bool(surface.preset)
    for setting, value in _FIRST_CLOTH.items():
        if not fabric.is_property_set(setting) or (is_preset and not was_woven):
            setattr(fabric, setting, value)
    if is_preset and not was_woven:
        surface.finish.metallic = 0.0
    count = fabric.threads_per_cm
    surface.kind, surface.preset = "FABRIC", ""
    fabric.weave, fabric.profile, fabric.draft = "DRAFT", "ROUND", "IMAGE"
    fabric.draft_image, fabric.figure_image = picture(draft.lifts, name), None
    warp, weft = draft.warp[:, WIDTH:].mean(axis=0), draft.weft[:, WIDTH:].mean(axis=0)
    fabric.weft_width, fabric.weft_spacing = weft / warp
    if was_woven:
        fabric.threads_per_cm = count
    is_dyed = (draft.warp[:, :3] < 1).any() or (draft.weft[:, :3] < 1).any()
    if is_dyed:
        fabric.color = fabric.weft_color = (1.0, 1.0, 1.0)
    for order, threads in ((fabric.warp, draft.warp), (fabric.weft, draft.weft)):
        ratios = (threads[:, WIDTH:] / np.median(threads[:, WIDTH:], axis=0)).round(5)
        stripes = model.stripes_of(
            np.hstack([threads[:, :3], ratios.clip(LEAST_RATIO, MOST_RATIO)])
        )
        is_blank = len(stripes) == 1 and not is_dyed
        set_order(order, [] if is_blank else [[*_linear(it[:3]), *it[3:]] for it in stripes])


def of(material: bpy.types.Material) -> Draft:
    """The draft of its settings, as `wif` has it. It needs no bake."""
    fabric = material.thick_surface.fabric
    draft = _woven(material)
    spacing, width = 1 / fabric.threads_per_cm, fabric.thread_millimetres / 10
    orders = []
    for order, tint, ratios in (
        (draft.warp, (1.0, 1.0, 1.0), (1.0, 1.0)),
        (draft.weft, fabric.weft_color, (fabric.weft_width, fabric.weft_spacing)),
    ):
        colors = [
            Color(it).from_scene_linear_to_srgb()[:] for it in order[:, :3] * fabric.color * tint
        ]
        lengths = order[:, [WIDTH, SPACING]] / order[:, [WIDTH, SPACING]].mean(axis=0)
        orders.append(np.hstack([colors, lengths * ratios * (width, spacing)]))
    return Draft(draft.lifts, *orders)


def _woven(material: bpy.types.Material) -> Draft:
    surface = material.thick_surface
    if surface.kind != "FABRIC" or surface.fabric.weave not in LOOMS:
        raise UserError(
            f'"{material.name}" has no warp and weft. Make it a fabric whose Pattern is Draft, '
            "Plain Weave, Twill or Satin."
        )
    part = loom.part(material)
    arrays = {name: finish(reader.reading(it)).values for name, it in part.sources.items()}
    with loom.errors_of(material.name):
        return loom.draft_of(arrays, part.options)


def make_paintable(material: bpy.types.Material, least_side: int) -> bpy.types.Image:
    """Turn the draft into an image of whole repeats, if it is not one. The cloth stays the same."""
    fabric = material.thick_surface.fabric
    if not (fabric.weave == "DRAFT" and fabric.draft == "IMAGE" and fabric.draft_image):
        if fabric.draft == "IMAGE":
            fabric.draft = "PLAIN"
        lifts = _woven(material).lifts
        lifts = np.tile(lifts, [-(-least_side // side) for side in lifts.shape])
        fabric.draft_image, fabric.figure_image = picture(lifts, f"{material.name} Draft"), None
        fabric.weave, fabric.draft = "DRAFT", "IMAGE"
    image: bpy.types.Image = fabric.draft_image
    return image


def set_thread_count(
    fabric: FabricSettings, text: str, orders: Iterable[str], mirror: bool
) -> None:
    """Replace the "warp", the "weft" or both with a tartan's sett."""
    with loom.errors_of(fabric.id_data.name):
        sett = tartan.stripes(text, mirror)
    for name in orders:
        set_order(getattr(fabric, name), [[*_linear(rgb), 1, 1, count] for rgb, count in sett])


def set_order(order: Any, stripes: Sequence[model.Stripe]) -> None:
    """Fill the warp's list or the weft's."""
    order.clear()
    for _ in stripes:
        order.add()
    order.foreach_set("color", [part for it in stripes for part in it[:3]])
    order.foreach_set("width", [it[WIDTH] for it in stripes])
    order.foreach_set("spacing", [it[SPACING] for it in stripes])
    order.foreach_set("count", [int(it[5]) for it in stripes])


def picture(values: Any, name: str) -> bpy.types.Image:
    """A packed image of (rows, columns) greys."""
    image: Any = bpy.data.images.new(name, *values.shape[::-1], is_data=True)
    pixels = np.ones((*values.shape, 4), np.float32)
    pixels[..., :3] = values[..., None]
    image.pixels.foreach_set(pixels.ravel())
    image.pack()
    return image


def damask_motif() -> bpy.types.Image:
    """A new one each time, since the artist may paint on it."""
    return picture(motif.damask(), "Damask")


def _linear(srgb: Sequence[float]) -> list[float]:
    return [max(it, 0.0) for it in Color(srgb).from_srgb_to_scene_linear()[:]]
