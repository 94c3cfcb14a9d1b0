"""What a material needs baked, and whether its stored bake still answers to that."""

import json
from typing import Any

import bpy

from ..bake.steps import Steps, finish
from ..host.caches import BoundedCache
from . import by_kind, kinds, store
from .adopt import record
from .finish import maps
from .images import source_file
from .recipe import Part, Source

_digests: BoundedCache[tuple[Any, ...], str] = BoundedCache(256)


def recipe_of(material: bpy.types.Material) -> by_kind.Recipe:
    """The module that says what this material's kind bakes."""
    return by_kind.recipe(kinds.of(material))


def parts_of(material: bpy.types.Material) -> list[Part]:
    """The parts that the material's settings ask for."""
    return [*recipe_of(material).parts(material), *(it.part for it in maps.of(material))]


def settings_of(part: Part) -> str:
    """All that a part depends on but the pixels, as text that can be compared."""
    sources = {name: _manner(source) for name, source in part.sources.items()}
    return json.dumps({"options": dict(part.options), "sources": sources}, sort_keys=True)


def is_baked(material: bpy.types.Material) -> bool:
    """Whether anything is stored for the material's kind."""
    surface = material.thick_surface
    return any(part.kind == surface.kind for part in surface.bake.parts)


def settings_match(material: bpy.types.Material, parts: list[Part]) -> bool:
    """Whether exactly these parts are stored, baked with these settings. Reads no file."""
    if record.is_behind(material):
        return False
    records = [store.record_of(material, part.name) for part in parts]
    return len(parts) == len(material.thick_surface.bake.parts) and all(
        stored and stored.settings == settings_of(part)
        for part, stored in zip(parts, records, strict=True)
    )


def changed_source(material: bpy.types.Material) -> Steps[str | None]:
    """The name of an image whose values are not the ones baked, or None.

    A file with the same checksum is not decoded. One that cannot be read raises `UserError`.
    """
    if damaged := (yield from store.damaged_image(material)):
        return damaged
    baked = [
        (source, stored.sources[name].stamp, stored.sources[name].digest)
        for part in parts_of(material)
        if (stored := store.record_of(material, part.name))
        for name, source in part.sources.items()
        if name in stored.sources
    ]
    for source, baked_stamp, baked_digest in baked:
        source_file.check(source.image)
        yield 0.0
        stamp = yield from source_file.stamp(source)
        if stamp and stamp == baked_stamp:
            continue
        if (yield from _digest(source, stamp)) != baked_digest:
            return str(source.image.name)
    return (yield from record.changed_picture(material))


def is_stale(material: bpy.types.Material) -> bool:
    """Whether baking now would change anything. It may read the source images."""
    if not settings_match(material, parts_of(material)):
        return True
    return finish(changed_source(material)) is not None


def _manner(source: Source) -> tuple[Any, ...]:
    usual = source.role, source.channel, bool(source.invert), bool(source.normalize)
    manner = (*usual, "managed") if source.managed else usual
    space = (source.managed or source.role == "COLOR") and source_file.unusual_working_space()
    return (*manner, space) if space else manner


def _digest(source: Source, stamp: str) -> Steps[str]:
    from .images import reader

    key = (stamp, *_manner(source))
    if key in _digests:
        return _digests[key]
    reading = yield from reader.reading(source)
    digest = yield from reader.digest(reading.values)
    if stamp:
        _digests[key] = digest
    return digest
