"""Quadratic functionals of an Ornstein-Uhlenbeck path, less its trend, by Galerkin's method in float64.

The path is a polynomial with normal coefficients, so each functional is a finite quadratic form, and its transform
is a product over eigenvalues. What the polynomials miss of the path's roughness is the same factor for every trend and
start, `Paths.roughness`. With it the error falls faster than any power of the degree.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.integrate import quad_vec

from . import Declined
from .contours import hyperbola, saddle

DEGREES = (20, 30, 44, 64, 92, 132)
TERMS = {"n": 0, "c": 1, "ct": 2, "ctt": 3}
GLS_SHARE = (1 + 13.5) / (1 + 13.5 + 13.5**2 / 3)  # of the end, in Elliott, Rothenberg and Stock's slope
LEAST_COMPLEMENT = 1e-2  # below this, 1 - p has lost too many digits
NEGLIGIBLE = 32  # in the logarithm of an integrand


@cache
def basis(degree):
    """The constant 1 and the integrals of Legendre's polynomials: as Legendre series on [0, 1], and their slopes."""
    norms = np.sqrt(2 * np.arange(degree + 1) + 1)
    slopes = np.eye(degree + 1, k=1)
    values = legendre.legint(slopes[:-1] * norms[:-1, None], lbnd=-1, scl=0.5) / norms[:, None]
    values[0, 0] = 1
    ends = np.array([(-1.0) ** np.arange(degree + 1), np.ones(degree + 1)]) * norms
    return values, slopes, ends, np.linalg.svd(values[:, 1:], compute_uv=False) ** 2


class Paths:
    """Y on [0, 1]. Each row here is linear in a vector of standard normals with a 1 appended."""

    def __init__(self, delta, x0, trend, gls, degree):
        values, slopes, ends, self.spectrum = basis(degree)
        self.delta, self.degree = delta, degree
        noise = slopes - delta * values
        if x0 == "stationary":
            factor = np.linalg.qr(np.vstack([noise, math.sqrt(-2 * delta) * np.eye(1, degree + 1)]), mode="r")
            path = values @ np.c_[np.linalg.inv(factor), np.zeros(degree + 1)]
        else:
            turn, factor = np.linalg.qr(noise[:, 1:])
            path = values[:, 1:] @ np.linalg.solve(factor, np.c_[np.eye(degree), -x0 * turn.T @ noise[:, 0]])
            path[0, -1] += x0
        if gls:
            path[0] -= ends[0] @ path
            if trend == "ct":
                line = values[:, 1]
                path -= np.outer(line, GLS_SHARE * ends[1] @ path + 3 * (1 - GLS_SHARE) * line @ path)
        else:
            path[: TERMS[trend]] = 0
        self.first, self.last = ends @ path
        self.area = path.T @ path
        self.one = np.zeros_like(self.area)
        self.one[-1, -1] = 1
        self.z = (np.outer(self.last, self.last) - np.outer(self.first, self.first) - self.one) / 2
        self.usual = self.roughness(0.0)

    def roughness(self, g):
        """The log of Cameron and Martin's determinant, cosh(lam), over that of the polynomials."""
        square = np.asarray(self.delta**2 + 2 * g, dtype=complex)
        lam = np.sqrt(square)
        return lam + np.log((1 + np.exp(-2 * lam)) / 2) - np.log(1 + square[..., None] * self.spectrum).sum(-1)

    def draw(self, rng, spread=1.0):
        """Z and A on one path."""
        normals = np.r_[spread * rng.standard_normal(len(self.area) - 1), 1]
        return float(normals @ self.z @ normals), float(normals @ self.area @ normals)


