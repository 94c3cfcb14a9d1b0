"""A copy of the material's own shader that shades the point which a ray has reached.

The user's nodes are never rewired: they stay linked to their own output, where exporters find them.
The copy reads its textures at the point moved by Shift, and its BSDFs get Normal and Tint. Its
holes are gone, since our coverage takes their place; what they had in them is the output Hole.

On ground that Cycles really displaces, the copy is *native*: it shades the point that it is at, by
the normal that Cycles has there, and it has the material's Displacement too.
"""

import hashlib
from dataclasses import replace
from typing import Any

import bpy

from ...materials import kinds, node_state
from ...materials.adopt import record
from ...materials.graphs import algebra, closures, coordinates, heights, masks, reader
from ...materials.graphs.algebra import add, dot, multiply, subtract, unit
from ...materials.graphs.model import Input, Node, Output, digest, rewritten, upstream, with_inputs
from ...materials.graphs.writer import Writer
from ...materials.relief import displacement
from ..language.layout import arrange
from ..language.plan import SOCKET_TYPES
from ..language.writer import new_tree
from . import animation, texture_cache

MARK = "thick_surfaces_own"
"""Custom property on such a group: what it was made from."""

_INPUTS = {
    "Shift": ("Vector", "From the point on the mesh to the one reached, along the surface"),
    "Normal": ("Vector", "The normal there"),
    "Tint": ("Color", "Multiplies the color of each BSDF"),
    "Glow": ("Color", "Multiplies emission"),
    "Gloss": ("Float", "Multiplies the specular level"),
    "Fill": ("Float", "How much Fill Color stands in for the BSDFs' own"),
    "Fill Color": ("Color", "The mean color, for where the point reached is not known"),
    "Step": ("Float", "The length over which a bump's slope is measured"),
    "U": ("Vector", "With V, takes the mesh's (u, v, 1) to the UV that the textures get"),
    "V": ("Vector", "See U"),
    "Place": ("Vector", "Our own texture coordinates, for images that are projected as those are"),
}
_OUTPUTS = {
    "Shader": "Shader",
    "Color": "Color",
    "Metallic": "Float",
    "Emission": "Color",
    "Hole": "Shader",
    "Shine": "Color",
}
_NATIVE_INPUTS = {
    "Depth": ("Float", "The displacement follows any change from the Depth that it was taken as"),
    "Ground Scale": ("Float", "Multiplies the heights"),
    "Midlevel": ("Float", "The height that lies on the mesh"),
    "Object Scale": ("Float", "How many times its Depth the relief has on this object"),
}
_NATIVE_OUTPUTS = {"Displacement": "Vector"}
_GROUP = Node("GroupInput")
_IN = {
    name: _GROUP.output(name, SOCKET_TYPES[kind])
    for name, (kind, _) in (_INPUTS | _NATIVE_INPUTS).items()
}

_GEOMETRY = Node("NewGeometry")
_NORMAL = _GEOMETRY.output("Normal", "VECTOR")
_SIDE = algebra.math("MULTIPLY_ADD", _GEOMETRY.output("Backfacing"), -2.0, 1.0)
# Any direction that no face is likely to have.
_ASKEW = (0.2113, 0.4367, 0.8744)
# What sheen and gloss return of even light at a slant, for a stand-in that can only be matte.
_SHEEN_ALBEDO, _GLOSS_ALBEDO = 0.3, 0.2
_WITH_NORMAL = ("Fresnel", "LayerWeight", "SubsurfaceScattering", "EeveeSpecular")
_WITHOUT_NORMAL = ("BsdfTransparent", "BsdfHair", "BsdfHairPrincipled", "BsdfRayPortal")
_COORDINATES = {("TexCoord", "Object"), ("TexCoord", "Generated"), ("NewGeometry", "Position")}


def source_of(material: bpy.types.Material, engine: str) -> str:
    """Changes whenever the copy would."""
    shader = reader.read(material, engine)
    curves = [
        it for output in upstream(shader.surface, shader.displacement) for it in output.node.curves
    ]
    facts = (
        *(digest(shader.surface), digest(shader.displacement), material.thick_surface.kind),
        node_state.own_flag(material, "displacement_method"),
        *(record.read(material).uv_names, _projection(material)),
        [animation.describe(curve) for curve in curves],
        *(_adopted_heights(material) if displacement.is_on(material) else ()),
        *texture_cache.stamps(material, shader),
        *["own slopes"] * record.findings(material).has_own_slopes,
    )
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]


