"""The ratio x'Ax / x'Bx of a normal x. Each point needs eigenvectors of its own, so these formulas are plain Python."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx

from ..hints import Array
from ..numerics.cumulants import last_moment
from ..numerics.eigen import graded_eigen, product, symmetric_eigen
from ..numerics.engine.balls import balls
from ..numerics.engine.dispatch import Precision
from ..numerics.engine.model import Formula, Model, NumberTable
from ..numerics.engine.scalar import EPS, Real, is_ball, like, log
from ..numerics.estimate import Estimate, certain, failure, plain, times_exp
from ..numerics.functions import log_gamma
from ..numerics.quadrature import integrate
from .pencil import Axis, Pencil, pencil_density, pencil_odds

SPARE_BITS = 40
"""Eigenvectors are found to so many more bits than they are then trusted to."""
_SOLVER_ROUNDINGS = 4.0  # of a matrix's norm, by which float64's eigenvalues and the reduction before them may err
_DEEPER, _DEEPEST = 8.0, 36.0  # of a sum in float64
_NEAR_THE_AIM = 15.0  # times the error at which a sum aims
_FAR = 4.0  # r b over the numerator's norm, from which the weights fall apart into scales


class Standard(NamedTuple):
    """x'Ax / sum(b x^2), for independent x of these means and variances. Those are 1, but the last may be 0."""

    numerator: Array
    b: Array
    mean: Array
    variance: Array

    def flat(self) -> Array:
        return np.concatenate([self.numerator.ravel(), self.b, self.mean, self.variance])


class Quotient(NamedTuple):
    """A flat `Standard` of this size. Balls that mend a float64 need more bits, but no more depth.

    In float64 its two forms may be wrong by a rounding of these norms.
    """

    table: Sequence[Real]
    size: int
    deepest: float
    numerator_norm: float
    denominator_norm: float


class QuotientPower(NamedTuple):
    law: Quotient
    order: int


def _standard(law: Quotient) -> Standard:
    flat = law.table.doubles if isinstance(law.table, NumberTable) else np.array(law.table, dtype=object)
    return Standard(flat[: law.size**2].reshape(law.size, -1), *flat[law.size**2 :].reshape(3, -1))


def _axes(form: Array) -> tuple[Array, Array]:
    """For balls, with radii that cover the solver's error."""
    if form.dtype != object:
        return symmetric_eigen(form)
    blur = arb(0, 1) * arb(2) ** -ctx.prec
    if all(x == 0 for x in form[np.triu_indices(len(form), 1)]):
        order = sorted(range(len(form)), key=lambda k: arb(form[k, k]).mid())
        return np.diag(form)[order], np.eye(len(form))[:, order] * arb(1)
    with balls(ctx.prec + SPARE_BITS):
        weights, vectors = symmetric_eigen(form)
    return weights + blur * max(abs(x).upper() for x in form.flat) + max(x.rad() for x in form.flat) * arb(
        0, 1
    ), vectors + blur


def _is_diagonal(law: Standard) -> bool:
    return np.count_nonzero(law.numerator) == np.count_nonzero(np.diag(law.numerator))


def _doubts(r: Real, law: Standard, inherited: float, weights: Array, vectors: Array) -> Array:
    """For each axis, the size whose rounding its weight may be wrong by. Only a diagonal form escapes its norm."""
    if is_ball(r):
        return 0 * weights
    count, shift = len(weights), np.abs(r * law.b)
    if _is_diagonal(law):
        return _SOLVER_ROUNDINGS * (np.abs(np.diag(law.numerator)) + shift)[:count] @ vectors**2
    norm = np.abs(weights).max() + 2 * shift.max() + np.linalg.norm(law.numerator[count:])
    return np.full(count, _SOLVER_ROUNDINGS * norm + inherited)


def _far_axes(r: float, law: Standard, form: Array, quotient: Quotient) -> tuple[Array, Array, Array]:
    """The weights, axes and doubts far out in a heavy tail, where the weights have the sizes r, 1 and 1 / r.

    The zeros of b, and a block of zeros that they pick out of the numerator, are exact. So an axis owes its doubt to
    its small part outside that block. What the solver leaves off the diagonal is measured, and counts as well.
    """
    weights, vectors = graded_eigen(form)
    is_null, shift = law.b == 0, abs(r) * quotient.denominator_norm
    outside = np.linalg.norm(vectors[~is_null], axis=0) + quotient.numerator_norm / shift
    exposed = 1.0 if law.numerator[np.ix_(is_null, is_null)].any() else np.minimum(2 * outside, 1)
    condition = quotient.denominator_norm / law.b[~is_null].min()  # by which rounding may have turned the null space
    sizes = condition * quotient.numerator_norm * exposed + shift * outside**2
    roots = np.sqrt(sizes)
    left = np.linalg.norm((vectors.T @ form @ vectors - np.diag(weights)) / roots / roots[:, None])
    return weights, vectors, sizes * (_SOLVER_ROUNDINGS + left / EPS)


def _is_far(r: Real, law: Standard, quotient: Quotient) -> bool:
    if is_ball(r) or law.b.all() or not law.variance.all() or _is_diagonal(law):
        return False
    return abs(r) * law.b[law.b > 0].min() > _FAR * quotient.numerator_norm


