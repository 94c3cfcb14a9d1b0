"""How a node group reads the panel's settings, and how it keeps up with them.

A setting is either *live*, an input of the group that follows values and keyframes, or *fixed*, a
choice that shaped the group. `Settings` notes each read in the group itself, so `is_current` and
`follow` need no list of their own. Paths start under `Material.thick_surface`.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

import bpy

from ...materials import mapping, real_size, sizes, store, wearers
from ...materials.adopt import left_alone, record
from ...materials.errors import UserError
from ...materials.fabric import units
from ...materials.relief import displacement, outline
from ..attach import animation, aovs, lamp_table
from ..language.graph import Graph, Value
from . import raycast

# A group keeps the look of the release that built it until an answer changes, or Update is pressed.
# Raise this to have all older ones replaced.
VERSION = 1

# The answers that a group takes for granted if it is older than the question.
_BEFORE_OWN_SHADERS = {
    "uses finish.metallic": False,
    "uses finish.emission_strength": False,
    "uses fabric.specular": False,
    "value use_own_shader": False,
    "value finish.use_vertex_colors": False,
    "value finish.use_vertex_alpha": False,
    "value relief.use_ground": True,
    "value relief.show_submerged": False,
}
_OF_OLDER_GROUPS = {"left alone": False, "repairs": 0, "boxed": False, "size notes": []}
_OF_OLDER_FABRICS = {
    "own holes": False,
    "filled": 0.0,
    "uses fabric.slubs": False,
    "uses fabric.heather": False,
    "uses fabric.moire": False,
}
_OF_OLDER_RELIEFS = {
    "value relief.use_object_scale": False,
    "has sheen": False,
    "outline": [],
    "uses relief.rain": False,
    "displacement": None,
    "has midlevel": False,
    "aovs": False,
}

FREE_NORMALS = "thick_surfaces_free_normals"
"""Custom property on a group whose normals Cycles must leave as they are."""

_MOST_MATTE_LUSTER = 0.25
_NOTES = "thick_surfaces_notes"
_FOLLOWED = "thick_surfaces_followed"
_FRAME, _WIDTH = "Frame", "Picture Width"
# Reliefs of releases up to 1.1 ask about the "light", and have this input with drivers on a lamp.
_OLD_LAMP = "Key Light"


class Settings:
    """Reads a material's settings into the group that `graph` builds."""

    def __init__(self, material: bpy.types.Material, graph: Graph, engine: str, share: str) -> None:
        self.material = material
        self.graph = graph
        self.engine = engine
        """The one whose own shader is copied."""
        self._share = share
        self._live: dict[str, str] = {}
        self._fixed: dict[str, Any] = {}
        for question in ("version", "value kind", "bake", "repairs", "value use_own_shader"):
            self._ask(question)
        self.is_left_alone = bool(self._ask("left alone"))
        """Whether the artist's own nodes render, with no depth."""

    def live(self, path: str, name: str = "") -> Value:
        """A number, vector or colour as an input of the group, named as in the panel."""
        field = _field(self.material, path)
        name = name or field.name
        if self._live.setdefault(name, path) != path:
            raise ValueError(f"Two settings are called {name}")
        kind = "Color" if field.subtype == "COLOR" else "Vector" if field.is_array else "Float"
        return self.graph.input(name, kind, f"{field.description}. Set it in the sidebar")

    def fixed(self, path: str) -> Any:
        """A setting's value. The group is built anew when it changes."""
        return self._ask(f"value {path}")

    def uses(self, path: str) -> bool:
        """Whether a number is not zero, or is animated: a feature that is off gets no nodes."""
        return bool(self._ask(f"uses {path}"))

    def frame(self) -> Value:
        return self.graph.input(_FRAME, "Float", "The scene's frame, from a driver")

    def picture_width(self) -> Value:
        return self.graph.input(_WIDTH, "Float", "Pixels across the render, from a driver")

    def can_raycast(self) -> bool:
        """Whether this Blender has the Raycast node. In another, the group is built anew."""
        return bool(self._ask("raycast"))

    def eevee_refracts(self) -> bool:
        """Whether the material has Raytraced Transmission, with which EEVEE sees through it."""
        return bool(self._ask("refracts"))

    def own_share(self) -> str:
        """How much of the shading is the material's own shader's: NONE, SOME or ALL."""
        return self._share

    def tile_span(self) -> list[int]:
        """The UV units that one repeat covers."""
        return list(self._ask("tiles"))

    def size_notes(self) -> list[str]:
        """With Real Size, the names of the two properties that each object has. Else none."""
        return list(self._ask("size notes"))

    def lacks_uvs(self) -> bool:
        """Whether one of its meshes has no such UV map, and gets a box."""
        return bool(self._ask("boxed"))

    def has_own_holes(self) -> bool:
        """Whether the own shader has more in a fabric's holes than a white Transparent BSDF."""
        return bool(self._ask("own holes"))

    def filled_share(self) -> float:
        """Of the holes in a fabric's tile."""
        return float(self._ask("filled"))

    def is_lustrous(self) -> bool:
        """Whether a fabric has, or may come to have, more Luster than a matte lobe can show."""
        return bool(self._ask("lustrous"))

    def has_sheen(self) -> bool:
        """Whether a relief's sheen is not black, or is animated."""
        return bool(self._ask("has sheen"))

    def outline(self) -> list[str]:
        """What a true outline has to follow on the material's meshes. Nothing, if it is off."""
        return list(self._ask("outline"))

    def displacement(self) -> str | None:
        """What displaces a relief in Cycles: the BAKED heights, its OWN nodes, or nothing."""
        answer: str | None = self._ask("displacement")
        return answer

    def midlevel(self) -> Value | float:
        """The height of a relief that lies on the mesh."""
        return self.live("relief.midlevel") if self._ask("has midlevel") else 1.0

    def has_aovs(self) -> bool:
        """Whether a view layer asks for our AOVs. EEVEE would pay for them even if none did."""
        return bool(self._ask("aovs"))

    def is_flooded(self) -> bool:
        """Whether a relief's ground is all under its layer, at every frame."""
        return bool(self._ask("flooded"))

    def metres_per_unit(self) -> float:
        return float(self._ask("metres"))

    def adopted_rows(self) -> list[list[float]]:
        """The mapping that was taken from the material's own nodes, if one was."""
        return list(self._ask("adopted"))

    def stored(self, part: str) -> store.Stored:
        """A baked part that the group cannot do without."""
        found = store.load(self.material, part)
        if found is None:
            unbaked = f'"{self.material.name}" is not baked for these settings. Press Bake.'
            raise UserError(store.problem(self.material) or unbaked)
        return found

    def finish(self) -> bpy.types.NodeTree:
        self.graph.properties[_NOTES] = json.dumps(
            {"live": self._live, "fixed": self._fixed, "share": self._share}
        )
        return self.graph.write()

    def _ask(self, question: str) -> Any:
        self._fixed[question] = answer = _answer(self.material, question)
        return answer


