"""Laplace inversion in Arb's complex numbers. A transform is given as its logarithm, log E exp(-g X)."""

import math
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

import mpmath as mp
import numpy as np
from flint import acb, acb_poly, arb, ctx
from scipy.optimize import minimize_scalar

from . import Declined

DIGITS = 15
GUARD = 25  # digits, for the cancellation within a transform
LOSSES = (2, 12, 40, 110)  # digits that a sum may lose, tried in turn
MOST_NODES = 6000
MOST_STEPS = 600  # on each side of a hump
MOST_TURNS = 20  # radians in a width. So far from its saddle, a sum and its halving could both alias
SLOPES = (-0.4, 0.4, 0.0)  # about tan(pi / 8), midway between the vertical and where a normal factor stops falling


@contextmanager
def working(digits):
    before, ctx.dps = ctx.prec, digits
    try:
        yield
    finally:
        ctx.prec = before


def to_mpf(ball):
    return mp.mpf(tuple(map(int, ball.mid().man_exp())))


class Hyperbola(NamedTuple):
    """The points centre + width (i sinh u + slope (cosh u - 1)), for |u| up to reach."""

    centre: float
    width: float
    slope: float
    reach: float = 0.0

    def point(self, cosh, sinh, i=1j):
        return self.centre + self.width * (i * sinh + self.slope * (cosh - 1))

    def tangent(self, cosh, sinh, i=1j):
        """The derivative in u, over i."""
        return self.width * (cosh - i * self.slope * sinh)


def saddle(height, scale, edge):
    """Where in (0, edge) height(g) - log g is least. The search starts from about `scale`."""
    scale = min(scale, edge)

    def place(y):
        return 1 / (1 / edge + math.exp(-y) / scale)

    bounds = -12, min(math.log(edge / scale) + 14, 32)
    found = minimize_scalar(lambda y: height(place(y)) - math.log(place(y)), bounds=bounds, options={"xatol": 2e-3})
    return place(found.x)


def hyperbola(height, centre, edge, power, digits):
    """The contour on which exp(height(g)) / |g|^power first loses these digits, without having risen."""
    room, top = min(centre, edge - centre), height(centre)
    curvature = 1e4 * (height(centre + room / 100) - 2 * top + height(centre - room / 100))
    paths = [Hyperbola(centre, room / math.sqrt(max(curvature, 1)), slope) for slope in SLOPES]
    near = min(paths[0].width, room / 100)
    if abs(height(centre + near) - height(centre - near)) / (2 * near) * paths[0].width > MOST_TURNS:
        raise Declined
    for u in np.arange(1, 60, 0.5).tolist():
        for path in list(paths):
            g = path.point(math.cosh(u), math.sinh(u))
            level = height(g) - top - power * math.log(abs(g) / centre)
            if level + u < -digits * math.log(10):
                return path._replace(reach=u)
            if not level < 3:
                paths.remove(path)
    raise Declined


def _trapezoids(integrand, path, tolerance):
    """The integral over 2 pi i, at steps that halve until two sums agree."""
    i = acb(0, 1)

    def term(u):
        sinh, cosh = arb(u).sinh_cosh()
        return (integrand(path.point(cosh, sinh, i)) * path.tangent(cosh, sinh, i)).real

    step = 0.25
    total = step * (term(0) / 2 + sum(term(k * step) for k in range(1, int(path.reach / step) + 1)))
    while path.reach / step < MOST_NODES and total.rad() < tolerance:
        step /= 2
        before, total = total, total / 2 + step * sum(term(k * step) for k in range(1, int(path.reach / step) + 1, 2))
        if abs(total - before) < tolerance:
            return total / arb.pi()
    raise Declined


