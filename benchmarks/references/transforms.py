"""The logarithms of Laplace transforms in g, for Arb's complex numbers. Each is continuous for Im g >= 0."""

import math
from functools import cache
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from . import Declined

LARGE_ORDER = 2000  # of a Bessel function, from which Debye's expansion is tried
DEBYE_TERMS, DEBYE_ERROR = 18, 1e-45


def log_sinh(z):
    return z + (-(-2 * z).expm1() / 2).log()


def log_cosh(z):
    return z + ((1 + (-2 * z).exp()) / 2).log()


def tilted(g, t, delta, x):
    """For dX = delta X dt + dW from sqrt(x), weighted by exp(-g int X^2).

    It gives the log mass from 0, the log mass for each unit of x, and the squared mean and variance of X_t.
    """
    lam = (arb(delta) ** 2 + 2 * g).sqrt()
    tangent = (lam * t).tanh() / lam
    cosh, base = log_cosh(lam * t), 1 - delta * tangent
    variance = tangent / base
    return -(arb(delta) * t + cosh + base.log()) / 2, -g * variance, x * (-2 * cosh).exp() / base**2, variance


def normal_moment(k):
    """Of the order 2 k, for a standard normal."""
    return math.prod(range(1, 2 * k, 2))


class Ends(NamedTuple):
    """X_0 and X_t under the weight exp(-g int X^2), whose log mass this holds. Given X_0, X_t is normal."""

    mass: acb
    start: acb  # the mean of X_0^2
    carried: acb  # the squared mean of X_t, over X_0^2
    variance: acb
    stationary: bool

    @classmethod
    def of(cls, g, t, delta, x0):
        mass, rate, carried, variance = tilted(g, t, delta, 1)
        if x0 != "stationary":
            return cls(mass + arb(x0) ** 2 * rate, arb(x0) ** 2, carried, variance, False)
        shrink = 1 + rate / delta
        return cls(mass - shrink.log() / 2, -0.5 / (delta * shrink), carried, variance, True)

    def moment(self, a, b):
        """E[X_0^(2 a) X_t^(2 b)]."""
        return sum(
            math.comb(2 * b, 2 * j)
            * (power(self.variance, b - j) * normal_moment(b - j))
            * (power(self.carried, j) * power(self.start, a + j) * (normal_moment(a + j) if self.stationary else 1))
            for j in range(b + 1)
        )

    def last(self):
        """The squared mean and the variance of X_t."""
        square = self.start * self.carried
        return (0, self.variance + square) if self.stationary else (square, self.variance)

    def log_laplace(self, alpha):
        """Of X_t^2."""
        square, variance = self.last()
        return -(1 + 2 * alpha * variance).log() / 2 - alpha * square / (1 + 2 * alpha * variance)

    def log_density(self, y):
        """Of X_t^2."""
        square, variance = self.last()
        cosh = log_cosh((y * square / variance**2).sqrt()) if square != 0 else 0
        return cosh - (y + square) / (2 * variance) - (2 * arb.pi() * y * variance).log() / 2


def power(x, n):
    return math.prod([x] * n, start=acb(1))


def ornstein_area(g, t, delta, x0, passing=False):
    """Of int X^2. If `passing`, it is weighted by X_t^2, the rate at which the area passes a level."""
    ends = Ends.of(g, t, delta, x0)
    return ends.mass + sum(ends.last()).log() if passing else ends.mass


def free_area(g, dim, x, t, delta):
    mass, rate, _, _ = tilted(g, t, delta, x)
    return dim * mass + x * rate


@cache
def debye_polynomials():
    p, polynomials = fmpq_poly([0, 1]), [fmpq_poly([1])]
    for _ in range(DEBYE_TERMS):
        u = polynomials[-1]
        polynomials.append(p * p * (1 - p * p) * u.derivative() / 2 + ((1 - 5 * p * p) * u).integral() / 8)
    return [u.coeffs() for u in polynomials]


