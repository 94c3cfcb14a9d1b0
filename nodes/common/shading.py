"""What shades the point that a ray has reached: the material's own shader, or its settings."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import bpy
from mathutils import Matrix

from ...materials.finish import maps
from ...materials.finish.lookups import IDENTITY
from ..attach import own_shader
from ..language.graph import Operand, Outputs, Value
from .settings import Settings
from .surface import Surface

# The length over which the copy measures a bump's slope, in repeats.
_BUMP_STEP = 1 / 4096
_LABELS = {
    "metallic": "Metallic",
    "roughness": "Dry Roughness",
    "specular": "Specular",
    "emission": "Emission Strength",
}


@dataclass(frozen=True)
class Shaded:
    """A shader, and what the parts of it that no BSDF can show are made from."""

    shader: Value
    color: Value
    metallic: Value
    emission: Value | None
    shine: Operand = 0.0
    """What its sheen and its gloss add to the colour, at a slant."""


class OwnShader:
    """The group of `own`, called at a point."""

    def __init__(self, settings: Settings, surface: Surface, mix: Value) -> None:
        self._settings, self._surface, self._mix = settings, surface, mix
        self._share = settings.own_share()

    def blend(self, ours: Callable[[], Value], theirs: Callable[[], Value]) -> Value:
        """By Own Shader Mix. The side that counts for nothing gets no nodes."""
        if self._share == "SOME":
            return self._settings.graph.mix_shaders(self._mix, ours(), theirs())
        return theirs() if self._share == "ALL" else ours()

    def at(self, uv: Value | None, normal: Value, **inputs: Operand) -> Shaded:
        """At `uv`, or at the mesh's own point. `inputs` are the group's others, in lower case."""
        found = self._call(uv, normal, inputs)
        return Shaded(*(found[it] for it in ("Shader", "Color", "Metallic", "Emission", "Shine")))

    def hole(self) -> Value:
        """What is between a fabric's threads."""
        if self._has_holes and self._share != "NONE":
            return self._own_hole
        return self._settings.graph.node("BsdfTransparent")[0]

    @cached_property
    def _has_holes(self) -> bool:
        return self._settings.has_own_holes()

    @cached_property
    def _own_hole(self) -> Value:
        """All branches share it, since Cycles has room for few closures."""
        return self.blend(
            lambda: self._settings.graph.node("BsdfTransparent")[0],
            lambda: self._call(None, self._surface.normal, {})["Hole"],
        )

    def _call(self, uv: Value | None, normal: Value, inputs: dict[str, Operand]) -> Outputs:
        graph, surface = self._settings.graph, self._surface
        grad_u, grad_v = surface.gradients()
        given: dict[str, Any] = {
            **{"Tint": 1.0, "Glow": 1.0, "Gloss": 1.0, "Normal": normal, "Place": uv or surface.uv},
            "Shift": surface.world_step(uv - surface.uv) if uv else 0.0,
            "Step": _BUMP_STEP / grad_u.length().max(grad_v.length()),
            **dict(zip("UV", self._adopted_rows(), strict=True)),
            **{name.replace("_", " ").title(): value for name, value in inputs.items()},
        }
        return graph.call(self._tree, given)

    def native(self, **inputs: Operand) -> Outputs:
        """The native copy, for ground that is really displaced."""
        given: dict[str, Any] = {
            **{"Tint": 1.0, "Glow": 1.0, "Gloss": 1.0, "Place": self._surface.uv},
            **dict(zip("UV", self._adopted_rows(), strict=True)),
            **{name.replace("_", " ").title(): value for name, value in inputs.items()},
        }
        return self._settings.graph.call(self._native_tree, given)

    @cached_property
    def _native_tree(self) -> Any:
        return own_shader.build(self._settings.material, self._settings.engine, native=True)

    @cached_property
    def _tree(self) -> Any:
        return own_shader.build(self._settings.material, self._settings.engine)

    def _adopted_rows(self) -> list[Value]:
        """Our mapping, and then the one that was taken from the nodes undone."""
        graph, surface = self._settings.graph, self._surface
        rows = self._settings.adopted_rows() or IDENTITY
        undone: Any = Matrix((*rows, (0, 0, 1))).inverted_safe()
        u, v = (
            row + graph.vector(0.0, 0.0, shift)
            for row, shift in zip(surface.rows, surface.offset.parts(), strict=False)
        )
        return [u.madd(a, v.madd(b, (0.0, 0.0, c))) for a, b, c in undone[:2]]


