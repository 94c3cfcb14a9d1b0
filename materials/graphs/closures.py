"""Any mix of shaders as one Principled BSDF, and as the same shaders without their holes."""

from dataclasses import dataclass, replace

from . import algebra
from .algebra import is_constant, mix, multiply, subtract
from .model import Input, Node, Output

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
    """`opaque`, cut out by `alpha`, is exactly the shader. The rest describe `opaque` roughly."""

    opaque: Input | None
    alpha: Input = 1.0
    color: Input = 0.0
    metallic: Input = 0.0
    specular: Input = 0.0
    roughness: Input | None = None
    emission: Input = 0.0
    translucency: Input = 0.0
    sheen: Input = 0.0
    normal: Input | None = None
    unshown: frozenset[str] = frozenset()
    """What the description leaves out."""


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
    if node.kind == "BsdfTransparent" and is_constant(inputs["Color"], 1):
        return Closure(None, alpha=0.0)
    if node.kind == "Emission":
        return Closure(shader, emission=multiply(inputs["Color"], inputs.get("Strength", 1.0)))
    color = inputs.get(_METALS.get(node.kind, "Color"), inputs.get("Base Color", 0.0))
    closure = Closure(shader, color=color, normal=inputs.get("Normal"))
    if node.kind in _METALS:
        return replace(closure, metallic=1.0, roughness=inputs["Roughness"])
    if node.kind in _MATTE:
        return replace(closure, translucency=float(node.kind == "BsdfTranslucent"))
    return replace(closure, unshown=frozenset({f'the node "{node.name}"'}))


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
        normal=inputs.get("Normal"),
        unshown=frozenset(unshown),
    )


def _mixed(share: Input, first: Closure, second: Closure) -> Closure:
    share = share if isinstance(share, Output) else algebra.saturate(share)
    if is_constant(first.alpha, 0) or is_constant(share, 1):
        return replace(second, alpha=multiply(second.alpha, share))
    if is_constant(second.alpha, 0) or is_constant(share, 0):
        return replace(first, alpha=multiply(first.alpha, subtract(1.0, share)))
    alpha = mix(share, first.alpha, second.alpha)
    if first.alpha != second.alpha:
        share = algebra.divide(multiply(algebra.saturate(share), second.alpha), alpha)
    sides = {"Shader": first.opaque, "Shader_001": second.opaque}
    inputs = {"Fac": share} | {name: it for name, it in sides.items() if it is not None}
    opaque = Node("MixShader", inputs).output("Shader", "SHADER")
    return replace(_blended(share, first, second), opaque=opaque, alpha=alpha)


def _added(shader: Output, first: Closure, second: Closure) -> Closure:
    """Light that is added over a hole is no coverage, so any holes stay in the shader."""
    weights = [algebra.scalar(it.color) for it in (first, second)]
    is_known = not any(isinstance(it, Output) for it in weights)
    share = algebra.divide(weights[1], algebra.add(*weights)) if is_known else 0.5
    if any(is_constant(it, 0) for it in weights):
        share = float(is_constant(weights[0], 0))
    blend = _blended(share, first, second)
    has_holes = not all(is_constant(it.alpha, 1) for it in (first, second))
    return replace(
        blend,
        opaque=shader,
        color=algebra.add(first.color, second.color),
        emission=algebra.add(first.emission, second.emission),
        unshown=blend.unshown | ({"transparency under an Add Shader"} if has_holes else set()),
    )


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
        normal=normals[0] if normals else None,
        unshown=first.unshown | second.unshown | ({"all normals but one"} if differ else set()),
    )