def invert(transform, x, kind="pdf", digits=DIGITS, scale=None, edge=math.inf, floor=0):
    """The "pdf", "cdf" or "sf" at x, to these digits of its size plus the floor.

    The transform is analytic off the real axis, and on it from 0 to the edge.
    """
    power = int(kind != "pdf")

    def height(g):
        return float((acb(g) * x + transform(acb(g))).real.mid())

    def integrand(g):
        return (g * x + transform(g)).exp() / g**power

    with working(digits + GUARD):
        centre = saddle(height, scale or 1 / float(x), edge)
        if edge < math.inf and height((centre + edge) / 2) < height(centre) - 20:
            raise Declined  # the saddle is nearer to the edge than the search goes, and the sum would cancel unseen
    for lost in LOSSES:
        with working(digits + lost + GUARD):
            size = abs(integrand(acb(centre))) * centre
            if kind != "sf" and size < floor * 10.0**-digits:
                return mp.mpf(0)
            path = hyperbola(height, centre, edge, power, digits + lost + 1)
            size *= path.width / centre
            value = _trapezoids(integrand, path, size / 10 ** (digits + lost))
            value = 1 - value if kind == "sf" else value
            if abs(value) + floor > size / 10**lost:
                return to_mpf(value)
    raise Declined


def fourier(transform, points, kind, period, digits=DIGITS + 8):
    """Gil-Pelaez's integral by the midpoint rule, at many points, with an absolute error of these digits.

    All but that much of the law lies within a period of each point, and the transform's modulus falls on the
    imaginary axis.
    """
    with working(digits + GUARD):
        step, terms = 2 * arb.pi() / period, []
        if not transform(acb(0, step * MOST_NODES / 2)).real < -(digits + 4) * math.log(10):
            raise Declined
        for k in count():
            value = transform(acb(0, step * (k + 0.5))).exp()
            terms.append(value * step if kind == "pdf" else value / acb(0, k + 0.5))
            if abs(value) < arb(10) ** -(digits + 4):
                break
        series, values = acb_poly(terms), []
        with working(digits + GUARD + len(terms) // 6):  # a rectangle grows at each turn in Horner's rule
            for x in points:
                turn = acb(0, step.mid() * x / 2).exp()
                value = (turn * series(turn * turn)).real / arb.pi()
                values.append({"pdf": value, "cdf": 0.5 + value, "sf": 0.5 - value}[kind])
        unit = 1 / period if kind == "pdf" else 1
        if not all(value > unit * 10.0 ** (DIGITS - digits) and value.rad() < value / 10**DIGITS for value in values):
            raise Declined
        return [to_mpf(value) for value in values]


def line_integral(function, step, rtol=1e-14, finest=0):
    """Over the whole line, of a smooth hump that reaches 0, to this share of the integral of its modulus.

    The function is called with a point and a floor. With a finest step of 1 this is a sum over the integers.
    """
    values = {0.0: function(0.0, 0)}

    def side(step):
        peak = max(map(abs, values.values()))
        for k in range(1, MOST_STEPS):
            if k * step not in values:
                values[k * step] = function(k * step, peak / 10)
            peak = max(peak, abs(values[k * step]))
            if abs(values[k * step]) < rtol / 100 * peak and abs(values[(k - 1) * step]) < peak / 100:
                return
        raise Declined

    before = mp.inf
    for _ in range(6):
        side(step), side(-step)
        total = step * mp.fsum(values.values())
        # Halving the step squares the error, so a looser agreement is enough.
        if step == finest or abs(total - before) < rtol**0.7 * step * mp.fsum(values.values(), absolute=True):
            return total
        step, before = step / 2, total
    raise Declined


def difference(terms, most=1e3):
    """A sum, unless its terms are more than this many times as large."""
    terms = list(terms)
    if mp.fsum(terms, absolute=True) > most * abs(mp.fsum(terms)):
        raise Declined
    return mp.fsum(terms)


def cumulants(transform, scale, order=2):
    """The first few, by central differences at two tiny steps. The law's size is about `scale`."""

    def derivative(k, step):
        terms = (math.comb(k, j) * (-1) ** j * transform(acb((2 * j - k) * step)) for j in range(k + 1) if 2 * j != k)
        return sum(terms).real / (2 * step) ** k

    with working(75 * order):
        found = [[derivative(k + 1, arb(10) ** -digits / scale) for k in range(order)] for digits in (25, 35)]
        if not all(abs(coarse / fine - 1) < 10.0**-DIGITS for coarse, fine in zip(*found, strict=True)):
            raise Declined
    return [to_mpf(each) for each in found[1]]
