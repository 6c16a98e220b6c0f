"""Closed forms and classical series, in mpmath."""

from fractions import Fraction
from itertools import count

import mpmath as mp

DPS = 60
UNDERFLOW = mp.mpf("1e-330")  # an absolute error that no float64 can show


def summed(term, dps=DPS):
    """A series whose terms at last fall for good, at whatever precision its cancellation needs."""
    while True:
        with mp.workdps(dps):
            total, largest, before = 0, 0, mp.inf
            for k in count():
                now = term(k)
                total, largest = total + now, max(largest, abs(now))
                if k > 2 and abs(now) <= min(before, largest * mp.eps):
                    break
                before = abs(now)
            if abs(total) > largest * mp.eps * 1e25 or largest * mp.eps < UNDERFLOW:
                return total
        dps *= 2


def normal_between(low, high):
    return mp.ncdf(-low) - mp.ncdf(-high) if low > 0 else mp.ncdf(high) - mp.ncdf(low)


def gamma_tail(shape, x, upper):
    return mp.gammainc(shape, *((x, mp.inf) if upper else (0, x)), regularized=True)


def gamma_between(shape, low, high):
    """The incomplete gamma function on a range, as a difference of the smaller tails."""
    return mp.gamma(shape) * abs(gamma_tail(shape, low, low > shape) - gamma_tail(shape, high, low > shape))


def chi_square_tail(df, nc, x, upper):
    """As a Poisson mixture."""
    if not nc:
        return gamma_tail(df / 2, x / 2, upper)
    return summed(
        lambda k: mp.exp(-nc / 2) * (nc / 2) ** k / mp.factorial(k) * gamma_tail(df / 2 + k, x / 2, upper), 30
    )


def exponentials_tail(weights, x, upper):
    """Of the sum of w chi^2_2 over distinct weights of either sign, by partial fractions."""
    with mp.workdps(500):
        far = mp.fsum(
            mp.exp(-x / (2 * w)) * mp.fprod(w / (w - u) for u in weights if u != w)
            for w in weights
            if (w > 0) == (x >= 0)
        )
        return far if upper == (x >= 0) else 1 - far


def parabola_cdf(a, b, c):
    """P(a z^2 + b z + c <= 0) for a standard normal z and rational coefficients, of which a or b is not 0."""
    gap = b * b - 4 * a * c
    a, b, c, gap = (mp.mpf(x.numerator) / x.denominator for x in map(Fraction, (a, b, c, gap)))
    if not a:
        return mp.ncdf(-c / abs(b))
    if gap <= 0:
        return mp.mpf(a < 0)
    half = -(b + mp.sqrt(gap) * (1 if b >= 0 else -1)) / 2
    low, high = sorted([half / a, c / half])
    return normal_between(low, high) if a > 0 else mp.ncdf(low) + mp.ncdf(-high)


def transition_density(y, x, t, dim):
    central = (y / (2 * t)) ** (dim / 2 - 1) * mp.exp(-(x + y) / (2 * t)) * mp.rgamma(dim / 2) / (2 * t)
    return central * mp.hyp0f1(dim / 2, x * y / (4 * t * t), maxterms=10**5)


def bridge_transform(gamma, x, y, t, dim):
    k = mp.sqrt(2 * gamma) * t
    ratio, z = k / mp.sinh(k), x * y / (4 * t * t)
    bessels = mp.hyp0f1(dim / 2, z * ratio**2, maxterms=10**5) / mp.hyp0f1(dim / 2, z, maxterms=10**5)
    return ratio ** (dim / 2) * mp.exp((x + y) / (2 * t) * (1 - k * mp.coth(k))) * bessels


def joint_transform(alpha, gamma, x, t, dim):
    k = mp.sqrt(2 * gamma)
    below = mp.cosh(k * t) + 2 * alpha * mp.sinh(k * t) / k
    return below ** (-dim / 2) * mp.exp(-x * (alpha * mp.cosh(k * t) + k * mp.sinh(k * t) / 2) / below)


def area_tail(dim, v, upper):
    """Of the area under a squared Bessel process from 0 in a unit of time, by a binomial series."""

    def term(k):
        return 2 ** (dim / 2) * mp.binomial(-dim / 2, k) * mp.erfc((2 * k + dim / 2) / mp.sqrt(2 * v))

    return summed(lambda k: (k == 0) - term(k)) if upper else summed(term)


def bridge_area_tail(v, upper):
    """The same for a bridge of dimension 2 from 0 to 0, which is a theta function."""
    if upper:
        return summed(lambda k: 2 * (-1) ** k * mp.exp(-(((k + 1) * mp.pi) ** 2) * v / 2))
    return summed(lambda k: 2 * mp.sqrt(2 / (mp.pi * v)) * mp.exp(-((2 * k + 1) ** 2) / (2 * v)))


def cramer_von_mises_cdf(v):
    """Anderson and Darling's (1952) series."""

    def term(k):
        a = mp.mpf(4 * k + 1) ** 2 / (16 * v)
        return abs(mp.binomial(-0.5, k)) * mp.sqrt(4 * k + 1) * mp.exp(-a) * mp.besselk(0.25, a)

    with mp.workdps(20):
        return mp.fsum(term(k) for k in range(1 + int(6 * mp.sqrt(v)))) / (mp.pi * mp.sqrt(v))


def kpss_sf(trend, v):
    """Smirnov's integrals between the zeros of the Fredholm determinant, by the Gauss-Chebyshev rule."""

    def determinant(m):
        return mp.sin(m) / m if trend == "c" else 12 * (2 - m * mp.sin(m) - 2 * mp.cos(m)) / m**4

    with mp.workdps(30):
        total, nodes = 0, 40 + int(25 * mp.sqrt(v))
        for k in range(1, 2 + int(1.5 / mp.sqrt(v))):
            low, high = (2 * k - 1) * mp.pi, 2 * k * mp.pi
            if trend == "ct":
                low, high = high, 2 * mp.findroot(lambda h: mp.sin(h) - h * mp.cos(h), (k + 0.5) * mp.pi - 0.2 / k)
            for j in range(nodes):
                m = (low + high) / 2 + (high - low) / 2 * mp.cospi(mp.mpf(2 * j + 1) / (2 * nodes))
                root = mp.sqrt((m - low) * (high - m) / -determinant(m))
                total -= (-1) ** k * 2 * mp.exp(-v * m * m / 2) / m * root / nodes
        return total


def passage_density(v, distance):
    return distance * mp.exp(-distance * distance / (2 * v)) / mp.sqrt(2 * mp.pi * v**3)


def end_variance(delta, t=1):
    return mp.expm1(2 * delta * t) / (2 * delta) if delta else mp.mpf(t)
