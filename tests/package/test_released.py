"""All that a release offered to scripts and games is still there, and means the same."""

import json
import re

import numpy as np
import pytest

from tests.support import interface
from tests.support.paths import CHECKOUT, FORMATS

RELEASES = sorted(FORMATS.glob("interface_*.json"))
PINNED_EVERY_IMPORT = ("interface_1.0.0", "interface_1.1.0")


def keeps(fact, then, now):
    """Ranges may widen, and items and optional parameters may be added."""
    if fact == "items":
        return then.items() <= now.items()
    if fact == "range":
        return now[0] <= then[0] and now[1] >= then[1]
    if fact == "parameters":
        same = all(new in (old, f"{old}=") for old, new in zip(then, now, strict=False))
        return same and len(now) >= len(then) and all(it.endswith("=") for it in now[len(then) :])
    if fact == "value":
        return np.shape(then) == np.shape(now) and np.allclose(then, now, rtol=1e-3, atol=1e-5)
    return then == now


def broken(released, current):
    return {
        name: (facts, current.get(name))
        for name, facts in released.items()
        if name not in current
        or not all(it in current[name] and keeps(it, facts[it], current[name][it]) for it in facts)
    }


@pytest.mark.really_bakes
@pytest.mark.parametrize("area", interface.AREAS)
def test_every_released_name_keeps_its_meaning(area):
    assert RELEASES
    current = interface.AREAS[area]()
    for release in RELEASES:
        released = json.loads(release.read_text("utf-8"))[area]
        only_documented = area == "imports" and release.stem not in PINNED_EVERY_IMPORT
        assert len(released) >= len(interface.DOCUMENTED) if only_documented else len(released) > 20
        assert broken(released, current) == {}


@pytest.mark.really_bakes
def test_the_next_release_pins_only_the_documented_imports():
    pinned = json.loads(interface.as_json())["imports"]
    assert broken(pinned, interface.imports()) == {}
    assert {"register", "bake.tracer.trace", "bake.march.Field.z"} < pinned.keys()
    assert not any(name.startswith("bake.fabric") for name in pinned)
    assert {name for name in pinned if name.startswith("materials.")} == {
        name for name in interface.DOCUMENTED if name.startswith("materials.")
    }


@pytest.mark.parametrize("name", interface.DOCUMENTED)
def test_the_manual_names_each_documented_import(name):
    pages = (CHECKOUT / "docs" / page for page in ("scripting.md", "images.md"))
    word = name.rpartition(".")[2]
    assert any(re.search(rf"`{word}`|\.{word}\(", page.read_text("utf-8")) for page in pages)


@pytest.mark.parametrize(
    ("then", "now"),
    [
        ({"items": {"A": 0, "B": 1}}, {"items": {"A": 1, "B": 0}}),
        ({"range": [0, 2]}, {"range": [0, 1]}),
        ({"default": 1.0}, {"default": 0.5}),
        ({"parameters": ["a"]}, {"parameters": ["a", "b"]}),
        ({"parameters": ["a", "b="]}, {"parameters": ["a", "b"]}),
        ({"value": [1, 2, 0, 0]}, {"value": [2, 1, 0, 0]}),
    ],
)
def test_each_kind_of_break_is_noticed(then, now):
    assert not broken({"name": then}, {"name": then})
    assert broken({"name": then}, {"name": now})
    assert broken({"name": then}, {})