def log_0f1(b, z):
    """log 0F1(b; z^2 / 4), which is I_(b-1)(z) without its power of z."""
    if b < LARGE_ORDER or abs(z) < 30 * b.sqrt():
        return (z * z / 4).hypgeom_0f1(b).log()
    if not (abs(z.arg()) < 1 or abs(z) < b / 2):  # the expansion fails near z = +-i nu
        return acb("nan")
    nu, total = b - 1, 0
    root = (1 + (z / nu) ** 2).sqrt()
    for k, coefficients in enumerate(debye_polynomials()):
        term = acb_poly(coefficients)(1 / root) / nu**k
        total += term
        if abs(term) < DEBYE_ERROR:
            front = b.lgamma() - (2 * arb.pi() * nu * root).log() / 2
            return front + nu * (root - (nu * (1 + root) / 2).log()) + total.log()
    raise Declined


def end_and_area(g, dim, x, y, t):
    """Of the area under a squared Bessel process, times the density of its end y, over y^(dim / 2 - 1)."""
    half, lam = arb(dim) / 2, (2 * g).sqrt()
    ratio, cotangent = (
        (-arb(t).log(), 1 / arb(t)) if g == 0 else (lam.log() - log_sinh(lam * t), lam / (lam * t).tanh())
    )
    bessel = log_0f1(half, acb((arb(x) * y).sqrt() * ratio.exp()))
    return half * (ratio - arb(2).log()) - half.lgamma() - (arb(x) + y) * cotangent / 2 + bessel


def pinned_area(dim, x, t, delta, y):
    @cache
    def mass(precision):
        return end_and_area(acb(delta) ** 2 / 2, dim, x, y, t)

    return lambda g: end_and_area(g + arb(delta) ** 2 / 2, dim, x, y, t) - mass(ctx.prec)


def kpss(g, trend):
    lam = (2 * g).sqrt()
    if trend == "c":
        return (lam.log() - log_sinh(lam)) / 2
    half = lam / 2  # the determinant is 3 sinh(half) (half cosh(half) - sinh(half)) / half^4
    return -(arb(3).log() + log_sinh(half) + log_cosh(half) + (1 - half.tanh() / half).log() - 3 * half.log()) / 2


def es(g, mu, nu, t, r, z):
    lam = (2 * g).sqrt()
    return mu * lam.log() - nu * log_sinh(lam * t) - r * lam - z * lam / (lam * t).tanh()


def is_(g, nu, t, r, z, w):
    lam, order = (2 * g).sqrt(), arb(nu) + 1
    ratio = lam.log() - log_sinh(lam * t)
    bessel = nu * (ratio + arb(w).log()) - order.lgamma() + log_0f1(order, 2 * w * ratio.exp())
    return ratio - r * lam - z * lam / (lam * t).tanh() + bessel


def squares(g, m, beta, x0):
    """Of x_0^2 + ... + x_m^2 for an AR(1) series with unit errors, less x_0^2 if the start is fixed."""
    mass, rate = (squares_step_by_step if m <= 12 else squares_at_once)(g, m, arb(beta))
    if x0 == "stationary":
        return mass - (1 + 2 * (rate + g) / (1 - arb(beta) ** 2)).log() / 2
    return mass - rate * arb(x0) ** 2


def squares_step_by_step(g, m, beta):
    """Integrate out x_m, then x_(m-1), and so on. What is left is exp(mass - rate x_0^2)."""
    mass = rate = 0
    for _ in range(m):
        base = 1 + 2 * (g + rate)
        mass, rate = mass - base.log() / 2, beta**2 * (g + rate) / base
    return mass, rate


def squares_at_once(g, m, beta):
    """The same, from the two roots of that recurrence."""
    gap = ((1 - beta) ** 2 + 2 * g).sqrt() * ((1 + beta) ** 2 + 2 * g).sqrt()
    large = (1 + beta**2 + 2 * g + gap) / 2
    small = beta**2 / large
    power = (small / large) ** m
    base = (large - beta**2 - (small - beta**2) * power) / gap
    return -(m * large.log() + base.log()) / 2, beta**2 * g * (1 - power) / (gap * base)
