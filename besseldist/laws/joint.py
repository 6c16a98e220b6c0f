"""The joint limit law of the sequential estimator and the stopping time."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb
from scipy.special import log_ndtr

from ..numerics import precision
from ..numerics.arithmetic import Arithmetic, Number, ball, floats
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array, broadcast, choice, digits, exact_column, repeated, require_finite, whole
from ..numerics.quadrature import integrate
from ..transforms.pair import pair_density, truncated_density
from ..transforms.passage import over_stationary_start
from .base import generator, sample_shape
from .conditional import draw_times
from .passage_law import MAX_INTEGRAL_DPS, PassageLaw
from .u1 import U1

MAX_POWER = 20
MAX_NESTED_DPS = 30
"""The most digits of an integral over a stationary start of an integral of inversions."""
_RTOL = 1e-12
_MOMENT_RTOL = 1e-11
_INTEGRAL_RTOL = 1e-10
_REMOTE = 1e40


def _integral(formula: precision.Formula, columns: list[Array], dps: int | None) -> Array:
    return precision.evaluate(formula, columns, dps, _INTEGRAL_RTOL, extra=precision.INTEGRAL_EXTRA_BITS)


def _positive_part(x: Number, ops: Arithmetic) -> Number:
    return np.where(floats(x) > 0, x, ops.real(0.0))


class JointLaw(PassageLaw):
    """The law of (Z, U), where U = U_v and Z = delta v + B_v = int_0^U X dX.

    It is the limit of (sqrt(c) (beta_hat - 1), tau / sqrt(c)) when v = 1. Z is N(delta v, v), and
    2 rho = X_U^2 = x0^2 + 2 Z + U is twice a 3/2-dimensional Bessel process with drift, at time v.
    The parameters are those of `U1`.

    Notes
    -----
    The relative error is at most 1e-12 in the density, 1e-11 in moments, and 1e-10 in `cdf`,
    `laplace` and `bessel_pdf`, which are integrals of inversions.

    Examples
    --------
    >>> import besseldist as bd
    >>> law = bd.JointLaw()
    >>> print(f"{law.pdf(2, 0.25):.1e} {law.cov()[0, 1]:.4f}")
    1.3e-10 -0.8907
    """

    @cached_property
    def stopping_time(self) -> U1:
        """The marginal law of U."""
        return U1.from_ar1(**self._model) if self._model else U1(self.delta, self.x0, self.v)

    def _over_start(
        self, f: Callable[[Arithmetic, Number, Number, Array], Estimate], offset: Number, ops: Arithmetic
    ) -> Estimate:
        """f(ops, x, x + offset, rows) at the start's square x, or its mean over the x with x + offset > 0."""
        if not self._passage.stationary:
            x = np.full(len(offset), self._passage.start_square(ops))
            return f(ops, x, x + offset, np.arange(len(offset)))
        surplus = _positive_part(offset, ops)
        return over_stationary_start(
            lambda ops, x, excess, rows: f(ops, x, excess + ops.real(surplus[rows]), rows),
            _positive_part(-offset, ops),
            self.delta,
            ops,
        )

    def _given_start(self, ops: Arithmetic, z: Number, t: Number, x: Number, y: Number) -> Estimate:
        """f(z, t) = 2 y f(y, v), Theorem 2."""
        return pair_density(ops, y, ops.real(repeated(self.v, len(t))), z, t, x, self.delta).times(2 * y, ops)

    def _density(self, ops: Arithmetic, z: Array, t: Array) -> Estimate:
        offset = 2 * ops.real(z) + ops.real(t)

        def given(ops: Arithmetic, x: Number, y: Number, rows: Array) -> Estimate:
            return self._given_start(ops, ops.real(z[rows]), ops.real(t[rows]), x, y)

        found = self._over_start(given, offset, ops)
        if ops.native and not isinstance(self.x0, str) and self.x0:
            # y = x + 2 z + t keeps the rounding of its terms, and the density is steep in y.
            x = self.x0 * self.x0
            y = np.abs(self._passage.start_square(ops) + offset)
            lost = ops.eps * np.minimum(x, np.abs(offset)) * (1 / y + abs(self.delta) + (x + y + t) / (2 * self.v))
            found.log_error = np.logaddexp(found.log_error, ops.log_size(found.value * lost))
        return found

    def _in_support(self, z: Array, t: Array) -> Array:
        finite = np.isfinite(floats(z)) & np.isfinite(floats(t))
        inside = finite & (exact_column(t) > 0)
        if isinstance(self.x0, str):
            return inside
        x = self.x0 * self.x0
        y = x + (2 * floats(z) + floats(t))
        close = np.flatnonzero(inside & (np.abs(y) <= 1e-14 * (x + floats(t))))
        start = exact_column(np.array([self.x0], dtype=object))
        exact = start * start + 2 * exact_column(z[close].astype(object)) + exact_column(t[close].astype(object))
        y[close] = exact > 0
        return inside & (y > 0)

    def _pdf(self, z: Any, t: Any, dps: int | None, log: bool) -> Any:
        dps = digits(dps, MAX_INTEGRAL_DPS) if self._passage.stationary else dps
        shape, (z, t) = broadcast(dps, z=z, t=t)
        result = precision.filled(z.shape, -np.inf if log else 0.0, dps)
        result[np.isnan(floats(z)) | np.isnan(floats(t))] = precision.constant(np.nan, dps)
        with np.errstate(all="ignore"):
            rows = self._in_support(z, t)
            if dps is None and not log:  # these underflow for certain, and may overflow the transform
                typical = self.typical_time()
                rows &= (t > typical / _REMOTE) & (t < _REMOTE * max(typical, math.sqrt(self.v)))
                rows &= np.abs(z - self.delta * self.v) < 1e3 * math.sqrt(self.v)
        result[rows] = precision.evaluate(self._density, [z[rows], t[rows]], dps, _RTOL, log)
        return result.reshape(shape)[()]

    def pdf(self, z: Any, t: Any, *, dps: int | None = None) -> Any:
        """The density of (Z, U). It is positive where t > 0 and z > -(x0^2 + t) / 2, and 0 elsewhere."""
        return self._pdf(z, t, dps, log=False)

    def logpdf(self, z: Any, t: Any, *, dps: int | None = None) -> Any:
        """The logarithm of the density. It goes on past the underflow of `pdf`."""
        return self._pdf(z, t, dps, log=True)

    def _integral_digits(self, dps: int | None) -> int | None:
        return digits(dps, MAX_NESTED_DPS if self._passage.stationary else MAX_INTEGRAL_DPS)

    def _probability(self, ops: Arithmetic, z: Array, t: Array) -> Estimate:
        """The integral over U <= t of the density of U on the event X_U^2 <= x + 2 z + U."""

        def given(ops: Arithmetic, x: Number, last: Number, rows: Array) -> Estimate:
            edge = x + 2 * ops.real(z[rows])
            earliest, least = _positive_part(-edge, ops), _positive_part(edge, ops)

            def integrand(ops: Arithmetic, elapsed: Number, beyond: Number, inner: Array) -> Estimate:
                time, y = ops.real(earliest[inner]) + elapsed, ops.real(least[inner]) + elapsed
                level = repeated(self.v, len(y))
                return truncated_density(ops, level, time, x[inner], y, self.delta, above=False, square=True)

            length: Number = np.where(floats(edge) > 0, ops.real(t[rows]), last)
            guess = np.maximum(self.typical_time() - floats(earliest), self._passage.typical_time() / 100)
            return integrate(integrand, 1 / length, guess, ops)[:, 0]

        return self._over_start(given, 2 * ops.real(z) + ops.real(t), ops)

    def _normal_cdf(self, ops: Arithmetic, z: Array) -> Estimate:
        v = ops.real(self.v)
        log = ops.re(ops.log_ndtr((ops.real(z) - ops.real(self.delta) * v) / ops.sqrt(v)))
        return Estimate.from_log(log, ops, 1e-15 * (1 + np.abs(floats(log))) * ops.native)

    def cdf(self, z: Any, t: Any, *, dps: int | None = None) -> Any:
        """P(Z <= z, U <= t)."""
        dps = self._integral_digits(dps)
        shape, (z, t) = broadcast(dps, z=z, t=t)
        result = precision.filled(z.shape, 0.0, dps)
        with np.errstate(all="ignore"):
            score = (floats(z) - self.delta * self.v) / math.sqrt(self.v)
            known = ~(np.isnan(score) | np.isnan(floats(t)))
            # Where one condition fails with less than `slack` of the other's probability, it can be dropped.
            slack = -40.0 if dps is None else -2.31 * dps - 10
            log_z, log_u = log_ndtr(score), self.stopping_time.logcdf(floats(t))
            possible = known & (np.minimum(log_z, log_u) > (-750 if dps is None else -np.inf))
            only_u = possible & (log_ndtr(-score) < log_u + slack)
            only_z = possible & ~only_u & (self.stopping_time.logsf(floats(t)) < log_z + slack)
            both = possible & ~only_u & ~only_z & self._in_support(z, t)
        result[~known] = precision.constant(np.nan, dps)
        result[only_u] = self.stopping_time.cdf(t[only_u], dps=dps)
        result[only_z] = _integral(self._normal_cdf, [z[only_z]], dps)
        result[both] = _integral(self._probability, [z[both], t[both]], dps)
        return result.reshape(shape)[()]

    def laplace(self, alpha: Any, beta: Any, *, dps: int | None = None) -> Any:
        """The modified Laplace transform E[exp(-2 alpha rho - beta U) / (2 rho)], for any real arguments."""
        dps = self._integral_digits(dps)
        shape, columns = broadcast(dps, alpha=alpha, beta=beta)
        require_finite(alpha=columns[0], beta=columns[1])
        result = precision.filled(columns[0].shape, 0.0, dps)
        for i, (a, b) in enumerate(zip(*columns, strict=True)):

            def formula(ops: Arithmetic, zero: Array, a: float = a, b: float = b) -> Estimate:
                return self._over_start(
                    lambda ops, x, *_: self._passage.modified_laplace(a, b, ops, x), ops.real(zero), ops
                )

            (result[i],) = _integral(formula, [np.zeros(1)], dps)
        return result.reshape(shape)[()]

    def _bessel_density(self, ops: Arithmetic, rho: Array) -> Estimate:
        def given(ops: Arithmetic, x: Number, _: Number, rows: Array) -> Estimate:
            def integrand(ops: Arithmetic, t: Number, beyond: Number, inner: Array) -> Estimate:
                y, start = 2 * ops.real(rho[rows[inner]]), ops.real(x[inner])
                return self._given_start(ops, (y - start - t) / 2, t, start, y)

            return integrate(integrand, np.zeros(len(x)), self.typical_time(), ops)[:, 0]

        return self._over_start(given, ops.real(np.zeros(len(rho))), ops)

    def bessel_pdf(self, rho: Any, *, dps: int | None = None) -> Any:
        """The density of rho_v, the 3/2-dimensional Bessel process with drift delta from x0^2 / 2."""
        dps = self._integral_digits(dps)
        shape, (rho,) = broadcast(dps, rho=rho)
        result = precision.filled(rho.shape, 0.0, dps)
        result[np.isnan(floats(rho))] = precision.constant(np.nan, dps)
        start = -1e3 / self.delta if isinstance(self.x0, str) else self.x0**2
        beyond = start + max(self.delta, 0) * self.v + 100 * math.sqrt(self.v) if dps is None else np.inf
        with np.errstate(invalid="ignore"):
            rows = (exact_column(rho) > 0) & (floats(rho) < beyond)
        result[rows] = _integral(self._bessel_density, [rho[rows]], dps)
        return result.reshape(shape)[()]

    def _integrated_moment(self, p: int, q: int, ops: Arithmetic, centre: float | None = None) -> arb:
        """E[Z^p U^q], or with a centre E[(Z - delta v)^p (U - centre)^q]."""

        def weight(x: Number, y: Number, t: Number, ops: Arithmetic) -> Number:
            mean = 0 if centre is None else ops.real(self.delta) * ops.real(self.v)
            return y * ((y - x - t) / 2 - mean) ** p

        return self._passage.moments([q], centre or 0.0, ops, weight, p + 1).balls()[0]

    def _moment(self, p: int, q: int, ops: Arithmetic) -> arb:
        v, mean = ball(self.v), ball(self.delta) * ball(self.v)
        if q == 0:
            return sum(
                math.comb(p, k) * mean ** (p - k) * v ** (k // 2) * math.prod(range(1, k, 2))
                for k in range(0, p + 1, 2)
            )
        if not self._series_is_quicker(p, q + p, ops, sums=(p + 1) * (p + 2) // 2):
            return self._integrated_moment(p, q, ops)
        x = ball(self.x0) ** 2
        return (
            sum(
                math.comb(p, i)
                * math.comb(p - i, j)
                * (-1) ** (p - i)
                * x ** (p - i - j)
                * self._series_moment(i, q + j, ops)
                for i in range(p + 1)
                for j in range(p - i + 1)
            )
            / 2**p
        )

    def moment(self, p: int, q: int, *, dps: int | None = None) -> Any:
        """E[Z^p U^q], for whole p and q from 0 to 20."""
        p, q = whole("p", p, 0, MAX_POWER), whole("q", q, 0, MAX_POWER)
        return precision.resolve(lambda ops: [self._moment(p, q, ops)], dps, _MOMENT_RTOL)[0]

    def bessel_moment(self, p: int, q: int, method: str = "auto", *, dps: int | None = None) -> Any:
        """E[(2 rho)^p U^q], for whole p from -1 and q from 0, to 20.

        `method="series"` is Jin and Nagai's triple series, which needs a fixed start. `"inversion"`
        integrates one inversion over U. `"auto"` takes the quicker, which in float64 is the second.
        """
        p, q = whole("p", p, -1, MAX_POWER), whole("q", q, 0, MAX_POWER)
        choice("method", method, ("auto", "series", "inversion"))
        if method == "series" and self._passage.stationary:
            raise ValueError("method='series' needs a fixed x0: over a stationary start the series diverges")
        if method == "inversion":
            digits(dps, MAX_INTEGRAL_DPS)

        def compute(ops: Arithmetic) -> list[arb]:
            if method == "series" or (method == "auto" and self._series_is_quicker(p, q, ops)):
                return [self._series_moment(p, q, ops)]
            return self._passage.moments([q], 0.0, ops, lambda x, y, t, ops: y ** (p + 1), p + 1).balls()

        return precision.resolve(compute, dps, _MOMENT_RTOL)[0]

    def mean(self, *, dps: int | None = None) -> tuple[Any, Any]:
        """(E Z, E U)."""
        return self.moment(1, 0, dps=dps), self.stopping_time.mean(dps=dps)

    def cov(self, *, dps: int | None = None) -> Array:
        """The covariance matrix of (Z, U)."""

        def compute(ops: Arithmetic) -> list[arb]:
            if self._series_is_quicker(1, 2, ops, sums=4):
                return [self._moment(1, 1, ops) - self._moment(1, 0, ops) * self._series_moment(0, 1, ops)]
            return [self._integrated_moment(1, 1, ops, float(self.stopping_time.median()))]

        (between,) = precision.resolve(compute, dps, _MOMENT_RTOL)
        rows = [[precision.constant(self.v, dps), between], [between, self.stopping_time.var(dps=dps)]]
        return np.array(rows, dtype=float if dps is None else object)

    def rvs(self, size: Any = None, random_state: Any = None) -> Array:
        """Random pairs (Z, U), along a last axis of length 2.

        Z is drawn exactly, and U from its law given Z, whose cdf is inverted to within 1e-4.
        """
        shape, rng = sample_shape(size), generator(random_state)
        count = math.prod(shape)
        z = self.delta * self.v + math.sqrt(self.v) * rng.standard_normal(count)
        x = -(rng.standard_normal(count) ** 2) / (2 * self.delta) if isinstance(self.x0, str) else self.x0**2
        t = draw_times(z, x, self.v, rng.random(count), self.typical_time())
        return np.stack([z, t], axis=-1).reshape(*shape, 2)
