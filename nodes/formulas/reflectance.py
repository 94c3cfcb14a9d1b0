"""What a flat layer mirrors of diffuse light.

The shaders get these two as uniforms, so their twins are in `materials/relief/optics.py`. Each
follows from the other by reciprocity, so a clear layer neither makes nor loses light.
"""

from ..language.graph import Value

# Fresnel's mean over the hemisphere on the thinner side, as a polynomial of the head-on amplitude,
# from the highest power to the first. It is within 0.0004 for ratios of the indices up to 10.
_MEAN_FRESNEL = (-4.0058, 11.221, -12.1279, 6.9125, -1.6566, 0.5929)


def outer_reflectance(ior: Value) -> Value:
    """Share of diffuse light from above that the layer reflects."""
    # Under a thinner layer, only the light within the critical angle can get in.
    sine = ior.min(1.0)
    return 1.0 - _entering_denser(ior) * (sine * sine)


def inner_reflectance(ior: Value) -> Value:
    """Share of diffuse light from below that the layer's surface sends back down."""
    denser = ior.max(1.0)
    return 1.0 - _entering_denser(ior) / (denser * denser)


def _entering_denser(ior: Value) -> Value:
    """The share of diffuse light that passes from the thinner side into the denser."""
    amplitude = abs(ior - 1.0) / (ior + 1.0)
    polynomial = amplitude.madd(*_MEAN_FRESNEL[:2])
    for coefficient in _MEAN_FRESNEL[2:]:
        polynomial = polynomial.madd(amplitude, coefficient)
    return 1.0 - polynomial * amplitude
