"""What a cloth bakes when it is woven thread by thread, and not from one tile.

| Part    | Maps                      | When                          |
|---------|---------------------------|-------------------------------|
| loom    | see `bake/drafts/loom.py` | `is_used`                     |
| density | values: bytes             | it has a density image too    |
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ...bake.drafts.limits import DraftError, check_size
from .. import store
from ..errors import UserError
from ..finish import maps
from ..recipe import Baked, Part, Source, Work
from .properties import LOOMS, FabricSettings

if TYPE_CHECKING:
    import bpy

    from ...bake.drafts.model import Draft

_NUMBERS = ("floats", "step", "run", "shafts")
# The drafts of the tiles in `bake/yarn_paths.py`.
_BUILT_IN = {"floats": "2/2", "step": 1, "run": 8, "shafts": 5}


def is_used(fabric: FabricSettings) -> bool:
    """Whether a cloth with a warp and a weft needs anything that one tile cannot give."""
    has_orders = len(fabric.warp) or len(fabric.weft)
    is_figured = fabric.figure_image or fabric.density_image or fabric.density_attribute
    return bool(fabric.weave == "DRAFT" or (fabric.weave in LOOMS and (has_orders or is_figured)))


def is_round(fabric: FabricSettings) -> bool:
    """A loom's cloth always is."""
    return bool(fabric.profile == "ROUND" or is_used(fabric))


def parts(material: bpy.types.Material) -> list[Part]:
    """None, for cloth that one tile can give."""
    fabric = material.thick_surface.fabric
    if not is_used(fabric):
        return []
    found = [part(material)]
    if fabric.density_image:
        source = Source(fabric.density_image, "VALUE", "GREY")
        found.append(Part("density", {"density": source}, maps.bake_values))
    return found


def part(material: bpy.types.Material) -> Part:
    """The one that holds the draft."""
    fabric, sources = material.thick_surface.fabric, {}
    options: dict[str, Any] = {"family": fabric.weave, **_BUILT_IN}
    if fabric.weave == "DRAFT":
        options = {
            "family": fabric.draft,
            **{it: getattr(fabric, f"draft_{it}") for it in _NUMBERS},
        }
    if options["family"] == "IMAGE":
        if not fabric.draft_image:
            raise UserError(f'"{material.name}" has no Draft Image. Pick one, or another draft.')
        sources["draft"] = Source(fabric.draft_image, "VALUE", "GREY")
    if fabric.figure_image:
        sources["figure"] = Source(fabric.figure_image, "VALUE", "GREY")
        options["figure"] = [fabric.figure_draft, fabric.figure_ends, round(fabric.weft_spacing, 3)]
    options |= {name: stripes(getattr(fabric, name)) for name in ("warp", "weft")}
    name = material.name

    def compute(arrays: Mapping[str, Any], options: Mapping[str, Any]) -> Work:
        from ...bake.drafts import loom

        with errors_of(name):
            draft = draft_of(arrays, options)
        return Baked(*(yield from loom.build(draft)))

    return Part("loom", sources, compute, options)


def stored(material: bpy.types.Material) -> store.Stored | None:
    """The loom's bake, if it has one. A bake stores it only beside a round weave's tile."""
    return store.load(material, "loom")


def depth_shown(material: bpy.types.Material) -> float:
    """The factor on the thickness. A loom's cloth is always traced, so Flat makes it thin."""
    return 1e-3 if material.thick_surface.fabric.model == "FLAT" and stored(material) else 1.0


def stripes(order: Any) -> list[list[float]]:
    """Of the warp or the weft, as `bake/drafts/model.py` has them."""
    return [[*(round(x, 5) for x in (*it.color, it.width, it.spacing)), it.count] for it in order]


def draft_of(arrays: Mapping[str, Any], options: Mapping[str, Any]) -> Draft:
    """From the sources and the options of `part`."""
    from ...bake.drafts import families, model

    numbers = families.Numbers(*(options[it] for it in _NUMBERS))
    if "draft" in arrays:
        check_size(*arrays["draft"].shape[::-1])
        lifts = arrays["draft"] > 0.5
    else:
        lifts = families.FAMILIES[options["family"]](numbers)
    if "figure" in arrays:
        family, ends, weft_spacing = options["figure"]
        second = ~lifts if family == "REVERSE" else families.FAMILIES[family](numbers)
        lifts = families.figured(lifts, second, arrays["figure"], ends, weft_spacing)
    return model.Draft(lifts, model.order_of(options["warp"]), model.order_of(options["weft"]))


@contextmanager
def errors_of(name: str) -> Iterator[None]:
    """Tells the artist of a `DraftError`, with the name of the material or the file."""
    try:
        yield
    except DraftError as error:
        raise UserError(f'"{name}": {error}.') from None