def _pencil(r: Real, quotient: Quotient) -> Pencil:
    """N - r D, with arrays for its tables."""
    law = _standard(quotient)
    form, count = law.numerator - np.diag(r * law.b), int(np.count_nonzero(law.variance.astype(float)))
    if _is_far(r, law, quotient):
        weights, vectors, doubts = _far_axes(r, law, form, quotient)
    else:
        weights, vectors = _axes(form[:count, :count])
        doubts = _doubts(r, law, quotient.numerator_norm + abs(r) * quotient.denominator_norm, weights, vectors)
    mean, slopes = product(vectors.T, np.column_stack([law.mean[:count], form[:count, count:].sum(axis=1) + 0 * r])).T
    mixing = np.sqrt(law.b[:count, None]) * vectors
    has_mean = count < len(form) or bool(law.mean.astype(float).any())
    return Pencil(
        np.column_stack([weights, slopes, mean, (mixing * mixing).sum(axis=0), doubts]),  # type: ignore[arg-type]
        mixing[law.b[:count].astype(float) > 0].ravel() if has_mean else weights[:0],  # type: ignore[arg-type]
        constant=form[count:, count:].sum() + 0 * r,
        floor=law.b[count:].sum() + 0 * r,
        least=weights[0],
        greatest=weights[-1],
    )


def _inverted(formula: Formula, r: Real, law: Quotient, depth: float) -> Estimate:
    if not abs(float(r)) < 1e150:
        return failure(r)
    pencil: Any = _pencil(r, law)
    depth = min(depth, float(law.deepest))
    if is_ball(r):
        return formula(arb(0), pencil._replace(axes=[Axis(*row) for row in pencil.axes]), np.float64(depth))
    tables = pencil._replace(axes=NumberTable(pencil.axes, item=Axis), mixing=NumberTable(pencil.mixing))
    for deeper in 0.0, _DEEPER:  # a second sum costs little beside the eigenproblem, and far less than balls
        scale, value, error = Precision(min(depth + deeper, _DEEPEST), 53, True).estimate(formula, Model(tables), 0.0)
        if error <= _NEAR_THE_AIM * math.exp(-depth) * abs(value):
            break
    return Estimate(scale, np.float64(float(value)), np.float64(float(error)))


def quotient_odds(r: Real, law: Quotient, depth: float) -> Estimate:
    return _inverted(pencil_odds, r, law, depth)


def quotient_density(r: Real, law: Quotient, depth: float) -> Estimate:
    return _inverted(pencil_density, r, law, depth)


def _cumulants(form: Array, mean: Array, variance: Array, order: int) -> list[Real]:
    """Those of x' form x."""
    scaled, pulled = variance[:, None] * form, product(form, mean[:, None])
    found, power, column = [], scaled, mean[:, None]
    for j in range(1, order + 1):
        trace = np.trace(scaled) if j == 1 else (power * scaled.T).sum()
        found.append(2 ** (j - 1) * math.factorial(j - 1) * (trace + j * (pulled * column).sum()))
        power, column = product(power, scaled) if 1 < j < order else power, product(scaled, column)
    return found


def _moment_integrand(g: Real, law: Standard, order: int, is_envelope: bool) -> Estimate:
    """g^(k - 1) E[N^k exp(-g D)], or a bound that has no zeros. Equation (86)."""
    shrink = 1 / (1 + 2 * g * law.b * law.variance)
    mean, variance = law.mean * shrink, law.variance * shrink
    parts = (np.log(shrink) / 2, -g * law.b * law.mean * mean)
    logarithm = parts[0].sum() + parts[1].sum() + (order - 1) * log(g)
    form, rough_mean, spread = law.numerator.astype(float), mean.astype(float), np.sqrt(variance.astype(float))
    pull = np.abs(form) @ np.abs(rough_mean)
    noise = np.linalg.norm(spread[:, None] * form * spread) + np.linalg.norm(spread * pull)
    size = np.abs(np.diag(form)) @ spread**2 + np.abs(rough_mean) @ pull
    centre = abs(np.diag(form) @ spread**2 + rough_mean @ form @ rough_mean) + order * noise
    if is_envelope:
        return times_exp(certain(0.0, g), logarithm + order * log(like(centre + 1e-300, g)))
    moment = last_moment(_cumulants(law.numerator, mean, variance, order))
    if is_ball(g):
        return times_exp(plain(moment, arb(0)), logarithm)
    error = EPS * centre ** (order - 1) * (order * _SOLVER_ROUNDINGS * (size + centre) + centre * np.abs(parts).sum())
    return times_exp(plain(moment, error), logarithm)


def quotient_moment(centre: Real, asked: QuotientPower, depth: float) -> Estimate:
    """E[(N / D - centre)^k], by D^-k = int_0^inf g^(k - 1) exp(-g D) dg / Gamma(k). Equation (44)."""
    given, k = _standard(asked.law), asked.order
    law = given._replace(numerator=given.numerator - np.diag(centre * given.b))
    found = integrate(
        lambda g, _: _moment_integrand(g, law, k, False),
        lambda g, _: _moment_integrand(g, law, k, True),
        k / (law.b * (law.variance + law.mean**2)).sum(),
        depth,
    )
    return times_exp(found, -log_gamma(like(k, centre)))
