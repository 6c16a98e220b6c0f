"""The stopping times and the joint law, from the transforms of their areas."""

import math
from typing import NamedTuple

import mpmath as mp
import numpy as np
from flint import acb, arb
from scipy.special import erfc

from . import Declined, transforms
from .contours import DIGITS, difference, invert, line_integral, to_mpf, working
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


class Passage(NamedTuple):
    """Means at the time U, as integrals over its values. These lie about `typical`."""

    delta: float
    x0: float | str
    v: float
    typical: float

    def mean(self, weight, shift=0.0):
        """E[w / X_U^2], where weight(ends, t) is the log of the mean of w. It is analytic right of the shift."""

        def integrand(y, floor):
            t = self.typical * math.exp(y)

            def transform(g):
                ends = transforms.Ends.of(g + shift, t, self.delta, self.x0)
                return ends.mass + weight(ends, arb(t)) + arb(shift) * self.v

            return t * invert(transform, self.v, floor=float(floor / t))

        return line_integral(integrand, min(0.25, math.sqrt(self.v) / self.typical))

    def polynomial(self, terms):
        """The mean of the sum of k X_0^(2 a) X_U^(2 b) U^q, over terms (k, a, b, q) with k > 0."""
        if self.delta == self.x0 == 0:
            return mp.fsum(k * null_moment(b, q) * mp.sqrt(self.v) ** (b + q) for k, a, b, q in terms if not a)
        return self.mean(lambda ends, t: sum(k * ends.moment(a, b + 1) * t**q for k, a, b, q in terms).log())

    def bessel_moment(self, p, q):
        return self.polynomial([(1, 0, p, q)])

    def moment(self, p, q):
        """E[Z^p U^q], where 2 Z = X_U^2 - X_0^2 - U."""
        terms = [
            (math.comb(p, b) * math.comb(p - b, a) / 2**p, a, b, q + p - a - b)
            for b in range(p + 1)
            for a in range(p - b + 1)
        ]
        plus, minus = ([term for term in terms if (p - term[2]) % 2 == odd] for odd in (0, 1))
        return difference([self.polynomial(plus), -self.polynomial(minus) if minus else 0])

    def laplace(self, alpha, beta):
        """A negative alpha needs a fixed start, from which the variance of X_t is below 1 / (lam - delta)."""
        lam = max(self.delta - 2 * alpha, abs(self.delta)) if alpha < 0 else self.delta
        return self.mean(lambda ends, t: ends.log_laplace(alpha) - beta * t, (lam**2 - self.delta**2) / 2)

    def bessel_pdf(self, rho):
        return 4 * rho * self.mean(lambda ends, t: ends.log_density(2 * rho))


def over_area(power, weight, delta, x0):
    """E[w / A^power] in a unit of time, where weight(ends) is the mean of w. 1 / A^power is a mixture of exp(-g A)."""

    def integrand(u, _):
        with working(EXACT // 2):
            stretch = arb(-u - 2).exp()  # so that the integrand falls as fast on the left as on the right
            g = (u - stretch - 2 * max(delta, 0)).exp() * power
            ends = transforms.Ends.of(acb(g), 1, delta, x0)
            return to_mpf((g**power * ends.mass.exp() * weight(ends) * (1 + stretch)).real)

    return line_integral(integrand, 0.25, 1e-25) / mp.gamma(power)


def null_moment(p, q):
    """E[X_U^(2 p) U^q] without a drift or a start, by Brownian scaling."""
    return over_area((p + q) / 2 + 1, lambda ends: ends.moment(0, p + 1), 0, 0) / 2


def mse_constants(delta, x0):
    """E[(Z / A - delta)^2] and E[1 / A], where 2 Z = X_1^2 - X_0^2 - 1."""

    def z(ends):
        return (ends.moment(0, 1) - ends.moment(1, 0) - 1) / 2

    def square(ends):
        return (ends.moment(0, 2) - 2 * ends.moment(1, 1) + ends.moment(2, 0) - 1) / 4 - z(ends)

    terms = over_area(2, square, delta, x0), -2 * delta * over_area(1, z, delta, x0), mp.mpf(delta) ** 2
    return difference(terms, 1e9), over_area(1, lambda ends: 1, delta, x0)


def tau(kind, n, beta, c, x0, digits=DIGITS, floor=0):
    """The exact stopping time is above n when n squares sum to less than c."""

    def squares(g, count):
        return transforms.squares(g, count - 1, beta, x0) if count else acb(0)

    def step(g):
        before = squares(g, n - 1)
        return before + (-(squares(g, n) - before).expm1() / g).log()

    if n < (1 if x0 == "stationary" else 2):
        return mp.mpf(kind == "sf")
    with working(EXACT):
        level = arb(c) if x0 == "stationary" else c - arb(x0) ** 2
    if kind == "pmf":
        return invert(step, level, "pdf", digits, floor=floor)
    return invert(lambda g: squares(g, n), level, OTHER_TAIL[kind], digits)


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
