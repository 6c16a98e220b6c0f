"""The joint law of X_t^2 and A_t = int_0^t X^2, from a fixed start, by inversion in the level of A_t."""

import numpy as np

from ..numerics.arithmetic import DOUBLE, Arithmetic, Number, floats
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array
from ..numerics.inversion import Transform, invert
from .hyperbolic import Hyperbolic, ends, log_bridge
from .ornstein import bridge_singularity, first_singularity, weighted


def pair_density(ops: Arithmetic, y: Number, v: Number, z: Number, t: Number, x: Number, delta: float) -> Estimate:
    """The density of (X_t^2, A_t) at (y, v), where z = (y - x - t) / 2 is given too, unrounded.

    This is Jin and Nagai's Lemma 1 in dimension 1, where I_(-1/2) is a cosh, times the Girsanov tilt.
    """
    drift = ops.real(delta)
    constant = drift * (z - drift * v / 2) - ops.log(8 * ops.pi * y) / 2
    from_zero = not np.any(ops.log_size(x) > -np.inf)

    def terms(g: Number, ops: Arithmetic, t: Number, c: Number, mean: Number, w: Number, gap: Number) -> Number:
        h = Hyperbolic.at(g, t, ops)
        exponent = log_bridge(h, -0.5, mean, gap) + c
        if from_zero:
            return exponent, 2
        argument = 2 * w * h.ratio
        right = np.where(floats(ops.re(argument)) < 0, -argument, argument)
        return exponent + (right - argument), 1 + ops.exp(-2 * right)

    tilt = np.abs(delta) * (np.abs(floats(z)) + np.abs(delta) * floats(v))
    columns = (t, constant, *ends(x, y, 2 * z + t, ops), tilt)
    transform = Transform(
        lambda g, ops, *columns: terms(g, ops, *columns[:-1]),
        v,
        columns,
        bridge_singularity(t, 0.0),
        rounding=lambda g, ops, *columns: ops.eps * columns[-1],
    )
    return invert(transform, ops)


def _pieces(
    g: Number, ops: Arithmetic, t: Number, x: Number, b: Number, delta: float, part: str
) -> tuple[Number, list[Number], Number]:
    """A logarithm and some terms, whose product and sum is the transform of a part of the normal law.

    Also the largest normal score met, since its square is what rounding in the score is magnified by.
    """
    law = weighted(g, t, delta, x, ops)
    s = ops.sqrt(law.variance)
    mu = ops.sqrt(x * law.memory) / s
    mu = np.where(floats(ops.re(mu)) < 0, -mu, mu)  # so that the two normal cdfs are never both near 1
    near, far = b / s - mu, -b / s - mu
    logs = [ops.log_ndtr(-near if part == "outside" else near), ops.log_ndtr(far)]
    weights = [1, 1 if part == "outside" else -1]
    if part == "square":
        constant = ops.log(2 * ops.pi) / 2
        logs += [-near * near / 2 - constant, -far * far / 2 - constant]
        weights = [law.end_square, -law.end_square, law.variance * far, -law.variance * near]
    top = ops.real(np.maximum.reduce([floats(ops.re(log)) for log in logs]))
    return law.log_mass + top, [w * ops.exp(log - top) for w, log in zip(weights, logs, strict=True)], far


def truncated_density(ops: Arithmetic, v: Number, t: Number, x: Number, y: Number, delta: float, part: str) -> Estimate:
    """The density of A_t at v, weighted by a part of the law of X_t.

    `part` is "inside" for the event X_t^2 <= y, "outside" for X_t^2 > y, and "square" for X_t^2 on the
    first event. With X_t bounded, the transform is regular as far left as the bridge's is.
    """

    def terms(g: Number, ops: Arithmetic, t: Number, x: Number, b: Number) -> tuple[Number, Number]:
        log, pieces, _ = _pieces(g, ops, t, x, b, delta, part)
        return log + ops.log(sum(pieces)), 1

    def rounding(g: Array, ops: Arithmetic, t: Array, x: Array, b: Array) -> Array:
        _, pieces, score = _pieces(g + 1e-40j, DOUBLE, t, x, b, delta, part)
        sizes = np.abs(pieces)
        # A term that is negligible beside the others has no say, however large its score.
        amplified = 20 * sizes.sum(axis=0) + sizes[1] * np.abs(score) ** 2
        return DOUBLE.eps * amplified / np.abs(sum(pieces))

    edge = first_singularity(t, delta, False) if part == "outside" else bridge_singularity(t, delta)
    return invert(Transform(terms, v, (t, x, ops.sqrt(y)), edge, rounding=rounding), ops)
