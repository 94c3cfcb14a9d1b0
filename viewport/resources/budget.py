"""Keeps the preview's largest textures within the GPU memory that the preferences allow.

Baked maps come first, with up to `BAKED_SHARE` of it. They stay on the GPU for as long as the file
has them, so all of the file's count. What they leave is split evenly between cast shadows and the
reliefs' light maps. Whatever does not fit is halved until it does.

Each kind's `baked_maps` module says what its maps take, in `texel_bytes` and `can_shrink`.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bpy
from numpy.typing import NDArray

from ...bake import shrink
from ...host import caches, preferences
from ...materials import kinds, store
from ...materials.recipe import Baked
from .. import by_kind

MEGABYTE = 1 << 20
BAKED_SHARE = 0.7
FULL_SIZE = 1 << 14
SMALLEST_BAKED, SMALLEST_SHADOW, SMALLEST_LIGHT_MAP = 256, 128, 64
# A light's two RGBA32F maps, and the targets that peel the layers of every light.
_SHADOW_BYTES_A_LIGHT, _SHADOW_TARGET_BYTES = 32, 70
# A light map leaves the rest of the allowance for those that come after it.
_LIGHT_MAP_SHARE = 1 / 8
_FINISH, _FINISH_TEXEL_BYTES = "finish_", 12

Size = tuple[int, int]


@dataclass(frozen=True)
class _Map:
    size: Size
    texel_bytes: float
    can_shrink: bool
    largest: int = FULL_SIZE
    """The side past which it is drawn no larger, whatever the budget."""

    def bytes_at(self, longest: int) -> float:
        columns, rows = shrink.fitted_size(self.size, longest) if self.can_shrink else self.size
        return min(columns, self.largest) * min(rows, self.largest) * self.texel_bytes


@dataclass(frozen=True)
class Shrunk(store.Stored):
    """A baked part with smaller maps. Its `images` are still those of the `whole`."""

    whole: store.Stored

    def array(self, name: str) -> NDArray[Any]:
        values = self.whole.array(name)
        if self.size(name) != self.whole.size(name):
            srgb = name in ("srgb", "color") and values.dtype == "uint8"
            values = shrink.shrunk(values, self.size(name), srgb)
        if name == "horizon":
            # It is a rise per texel of the heights.
            values = values * (max(self.whole.size("heights")) / max(self.size("heights")))
        return values


class Ledger:
    """How one draw list spends the budget."""

    def __init__(self) -> None:
        maps = _maps_of_file()
        self.longest = _longest_side(maps)
        self._megabytes = preferences.gpu_memory()
        left = self._megabytes * MEGABYTE - sum(it.bytes_at(self.longest) for it in maps)
        self._for_shadows = self._for_light_maps = left / 2
        self._light_map_sizes: dict[Hashable, int] = {}
        self._lowered: dict[str, int] = {}
        self._exceeded = left < 0
        self.kept: dict[Hashable, Any] = {}
        """The light maps in use. They are freed once no ledger has them."""

    @contextmanager
    def open(self) -> Iterator[None]:
        """Make this the ledger that `fitted` and `current` go by."""
        before, _Ledgers.open = _Ledgers.open, self
        try:
            yield
        finally:
            _Ledgers.open, _Ledgers.last = before, self

    def shadow_size(self, wanted: int, lights: int) -> int:
        """The side of the maps of cast shadows."""
        per_texel = lights and lights * _SHADOW_BYTES_A_LIGHT + _SHADOW_TARGET_BYTES
        size = _halved(wanted, SMALLEST_SHADOW, lambda n: n * n * per_texel <= self._for_shadows)
        self.note("cast shadows", wanted, size)
        return size

    def light_map_size(self, key: Hashable, wanted: int, texel_bytes: float) -> int:
        """The side of a light map. Asking again for the same one costs nothing."""
        if (key, wanted) not in self._light_map_sizes:
            most = self._for_light_maps * _LIGHT_MAP_SHARE
            size = _halved(wanted, SMALLEST_LIGHT_MAP, lambda n: n * n * texel_bytes <= most)
            self._for_light_maps -= size * size * texel_bytes
            self._exceeded |= self._for_light_maps < 0
            self._light_map_sizes[key, wanted] = size
            self.note("self-shadows and caustics", wanted, size)
        return self._light_map_sizes[key, wanted]

    def note(self, what: str, wanted: int, size: int) -> None:
        """Have the notice say so, if something is smaller than it should be."""
        if size < wanted:
            self._lowered[what] = min(size, self._lowered.get(what, size))

    def notice(self) -> str | None:
        """What the user should know, if anything."""
        if not (self._lowered or self._exceeded):
            return None
        sizes = ", ".join(f"{what} at {size}²" for what, size in self._lowered.items())
        return (
            f"The preview needs more than its {self._megabytes} MB of GPU memory"
            + (f", so it draws {sizes}" if sizes else "")
            + (". It is over that budget all the same" if self._exceeded else "")
            + ". Raise GPU Memory in the add-on's preferences."
        )


class _Ledgers:
    open: Ledger | None = None
    last: Ledger | None = None
    """Keeps its light maps for the next picture, which may come from another renderer."""


def current() -> Ledger | None:
    """The open ledger. With none, as in an export, everything has its full size."""
    return _Ledgers.open


@caches.on_clear
def _forget_last() -> None:
    """Let go of the last picture's light maps."""
    _Ledgers.last = None


