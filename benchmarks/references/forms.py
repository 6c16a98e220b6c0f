"""A weighted sum of noncentral chi-squares and a normal, from its transform."""

import math
from typing import NamedTuple

import mpmath as mp
import numpy as np
from flint import arb

from . import Declined
from .contours import DIGITS, fourier, invert

OTHER_TAIL = {"cdf": "sf", "sf": "cdf", "pdf": "pdf"}


class Form(NamedTuple):
    weights: list
    df: list
    nc: list
    normal_sd: float = 0.0
    loc: float = 0.0

    def terms(self):
        return zip(self.weights, self.df, self.nc, strict=True)

    def transform(self, g):
        total = (g * self.normal_sd) ** 2 / 2 - g * self.loc
        for w, df, nc in self.terms():
            gw = g * w
            base = 1 + 2 * gw
            total -= base.log() * (df / 2) + gw * nc / base
        return total

    def repeats(self, k):
        """How many times a term counts in the k-th cumulant."""
        return 1

    def cumulant(self, k):
        own = self.repeats(k) * mp.fsum(mp.mpf(w) ** k * (df + k * mp.mpf(nc)) for w, df, nc in self.terms())
        return 2 ** (k - 1) * math.factorial(k - 1) * own + {1: self.loc, 2: mp.mpf(self.normal_sd) ** 2}.get(k, 0)

    def bulk(self):
        return float(self.cumulant(1)), float(mp.sqrt(self.cumulant(2)))

    def mirrored(self):
        return self._replace(weights=[-w for w in self.weights], loc=-self.loc)

    def edge(self):
        """The transform's first singularity right of 0."""
        return -0.5 / min(self.weights) if min(self.weights) < 0 else math.inf

    def at(self, kind, x, digits=DIGITS):
        mean, sd = self.bulk()
        form, kind, x = (self, kind, x) if x <= mean else (self.mirrored(), OTHER_TAIL[kind], -x)
        bounded = math.isinf(form.edge()) and not form.normal_sd
        if bounded and x <= form.loc:
            return mp.mpf(kind == "sf")
        return invert(form.transform, x, kind, digits, 1 / (x - form.loc if bounded else sd), form.edge())

    def lowest(self, digits):
        """A point with less than these digits of the law below it, by Chernoff's bound."""
        rates = [g for g in np.geomspace(1e-2, 30, 12) / self.bulk()[1] if g < 0.9 * self.edge()]
        return max(-(digits * math.log(10) + float(self.transform(arb(g)))) / g for g in rates)

    def on_grid(self, kind, points):
        digits = DIGITS + 8
        period = max(max(points) - self.lowest(digits), -self.mirrored().lowest(digits) - min(points))
        return fourier(self.transform, points, kind, period, digits)


class Ladders(Form):
    """Each term stands for many, with the weights w offset / (offset + k) for k below `rungs`.

    Their product is a ratio of gamma functions, so the cost does not grow with their number.
    """

    def __new__(cls, form, rungs, offset):
        self = super().__new__(cls, *form)
        self.rungs, self.offset = rungs, offset
        return self

    def transform(self, g):
        total, n = (g * self.normal_sd) ** 2 / 2 - g * self.loc, self.rungs
        plain = arb(self.offset + n).lgamma() - arb(self.offset).lgamma()
        for w, df, nc in self.terms():
            gw = g * w * self.offset
            z = self.offset + 2 * gw
            total -= ((z + n).lgamma() - z.lgamma() - plain) * (df / 2) + gw * nc * ((z + n).digamma() - z.digamma())
        return total

    def repeats(self, k):
        return math.fsum((self.offset / (self.offset + np.arange(self.rungs))) ** k)

    def mirrored(self):
        return Ladders(Form(*self).mirrored(), self.rungs, self.offset)


def from_matrix(matrix, mean, root, linear, constant):
    """x' matrix x + linear' x + constant for x = mean + root z, by mpmath's eigenvectors. No eigenvalue is 0."""
    matrix, mean, root, linear = (mp.matrix(each.tolist()) for each in (matrix, mean, root, linear))
    matrix = (matrix + matrix.T) / 2
    weights, axes = mp.eigsy(root.T * matrix * root)
    if min(map(abs, weights)) <= 1e-3 * max(map(abs, weights)):
        raise Declined
    nc = [(slope / w) ** 2 for slope, w in zip(axes.T * root.T * (matrix * mean + linear / 2), weights, strict=True)]
    loc = (mean.T * (matrix * mean + linear))[0] + constant - mp.fdot(weights, nc)
    return Form(list(map(float, weights)), [1] * len(nc), list(map(float, nc)), 0.0, float(loc))