class Functional:
    """W = a A + b Z + c."""

    def __init__(self, paths, a, b, c, mirrored=False):
        matrix = a * paths.area + b * paths.z + c * paths.one
        self.paths, self.a, self.constant, self.mirrored = paths, a, matrix[-1, -1], mirrored
        self.weights, self.axes = np.linalg.eigh(matrix[:-1, :-1])
        self.linear = matrix[-1, :-1] @ self.axes
        resolved = paths.degree**4 / (abs(a) + 1)  # beyond this the polynomials say nothing
        self.edge = 1 / max(-2 * self.weights[0], 1 / resolved)

    @classmethod
    def centred(cls, paths, a, b, c):
        """W or -W, whichever has a positive mean. Its values below 0 are then the smaller tail."""
        sign = 1 if np.trace(a * paths.area + b * paths.z) + c > 0 else -1
        return cls(paths, sign * a, sign * b, sign * c, mirrored=sign < 0)

    def transform(self, s):
        s = np.asarray(s, dtype=complex)
        base = 1 + 2 * s[..., None] * self.weights
        finite = 2 * s * s * (self.linear**2 / base).sum(-1) - np.log(base).sum(-1) / 2 - s * self.constant
        return finite - (self.paths.roughness(self.a * s) - self.paths.usual) / 2

    def height(self, s):
        return float(self.transform(s).real)

    def normal(self, row, s):
        """The mean and variance of a linear form, under the weight exp(-s W)."""
        turned, inverse = row[:-1] @ self.axes, 1 / (1 + 2 * s[:, None] * self.weights)
        return row[-1] - 2 * s * (inverse @ (turned * self.linear)), inverse @ turned**2

    def mean_of(self, matrix, s):
        """Of another quadratic form, under the weight exp(-s W)."""
        base = 1 + 2 * s[:, None] * self.weights
        centre = np.c_[(-2 * s[:, None] * self.linear / base) @ self.axes.T, np.ones(len(s))]
        return (centre @ matrix * centre).sum(1) + (1 / base) @ (matrix[:-1, :-1] @ self.axes * self.axes).sum(0)

    def moment_of_z(self, order, s):
        """Under the same weight. 2 Z + 1 is the product of two normals, whose moments follow by Stein's lemma."""
        first, last = self.paths.first, self.paths.last
        (mean_u, uu), (mean_w, ww) = self.normal(last - first, s), self.normal(last + first, s)
        uw = self.normal(last, s)[1] - self.normal(first, s)[1]

        @cache
        def moment(i, j):
            if min(i, j) < 0 or i == j == 0:
                return float(i == j == 0)
            if i == 0:
                return mean_w * moment(0, j - 1) + (j - 1) * ww * moment(0, j - 2)
            return mean_u * moment(i - 1, j) + (i - 1) * uu * moment(i - 2, j) + j * uw * moment(i - 1, j - 1)

        return sum(math.comb(order, k) * (-1) ** (order - k) * moment(k, k) for k in range(order + 1)) / 2**order

    def saddle(self):
        return saddle(self.height, 1 / (np.abs(self.weights).sum() + abs(self.constant)), self.edge)

    def invert(self, factor, centre=None, atol=0.0, depth=14):
        """The integral of factor(s) E exp(-s W) / (2 pi i), right of 0. With 1 / s it is P(W < 0)."""
        path = hyperbola(self.height, centre or self.saddle(), self.edge, 0, depth)
        step, before = 0.08, math.inf
        for _ in range(6):
            u = np.arange(step / 2, path.reach, step)
            s = path.point(np.cosh(u), np.sinh(u))
            terms = factor(s) * np.exp(self.transform(s)) * path.tangent(np.cosh(u), np.sinh(u)) * step / np.pi
            total = terms.real.sum()
            if abs(total - before) + abs(terms[-1]) <= 1e-12 * np.abs(terms).sum() + atol:
                return total
            step, before = step / 1.5, total
        raise Declined


def tail(lower, kind, value):
    """A "cdf" or "sf", from the value of the lower tail or of the upper."""
    if lower == (kind == "cdf"):
        return value
    if 1 - value < LEAST_COMPLEMENT:
        raise Declined
    return 1 - value


