"""The lobes of a point on a yarn, over the whole sphere.

A yarn's normal can point anywhere, but a BSDF sees only one side of its face. So each lobe is made
of a BSDF that reflects and one that transmits, which share its light. Cycles would bend their
normals back toward the face unless the material's Bump Map Correction is off. EEVEE gives a BSDF
the sky of its whole lobe, so there the second one would add light, and gets none.
"""

from functools import reduce

import bpy

from ...materials.finish.constants import FULL_SPECULAR
from ..graph import Value
from ..surface import Surface

# With such an index a Refraction BSDF sends a ray nearly along its normal, wherever it came from.
_STEERING_INDEX = 10.0


def diffuse(surface: Surface, normal: Value, color: Value, translucency: Value) -> Value:
    """Cosine lobes about the normal and its opposite. What leans past the face lies along it."""
    graph, up = surface.graph, surface.normal
    rise = normal.dot(up)
    is_under = rise < 0.0
    normal, rise = normal * is_under.madd(-2.0, 1.0), abs(rise)
    away = up.madd(rise + 0.01, -normal).unit()
    behind = color * graph.mix(is_under, translucency, 1.0 - translucency)
    front, past = color - behind, (1.0 - rise) * surface.is_cycles()
    main: Value | float = 1.0
    if bpy.app.version < (5, 2):
        # There, lobes that overlap behind the face lose each other's sky. So a ray takes one pair.
        place = graph.node("NewGeometry")["Position"]
        chance = graph.node("TexWhiteNoise", {"Vector": place})["Value"]
        total = past + 1.0
        main = (chance * total < 1.0) * total
        past = total - main
    parts = (
        ("BsdfDiffuse", front * main, normal),
        ("BsdfTranslucent", front * past, away),
        ("BsdfTranslucent", behind * main, normal),
        ("BsdfDiffuse", behind * past, away),
    )
    shaders = (graph.node(kind, {"Color": it, "Normal": axis})[0] for kind, it, axis in parts)
    return reduce(graph.add_shaders, shaders)


def fresnel(
    surface: Surface, normal: Value, color: Value, metallic: Value, specular: Value
) -> tuple[Value, Value]:
    """What the Principled BSDF mirrors here, by Schlick's formula, and the share that it leaves."""
    graph = surface.graph
    grazing = graph.math("POWER", 1.0 - abs(normal.dot(surface.view)), 5.0)
    head_on = specular * FULL_SPECULAR
    dielectric = graph.mix(grazing, head_on, (head_on * 50.0).min(1.0))
    mirrored = graph.mix(metallic, dielectric, graph.mix(grazing, color, (1.0, 1.0, 1.0)))
    return mirrored, (1.0 - metallic) * (1.0 - dielectric)


def mirror(surface: Surface, normal: Value, color: Value, roughness: Value) -> Value:
    """GGX. The part of it that points through the sheet is steered there by a refraction."""
    graph, up, view = surface.graph, surface.normal, surface.view
    inputs = {"Color": color, "Roughness": roughness}
    front = graph.node("BsdfAnisotropic", {**inputs, "Normal": normal}, distribution="GGX")[0]
    ray = graph.math("REFLECT", -view, normal)
    rise, width = ray.dot(up), (roughness * roughness).madd(2.0, 0.01)
    # A rough surface hides its own facets from a ray that only grazes it.
    cosine = normal.dot(view)
    unmasked = cosine * cosine / graph.mix(cosine * cosine, width * width, 1.0)
    behind = color * (graph.ramp(rise, width, -width) * unmasked * surface.is_cycles())
    ray = up.madd(width.madd(-0.5, -rise).min(0.0), ray).unit()
    # No refraction turns a ray by a right angle.
    steered = behind * graph.ramp(ray.dot(view), -0.15, -0.35)
    steering = view.madd(-1.0 / _STEERING_INDEX, -ray).unit()
    parts = (
        front,
        _refraction(surface, steering, steered, roughness, _STEERING_INDEX),
        graph.node("BsdfTranslucent", {"Color": behind - steered, "Normal": -ray})[0],
    )
    return reduce(graph.add_shaders, parts)


def lens(
    surface: Surface, normal: Value, axis: Value, color: Value, roughness: Value, power: float
) -> Value:
    """Light through a yarn, which turns it across its axis by `power` times the normal's lean."""
    across = axis.cross(surface.view).unit()
    lean = normal.dot(across)
    tilted = across.madd(lean, surface.view * (1.0 - lean * lean).sqrt())
    return _refraction(surface, tilted, color, roughness, 1.0 / (1.0 - power))


def _refraction(
    surface: Surface, normal: Value, color: Value, roughness: Value, index: float
) -> Value:
    """Into a denser medium, from either side of the face.

    Cycles inverts the index on a back face and EEVEE does not.
    """
    graph = surface.graph
    ior = graph.mix(surface.backfacing * surface.is_cycles(), index, 1.0 / index)
    inputs = {"Color": color, "Roughness": roughness, "IOR": ior, "Normal": normal}
    return graph.node("BsdfRefraction", inputs, distribution="GGX")[0]
