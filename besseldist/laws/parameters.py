"""The parameters that the limit laws share, and how an AR(1) model maps onto them."""

from fractions import Fraction
from math import isqrt

from ..numerics.inputs import MAX_DPS, Real, keep, parameter, ratio, start

_ROOT_BITS = 4 * MAX_DPS


def drift_and_start(delta: Real, x0: Real) -> tuple[float, float | str]:
    delta, x0 = parameter("delta", delta), start(x0)
    if x0 == "stationary" and not delta < 0:
        raise ValueError(f"x0='stationary' needs delta < 0, not delta = {float(delta)!r}")
    return delta, x0


def _sqrt(x: Fraction) -> Fraction:
    """Exact for a square, and otherwise good to more digits than any `dps`."""
    product = x.numerator * x.denominator
    if isqrt(product) ** 2 == product:
        return Fraction(isqrt(product), x.denominator)
    return Fraction(isqrt((x.numerator << 2 * _ROOT_BITS) // x.denominator), 1 << _ROOT_BITS)


def local_to_unity(beta: float, c: float, x0: float | str, sigma: float) -> tuple[float, float | str]:
    """delta = (beta - 1) sqrt(c), and the start x0 / (sigma c^(1/4))."""
    root = _sqrt(ratio(c))
    scaled = x0 if isinstance(x0, str) else keep(ratio(x0) / (ratio(sigma) * _sqrt(root)))
    return keep((ratio(beta) - 1) * root), scaled
