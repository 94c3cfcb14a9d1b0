"""Any mix of shaders as one Principled BSDF, and as the same shaders without their holes."""

from dataclasses import dataclass, replace

from . import algebra
from .algebra import is_constant, mix, multiply, subtract
from .model import Input, Node, Output, digest

# The inputs of the Principled BSDF that the preview has nothing for, by what the user calls them.
_EXTRAS = {
    "Transmission Weight": "transmission",
    "Subsurface Weight": "subsurface scattering",
    "Coat Weight": "coat",
    "Anisotropic": "anisotropy",
    "Thin Film Thickness": "thin film",
}
_MATTE = ("BsdfDiffuse", "BsdfTranslucent")
_METALS = {"BsdfAnisotropic": "Color", "BsdfGlossy": "Color", "BsdfMetallic": "Base Color"}


@dataclass(frozen=True)
class Closure:
    """`opaque` and `hole`, mixed by `alpha`, are exactly the shader. The rest are rough."""

    opaque: Input | None
    alpha: Input = 1.0
    color: Input = 0.0
    metallic: Input = 0.0
    specular: Input = 0.0
    roughness: Input | None = None
    emission: Input = 0.0
    translucency: Input = 0.0
    sheen: Input = 0.0
    sheen_color: Input = 0.0
    sheen_roughness: Input = 0.5
    normal: Input | None = None
    unshown: frozenset[str] = frozenset()
    """What the description leaves out."""
    hole: Output | None = None
    """None is a white Transparent BSDF."""


CLEAR = Node("BsdfTransparent").output("BSDF", "SHADER")


def mix_shaders(share: Input, first: Input | None, second: Input | None) -> Output:
    """A Mix Shader node. A side that is None is black."""
    sides = {"Shader": first, "Shader_001": second}
    inputs = {"Fac": share} | {name: it for name, it in sides.items() if it is not None}
    return Node("MixShader", inputs).output("Shader", "SHADER")


def describe(shader: Input | None) -> Closure:
    """Of what is linked to a Surface input."""
    if shader is None:
        return Closure(None)
    if not isinstance(shader, Output) or shader.type != "SHADER":
        return describe(Node("Emission", {"Color": shader}).output("Emission", "SHADER"))
    node, inputs = shader.node, shader.node.inputs
    if node.kind in ("MixShader", "AddShader"):
        first, second = (describe(inputs.get(name)) for name in ("Shader", "Shader_001"))
        if node.kind == "AddShader":
            return _added(shader, first, second)
        return _mixed(inputs["Fac"], first, second)
    if node.kind == "BsdfPrincipled":
        return _principled(shader)
    if node.kind == "BsdfTransparent":
        return _transparent(inputs["Color"])
    if node.kind == "Emission":
        return Closure(shader, emission=multiply(inputs["Color"], inputs.get("Strength", 1.0)))
    color = inputs.get(_METALS.get(node.kind, "Color"), inputs.get("Base Color", 0.0))
    closure = Closure(shader, color=color, normal=inputs.get("Normal"))
    if node.kind in _METALS:
        return replace(closure, metallic=1.0, roughness=inputs["Roughness"])
    if node.kind in _MATTE:
        return replace(closure, translucency=float(node.kind == "BsdfTranslucent"))
    return replace(closure, unshown=frozenset({f'the node "{node.name}"'}))


def _transparent(color: Input) -> Closure:
    """What all three channels pass is a hole. What only some pass stays in the opaque part."""
    least: Input
    if isinstance(color, Output):
        is_grey = algebra.is_scalar(color)
        red, green, blue = algebra.components(color)
        darkest = algebra.math("MINIMUM", red, algebra.math("MINIMUM", green, blue))
        least = algebra.saturate(color if is_grey else darkest)
    else:
        is_grey, least = len(set(algebra.rgb(color))) == 1, min(*algebra.rgb(color), 1.0)
    alpha = subtract(1.0, least)
    if is_grey or is_constant(alpha, 0):
        return Closure(None, alpha)
    tint = algebra.divide(subtract(color, least), alpha)
    tinted = Node("BsdfTransparent", {"Color": tint}).output("BSDF", "SHADER")
    is_colored = not isinstance(color, Output)
    return Closure(
        tinted, alpha, unshown=frozenset({"the tint of the holes"} if is_colored else ())
    )


