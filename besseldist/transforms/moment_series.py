"""Jin and Nagai's triple series for E[(2 rho)^p U^q], from their section 4.2.

With x = x0^2, the moment is exp(-delta x / 2 - delta^2 v / 2) times the sum over n, j and l of

    x^n (delta / 2)^(j + l) (-1)^(p + 1 + q + j) / (n! j! l!) int_0^1 J(v, s, -1/2, n, j + p + 1, l + q) ds.

In J the 2F1 is a polynomial in 1 / T^2, where T = (1 - s) / (1 + s) = tanh(tau). Multiplied out, every
integral is one of M(a, l) = int_0^inf tanh(tau)^a tau^l (2 cosh tau)^(-1/2) dtau, which depend on
neither delta nor x and follow from a recurrence with positive terms. The series is cut where a majorant
shows the rest to be negligible, and that majorant also gives the precision that its cancellation needs.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx
from scipy.special import errstate, gammaln, logsumexp

from ..exact import TINY
from ..hints import Array
from ..numerics.engine.balls import ball, balls, spread
from ..numerics.errors import AccuracyError

MAX_ORDER = 1600
"""The most powers of delta that the series will take."""
MAX_START_ORDER = 400
"""The most powers of x0^2 that the series will take."""
MAX_WORK = 4e7
"""The most multiplications, counted at 500 bits: about a minute."""


@dataclass(frozen=True)
class Cut:
    """Keep n < `starts` and j + l < `drifts`. The rest is below exp(log_rest), no term above exp(log_largest)."""

    starts: int
    drifts: int
    log_rest: float
    log_largest: float

    def bits(self, depth: float) -> int:
        return math.ceil((depth + max(self.log_largest, 0)) / math.log(2)) + 48

    def work(self, depth: float) -> float:
        n, m = self.starts, self.drifts
        small = (m + n) * m * 4 + m * depth + 10 * n * m
        products = (n * m * min(n, m) / 5 + (m + n) ** 2 * m / 30) * (n > 1)
        return (small + products) * (1 + (self.bits(depth) / 500) ** 1.4) / 2


def _log_power(base: float, exponents: Array) -> Array:
    return exponents * math.log(base) if base > 0 else np.where(exponents == 0, 0, -np.inf)


def _majorant(p: int, q: int, delta: float, x: float, starts: int, drifts: int) -> Array:
    """log of a bound on the sum of |terms| with each n and each m = j + l, at v = 1.

    M(a, l) <= l! 2^(l + 1), and the 2F1's coefficients sum to at most a Delannoy number.
    """
    m, n = np.arange(drifts), np.arange(starts)[:, None]
    j = m + p + 1
    delannoy = np.zeros((starts, drifts + p + 1))
    for row in range(1, starts):
        above = delannoy[row - 1]
        delannoy[row] = np.logaddexp.accumulate(np.logaddexp(above, np.r_[-np.inf, above[:-1]]))
    over_j = np.logaddexp.accumulate(delannoy[:, j] + gammaln(j + 1) - gammaln(m + 1), axis=1)
    half = (j + q - n + 1) / 2
    reciprocal_gamma = np.where(half >= 0.5, -gammaln(np.maximum(half, 0.5)), gammaln(1 - np.minimum(half, 0.5)))
    return (
        over_j
        + _log_power(abs(delta) / math.sqrt(2), m)
        + _log_power(x / math.sqrt(2), n)
        - gammaln(n + 0.5)
        + (q * np.log(m + q + 1) + (p + q + 4) / 2 * math.log(2))
        + reciprocal_gamma
        - delta * (x + delta) / 2
    )


def _bounding(x: arb) -> float:
    """A float of the same sign, and no smaller but for its rounding."""
    return float(x) if x == 0 or abs(x) > TINY else TINY if x > 0 else -TINY


def plan(p: int, q: int, delta: Any, x0: Any, v: Any, depth: float) -> Cut | None:
    """Where to cut for an error of exp(-depth) in units of v, or None if that is past the limits."""
    with balls(64):  # the three may lie below the range of float64
        root = ball(v).sqrt()
        unit, drift, x = (p + q) * float(root.log()), _bounding(ball(delta) * root), _bounding(ball(x0) ** 2 / root)
    starts, drifts = 32 if x else 1, 32 if drift else 1
    while True:
        with np.errstate(all="ignore"), errstate(all="ignore"):
            bound = _majorant(p, q, drift, x, starts, drifts)
            by_n, by_m = logsumexp(bound, axis=1), logsumexp(bound, axis=0)
        # Beyond the table the bounds fall faster than geometrically, so its far edge speaks for them.
        more_n, more_m = (len(b) > 1 and not b[-1] < min(b[-3] - 0.1, -depth - 12) for b in (by_n, by_m))
        if not (more_n or more_m):
            break
        if (more_n and starts == MAX_START_ORDER) or (more_m and drifts == MAX_ORDER):
            return None
        starts = min(starts * (1 + more_n), MAX_START_ORDER)
        drifts = min(drifts * (1 + more_m), MAX_ORDER)
    kept = [max(1, int(np.sum(np.logaddexp.accumulate(b[::-1]) > -depth - 2))) for b in (by_n, by_m)]
    cut = Cut(kept[0], kept[1], unit - depth, float(bound.max()))
    return cut if cut.work(depth) <= MAX_WORK else None


def _tanh_integrals(powers: int, orders: int) -> Array:
    """M(a, l) / (l! 2^l) for a < powers and l < orders."""
    # M(0, l) / l! = sum_k binomial(-1/2, k) / (2 k + 1/2)^(l + 1). The terms alternate and are totally
    # monotone, so the weights of Cohen, Rodriguez Villegas and Zagier (2000) gain a factor 5.8 with each.
    count = int(ctx.prec / 2.5) + 2
    gain = (3 + arb(8).sqrt()) ** count
    gain = (gain + 1 / gain) / 2
    b, c, binomial = arb(-1), -gain, arb(1)
    terms = np.empty(count, dtype=object)
    for k in range(count):
        c = b - c
        terms[k] = 2 * c * binomial / gain
        b = b * (2 * (k + count) * (k - count)) / ((2 * k + 1) * (k + 1))
        binomial = binomial * (2 * k + 1) / (2 * k + 2)
    table = np.empty((max(powers, 2), orders), dtype=object)
    divisors = (4 * np.arange(count) + 1).astype(object)
    for l in range(orders):
        terms = terms / divisors
        table[0, l] = terms.sum() + arb(0, 4) / gain

    # By parts: (a + 1/2) M(a + 1, l) = a M(a - 1, l) + l M(a, l - 1), with 1 / sqrt(2) more at a = l = 0.
    for a in range(len(table) - 1):
        lower_order = np.r_[arb(2).sqrt() if a == 0 else arb(0), table[a, :-1]]
        table[a + 1] = (lower_order + 2 * a * table[a - 1] if a else lower_order) / (2 * a + 1)
    return table[:powers]


def _coefficients(first: int, step: arb, start_step: arb, cut: Cut) -> Array:
    """All but the integral and the gamma function, summed over n, j and the 2F1's index k.

    The gamma function sees n and j only through j - n (the rows), and the integral only through the power
    of T (the columns). With i = j + first, the falling factorial times the k-th coefficient of
    2F1(-i, -n; 1/2 - i - n; .) is (-1)^(i + k) Gamma(n + i - k + 1/2) i! n! / (Gamma(n + 1/2) (i - k)! (n - k)! k!).
    For a fixed u = n - k, the sum over k is therefore a product of two polynomials.
    """
    count = first + cut.drifts
    inverse_factorial = np.array([1 / arb.fac_ui(k) for k in range(max(count, cut.starts))], dtype=object)
    gamma = np.array([arb(k + 0.5).gamma() for k in range(count + cut.starts)], dtype=object)
    in_j = np.array([arb(0)] * first + [step**j * arb(j + 1).rising(first) for j in range(cut.drifts)], dtype=object)
    in_n = np.array([start_step**n / gamma[n] for n in range(cut.starts)], dtype=object)
    grouped = np.full((cut.drifts + cut.starts - 1, count + cut.starts - 1), arb(0), dtype=object)
    for u in range(cut.starts):
        in_k = in_n[u:] * inverse_factorial[: cut.starts - u] * inverse_factorial[u]
        in_k[1::2] *= -1
        product = arb_poly((in_j * gamma[u : u + count]).tolist()) * arb_poly(in_k[::-1].tolist())
        sums = np.array(product.coeffs()[len(in_k) - 1 :], dtype=object)
        w = np.arange(max(0, first + u + 1 - cut.starts), len(sums))  # i - k
        grouped[w - first - u + cut.starts - 1, w + u] = sums[w] * inverse_factorial[w]
    return grouped


def _sum(p: int, q: int, delta: arb, x: arb, v: arb, cut: Cut) -> arb:
    first, starts, drifts = p + 1, cut.starts, cut.drifts
    half_root = arb(0.5).sqrt()
    step = delta * half_root
    integrals = _tanh_integrals(drifts + first + starts - 1, drifts + q)[:, q:]
    grouped = _coefficients(first, step, -x * half_root, cut)
    if starts == 1:
        summed = grouped[np.arange(drifts), first + np.arange(drifts), None] * integrals[first:]
    else:
        product = arb_mat(grouped.tolist()) * arb_mat(integrals.tolist())
        summed = np.array(product.entries(), dtype=object).reshape(len(grouped), drifts)

    in_l = np.array([(-step) ** l * arb(l + 1).rising(q) for l in range(drifts)], dtype=object)
    halves = [arb(k + first + q - starts + 2) / 2 for k in range(len(grouped))]
    inverse = np.array([v ** (half - 1) * half.rgamma() for half in halves], dtype=object)
    total = sum((summed[: len(grouped) - l, l] * inverse[l:]).sum() * in_l[l] for l in range(drifts))
    return total * half_root ** -(first + q) * (-delta * (x + delta * v) / 2).exp()


def bessel_moment(p: int, q: int, delta: Any, x0: Any, v: Any, depth: float) -> arb:
    """E[(2 rho)^p U^q], as a ball that takes in the truncation error."""
    cut = plan(p, q, delta, x0, v, depth)
    if cut is None:
        raise AccuracyError(
            f"the moment series would need more than {MAX_ORDER} powers of delta, {MAX_START_ORDER} powers "
            f"of x0^2 or {MAX_WORK:.0e} multiplications here; use method='auto'"
        )
    with balls(cut.bits(depth)):
        return _sum(p, q, ball(delta), ball(x0) ** 2, ball(v), cut) + spread(cut.log_rest)