def is_native(tree: Any) -> bool:
    """Of a group that `build` has made."""
    return "Displacement" in tree.interface.items_tree


def build(material: bpy.types.Material, engine: str, native: bool = False) -> Any:
    """The group."""
    shader = reader.read(material, engine)
    outputs = (_NativeCopy if native else _Copy)(material, shader).outputs()
    tree = new_tree(".Own shader", "Made from the material's own nodes. Edit those, not these")
    for name, (kind, description) in (_INPUTS | (_NATIVE_INPUTS if native else {})).items():
        socket_type = f"NodeSocket{kind}"
        tree.interface.new_socket(
            name, description=description, in_out="INPUT", socket_type=socket_type
        )
    for name, kind in (_OUTPUTS | (_NATIVE_OUTPUTS if native else {})).items():
        tree.interface.new_socket(name, in_out="OUTPUT", socket_type=f"NodeSocket{kind}")
    writer = Writer(tree, animation.copy)
    end = next(node for node in tree.nodes if node.type == "GROUP_OUTPUT")
    for name, value in outputs.items():
        if value is not None:
            writer.feed(end.inputs[name], value)
    arrange(tree)
    tree[MARK] = source_of(material, engine)
    return tree


def _projection(material: bpy.types.Material) -> str:
    """The one that our mapping took over from the nodes."""
    return str(record.read(material).values.get("projection", "UV"))


def _adopted_heights(material: bpy.types.Material) -> tuple[float | None, float]:
    """The Depth, if the nodes gave one, and the Midlevel."""
    values = record.read(material).values
    return values.get("relief.depth"), values.get("relief.midlevel", 1.0)


