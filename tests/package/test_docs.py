"""The manual agrees with the add-on."""

import itertools
import re
import runpy
from collections import Counter

import bpy
import pytest

from tests.support import scenes
from tests.support.paths import CHECKOUT
from thick_surfaces.materials import baking_status

DOCS = CHECKOUT / "docs"
PAGES = {path: path.read_text("utf-8") for path in (CHECKOUT / "README.md", *DOCS.glob("*.md"))}
EACH_PAGE = pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)

SETTINGS_HEADER = ["Setting", "Python", "Default", "Meaning"]
NEEDS_BAKE, MAY_NEED_BAKE = "†", "‡"
FILE_BROWSER_ARGUMENTS = re.compile(r"filter_\w+|check_existing")

# Between them, these states of a material put each of its settings to use.
STATES = {
    "FABRIC": [{"weave": weave, "profile": "ROUND"} for weave in ("IMAGE", "PLAIN", "DRAFT")]
    + [{"weave": "DRAFT", "draft": "IMAGE"}],
    "RELIEF": [
        {"ground": ground, "layer": layer}
        for ground, layer in itertools.product(("IMAGE", "TILES"), ("WAVES", "IMAGE", "DROPS"))
    ],
}


def prose(text):
    return re.sub(r"```.*?```", "", text, flags=re.DOTALL)


def table_rows(text, header):
    """The cells of each row, in all the tables with this header."""
    for table in re.findall(r"(?:^\|.*\n?)+", text, re.MULTILINE):
        first, _, *rows = (
            [cell.strip() for cell in line.strip("|").split("|")] for line in table.splitlines()
        )
        if first == header:
            yield from rows


def anchors(text):
    headings = re.findall(r"^#+ (.*)", prose(text), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings}


def settings_of(struct):
    """What a user can set, by Python name. Nested groups are read-only."""
    return {
        prop.identifier: prop
        for prop in struct.properties
        if prop.identifier != "name" and not (prop.is_hidden or prop.is_readonly)
    }


def settings_for(page):
    """The settings that this page has to list."""

    def inner(struct, name):
        return struct.properties[name].fixed_type

    surface = inner(bpy.types.Material.bl_rna, "thick_surface")
    common = settings_of(surface)
    nodes = {"use_nodes_in_viewport": common.pop("use_nodes_in_viewport")}
    own = {name: common.pop(name) for name in ("use_own_shader", "force_depth")}
    scene = settings_of(inner(bpy.types.Scene.bl_rna, "thick_surfaces"))
    assert not common.keys() & scene.keys()
    return {
        "fabric.md": settings_of(inner(surface, "fabric")),
        "relief.md": settings_of(inner(surface, "relief")),
        "preview.md": common | scene,
        "rendering.md": nodes,
        "materials.md": own | settings_of(inner(surface, "finish")),
    }.get(page.name, {})


def setting_faults(text, settings):
    """How the page's tables differ from these settings."""
    rows = list(table_rows(text, SETTINGS_HEADER))
    by_cell = {f"`{name}`": prop for name, prop in settings.items()}
    counts = Counter(row[1] for row in rows)
    faults = [f"{name} has {counts[name]} rows" for name in by_cell if counts[name] != 1]
    for label, name, _, meaning in rows:
        prop = by_cell.get(name)
        if prop is None:
            faults.append(f"{name} is no setting of this page")
            continue
        if label.rstrip(f" {NEEDS_BAKE}{MAY_NEED_BAKE}") != prop.name:
            faults.append(f"{name} is labelled {prop.name}")
        if prop.is_animatable == (label.endswith(NEEDS_BAKE) or "No keyframes" in meaning):
            faults.append(f"{name} takes {'' if prop.is_animatable else 'no '}keyframes")
        if prop.type == "ENUM":
            items = (f"{it.name} (`{it.identifier}`)" for it in prop.enum_items)
            faults += [f"{name} lacks {item}" for item in items if item not in meaning]
    return faults


def other_values(prop, value):
    if prop.type == "ENUM":
        return [it.identifier for it in prop.enum_items]
    if prop.type == "POINTER":
        return [bpy.data.images.new("Other", 1, 1)]
    if prop.type == "BOOLEAN":
        return [not value]
    if prop.type == "STRING":
        return [f"{value}/1/1"]
    if prop.is_array:
        return [[0.25] * prop.array_length]
    return [value + 1, value - 1]


def asked_of_the_bake(material):
    return [
        (part.name, baking_status.settings_of(part), [it.image for it in part.sources.values()])
        for part in baking_status.parts_of(material)
    ]


