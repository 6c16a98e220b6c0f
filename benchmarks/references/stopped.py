"""The stopping times and the joint law, from the transforms of their areas."""

import math

import mpmath as mp
import numpy as np
from flint import arb
from scipy.special import erfc

from . import Declined, transforms
from .contours import DIGITS, invert, line_integral, to_mpf, working
from .forms import OTHER_TAIL
from .galerkin import Functional, Process

EXACT = 200  # digits, at which sums and products of the inputs are formed
LEAST_JOINT = 1e-4  # of a joint probability, whose sum has an absolute error


def u1(kind, t, delta, x0, v, digits=DIGITS, floor=0):
    """U is above t when the area by then is below v."""
    passing = kind == "pdf"
    return invert(
        lambda g: transforms.ornstein_area(g, t, delta, x0, passing), v, OTHER_TAIL[kind], digits, floor=floor
    )


def detrended_u1(kind, t, delta, x0, v, trend):
    """The same, on a path rescaled to a unit of time."""
    process = Process(delta * t, x0 if x0 == "stationary" else x0 / math.sqrt(t), trend)
    return process.area(OTHER_TAIL[kind], v / t**2) / (t if kind == "pdf" else 1)


def u1_moment(order, delta, x0, v, typical):
    def integrand(y, floor):
        t = typical * math.exp(y)
        return t ** (order + 1) * u1("pdf", t, delta, x0, v, floor=float(floor) / t ** (order + 1))

    return line_integral(integrand, min(0.25, math.sqrt(v) / typical))


def tau(kind, n, beta, c, x0, digits=DIGITS):
    """The exact stopping time is above n when n squares sum to less than c."""
    if kind == "pmf":
        for side in ("sf", "cdf"):
            before, after = (tau(side, k, beta, c, x0, digits + 6) for k in (n - 1, n))
            if abs(after - before) > 1e-6 * max(after, before):
                return abs(after - before)
        raise Declined
    if n < (1 if x0 == "stationary" else 2):
        return mp.mpf(kind == "sf")
    with working(EXACT):
        level = arb(c) if x0 == "stationary" else c - arb(x0) ** 2
    return invert(lambda g: transforms.squares(g, n - 1, beta, x0), level, OTHER_TAIL[kind], digits)


def end_and_area(y, v, x, t, dim, floor=0):
    """The density of a squared Bessel process and its area."""

    def transform(g):
        return transforms.end_and_area(g, dim, x, y, t) + (arb(dim) / 2 - 1) * arb(y).log()

    return invert(transform, v, floor=floor)


def joint_pdf(z, t, delta, x0, v):
    """Girsanov's factor, and the rate y at which the area passes v, times the density of the end y and the area."""
    factor, shift = 2 * mp.exp(mp.mpf(delta) * z - mp.mpf(delta) ** 2 * v / 2), 2 * z + t
    if x0 != "stationary":
        with working(EXACT):
            x = arb(x0) ** 2
            y = x + 2 * z + t
        return factor * to_mpf(y) * end_and_area(y, v, x, t, 1) if y > 0 else mp.mpf(0)

    def integrand(u, floor):  # along the hyperbola end^2 - start^2 = shift
        start, end = sorted(math.sqrt(abs(shift)) * abs(f(u)) for f in (math.sinh, math.cosh))[
            :: 1 if shift > 0 else -1
        ]
        weight = math.exp(delta * start**2) * math.sqrt(-delta / math.pi) * end**3
        return weight and weight * end_and_area(end**2, v, start**2, t, 1, float(floor) / weight)

    return factor * line_integral(integrand, 0.25)


def square_below(mean, variance, y):
    """E[X^2; X^2 < y] for a normal X, continued to complex parameters."""
    mean, spread, edge = np.where(mean.real < 0, -mean, mean), np.sqrt(2 * variance), math.sqrt(y)
    near, far = (mean - edge) / spread, (mean + edge) / spread
    ends = (edge + mean) * np.exp(-near * near) + (edge - mean) * np.exp(-far * far)
    return (mean * mean + variance) * (erfc(near) - erfc(far)) / 2 - ends * spread / math.sqrt(4 * math.pi)


def joint_cdf(z, t, delta, x0, v):
    """For a fixed start, in the support. At U = s, Z is below z when X_s^2 is below x0^2 + 2 z + s."""
    shift, first = x0 * x0 + 2 * z, t
    while first > -shift and u1("cdf", first, delta, x0, v, digits=3, floor=1e-30) > LEAST_JOINT * 1e-13:
        first *= 0.8
    first = max(first, -shift)

    def density(s, degree):
        paths = Process(delta * s, x0 / math.sqrt(s)).paths(degree)
        w = Functional.centred(paths, 1, 0, -v / s**2)
        return (
            w.invert(
                lambda g: square_below(*w.normal(paths.last, g), shift / s + 1), atol=LEAST_JOINT * 1e-12, depth=18
            )
            / s
        )

    before = math.inf
    # Gauss's rule in the root of s - first, since the density may start as a power 3/2.
    for degree in Process(delta * t, x0).degrees()[:4]:
        nodes, weights = np.polynomial.legendre.leggauss(degree + 10)
        roots = (nodes + 1) / 2
        value = (t - first) * (weights * roots) @ [density(first + (t - first) * u * u, degree) for u in roots]
        if value < LEAST_JOINT:
            break
        if abs(value - before) < 2e-11 * value:
            return value
        before = value
    raise Declined