class _Copy:
    def __init__(self, material: bpy.types.Material, shader: reader.Shader) -> None:
        self._twins = texture_cache.Twins(material)
        self._closure = closure = closures.describe(self._surface(material, shader))
        self._adopted, self._projection = record.read(material), _projection(material)
        self._moved: dict[Input, dict[Any, Any]] = {}
        self._normal: Input = _IN["Normal"]
        self._cut_out, self._traced_bump = closure.alpha, None
        self._fill: Input = 0.0
        displaced = heights.of_displacement(shader.displacement)
        # A relief's normal map has the slopes of its heights in it already.
        self._leans_normal_maps = kinds.of(material).see_through
        if kinds.of(material).see_through:
            _, self._cut_out, self._fill = masks.split(closure.alpha)
            if displaced and material.displacement_method == "BUMP":
                self._normal = self._bumped(self._normal, displaced.value, 1.0, 1.0)
        elif record.findings(material).has_own_slopes:
            self._normal = _NORMAL
            if displaced:
                self._normal = self._bumped(_NORMAL, displaced.value, 1.0, 1.0)
        elif not displaced and material.thick_surface.use_own_shader:
            # The normal that we hand in has this bump in it already.
            bumped = heights.of_normal(closure.normal)
            self._traced_bump = bumped and bumped.bump

    def _surface(self, material: bpy.types.Material, shader: reader.Shader) -> Input | None:
        """Nodes that read the position were made for the displaced one."""
        if kinds.of(material).see_through or not displacement.is_already_real(material):
            return shader.surface
        return heights.raised(shader.surface, shader.displacement)

    def outputs(self) -> dict[str, Input | None]:
        closure, shift = self._closure, _IN["Shift"]
        shader = None if closure.opaque is None else self._at(closure.opaque, shift)
        hole = self._at(closure.hole, shift) if closure.hole else closures.CLEAR

        def over_hole(alpha: Input) -> Input | None:
            if algebra.is_constant(alpha, 1):
                return shader
            if algebra.is_constant(alpha, 0):
                return hole
            return closures.mix_shaders(self._at(alpha, shift), hole, shader)

        gloss = multiply(closure.specular, _GLOSS_ALBEDO)
        shine = add(multiply(closure.sheen_color, _SHEEN_ALBEDO), gloss)
        return {
            "Shader": over_hole(self._cut_out),
            "Hole": over_hole(multiply(self._cut_out, self._fill)),
            "Color": self._filled(self._at(closure.color, shift)),
            "Shine": self._at(shine, shift),
            "Metallic": self._at(closure.metallic, shift),
            "Emission": self._at(closure.emission, shift),
        }

    def _at(self, value: Input, shift: Input) -> Input:
        """The graph as it is at the point moved by `shift`."""
        return rewritten(
            value,
            lambda old, new: self._changed(old, new, shift),
            self._moved.setdefault(shift, {}),
        )

    def _changed(self, old: Output, new: Output, shift: Input) -> Input:
        node = new.node
        if (name := coordinates.uv_name(old)) is not None:
            return self._remapped(name, _shifted(old, shift, 2, _SIDE))
        if (node.kind, new.socket) in _COORDINATES:
            return _shifted_point(old, shift)
        if reader.image_node(old):
            return self._twins.in_place(self._projected(old, new))
        if node.kind == "NewGeometry" and new.socket == "Normal":
            return self._normal
        if node.kind == "NormalMap" and self._leans_normal_maps:
            return unit(add(new, subtract(self._normal, _NORMAL)))
        if node.kind == "Bump":
            return self._bump(old.node, node, shift)
        if node.kind in _WITH_NORMAL or (
            node.kind.startswith("Bsdf") and node.kind not in _WITHOUT_NORMAL
        ):
            new = with_inputs(new, {"Normal": node.inputs.get("Normal", self._normal)})
        return self._tinted(new) if new.type == "SHADER" else new

    def _remapped(self, name: str, uv: Input) -> Input:
        """The UV map that our mapping was taken from follows any change to that mapping."""
        if name not in self._adopted.uv_names:
            return uv
        point = add(multiply(uv, (1.0, 1.0, 0.0)), (0.0, 0.0, 1.0))
        return algebra.vector(dot(point, _IN["U"]), dot(point, _IN["V"]))

    def _projected(self, old: Output, new: Output) -> Output:
        """An image whose projection our mapping stands for lies as our mask or heights do."""
        frame = coordinates.frame_of_image(old)
        if not (frame and frame.projection == self._projection != "UV" and not frame.is_exact):
            return new
        adopted = coordinates.Frame(rows=coordinates.rows_of(self._adopted.rows))
        rows = coordinates.rows_of(frame.matrix @ adopted.matrix.inverted())
        point = add(multiply(_IN["Place"], (1.0, 1.0, 0.0)), (0.0, 0.0, 1.0))
        inputs = {"Vector": algebra.vector(*(dot(point, row) for row in rows))}
        return replace(
            new,
            node=replace(
                new.node, inputs=inputs, settings={**new.node.settings, "projection": "FLAT"}
            ),
        )

    def _tinted(self, shader: Output) -> Output:
        kind, inputs = shader.node.kind, shader.node.inputs
        changes: dict[str, Input] = {}
        for name in {"Color", "Base Color"} & inputs.keys():
            if kind == "Emission":
                changes[name] = multiply(inputs[name], _IN["Glow"])
            elif kind != "BsdfTransparent":
                changes[name] = multiply(self._filled(inputs[name]), _IN["Tint"])
        if "Emission Color" in inputs and not algebra.is_constant(inputs["Emission Strength"], 0):
            changes["Emission Color"] = multiply(inputs["Emission Color"], _IN["Glow"])
        if "Specular IOR Level" in inputs:
            changes["Specular IOR Level"] = multiply(inputs["Specular IOR Level"], _IN["Gloss"])
        return with_inputs(shader, changes) if changes else shader

    def _filled(self, color: Input) -> Input:
        is_pictured = any(reader.image_node(it) for it in upstream(color))
        return algebra.mix(_IN["Fill"], color, _IN["Fill Color"]) if is_pictured else color

    def _bump(self, old: Node, new: Node, shift: Input) -> Input:
        normal = new.inputs.get("Normal", self._normal)
        if old is self._traced_bump or "Height" not in old.inputs:
            return normal
        distance = multiply(new.inputs["Distance"], -1.0 if new.settings["invert"] else 1.0)
        return self._bumped(normal, old.inputs["Height"], distance, new.inputs["Strength"], shift)

    def _bumped(
        self,
        normal: Input,
        height: Input,
        distance: Input,
        strength: Input,
        shift: Input = _IN["Shift"],
    ) -> Input:
        """What a Bump node gives. One of those would trace our ray twice more, and wrongly."""
        across = unit(algebra.vector_math("CROSS_PRODUCT", _NORMAL, _ASKEW))
        slope: Input = 0.0
        for axis in (across, algebra.vector_math("CROSS_PRODUCT", _NORMAL, across)):
            aside = self._at(height, add(shift, multiply(axis, _IN["Step"])))
            slope = add(slope, multiply(axis, subtract(aside, self._at(height, shift))))
        # From behind, a bump is a dent.
        gain = algebra.divide(multiply(distance, _SIDE), _IN["Step"])
        tilted = unit(subtract(normal, multiply(slope, gain)))
        return unit(add(normal, multiply(subtract(tilted, normal), strength)))