def is_current(material: bpy.types.Material, tree: Any, share: str) -> bool:
    """Whether building the group again would give the same one, but for the own shader's copy."""
    notes = _notes(tree)
    fixed = notes["fixed"] if "share" in notes else _BEFORE_OWN_SHADERS | notes["fixed"]
    if fixed.get("version") != VERSION or notes.get("share", share) != share:
        return False
    if not fixed.get("left alone"):
        of_kind = _OF_OLDER_RELIEFS if fixed["value kind"] == "RELIEF" else _OF_OLDER_FABRICS
        fixed = _OF_OLDER_GROUPS | of_kind | fixed
    return all(_answer(material, question) == answer for question, answer in fixed.items())


def is_left_alone(tree: Any) -> bool:
    """Whether the group was built for a material that stays as it was."""
    return bool(_notes(tree)["fixed"].get("left alone"))


def displaces_by_bake(tree: Any) -> bool:
    """Whether the group has Cycles displace a ground by the baked heights."""
    fixed = _notes(tree)["fixed"]
    return bool(fixed.get("displacement") == "BAKED" and fixed.get("value relief.use_ground"))


def unfollowed(material: bpy.types.Material, tree: Any) -> list[str]:
    """Names of the settings that are animated, but fixed in the group."""
    paths = {path for path, _ in animation.curves_of(material)}
    fixed = _notes(tree)["fixed"]
    return sorted(_field(material, path).name for path in paths if f"value {path}" in fixed)