def _principled(shader: Output) -> Closure:
    inputs = shader.node.inputs
    ior = inputs.get("IOR", 1.5)
    ratio = algebra.divide(subtract(ior, 1.0), algebra.add(ior, 1.0))
    # The level doubles the index's own reflectance at 1; ours is 0.08 there.
    gain = 1.0 if is_constant(ior, 1.5) else multiply(multiply(ratio, ratio), 25.0)
    unshown = {word for name, word in _EXTRAS.items() if not is_constant(inputs.get(name, 0.0), 0)}
    if not is_constant(inputs.get("Specular Tint", 1.0), 1):
        unshown.add("specular tint")
    opaque = replace(shader, node=replace(shader.node, inputs={**inputs, "Alpha": 1.0}))
    return Closure(
        opaque,
        inputs.get("Alpha", 1.0),
        inputs["Base Color"],
        inputs["Metallic"],
        multiply(inputs["Specular IOR Level"], gain),
        inputs["Roughness"],
        multiply(inputs.get("Emission Color", 0.0), inputs.get("Emission Strength", 0.0)),
        sheen=inputs.get("Sheen Weight", 0.0),
        sheen_color=multiply(inputs.get("Sheen Weight", 0.0), inputs.get("Sheen Tint", 1.0)),
        sheen_roughness=inputs.get("Sheen Roughness", 0.5),
        normal=inputs.get("Normal"),
        unshown=frozenset(unshown),
    )


def _mixed(share: Input, first: Closure, second: Closure) -> Closure:
    share = share if isinstance(share, Output) else algebra.saturate(share)
    if is_constant(first.alpha, 0) or is_constant(share, 1):
        mixed = replace(second, alpha=multiply(second.alpha, share))
    elif is_constant(second.alpha, 0) or is_constant(share, 0):
        mixed = replace(first, alpha=multiply(first.alpha, subtract(1.0, share)))
    else:
        alpha, opaque_share = mix(share, first.alpha, second.alpha), share
        if first.alpha != second.alpha:
            opaque_share = algebra.divide(multiply(algebra.saturate(share), second.alpha), alpha)
        opaque = mix_shaders(opaque_share, first.opaque, second.opaque)
        mixed = replace(_blended(opaque_share, first, second), opaque=opaque, alpha=alpha)
    if not (first.hole or second.hole):
        return mixed
    seconds = multiply(algebra.saturate(share), subtract(1.0, second.alpha))
    hole_share = algebra.divide(seconds, subtract(1.0, mixed.alpha))
    return replace(mixed, hole=mix_shaders(hole_share, first.hole or CLEAR, second.hole or CLEAR))


def _added(shader: Output, first: Closure, second: Closure) -> Closure:
    """One side gives the pattern of holes. The other is added over threads and holes alike."""
    weights = [algebra.scalar(it.color) for it in (first, second)]
    is_known = not any(isinstance(it, Output) for it in weights)
    share = algebra.divide(weights[1], algebra.add(*weights)) if is_known else 0.5
    if any(is_constant(it, 0) for it in weights):
        share = float(is_constant(weights[0], 0))
    both = replace(
        _blended(share, first, second),
        opaque=shader,
        color=algebra.add(first.color, second.color),
        emission=algebra.add(first.emission, second.emission),
    )
    if all(is_constant(it.alpha, 1) for it in (first, second)):
        return both
    if not any(isinstance(it.alpha, Output) for it in (first, second)):
        return replace(both, unshown=both.unshown | {"transparency under an Add Shader"})
    if digest(first.alpha) == digest(second.alpha):
        hole = _sum(first.hole or CLEAR, second.hole or CLEAR)
        opaque = _sum(first.opaque, second.opaque)
        return replace(both, opaque=opaque, alpha=first.alpha, hole=hole)
    is_first = isinstance(first.alpha, Output)
    holed = first if is_first else second
    other = shader.node.inputs.get("Shader_001" if is_first else "Shader")
    opaque, hole = (_sum(it, other) for it in (holed.opaque, holed.hole or CLEAR))
    unshown = both.unshown | {"what an Add Shader lays over the holes"}
    return replace(both, opaque=opaque, alpha=holed.alpha, hole=hole, unshown=unshown)


def _sum(first: Input | None, second: Input | None) -> Output:
    sides = {"Shader": first, "Shader_001": second}
    inputs = {name: it for name, it in sides.items() if it is not None}
    return Node("AddShader", inputs).output("Shader", "SHADER")


def _blended(share: Input, first: Closure, second: Closure) -> Closure:
    rough = [it.roughness for it in (first, second) if it.roughness is not None]
    normals = [it.normal for it in (first, second) if it.normal is not None]
    differ = len(set(normals)) > 1
    return Closure(
        None,
        color=mix(share, first.color, second.color),
        metallic=mix(share, first.metallic, second.metallic),
        specular=mix(share, first.specular, second.specular),
        roughness=mix(share, rough[0], rough[-1]) if rough else None,
        emission=mix(share, first.emission, second.emission),
        translucency=mix(share, first.translucency, second.translucency),
        sheen=mix(share, first.sheen, second.sheen),
        sheen_color=mix(share, first.sheen_color, second.sheen_color),
        sheen_roughness=(second if is_constant(first.sheen, 0) else first).sheen_roughness,
        normal=normals[0] if normals else None,
        unshown=first.unshown | second.unshown | ({"all normals but one"} if differ else set()),
    )