class _NativeCopy(_Copy):
    def __init__(self, material: bpy.types.Material, shader: reader.Shader) -> None:
        super().__init__(material, shader)
        self._heights = _adopted_heights(material)
        self._own = shader.displacement if displacement.is_by_own_nodes(material) else None

    def _surface(self, material: bpy.types.Material, shader: reader.Shader) -> Input | None:
        return shader.surface

    def outputs(self) -> dict[str, Input | None]:
        return super().outputs() | {"Displacement": self._displacement()}

    def _displacement(self) -> Input | None:
        """While the settings are those that were taken from it, it is exactly the artist's."""
        if self._own is None:
            return None
        moved, (depth, midlevel) = self._at(self._own, _IN["Shift"]), self._heights
        if not depth:
            return moved
        gain = multiply(algebra.divide(_IN["Depth"], depth), _IN["Ground Scale"])
        lift = subtract(multiply(_IN["Ground Scale"], midlevel), _IN["Midlevel"])
        lift = multiply(lift, multiply(_IN["Depth"], _IN["Object Scale"]))
        return add(multiply(moved, gain), multiply(_NORMAL, lift))

    def _changed(self, old: Output, new: Output, shift: Input) -> Input:
        node = new.node
        if (name := coordinates.uv_name(old)) is not None:
            return self._remapped(name, old)
        if self._own is None:
            # The baked heights displace the mesh, so their slopes are in its normal already.
            if reader.image_node(old):
                return self._projected(old, new)
            if old.node is self._traced_bump:
                return node.inputs.get("Normal", _NORMAL)
            if "base" in node.settings and node.kind == "NormalMap":
                settings = {**node.settings, "base": "ORIGINAL"}
                return replace(new, node=replace(node, settings=settings))
        return self._tinted(new) if new.type == "SHADER" else new


def _shifted_point(point: Output, shift: Input) -> Input:
    """Position, Generated or Object coordinates, moved along the face."""
    if point.socket == "Position":
        return add(point, shift)
    if point.socket == "Generated":
        return _shifted(point, shift, 3, _SIDE)
    # From behind, Cycles negates the slopes of attributes only, and EEVEE negates all.
    across = algebra.vector_math("CROSS_PRODUCT", _NORMAL, _ASKEW)
    slope = dot(_gradient(dot(_GEOMETRY.output("Position", "VECTOR"), across)), across)
    return _shifted(point, shift, 3, algebra.math("SIGN", slope))


def _shifted(coordinate: Output, shift: Input, axes: int, side: Input) -> Input:
    """Coordinates that are linear over a face, moved along it."""
    changes = (dot(_gradient(it), shift) for it in algebra.components(coordinate)[:axes])
    return add(coordinate, multiply(algebra.vector(*changes), side))


def _gradient(value: Input) -> Input:
    """See `Surface.gradient`."""
    inputs: dict[str, Input] = {"Height": value, "Distance": 1.0, "Filter Width": 10.0}
    tilted = Node("Bump", inputs).output("Normal", "VECTOR")
    return subtract(_NORMAL, algebra.divide(tilted, dot(tilted, _NORMAL)))
