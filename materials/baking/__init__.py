"""Runs a material's bake: read the sources, compute or share each part, store them all at once.

The file is not touched before the last step, so a bake that fails or is dropped half way leaves
the previous one as it was.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from typing import Any

import bpy

from ...bake.steps import Steps, finish, within
from ...host.signals import Signal
from .. import baking_status, rollback, store
from ..errors import UserError
from ..images import source_file
from ..recipe import Baked, Part

baked: Signal[[bpy.types.Material]] = Signal()
"""A material has just been baked. It comes before the images it let go of are removed."""

unstored: set[str] = set()
"""Keys of the parts that a running bake has computed. Caches keep what they made of them."""

Prepare = Callable[[bpy.types.Material, str, Baked], Steps[None]]
"""Gets each new part's key and arrays, so that the first draw need not read them back."""

# Where reading, computing and encoding end, as shares of a part's time.
_READ, _COMPUTED, _ENCODED = 0.15, 0.7, 0.85
# A colour or normal map is little more than copied.
_LIGHT_PART = 0.15


def bake(material: bpy.types.Material) -> None:
    """Bake what the material needs, to the end. Bad input raises `UserError`."""
    finish(steps(material))


def steps(material: bpy.types.Material, prepare: Prepare | None = None) -> Steps[None]:
    """`bake` as a generator of its progress. Close it to cancel."""
    check_editable(material)
    if not material.thick_surface.use_own_shader:
        return (yield from _steps(material, prepare))
    from ..adopt import from_nodes

    yield 0.0
    try:
        with rollback.on_failure(material):
            from_nodes.refresh(material)
            yield from _steps(material, prepare)
    finally:
        store.remove_unused()


def _steps(material: bpy.types.Material, prepare: Prepare | None) -> Steps[None]:
    name, kind = material.name, material.thick_surface.kind
    parts = baking_status.parts_of(material)
    if not parts:
        raise UserError(f'"{name}" has no image to bake. Pick one.')
    entries: list[store.Entry] = []
    weights = [_weight(part) for part in parts]
    try:
        finish(store.damaged_image(material))
        for part in parts:
            for source in part.sources.values():
                source_file.check(source.image)
                yield 0.0
        for index, part in enumerate(parts):
            start, end = (sum(weights[:count]) / sum(weights) for count in (index, index + 1))
            entries.append((yield from within(_entry(material, kind, part, prepare), start, end)))
        if material.thick_surface.kind != kind:
            raise UserError(f'The kind of "{name}" was changed during its bake. Bake again.')
    except ReferenceError:
        raise UserError(f'"{name}" or one of its images was deleted during the bake.') from None
    except MemoryError:
        raise UserError(f'Baking "{name}" ran out of memory. Use smaller images.') from None
    finally:
        unstored.clear()
    store.commit(material, entries)
    baking_status.recipe_of(material).after_bake(material)
    baked.emit(material)
    store.remove_unused()


def check_editable(material: bpy.types.Material) -> None:
    """Refuse a material whose changes Blender would not save."""
    if material.library or material.override_library:
        raise UserError(
            f'"{material.name}" is linked from a library and is read-only. '
            "Make it local, or change it in its own file."
        )


def _weight(part: Part) -> float:
    roles = {source.role for source in part.sources.values()}
    return _LIGHT_PART if roles and roles <= {"COLOR", "NORMAL", "VALUE"} else 1.0


def _entry(
    material: bpy.types.Material, kind: str, part: Part, prepare: Prepare | None
) -> Steps[store.Entry]:
    from ..images import reader

    settings = baking_status.settings_of(part)
    stamps = {}
    for name, source in part.sources.items():
        stamps[name] = yield from within(source_file.stamp(source), 0, 0)
    if unchanged := _unchanged(material, part.name, settings, stamps):
        return unchanged

    arrays, facts = {}, {}
    for index, (name, source) in enumerate(part.sources.items()):
        start, end = (_READ * count / len(part.sources) for count in (index, index + 1))
        reading = yield from within(reader.reading(source), start, end)
        arrays[name] = reading.values
        facts[name] = {
            "stamp": stamps[name],
            "digest": (yield from within(reader.digest(reading.values), end, end)),
            "channel": reading.channel,
            "remark": reading.remark,
        }
        del reading
    entry = store.Entry(part.name, _key(kind, part, facts), settings, facts)
    if store.find(entry.key) is None:
        result = yield from within(part.compute(arrays, part.options), _READ, _COMPUTED)
        del arrays
        entry.meta = json.dumps(result.meta)
        entry.files = yield from within(_encoded(result), _COMPUTED, _ENCODED)
        if prepare:
            unstored.add(entry.key)
            yield from within(prepare(material, entry.key, result), _ENCODED, 1)
    return entry


def _unchanged(
    material: bpy.types.Material, name: str, settings: str, stamps: Mapping[str, str]
) -> store.Entry | None:
    """The stored part, when its files' checksums prove that there is nothing to read."""
    record = store.record_of(material, name)
    if record is None or record.settings != settings or store.find(record.key) is None:
        return None
    if not all(stamps.values()) or stamps != {item.name: item.stamp for item in record.sources}:
        return None
    facts = {
        item.name: {fact: getattr(item, fact) for fact in ("stamp", "digest", "channel", "remark")}
        for item in record.sources
    }
    return store.Entry(name, record.key, settings, facts)


def _key(kind: str, part: Part, facts: Mapping[str, Mapping[str, Any]]) -> str:
    digests = {name: fact["digest"] for name, fact in facts.items()}
    inputs = [store.FORMAT_VERSION, kind, part.name, dict(part.options), digests]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:32]


def _encoded(result: Baked) -> Steps[dict[str, store.Encoded]]:
    from ..store import encoder

    files = {}
    for index, (name, array) in enumerate(result.maps.items()):
        start, end = (count / len(result.maps) for count in (index, index + 1))
        content = yield from within(encoder.encode(array), start, end)
        layout = " ".join(map(str, (array.dtype.name, *array.shape)))
        files[name] = store.Encoded(layout, encoder.suffix(array), content)
    return files
