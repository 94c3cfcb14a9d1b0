"""The masks that the accuracy of fabric is measured on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import bpy

from tests.support import fabric_views
from tests.support.fabric_views import Swatch
from thick_surfaces.materials.images import reader
from thick_surfaces.materials.recipe import Source

GENERATED: dict[str, Callable[[], Swatch]] = {
    "One-texel net": lambda: Swatch(fabric_views.square_net(6, 5)),
    "Plain weave": partial(Swatch, weave="PLAIN", openness=0.6),
    "Twill": partial(Swatch, weave="TWILL", openness=0.3),
    "Satin": partial(Swatch, weave="SATIN", openness=0.15),
    "Mosquito net": partial(Swatch, weave="NET", openness=0.7),
    "Tulle": partial(Swatch, weave="TULLE", openness=0.85),
    "Chain-link": partial(Swatch, weave="CHAIN_LINK", openness=0.85),
    "Perforated": partial(Swatch, weave="PERFORATED", openness=0.4),
    "Slats": partial(Swatch, weave="SLATS", openness=0.6),
    "Lace": partial(Swatch, weave="LACE", openness=0.55),
}
REAL = (
    "Fabric_Lace_038_opacity.png",
    "Fence003_1K_Opacity.png",
    "MetalWalkway010_2K_Opacity.jpg",
    "eztree_oak_color.png",
)
"""Published masks that the tests use where they are found."""


def from_file(path: Path) -> Swatch:
    """The tracer gets the file's own values, with any noise left in."""
    image = bpy.data.images.load(str(path))
    swatch = Swatch(opacity_image=image)
    swatch.mask = reader.read(Source(image, "MASK"))
    return swatch
