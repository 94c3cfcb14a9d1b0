"""Light at the border of a clear medium, and inside it: `relief/optics.glsl`.

`eta` is the index of refraction beyond the border over the index before it.
"""

from ..language.graph import Operand, Value


def refracted_cosine(cosine: Value, eta: Value) -> Value:
    """Cosine of the refracted ray (Snell); 0 under total internal reflection."""
    return (1.0 - (1.0 - cosine * cosine) / (eta * eta)).sqrt()


def fresnel(cosine: Value, eta: Value) -> Value:
    """Unpolarised reflectance, in the form of Cook and Torrance, which takes the fewest nodes."""
    before = cosine.max(1e-3)
    root = before.madd(before, eta.madd(eta, -1.0)).sqrt()
    total, difference = root + before, root - before
    s = difference / total
    p_over_s = before.madd(total, -1.0) / before.madd(difference, 1.0)
    return s * s * p_over_s.madd(p_over_s, 1.0) * 0.5


def pane_reflectance(cosine: Value, eta: Value) -> Value:
    """The share of light that both faces of a thin pane mirror together."""
    once = fresnel(cosine, eta)
    return once * 2.0 / (once + 1.0)


def refracted(ray: Value, normal: Value, eta: Value) -> Value:
    """`ray` travels against `normal`. Past the critical angle, where no light goes, it is zero."""
    inputs = {0: ray, 1: normal, "Scale": 1.0 / eta}
    return ray.graph.node("VectorMath", inputs, operation="REFRACT")[0]


def slope_spread(roughness: Value, variance: Value) -> Value:
    """GGX's alpha for a border of this roughness, whose unseen slopes have this variance."""
    alpha = roughness * roughness
    return alpha.madd(alpha, variance).sqrt()


def transmittance(path: Operand, halvings: Value) -> Value:
    """Share of each colour left after `path`, when it halves `halvings` times a unit."""
    return halvings.graph.math("POWER", 0.5, halvings * path)