class Process(NamedTuple):
    delta: float
    x0: float | str
    trend: str = "n"
    gls: bool = False

    def paths(self, degree):
        return Paths(*self, degree)

    def degrees(self):
        """Those that can follow the drift's boundary layer."""
        return [degree for degree in DEGREES if degree > 4 * math.sqrt(abs(self.delta))]

    def settle(self, value, rtol):
        """The first paths on which the value is the same as at the next degree, and the value there."""
        before = None
        for degree in self.degrees():
            paths = self.paths(degree)
            try:
                now = paths, value(paths)
            except Declined:
                now = None
            if before and now and abs(now[1] - before[1]) < rtol * abs(now[1]):
                return before[0], now[1]
            before = now
        raise Declined

    def negative(self, kind, a, b, c, weight, rtol):
        """For W = a A + b Z + c: P(W < 0), P(W > 0), or the density at 0 times the mean there of weight(W, s)."""

        def value(paths):
            w = Functional.centred(paths, a, b, c)
            if kind == "pdf":
                return w.invert(lambda s: weight(w, s))
            centre = w.saddle()
            smaller = w.invert(lambda s: 1 / s, centre)
            result = tail(not w.mirrored, kind, smaller)
            if smaller * 1e-16 * centre * np.abs(w.weights).max() > rtol * result:
                raise Declined  # the largest eigenvalue's rounding spoils the rest, so degrees agree only by chance
            return result

        return self.settle(value, rtol)[1]

    def area(self, kind, v, rtol=2e-12):
        """The tails of A, or for "pdf" the rate at which it passes v, as time runs."""
        return self.negative(kind, 1, 0, -v, lambda w, s: w.mean_of(np.outer(w.paths.last, w.paths.last), s), rtol)

    def coefficient(self, kind, r, rtol=2e-11):
        """Z / A is below r when Z - r A is negative."""

        def area(w, s):
            step = 1e-3 * (self.delta**2 + 2 * np.abs(w.a * s) + 1) * np.array([[1], [1j], [-1], [-1j]])
            slope = (w.paths.roughness(w.a * s + step) / step).mean(0)
            return w.mean_of(w.paths.area, s) + slope / 2

        return self.negative(kind, -r, 1, 0, area, rtol)

    def t_ratio(self, kind, tau, rtol=2e-11):
        """The law of Z / sqrt(A), as a mixture over the tangents of the parabola Z = tau sqrt(A).

        Put W = r A + tau^2 / (4 r) - sign(tau) Z. The integral over r of |tau| r^(-3/2) max(-W, 0)^(-1/2) is 2 pi
        if the ratio lies beyond tau, and 0 otherwise.
        """

        def tangent(paths, y):
            return Functional(paths, math.exp(y), -math.copysign(1, tau), tau * tau * math.exp(-y) / 4)

        def integrand(paths, y):
            w = tangent(paths, y)
            centre = w.saddle()
            if w.height(centre) < heights.max() - NEGLIGIBLE - 5:
                return 0.0
            if kind == "pdf":  # the derivative in tau
                value = w.invert(lambda s: (s * abs(tau) / (2 * w.a) - 1 / abs(tau)) / np.sqrt(s), centre)
            else:
                value = w.invert(lambda s: 1 / np.sqrt(s), centre)
            return value * abs(tau) / math.sqrt(4 * math.pi * w.a)

        rough = self.paths(20 + int(4 * math.sqrt(abs(self.delta))))
        grid = np.arange(2 * math.log(abs(tau)) - 21, math.log(tau * tau + abs(self.delta) + 40) + 4, 0.6)
        heights = np.array([w.height(w.saddle()) for w in (tangent(rough, y) for y in grid)])
        kept = np.flatnonzero(heights > heights.max() - NEGLIGIBLE)
        if kept[0] == 0 or kept[-1] == len(grid) - 1:
            raise Declined
        paths, _ = self.settle(lambda paths: sum(abs(integrand(paths, y)) for y in grid[kept]), rtol / 4)
        start = 0 if self.trend != "n" or self.x0 == "stationary" else self.x0
        kink = math.log(tau * tau / (2 + 2 * start * start))  # where the least of W on smooth paths is 0
        points = [kink, *(kink + np.array([3e-5, 1e-3, 3e-2]))]  # from a far start, the integrand rises steeply there
        value, error = quad_vec(
            lambda y: integrand(paths, y), grid[kept[0] - 1], grid[kept[-1] + 1], 0, rtol, points=points, limit=30
        )
        result = value if kind == "pdf" else tail(tau < 0, kind, value)
        if not error < rtol * result:
            raise Declined
        return result

    def moment(self, order, power, rtol=2e-12):
        """E[(Z / A^power)^order], where a power of 1 / A is a mixture of exp(-g A)."""

        def value(paths):
            w, step = Functional(paths, 1, 0, 0), 8 / paths.degree
            g = np.exp(np.arange(-80, math.log(w.edge), step))
            terms = g ** (order * power) * np.exp(w.transform(g)) * w.moment_of_z(order, g)
            return step * terms.real.sum() / math.gamma(order * power)

        return self.settle(value, rtol)[1]
