"""The transform of the sum of squares of a Gaussian AR(1) series, in closed form at any length.

r and r' are the roots of r^2 - (1 + beta^2 + 2 g) r + beta^2, and R = r - r'. For a long series r is
near 1 and is raised to a high power, so everything is written in r - 1 and 1 - r', whose product is 2 g.
"""

import math

import numpy as np

from ..numerics.arithmetic import DOUBLE, Arithmetic, Number, floats
from ..numerics.eigen import tridiagonal_eigenvectors
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array, repeated
from ..numerics.inversion import Transform, tail_odds
from ..numerics.roots import scalar_root
from .quadratic import Terms


def log_transform(g: Number, m: Number, beta: float, start: float | None, ops: Arithmetic) -> Number:
    """log E exp(-g (x_1^2 + ... + x_m^2)) from x_0^2 = start. If that is None, x_0 is stationary and counts."""
    b = abs(ops.real(beta))
    gap = ops.sqrt((1 - b) * (1 - b) + 2 * g) * ops.sqrt((1 + b) * (1 + b) + 2 * g)
    tilt = (b - 1) * (b + 1) + 2 * g
    above, below = (gap + tilt) / 2, (gap - tilt) / 2
    direct = ops.size(above) >= ops.size(below)
    above, below = np.where(direct, above, 2 * g / below), np.where(direct, 2 * g / above, below)
    r = 1 + above
    if b == 0 or (ops.native and b < 1e-30):
        q, q_less_one = 0, -1
    else:
        q, q_less_one = ops.exp_and_expm1(-m * ops.log1p(gap * r / (b * b)))
    s = -q_less_one / gap
    d = q + r * below * s
    log_mass, a = (m * ops.log1p(above) + ops.log(d)) * -0.5, b * b * g * s / d
    if start is None:
        return log_mass - ops.log(1 + 2 * (a + g) / ((1 - b) * (1 + b))) / 2
    return log_mass - a * ops.real(start)


def _first_singularity(m: float, b: float, stationary: bool) -> float:
    """-1 / (2 w) for the largest eigenvalue w, whose eigenvector is a sine, a cosine or a sinh."""
    if stationary or m * (b - 1) <= 1:

        def mismatch(theta: float) -> float:
            sine, rest = math.sin(theta), (b - 1) + 2 * math.sin(theta / 2) ** 2
            return m * theta - (2 * math.atan2(-rest, sine) if stationary else math.atan2(sine, rest))

        theta = scalar_root(mismatch, 0 if stationary else 1e-6 / m, math.pi / max(m, 1))
        return -((1 - b) ** 2 + 4 * b * math.sin(theta / 2) ** 2) / 2
    y = scalar_root(lambda y: math.tanh(m * y) * (b - math.cosh(y)) - math.sinh(y), 1e-6 / m, math.log(b))
    return -(((b - math.exp(-y)) * math.exp(-m * y)) ** 2) / 2


def odds(m: Array, level: float, beta: float, start: float | None, ops: Arithmetic) -> Estimate:
    """P(sum < level) / P(sum >= level), for each number of steps m."""
    transform = Transform(lambda g, ops, m: (log_transform(g, m, beta, start, ops), 1), repeated(level, len(m)), (m,))

    def edge(rows: Array) -> Array:
        return np.array([_first_singularity(steps, abs(beta), start is None) for steps in floats(m[rows]).tolist()])

    return tail_odds(transform, edge, ops)


def eigen_terms(m: int, beta: float, start: float | None, ops: Arithmetic) -> Terms:
    """The same sum as a quadratic form: Jin and Nagai's section 3.

    The series is A e plus its mean, and B = A^-1 is bidiagonal. The weights are the eigenvalues of A'A,
    whose inverse B B' is tridiagonal. A^-1 times the mean is beta x_0 in its first place and 0 elsewhere.
    """
    ops = DOUBLE if ops.native else ops
    b, size = abs(ops.real(beta)), m + (start is None)
    first = ops.sqrt((1 - b) * (1 + b)) if start is None else ops.real(1.0)
    diagonal = np.r_[first, ops.real(np.ones(size - 1))]
    vectors = tridiagonal_eigenvectors(diagonal * diagonal + np.r_[0, [b * b] * (size - 1)], -b * diagonal[:-1], ops)
    # |B'v|^2 has more digits than the solver's small eigenvalues. An explosive series has one eigenvalue
    # that is smaller still, and the determinant gives that.
    images = diagonal[:, None] * vectors
    images[:-1] -= b * vectors[1:]
    values = (images * images).sum(axis=0)
    if size * (abs(beta) - 1) > 4:
        values[0] = ops.exp(-ops.log(values[1:]).sum() + ops.real(0.0))
    nc = b * b * ops.real(start or 0.0) * vectors[0] * vectors[0]
    return Terms(1 / values, np.ones(size), nc)
