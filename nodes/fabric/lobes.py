"""The lobes of a point on a yarn, over the whole sphere.

A yarn's normal can point anywhere, but a BSDF sees only one side of its face. So each lobe is made
of a BSDF that reflects and one that transmits, which share its light. Cycles would bend their
normals back toward the face unless the material's Bump Map Correction is off. EEVEE gives a BSDF
the sky of its whole lobe, so there the second one would add light, and gets none.
"""

from functools import reduce

import bpy

from ...materials.finish.constants import FULL_SPECULAR
from ..common.surface import Surface
from ..formulas.brdf import F_schlick, edge_reflectance
from ..language.eevee import Variant
from ..language.graph import Operand, Value

# With such an index a Refraction BSDF sends a ray nearly along its normal, wherever it came from.
_STEERING_INDEX = 10.0
# A normal that lies along the face is lifted by this much, to be surely on the viewer's side.
_LIFT = 0.01
# A rough mirror keeps some of the rays that point through the sheet, so no more than this share of
# them may be added back.
_RETURNED = 0.75


class Lobes:
    """`passing` is the share of the light that leaves a flank for the far side and gets there.

    Neighbouring yarns throw the rest back.
    """

    def __init__(self, surface: Surface, eevee: Variant, passing: float) -> None:
        self.surface, self.graph, self.passing = surface, surface.graph, passing
        self._eevee = eevee

    def diffuse(
        self, normal: Value, color: Value, translucency: Value, deepening: Value | None
    ) -> Value:
        """Cosine lobes about the normal and its opposite. What leans past the face lies on it."""
        graph, up, is_cycles = self.graph, self.surface.normal, self._eevee.is_cycles()
        rise = normal.dot(up)
        share = graph.mix((rise < 0.0) * self.passing, translucency, 1.0 - translucency)
        under, rise = graph.vector_math("FACEFORWARD", normal, up, normal), abs(rise)
        normal, away = -under, up.madd(rise + _LIFT, under)
        if self.passing < 1.0:
            # The face leaves (1 + rise) / 2 of a lobe.
            gain = (1.0 - rise) / (1.0 + rise)
            color = color * gain.madd(is_cycles * (1.0 - self.passing), 1.0)
        behind = color * share
        front = color - behind
        behind = behind * deepening if deepening else behind
        if not self.passing:
            return self._sum(("BsdfDiffuse", front, normal), ("BsdfTranslucent", behind, normal))
        past = rise.madd(is_cycles * -self.passing, is_cycles * self.passing)
        if self.passing < 1.0:
            past = past / gain.madd(1.0 - self.passing, 1.0)
        main: Value | float = 1.0
        if bpy.app.version < (5, 2):
            # There, lobes that meet behind the face lose each other's sky: a ray takes one pair.
            place = graph.node("NewGeometry")["Position"]
            chance = graph.node("TexWhiteNoise", {"Vector": place})["Value"]
            total = past + 1.0
            main = (chance * total < 1.0) * total
            past = total - main
        return self._sum(
            ("BsdfDiffuse", front * main, normal),
            ("BsdfTranslucent", front * past, away),
            ("BsdfTranslucent", behind * main, normal),
            ("BsdfDiffuse", behind * past, away),
        )

    def fresnel(
        self, normal: Value, color: Value, metallic: Value, specular: Value
    ) -> tuple[Value, Value]:
        """What the Principled BSDF mirrors here, by Schlick's formula, and the share it leaves."""
        cosine, head_on = abs(normal.dot(self.surface.view)), specular * FULL_SPECULAR
        dielectric = F_schlick(head_on, edge_reflectance(head_on), cosine)
        tinted = F_schlick(color, (1.0, 1.0, 1.0), cosine)
        # Products, which Cycles drops where Metallic is a constant 0 or 1.
        plain = 1.0 - metallic
        return tinted * metallic + dielectric * plain, plain * (1.0 - dielectric)

    def mirror(self, normal: Value, color: Value, roughness: Value) -> Value:
        """GGX. The part of it that points through the sheet is steered there by a refraction."""
        graph, up, view = self.graph, self.surface.normal, self.surface.view
        inputs = {"Color": color, "Roughness": roughness, "Normal": normal}
        parts = [graph.node("BsdfAnisotropic", inputs, distribution="GGX")[0]]
        # From where the mirrored ray goes.
        back = graph.math("REFLECT", view, normal)
        fall, width = back.dot(up), (roughness * roughness).madd(2.0, 0.01)
        beyond = graph.ramp(fall, -width, width) * self._eevee.is_cycles()
        if self.passing < 1.0:
            returned = color * color * (beyond * (_RETURNED * (1.0 - self.passing)))
            parts.append(self._sum(("BsdfDiffuse", returned, up)))
        if self.passing:
            # A rough surface hides its own facets from a ray that only grazes it.
            cosine = normal.dot(view)
            unmasked = cosine * cosine / graph.mix(cosine * cosine, width * width, 1.0)
            behind = color * (beyond * unmasked * self.passing)
            back = up.madd((width * 0.5 - fall).max(0.0), back).unit()
            # No refraction turns a ray by a right angle.
            steered = behind * graph.ramp(back.dot(view), 0.15, 0.35)
            steering = view.madd(-1.0 / _STEERING_INDEX, back).unit()
            parts.append(self._refraction(steering, steered, roughness, _STEERING_INDEX))
            parts.append(self._sum(("BsdfTranslucent", behind - steered, back)))
        result = reduce(graph.add_shaders, parts[1:])
        # Most rays are mirrored wholly to the viewer's side, and Cycles then skips the rest.
        return graph.add_shaders(parts[0], graph.node("MixShader", {0: beyond > 0.0, 2: result})[0])

    def lens(
        self, normal: Value, axis: Value, color: Value, roughness: Value, power: float
    ) -> Value:
        """Light through a yarn, turned across its axis by `power` times the normal's lean."""
        view = self.surface.view
        across = axis.cross(view).unit()
        lean = normal.dot(across)
        tilted = across.madd(lean, view * (1.0 - lean * lean).sqrt())
        return self._refraction(tilted, color, roughness, 1.0 / (1.0 - power))

    def _sum(self, *parts: tuple[str, Operand, Value]) -> Value:
        """Of BSDFs, each given as its kind, colour and normal."""
        node = self.graph.node
        shaders = (node(kind, {"Color": color, "Normal": axis})[0] for kind, color, axis in parts)
        return reduce(self.graph.add_shaders, shaders)

    def _refraction(self, normal: Value, color: Value, roughness: Value, index: float) -> Value:
        """Into a denser medium, from either side of the face.

        Cycles inverts the index on a back face and EEVEE does not.
        """
        is_inverted = self.surface.backfacing * self._eevee.is_cycles()
        ior = self.graph.mix(is_inverted, index, 1.0 / index)
        inputs = {"Color": color, "Roughness": roughness, "IOR": ior, "Normal": normal}
        return self.graph.node("BsdfRefraction", inputs, distribution="GGX")[0]