class Finish:
    """`gpu_shaders/lib/finish.glsl` as nodes."""

    def __init__(self, settings: Settings, surface: Surface) -> None:
        self._settings, self._surface, self._graph = settings, surface, settings.graph
        settings.fixed("finish.lookups")
        self._maps = {it.role: it for it in maps.of(settings.material)}

    def uses(self, role: str) -> bool:
        """Whether "metallic", "specular" or "emission" can be above 0."""
        return self._settings.uses(maps.factor_path(self._settings.material, role))

    def has_map(self, role: str) -> bool:
        return role in self._maps

    def value(self, role: str, uv: Value) -> Value:
        """Metallic, roughness, specular or emission, with its map."""
        settings = self._settings
        value = settings.live(maps.factor_path(settings.material, role), _LABELS[role])
        if role == "emission":
            value = settings.live("finish.emission_color") * value
        return value * self.read(role, uv) if role in self._maps else value

    def tinted(self, color: Value, uv: Value) -> Value:
        """A colour times the maps and the attribute that multiply it."""
        for role in {"color", "tint"} & self._maps.keys():
            color = color * self.read(role, uv)
        return (
            color * self._attribute()["Color"]
            if self._settings.fixed("finish.use_vertex_colors")
            else color
        )

    def alpha(self) -> Value | None:
        """What cuts the surface out, if anything does."""
        found = [self.read("alpha", self._surface.uv)] if "alpha" in self._maps else []
        found += (
            [self._attribute()["Alpha"]] if self._settings.fixed("finish.use_vertex_alpha") else []
        )
        return found[0] * found[1] if len(found) > 1 else next(iter(found), None)

    def normal(self, uv: Value, strength: Operand = 1.0) -> Value:
        """From a normal map that has a layout of its own."""
        second = self._maps["normal"].lookup.second_uv
        name = self._settings.fixed("finish.second_uv_map" if second else "uv_map")
        return self.from_tangent_space(self.read("normal", uv), name, strength)

    def from_tangent_space(self, color: Value, uv_map: str, strength: Operand = 1.0) -> Value:
        """A normal map's normal, about that of the mesh before any displacement."""
        has_base = "base" in bpy.types.ShaderNodeNormalMap.bl_rna.properties
        settings = {"uv_map": uv_map} | ({"base": "ORIGINAL"} if has_base else {})
        return self._graph.node("NormalMap", {"Color": color, "Strength": strength}, **settings)[0]

    def principled(
        self,
        color: Value,
        normal: Value,
        uv: Value,
        gloss: Operand = 1.0,
        glow: Operand = 1.0,
        more: dict[str, Operand] | None = None,
    ) -> Shaded:
        """The Principled BSDF of the settings, with any `more` inputs."""
        metallic = self.value("metallic", uv)
        inputs: dict[str, Operand] = {
            **{"Base Color": color, "Normal": normal, "Metallic": metallic},
            "Roughness": self.value("roughness", uv),
            "Specular IOR Level": self.value("specular", uv) * gloss,
            **(more or {}),
        }
        emission = self.value("emission", uv) if self.uses("emission") else None
        if emission:
            inputs |= {"Emission Color": emission * glow, "Emission Strength": 1.0}
        return Shaded(self._graph.node("BsdfPrincipled", inputs)[0], color, metallic, emission)

    def read(self, role: str, uv: Value) -> Value:
        """A map's linear value."""
        graph, surface, found = self._graph, self._surface, self._maps[role]
        ((name, image),) = self._settings.stored(found.part.name).images.items()
        if found.lookup.second_uv:
            second = graph.node("UVMap", uv_map=self._settings.fixed("finish.second_uv_map"))[0]
            step = surface.world_step(uv - surface.uv) * surface.backfacing.madd(-2.0, 1.0)
            uv = second + graph.vector(
                *(surface.gradient(it).dot(step) for it in graph.channels(second)[:2])
            )
        point = uv.madd((1.0, 1.0, 0.0), (0.0, 0.0, 1.0))
        place = graph.vector(*(point.dot(row) for row in found.lookup.rows))
        color = graph.image(image, place, found.lookup.extension or surface.extension)["Color"]
        if name == "values":
            return color if role == "normal" else color.dot((1.0, 0.0, 0.0))
        return graph.from_srgb(color) if name == "srgb" else color

    def _attribute(self) -> Any:
        return self._graph.node(
            "VertexColor", layer_name=self._settings.fixed("finish.color_attribute")
        )