def fitted(part: store.Stored) -> store.Stored:
    """The part as the open ledger can afford it."""
    ledger = current()
    side = max(max(part.size(name)) for name in part.layouts)
    if ledger is None or side <= ledger.longest:
        return part
    layouts = {}
    for name, layout in part.layouts.items():
        dtype, _rows, _columns, *channels = layout.split()
        columns, rows = shrink.fitted_size(part.size(name), ledger.longest)
        layouts[name] = " ".join((dtype, str(rows), str(columns), *channels))
    ledger.note("baked maps", side, ledger.longest)
    return Shrunk(_shrunk_key(part.key, ledger.longest), part.images, part.meta, layouts, part)


def largest_finish_map(role: str, count: int = 1) -> int:
    """Texels a side. A material's `count` maps share a texture, which may have 16384 rows."""
    return 4096 if role == "color" else 1920 if count < 8 else 1728


def keys_in_use() -> set[str]:
    """The key of every part that some material has, at the size at which it is drawn."""
    longest = _longest_side(_maps_of_file())
    return {
        _shrunk_key(part.key, longest)
        if any(it.can_shrink and max(it.size) > longest for it in _maps_of_part(material, part))
        else part.key
        for material in bpy.data.materials
        for part in material.thick_surface.bake.parts
    }


def fits_whole(material: bpy.types.Material, baked: Baked) -> bool:
    """Whether a part that is about to be stored would be drawn at its full size."""
    drawing = by_kind.drawing(kinds.of(material))
    new = [
        _Map((values.shape[1], values.shape[0]), drawing.texel_bytes(material, name), True)
        for name, values in baked.maps.items()
    ]
    return _longest_side(_maps_of_file() + new) >= max(max(it.size) for it in new)


def _shrunk_key(key: str, longest: int) -> str:
    return f"{key} at {longest}"


def _maps_of_file() -> list[_Map]:
    """Materials that share a part share its textures."""
    maps: dict[str, list[_Map]] = {}
    for material in bpy.data.materials:
        for part in material.thick_surface.bake.parts:
            if material.users > material.use_fake_user and not maps.get(part.key):
                maps[part.key] = _maps_of_part(material, part)
    return [it for each in maps.values() for it in each]


def _maps_of_part(material: bpy.types.Material, part: Any) -> list[_Map]:
    kind = kinds.find(material)
    if not kind or part.kind != kind.identifier or part.version > store.FORMAT_VERSION:
        return []
    drawing, maps = by_kind.drawing(kind), []
    for item in part.maps:
        _dtype, rows, columns, *_ = item.layout.split()
        size = int(columns), int(rows)
        if part.name.startswith(_FINISH):
            largest = largest_finish_map(part.name.removeprefix(_FINISH))
            maps.append(_Map(size, _FINISH_TEXEL_BYTES, True, largest))
        else:
            cost = drawing.texel_bytes(material, item.name)
            maps.append(_Map(size, cost, drawing.can_shrink(part.name)))
    return maps


def _longest_side(maps: list[_Map]) -> int:
    most = preferences.gpu_memory() * MEGABYTE * BAKED_SHARE
    return _halved(FULL_SIZE, SMALLEST_BAKED, lambda n: sum(it.bytes_at(n) for it in maps) <= most)


def _halved(size: int, smallest: int, fits: Callable[[int], bool]) -> int:
    while size > smallest and not fits(size):
        size //= 2
    return size
