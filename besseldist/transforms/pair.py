"""The joint law of X_t^2 and A_t = int_0^t X^2, from a fixed start, by inversion in the level of A_t."""

import numpy as np

from ..numerics.arithmetic import DOUBLE, Arithmetic, Number, floats
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array
from ..numerics.inversion import Transform, invert
from ..numerics.quadrature import gauss_legendre
from .hyperbolic import slow_ratio
from .ornstein import bridge_singularity, first_singularity, rates, weighted
from .passage import area_density, end_square


def pair_density(ops: Arithmetic, y: Number, v: Number, z: Number, t: Number, x: Number, delta: float) -> Estimate:
    """The density of (X_t^2, A_t) at (y, v), where z = (y - x - t) / 2 is given too, unrounded.

    This is Jin and Nagai's Lemma 1 in dimension 1, where I_(-1/2) is a cosh, times the Girsanov tilt.
    The tilt is folded into lam = sqrt(delta^2 + 2 g) and the square is completed, for the two are
    large and cancel when the drift is.
    """
    roots = ops.sqrt(x), ops.sqrt(y)
    rise = np.where(floats(x + y) < floats(t), y - x, 2 * z + t)  # equal, so take the one that cancels less
    # The square is (u high - low)^2, with `high` at the end that the drift makes the larger.
    low, high = roots if delta > 0 else roots[::-1]
    sign = 1 if delta > 0 else -1
    from_zero = not np.any(ops.log_size(x) > -np.inf)

    def kernel(g: Number, ops: Arithmetic, t: Number, low: Number, high: Number, rise: Number) -> Number:
        lam, plus, minus = rates(g, delta, ops)
        u, u_less_one = ops.exp_and_expm1(-t * lam)
        slow = slow_ratio(lam, u, u_less_one)
        miss = np.where(ops.size(u) < 0.5, u * high - low, u_less_one * high + rise / (low + high))
        linear = (minus if delta > 0 else plus) * rise
        return (ops.log(slow) - plus * t - linear - slow * miss * miss) / 2, u, slow, miss, linear

    def terms(g: Number, ops: Arithmetic, t: Number, low: Number, high: Number, rise: Number) -> Number:
        exponent, u, slow, _, _ = kernel(g, ops, t, low, high, rise)
        if from_zero:
            return exponent, 2
        argument = low * high * slow * u
        right = np.where(floats(ops.re(argument)) < 0, -argument, argument)
        return exponent + (right - argument), 1 + ops.exp(-2 * right)

    def rounding(g: Array, ops: Arithmetic, t: Array, low: Array, high: Array, rise: Array) -> Array:
        _, u, slow, miss, linear = kernel(g + 1e-40j, DOUBLE, t, low, high, rise)
        # `miss` is the difference of two numbers, of which the second carries the rounding of lam t.
        moving = high * np.minimum(np.abs(u), np.abs(1 - u)) * np.maximum(1, -np.log(np.abs(u) + 1e-300))
        return ops.eps * (np.abs(linear) / 2 + np.abs(slow * miss) * (np.abs(miss) / 2 + 2 * moving))

    transform = Transform(terms, v, (t, low, high, sign * rise), bridge_singularity(t, delta), rounding=rounding)
    return invert(transform, ops).times_exp(-ops.log(8 * ops.pi * y) / 2, ops)


def _pieces(
    g: Number, ops: Arithmetic, t: Number, x: Number, b: Number, delta: float, above: bool, square: bool
) -> tuple[Number, list[Number], Number]:
    """A logarithm and some terms, whose product and sum is the transform on one side of |X_t| = b.

    Also the further of the two normal scores, whose square magnifies its rounding.
    """
    law = weighted(g, t, delta, x, ops)
    s = ops.sqrt(law.variance)
    mu = ops.sqrt(x * law.memory) / s
    mu = np.where(floats(ops.re(mu)) < 0, -mu, mu)  # so that the two normal cdfs are never both near 1
    near, far, side = b / s - mu, -b / s - mu, 1 if above else -1
    logs, weights = [ops.log_ndtr(-side * near), ops.log_ndtr(far)], [1, side]
    if square:
        constant = ops.log(2 * ops.pi) / 2
        logs += [-near * near / 2 - constant, -far * far / 2 - constant]
        weights = [
            law.end_square,
            side * law.end_square,
            -side * law.variance * far,
            side * law.variance * near,
        ]
    top = ops.real(np.maximum.reduce([floats(ops.re(log)) for log in logs]))
    pieces = [w * ops.exp(log - top) for w, log in zip(weights, logs, strict=True)]
    if ops.native and not above and (narrow := np.abs(b / s) * (1 + np.abs(mu)) < 1).any():
        # Over a narrow range these cancel, and a short Gauss rule takes their place. Balls just add bits.
        nodes, rule = gauss_legendre(12, ops)
        half, centre = (b / s)[narrow][:, None], mu[narrow][:, None]
        heights = np.exp(half * nodes * (centre - half * nodes / 2)) * half / np.sqrt(2 * ops.pi)
        top = top + 0 * ops.i
        top[narrow] = -mu[narrow] * mu[narrow] / 2
        for piece in pieces:
            piece[narrow] = 0
        pieces[0][narrow] = heights @ (rule * nodes**2) * (b * b + 0 * s)[narrow] if square else heights @ rule
    return law.log_mass + top, pieces, far


def _one_side(
    ops: Arithmetic, v: Number, t: Number, x: Number, y: Number, delta: float, above: bool, square: bool
) -> Estimate:
    def terms(g: Number, ops: Arithmetic, t: Number, x: Number, b: Number) -> tuple[Number, Number]:
        log, pieces, _ = _pieces(g, ops, t, x, b, delta, above, square)
        return log + ops.log(sum(pieces)), 1

    def rounding(g: Array, ops: Arithmetic, t: Array, x: Array, b: Array) -> Array:
        _, pieces, score = _pieces(g + 1e-40j, DOUBLE, t, x, b, delta, above, square)
        sizes = np.abs(pieces)
        return DOUBLE.eps * (20 * sizes.sum(axis=0) + sizes[1] * np.abs(score) ** 2) / np.abs(sum(pieces))

    # With X_t bounded, the transform is regular as far left as the bridge's is.
    edge = first_singularity(t, delta, False) if above else bridge_singularity(t, delta)
    return invert(Transform(terms, v, (t, x, ops.sqrt(y)), edge, rounding=rounding, smooth=False), ops)


def truncated_density(
    ops: Arithmetic,
    v: Number,
    t: Number,
    x: Number,
    y: Number,
    delta: float,
    above: bool,
    square: bool = False,
) -> Estimate:
    """The density of A_t at v on the event X_t^2 > y, or X_t^2 <= y, with the weight X_t^2 if `square`."""
    upper = _one_side(ops, v, t, x, y, delta, True, square)
    if above:
        return upper
    # Where the upper side is the small one, it hides in the lower side's transform as a term that is
    # negligible at the saddle and grows along the contour. There the lower side is found by subtraction.
    result = area_density(ops, v, t, x, delta, end_square if square else None)
    direct = ~(upper.log_bound(ops) < result.log_bound(ops) - 0.3)
    result = result.minus(upper, ops)
    if direct.any():
        result[direct] = _one_side(ops, v[direct], t[direct], x[direct], y[direct], delta, False, square)
    return result
