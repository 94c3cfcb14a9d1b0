"""Each layer imports only the layers under it, and only what Blender ships."""

import ast
import re
import sys

import pytest

from tests.support.paths import CHECKOUT

BLENDER = {"bpy", "bpy_extras", "bmesh", "gpu", "gpu_extras", "blf", "mathutils", "numpy"}
WORK = {"bake", "gpu_shaders", "materials", "viewport", "nodes", "demos", "export"}
WORK |= {"host", "lighting"}
# Whoever may use a layer may use the layers that it is built on.
ALLOWED = {
    "bake": {"numpy"},
    "gpu_shaders": {"gpu"},
    "host": {"bpy"},
    "materials": {"bake", "host"} | BLENDER - {"gpu", "gpu_extras"},
    "lighting": {"materials", "bake"} | BLENDER - {"gpu", "gpu_extras"},
    "viewport": {"host", "lighting", "materials", "gpu_shaders", "bake"} | BLENDER,
    "nodes": {"host", "lighting", "materials", "bake"} | BLENDER - {"gpu", "gpu_extras"},
    "demos": {"materials", "bake"} | BLENDER - {"gpu", "gpu_extras"},
    "export": {"materials", "gpu_shaders", "viewport", "bake"} | BLENDER,
    "operators": WORK | BLENDER,
    "panels": WORK | BLENDER | {"operators"},
}
STANDARD = sys.stdlib_module_names - {"threading", "multiprocessing", "concurrent"}


def imported(source, depth):
    """Layers and outside packages that a module `depth` folders under the root imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not 0 < node.level <= depth:
            names = [node.module] if node.module else [alias.name for alias in node.names]
            yield from (name.split(".")[0] for name in names)


def test_every_form_of_import_is_seen():
    source = "import a.b\nfrom c import d\nfrom . import e\n"
    source += "def f():\n from ..g.h import i\n from .. import j"
    assert set(imported(source, 1)) == {"a", "c", "g", "j"}


def test_every_package_has_a_rule():
    packages = {path.parent.name for path in CHECKOUT.glob("*/__init__.py")}
    assert packages - {"tools"} == set(ALLOWED)


@pytest.mark.parametrize("layer", ALLOWED)
def test_layer_imports_only_what_it_may(layer):
    wrong = [
        f"{path.relative_to(CHECKOUT)} imports {name}"
        for path in (CHECKOUT / layer).rglob("*.py")
        for name in imported(path.read_text("utf-8"), len(path.relative_to(CHECKOUT).parts) - 1)
        if name not in ALLOWED[layer] | STANDARD | {layer}
    ]
    assert not wrong


def test_only_the_host_has_handlers_and_timers():
    hooks = re.compile(r"app\.handlers|app\.timers|draw_handler_add|msgbus")
    paths = [path for layer in ALLOWED for path in (CHECKOUT / layer).rglob("*.py")]
    found = {path.relative_to(CHECKOUT) for path in paths if hooks.search(path.read_text("utf-8"))}
    assert {path.as_posix() for path in found} == {"host/events.py", "host/timers.py"}


def test_tools_build_on_the_tests_and_never_the_reverse():
    sources = {path: path.read_text("utf-8") for path in (CHECKOUT / "tests").rglob("*.py")}
    assert [path for path, text in sources.items() if "tools" in imported(text, 0)] == []


def test_only_a_kinds_own_modules_ask_which_kind_or_layer_a_material_has():
    """All else goes by the registries, so that a new kind cannot pass for an old one."""
    asks = re.compile(r"""\.(kind [=!]= "(FABRIC|RELIEF)|layer (==|in) \(?"[A-Z])""")
    paths = [path for layer in WORK - {"demos"} for path in (CHECKOUT / layer).rglob("*.py")]
    found = [path for path in paths if asks.search(path.read_text("utf-8"))]
    assert [it for it in found if not {"fabric", "relief", "adopt"} & set(it.parts)] == []
