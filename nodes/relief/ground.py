"""The look of a point of the ground, whether a ray has traced it or Cycles has displaced it."""

from ..formulas.ground_light import dampness, soaking_factor
from ..formulas.optics import slope_spread
from ..language.graph import Operand, Value
from .search import UP
from .trace import Relief

# A mirror-smooth drop shows the sun in a speck that few samples find.
_GLINT_ROUGHNESS = 0.15


def shader(
    relief: Relief, color: Value, normal: Value, uv: Value, dry: Operand, glow: Operand
) -> Value:
    """By the settings. Only the `dry` share has gloss."""
    graph, finish = relief.graph, relief.finish
    if is_matte(relief) and not (finish.uses("specular") and dry != 0.0):
        return graph.node("BsdfDiffuse", {"Color": color, "Normal": normal})[0]
    return finish.principled(color, normal, uv, dry, glow, _sheen(relief, dry)).shader


def is_matte(relief: Relief) -> bool:
    """Whether the settings give it no metal, glow or sheen."""
    return not any([*map(relief.finish.uses, ("metallic", "emission")), relief.has_sheen])


def _sheen(relief: Relief, dry: Operand) -> dict[str, Operand]:
    if not relief.has_sheen:
        return {}
    tint, roughness = (relief.settings.live(f"relief.sheen_{it}") for it in ("color", "roughness"))
    return {"Sheen Weight": dry, "Sheen Tint": tint, "Sheen Roughness": roughness}


def color(relief: Relief, point: Value) -> Value:
    settings = relief.settings
    tint = relief.finish.tinted(settings.live("relief.color"), point)
    if relief.finish.has_map("color"):
        return tint
    stored = settings.stored("color" if settings.fixed("relief.color_image") else "ground")
    image = stored.images.get("srgb") or stored.images.get("color")
    if image is None:
        return tint
    color = relief.graph.image(image, point, relief.extension)["Color"]
    return (relief.graph.from_srgb(color) if "srgb" in stored.images else color) * tint


def soaking(relief: Relief, point: Value, wet: Operand) -> Operand:
    """The factor on the colour of ground that is wet, or damp just above the layer."""
    settings = relief.settings
    if not (relief.layer and settings.uses("relief.wet_darkening")):
        return 1.0
    return soaking_factor(wetness(relief, point, wet), settings.live("relief.wet_darkening"))


def wetness(relief: Relief, point: Value, wet: Operand, soak: Value | None = None) -> Value:
    """1 under the layer, fading out over the damp rim; and at least the rain's `soak`."""
    settings = relief.settings
    result = wet if isinstance(wet, Value) else relief.graph.math("ADD", wet, 0.0)
    if relief.layer and settings.uses("relief.damp_height"):
        above = point.dot(UP) - relief.layer.height(point)
        result = dampness(above, settings.live("relief.damp_height")).max(result)
    return result.max(soak) if soak else result


def layer_roughness(relief: Relief, variance: Value | None) -> Value:
    """Of the layer's reflection. `variance` is that of the slopes that are too small to see."""
    roughness = relief.settings.live("relief.roughness")
    if relief.layer and relief.layer.is_steep:
        roughness = roughness.max(_GLINT_ROUGHNESS)
    return slope_spread(roughness, variance).sqrt() if variance else roughness


def clipped(relief: Relief, opaque: Value, first: Value | None = None) -> Value:
    """Clear beyond clipped images, and where a ray that meets `first` has left the UV square."""
    graph, surface = relief.graph, relief.surface
    places = [surface.uv] if surface.extension == "CLIP" else []
    if first and relief.settings.fixed("relief.clip_silhouette"):
        places = [*places, first] if places else []
        (a, b, _), (c, d, _) = (row.parts() for row in surface.rows)
        u, v, _ = ((first - surface.uv) / (a * d - b * c)).parts()
        places.append(surface.mesh_uv + graph.vector(d * u - b * v, a * v - c * u))
    if relief.settings.own_share() != "ALL" and (alpha := relief.finish.alpha()):
        opaque = graph.mix_shaders(alpha, graph.node("BsdfTransparent")[0], opaque)
    for place in places:
        opaque = graph.mix_shaders(surface.inside(place), graph.node("BsdfTransparent")[0], opaque)
    return opaque