def changes_the_bake(kind, prop, state):
    material = scenes.material(kind, **state)
    group = getattr(material.thick_surface, kind.lower())
    before = asked_of_the_bake(material)
    for value in other_values(prop, getattr(group, prop.identifier)):
        setattr(group, prop.identifier, value)
        if asked_of_the_bake(material) != before:
            return True
    return False


def test_every_link_leads_somewhere_and_every_picture_is_used():
    targets = {
        (page.parent / link).resolve()
        for page, text in PAGES.items()
        for link in re.findall(r"\]\(([^)#]+)[^)]*\)", text)
    }
    assert [it for it in targets if not it.exists()] == []
    assert set(DOCS.glob("**/*.*")) - targets == set()


@EACH_PAGE
def test_every_anchor_is_a_heading(page):
    links = re.findall(r"\]\(([^)#]*)#([^)]*)\)", PAGES[page])
    missing = [
        f"{file}#{anchor}"
        for file, anchor in links
        if anchor not in anchors(PAGES[(page.parent / file).resolve() if file else page])
    ]
    assert missing == []


@EACH_PAGE
def test_every_quoted_source_path_exists(page):
    def exists(path):
        pattern = re.sub(r"<\w+>", "*", path).rstrip("/")
        # A bare name may be inside the folder that its sentence is about.
        places = ("",) if "/" in pattern else ("", "[!.]*/")
        return any(any(CHECKOUT.glob(place + pattern)) for place in places)

    quoted = re.findall(r"`(\.?\w[\w./*<>-]*)`", prose(PAGES[page]))
    paths = [it for it in quoted if "/" in it or it.endswith(".py")]
    assert [it for it in paths if not exists(it)] == []


@EACH_PAGE
def test_every_setting_has_a_row_with_its_label_on_its_page(page):
    assert setting_faults(PAGES[page], settings_for(page)) == []


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("| Soaking |", "| Wet Darkening |", "`wet_darkening` is labelled Soaking"),
        ("| Soaking |.*\n", "", "`wet_darkening` has 0 rows"),
        ("(| Soaking |.*\n)", r"\1\1", "`wet_darkening` has 2 rows"),
        ("(| Soaking |.*\n)", r"\1| Mud | `mud` | 0 | |\n", "`mud` is no setting of this page"),
        ("| Soaking |", "| Soaking † |", "`wet_darkening` takes keyframes"),
        ("| Size † |", "| Size |", "`drop_size` takes no keyframes"),
        ("Hard ", "Sharp ", "`shadows` lacks Hard (`HARD`)"),
    ],
)
def test_a_wrong_or_missing_row_is_found(right, wrong, fault):
    page = DOCS / "relief.md"
    spoiled = re.sub(right.replace("|", r"\|"), wrong, PAGES[page])
    in_passing = "\nSoaking is `wet_darkening`.\n"
    assert setting_faults(spoiled + in_passing, settings_for(page)) == [fault]


@pytest.mark.parametrize("kind", STATES)
def test_the_marked_settings_are_those_that_change_the_bake(kind):
    page = DOCS / f"{kind.lower()}.md"
    settings = settings_for(page)
    image = bpy.data.images.new("Source", 1, 1)
    images = {name: image for name, prop in settings.items() if prop.type == "POINTER"}
    baked = {
        name
        for name, prop in settings.items()
        if any(changes_the_bake(kind, prop, images | state) for state in STATES[kind])
    }
    marked = {
        name.strip("`")
        for label, name, *_ in table_rows(PAGES[page], SETTINGS_HEADER)
        if label.endswith((NEEDS_BAKE, MAY_NEED_BAKE))
    }
    assert marked == baked


def test_every_operator_is_listed_with_its_arguments():
    listed = {
        name: set(re.findall(r"(?:^|, )(\w+)", arguments))
        for calls, _ in table_rows(PAGES[DOCS / "scripting.md"], ["Operator", "Does"])
        for name, arguments in re.findall(r"`(\w+)\((.*?)\)`", calls)
    }
    real = {
        name: {
            prop.identifier
            for prop in getattr(bpy.ops.thick_surfaces, name).get_rna_type().properties
            if prop.identifier != "rna_type"
            and not FILE_BROWSER_ARGUMENTS.fullmatch(prop.identifier)
        }
        for name in dir(bpy.ops.thick_surfaces)
    }
    assert listed == real


def test_the_scripting_example_runs(tmp_path, monkeypatch):
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    monkeypatch.chdir(tmp_path)
    example = re.search(r"```python\n(.*?)```", PAGES[DOCS / "scripting.md"], re.DOTALL)
    (tmp_path / "example.py").write_text(example[1])
    runpy.run_path("example.py")
    picture = scenes.read(tmp_path / "net.png")
    assert picture.shape == (270, 480, 4)
    assert picture[..., 3] == pytest.approx(1)
    assert picture[..., :3].std() > 0.02