def follow(material: bpy.types.Material, node: Any) -> None:
    """Give the group node the live settings. Writes only what differs, so updates come to rest."""
    curves = animation.curves_of(material)
    moving = []
    for name, path in _notes(node.node_tree)["live"].items():
        if name not in node.inputs:
            continue
        for index, value in _components(material.thick_surface.path_resolve(path)):
            if curve := curves.get((path, max(index, 0))):
                moving.append((name, index, curve))
            else:
                _write(node.inputs[name], index, value)

    facts = [(name, index, animation.describe(curve)) for name, index, curve in moving]
    digest = hashlib.sha256(repr(facts).encode()).hexdigest()
    if node.get(_FOLLOWED) == digest:
        return
    _release_settings(node)
    for name, index, curve in moving:
        animation.copy(curve, node.inputs[name], index)
    if _FRAME in node.inputs:
        animation.drive(node.inputs[_FRAME], -1, "frame")
    if _WIDTH in node.inputs:
        paths = {name: f"render.resolution_{name}" for name in ("x", "percentage")}
        animation.drive_by_scene(node.inputs[_WIDTH], "x * percentage / 100", **paths)
    node[_FOLLOWED] = digest


def release(node: Any) -> None:
    """Remove all of the node's drivers."""
    _release_settings(node)
    _remove_drivers(node, _OLD_LAMP)


def _release_settings(node: Any) -> None:
    node.pop(_FOLLOWED, None)
    _remove_drivers(node, *_notes(node.node_tree)["live"], _FRAME, _WIDTH)


def _remove_drivers(node: Any, *inputs: str) -> None:
    for name in inputs:
        if name in node.inputs and node.id_data.animation_data:
            node.inputs[name].driver_remove("default_value")


def _notes(tree: Any) -> dict[str, Any]:
    return json.loads(tree[_NOTES]) if tree and _NOTES in tree else {"live": {}, "fixed": {}}


def _field(material: bpy.types.Material, path: str) -> Any:
    group, _, name = path.rpartition(".")
    owner = material.thick_surface.path_resolve(group) if group else material.thick_surface
    return owner.bl_rna.properties[name]


def _answer(material: bpy.types.Material, question: str) -> Any:
    surface = material.thick_surface
    match question.split():
        case ["value", path]:
            return animation.plain(surface.path_resolve(path))
        case ["uses", path]:
            return surface.path_resolve(path) != 0 or (path, 0) in animation.curves_of(material)
        case ["bake"]:
            return [part.key for part in surface.bake.parts]
        case ["repairs"]:
            return surface.bake.repairs
        case ["left", "alone"]:
            return left_alone.applies(material)
        case ["size", "notes"]:
            return real_size.names(material) if surface.is_real_size else []
        case ["boxed"]:
            return wearers.is_boxed_somewhere(material)
        case ["own", "holes"]:
            return record.findings(material).has_own_holes
        case ["filled"]:
            return units.filled_share(surface.fabric)
        case ["lustrous"]:
            is_keyed = ("fabric.luster", 0) in animation.curves_of(material)
            return surface.fabric.luster > _MOST_MATTE_LUSTER or is_keyed
        case ["has", "sheen"]:
            keyed = {path for path, _ in animation.curves_of(material)}
            return any(surface.relief.sheen_color) or "relief.sheen_color" in keyed
        case ["tiles"]:
            return list(mapping.tile_span(material))
        case ["outline"]:
            return outline.features(material)
        case ["flooded"]:
            from ...materials.relief import optics

            return optics.is_flooded(material)
        case ["displacement"]:
            if not displacement.is_on(material):
                return None
            return "OWN" if displacement.is_by_own_nodes(material) else "BAKED"
        case ["has", "midlevel"]:
            is_keyed = ("relief.midlevel", 0) in animation.curves_of(material)
            return surface.relief.use_ground and (surface.relief.midlevel != 1 or is_keyed)
        case ["aovs"]:
            return aovs.are_wanted()
        case ["metres"]:
            return sizes.metres_per_unit()
        case ["adopted"]:
            return record.read(material).rows
        case ["raycast"]:
            return raycast.is_available()
        case ["refracts"]:
            return material.use_raytrace_refraction
        case ["light"]:
            return lamp_table.type_if_followed(material)
        case ["version"]:
            return VERSION
    raise ValueError(f"No such question: {question}")


def _components(value: Any) -> Iterator[tuple[int, float]]:
    if isinstance(value, int | float):
        yield -1, float(value)
    else:
        yield from enumerate(value)


def _write(socket: Any, index: int, value: float) -> None:
    if index < 0:
        if socket.default_value != value:
            socket.default_value = value
    elif socket.default_value[index] != value:
        socket.default_value[index] = value
