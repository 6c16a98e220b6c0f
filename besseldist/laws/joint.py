"""The joint limit law of the sequential estimator and the stopping time."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, overload

import numpy as np
from flint import arb

from ..arguments import choice, digits, points, require_finite, whole
from ..exact import exact_column
from ..hints import Array, Exact, Floats, Mpf, Mpfs, Numbers, Route, Scalar, Size, Value, Vector
from ..numerics.engine import precision
from ..numerics.engine.balls import ball
from ..numerics.engine.dispatch import INTEGRAL_EXTRA_BITS, Precision
from ..numerics.engine.model import HALF_LINE, WHOLE_LINE, Formula, Model
from ..numerics.errors import AccuracyError
from ..numerics.lazy import lazy
from ..numerics.rules import gauss_hermite
from ..seeds import Seed, generator
from ..transforms.joint import AtTime, bessel_density, joint_density, joint_probability, normal_margin
from ..transforms.passage import Discount, Passage, Powers, modified_laplace, passage_moment
from .base import sample_shape
from .conditional import draw_times
from .continuous import MAX_INTEGRAL_DPS
from .passage_law import PassageLaw
from .signatures import at_pairs
from .u1 import U1

MAX_POWER = 20
MAX_NESTED_DPS = 30
"""The most digits of an integral of inversions from a stationary start, whose transform is itself an integral."""
_RTOL = 1e-12
_MOMENT_RTOL = 1e-11
_INTEGRAL_RTOL = 1e-10
_NEGLIGIBLE = -900.0  # the logarithm of a margin's tail, where the joint density is surely 0 in float64
_REMOTE_SCORE = 1e6  # of Z, whose tail there is below anything that is compared with it


class JointLaw(PassageLaw[Value, Exact]):
    r"""The law of (Z, U), where U is the stopping time of `U1` and Z the estimator at that time.

    .. math:: Z = \int_0^U X\,dX = \delta v + B_v, \qquad 2 \rho = X_U^2 = x_0^2 + 2 Z + U.

    It is the limit of (sqrt(c) (beta_hat - 1), tau / sqrt(c)) when v = 1. Z is N(delta v, v), and rho is a
    3/2-dimensional Bessel process with drift, at time v.

    Parameters
    ----------
    delta, x0, v
        As for `U1`. Each may be an array.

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

    @overload
    def __init__(self: JointLaw[float, Mpf], delta: Scalar = 0, x0: Scalar = 0, v: Scalar = 1) -> None: ...
    @overload
    def __init__(self: JointLaw[Floats, Mpfs], delta: Numbers = 0, x0: Numbers = 0, v: Numbers = 1) -> None: ...
    def __init__(self, delta: Numbers = 0, x0: Numbers = 0, v: Numbers = 1) -> None:
        self._begin(delta, x0, v)

    @lazy
    def stopping_time(self) -> U1[Value, Exact]:
        """The marginal law of U."""
        return U1.from_ar1(**self._series.arguments()) if self._series else U1(**self._parameters)

    def _flat(self, dps: int | None, **given: Any) -> tuple[tuple[int, ...], JointLaw, list[Array]]:
        """The shape of a result, and the law and the points flattened to it."""
        arrays = {name: points(name, value, dps) for name, value in given.items()}
        shape = self._with_points(**arrays)
        return shape, self._take(shape, slice(None)), [np.broadcast_to(x, shape).ravel() for x in arrays.values()]

    def _where(
        self,
        rows: Array,
        formula: Formula,
        x: Array,
        record: Callable[[Passage], Any],
        dps: int | None,
        rtol: float,
        log: bool = False,
    ) -> Array:
        """A formula at some rows of a flattened law, whose record is made from that of those rows."""
        extra = {} if rtol == _RTOL else {"extra": INTEGRAL_EXTRA_BITS}
        model = Model(
            record(self._take(rows.shape, rows)._record()), HALF_LINE if formula is bessel_density else WHOLE_LINE
        )
        return precision.evaluate(formula, model, x[rows], dps, rtol, log, **extra)

    def _rough_parameters(self) -> list[Array]:
        """delta, x0 and v in float64."""
        numbers = self._parameters["delta"], self._start.value, self._parameters["v"]
        delta, x0, v = (np.asarray(number, dtype=float) for number in numbers)
        if np.any(v < sys.float_info.min):
            raise AccuracyError("v lies below the range of float64; change the units, or try enclose")
        return [delta, x0, v]

    def _in_support(self, z: Array, t: Array) -> Array:
        rough_z, rough_t = z.astype(float, copy=False), t.astype(float, copy=False)
        inside = np.isfinite(rough_z) & np.isfinite(rough_t) & (t > 0)
        if self._start.stationary:
            return inside
        x = np.asarray(self._start.value, dtype=float) ** 2
        y = x + (2 * rough_z + rough_t)
        if (close := np.flatnonzero(inside & (np.abs(y) <= 1e-14 * (x + rough_t)))).size:
            start = np.broadcast_to(np.asarray(self._start.value, dtype=object), z.shape)
            start, z, t = (exact_column(column[close].astype(object)) for column in (start, z, t))
            y[close] = start * start + 2 * z + t > 0
        return inside & (y > 0)

    def _normal_logs(self, z: Array) -> tuple[Array, Array]:
        """The logarithms of both tails of Z, roughly."""
        delta, _, v = self._rough_parameters()
        score = np.clip((z.astype(float) - delta * v) / np.sqrt(v), -_REMOTE_SCORE, _REMOTE_SCORE)
        smaller = -score * score / 2 - np.log(2 + 2.5 * np.abs(score))  # within 0.25
        smaller = np.where(np.isinf(z.astype(float)), -np.inf, smaller)
        return np.where(score > 0, 0.0, smaller), np.where(score > 0, smaller, 0.0)

    def _pdf(self, z: Any, t: Any, dps: int | None, log: bool) -> Any:
        dps = digits(dps, MAX_INTEGRAL_DPS) if self._start.stationary else dps
        shape, law, (z, t) = self._flat(dps, z=z, t=t)
        result = precision.filled(z.shape, -np.inf if log else 0.0, dps)
        result[np.isnan(z.astype(float, copy=False)) | np.isnan(t.astype(float, copy=False))] = precision.constant(
            np.nan, dps
        )
        with np.errstate(all="ignore"):
            rows = law._in_support(z, t)
            if dps is None and not log:  # where a margin has underflowed, the transform may overflow
                rows &= np.minimum(*law._normal_logs(z)) > 10 * _NEGLIGIBLE
                if (far := rows & ~(np.abs(np.log(t / law.typical_time())) < 20)).any():
                    rows[far] = law.stopping_time._take(far.shape, far).logpdf(t[far]) > 10 * _NEGLIGIBLE
        result[rows] = law._where(rows, joint_density, z, partial(AtTime, t=t[rows]), dps, _RTOL, log)
        return result.reshape(shape)[()]

    @at_pairs
    def pdf(self, z: Numbers, t: Numbers, *, dps: int | None = None) -> Any:
        """The density of (Z, U).

        Parameters
        ----------
        z, t
            Points, which broadcast.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            It is positive where t > 0 and z > -(x0^2 + t) / 2, and 0 elsewhere.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.JointLaw().pdf(0, 2):.4f}")
        0.2217
        """
        return self._pdf(z, t, dps, log=False)

    @at_pairs
    def logpdf(self, z: Numbers, t: Numbers, *, dps: int | None = None) -> Any:
        """The logarithm of the density. It goes on past the underflow of `pdf`.

        Parameters
        ----------
        z, t
            Points, which broadcast.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The logarithm.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.JointLaw().logpdf(50, 2):.1f}")
        -1344.6
        """
        return self._pdf(z, t, dps, log=True)

    def _integral_digits(self, dps: int | None) -> int | None:
        return digits(dps, MAX_NESTED_DPS if self._start.stationary else MAX_INTEGRAL_DPS)

    @at_pairs
    def cdf(self, z: Numbers, t: Numbers, *, dps: int | None = None) -> Any:
        """P(Z <= z, U <= t).

        Parameters
        ----------
        z, t
            Points, which broadcast.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The probability.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.JointLaw().cdf(0, 2):.4f}")
        0.1226
        """
        dps = self._integral_digits(dps)
        shape, law, (z, t) = self._flat(dps, z=z, t=t)
        result, time, rough_t = precision.filled(z.shape, 0.0, dps), law.stopping_time, t.astype(float)
        with np.errstate(all="ignore"):
            known = ~(np.isnan(z.astype(float)) | np.isnan(rough_t))
            # Where one condition fails with less than exp(slack) of the other's probability, it can be dropped.
            slack = -math.log(10) * (dps or 13) - 10
            (log_z, log_not_z), log_u = law._normal_logs(z), time.logcdf(rough_t)
            possible = known & (np.minimum(log_z, log_u) > (_NEGLIGIBLE if dps is None else -np.inf))
            only_u = possible & (log_not_z < log_u + slack)
            only_z = possible & ~only_u & (time.logsf(rough_t) < log_z + slack)
            both = possible & ~only_u & ~only_z & law._in_support(z, t)
        result[~known] = precision.constant(np.nan, dps)
        if only_u.any():
            result[only_u] = time._take(only_u.shape, only_u).cdf(t[only_u], dps=dps)
        if only_z.any():
            result[only_z] = law._where(only_z, normal_margin, z, lambda passage: passage, dps, _INTEGRAL_RTOL)
        if both.any():
            result[both] = law._where(both, joint_probability, z, partial(AtTime, t=t[both]), dps, _INTEGRAL_RTOL)
        return result.reshape(shape)[()]

    @overload
    def laplace(self, alpha: Scalar, beta: Scalar, *, dps: None = None) -> Value: ...
    @overload
    def laplace(self, alpha: Scalar, beta: Scalar, *, dps: int) -> Exact: ...
    @overload
    def laplace(self, alpha: Numbers, beta: Numbers, *, dps: None = None) -> Floats: ...
    @overload
    def laplace(self, alpha: Numbers, beta: Numbers, *, dps: int) -> Mpfs: ...
    def laplace(self, alpha: Numbers, beta: Numbers, *, dps: int | None = None) -> Any:
        """The modified Laplace transform E[exp(-2 alpha rho - beta U) / (2 rho)].

        Parameters
        ----------
        alpha, beta
            Any real numbers, which broadcast.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The transform.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.JointLaw().laplace(0.5, 1):.4f}")
        0.0735
        """
        dps = self._integral_digits(dps)
        shape, law, (first, second) = self._flat(dps, alpha=alpha, beta=beta)
        require_finite(alpha=first, beta=second)
        rows, discount = np.ones(len(first), bool), partial(Discount, beta=second)
        return law._where(rows, modified_laplace, first, discount, dps, _INTEGRAL_RTOL).reshape(shape)[()]

    @overload
    def bessel_pdf(self, rho: Scalar, *, dps: None = None) -> Value: ...
    @overload
    def bessel_pdf(self, rho: Scalar, *, dps: int) -> Exact: ...
    @overload
    def bessel_pdf(self, rho: Vector, *, dps: None = None) -> Floats: ...
    @overload
    def bessel_pdf(self, rho: Vector, *, dps: int) -> Mpfs: ...
    def bessel_pdf(self, rho: Numbers, *, dps: int | None = None) -> Any:
        """The density of rho_v, the 3/2-dimensional Bessel process with drift delta from x0^2 / 2.

        Parameters
        ----------
        rho
            Points, of any shape.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The density.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.JointLaw().bessel_pdf(1):.4f}")
        0.5886
        """
        dps = self._integral_digits(dps)
        shape, law, (x,) = self._flat(dps, rho=rho)
        (delta, x0, v), stationary = law._rough_parameters(), self._start.stationary
        with np.errstate(all="ignore"):  # rho is at most its start, its drift and a Bessel process from 0
            beyond = (-1e3 / delta if stationary else x0 * x0) + np.maximum(delta, 0) * v + 100 * np.sqrt(v)
            rows = ~(x.astype(float) >= (beyond if dps is None else np.inf)) & ~(x <= 0)
        result = precision.filled(x.shape, 0.0, dps)
        result[rows] = law._where(rows, bessel_density, x, lambda passage: passage, dps, _INTEGRAL_RTOL)
        return result.reshape(shape)[()]

    def _integrated(self, j: int, p: int, q: int, working: Precision, centre: float | None = None) -> arb:
        """E[(2 rho)^(j - 1) Z^p U^q], or with a centre the same for Z - delta v and U - centre."""
        powers = Powers(self._record(), j, p, q, is_centred=centre is not None, rule=gauss_hermite(j + p + 1))
        return working.ball(passage_moment, Model(powers), centre or 0.0)

    def _moment(self, p: int, q: int, working: Precision) -> arb:
        v = ball(self._parameters["v"])
        mean = ball(self._parameters["delta"]) * v
        if q == 0:
            return sum(
                math.comb(p, k) * mean ** (p - k) * v ** (k // 2) * math.prod(range(1, k, 2))
                for k in range(0, p + 1, 2)
            )
        if not self._series_is_quicker(p, q + p, working, sums=(p + 1) * (p + 2) // 2):
            return self._integrated(1, p, q, working)
        x = ball(self._start.value) ** 2
        terms = (
            math.comb(p, i)
            * math.comb(p - i, j)
            * (-1) ** (p - i)
            * x ** (p - i - j)
            * self._series_moment(i, q + j, working)
            for i in range(p + 1)
            for j in range(p - i + 1)
        )
        return sum(terms) / 2**p

    def _of_each(self, compute: Callable[[JointLaw, Precision], arb], dps: int | None) -> Any:
        def one(law: JointLaw) -> Any:
            return precision.resolve(lambda working: [compute(law, working)], dps, _MOMENT_RTOL)[0]

        return self._each(one, kind=object if dps else float)

    @overload
    def moment(self, p: int, q: int, *, dps: None = None) -> Value: ...
    @overload
    def moment(self, p: int, q: int, *, dps: int) -> Exact: ...
    def moment(self, p: int, q: int, *, dps: int | None = None) -> Any:
        """E[Z^p U^q].

        Parameters
        ----------
        p, q
            Whole numbers from 0 to 20.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The moment.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.JointLaw().moment(1, 1):.4f}")
        -0.8907
        """
        p, q = whole("p", p, 0, MAX_POWER), whole("q", q, 0, MAX_POWER)
        return self._of_each(lambda law, working: law._moment(p, q, working), dps)

    @overload
    def bessel_moment(self, p: int, q: int, method: Route = "auto", *, dps: None = None) -> Value: ...
    @overload
    def bessel_moment(self, p: int, q: int, method: Route = "auto", *, dps: int) -> Exact: ...
    def bessel_moment(self, p: int, q: int, method: Route = "auto", *, dps: int | None = None) -> Any:
        """E[(2 rho)^p U^q].

        Parameters
        ----------
        p, q
            Whole numbers, from -1 and from 0, to 20.
        method
            "series" is Jin and Nagai's triple series, which needs a fixed start. "inversion" integrates one
            inversion over U. "auto" takes the quicker, which in float64 is the second.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The moment.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.JointLaw().bessel_moment(2, 0):.4f}")
        6.0000
        """
        p, q = whole("p", p, -1, MAX_POWER), whole("q", q, 0, MAX_POWER)
        choice("method", method, ("auto", "series", "inversion"))
        if method == "series" and self._start.stationary:
            raise ValueError("method='series' needs a fixed x0: over a stationary start the series diverges")
        if method == "inversion":
            digits(dps, MAX_INTEGRAL_DPS)

        def compute(law: JointLaw, working: Precision) -> arb:
            if method == "series" or (method == "auto" and law._series_is_quicker(p, q, working)):
                return law._series_moment(p, q, working)
            return law._integrated(p + 1, 0, q, working)

        return self._of_each(compute, dps)

    @overload
    def mean(self, *, dps: None = None) -> tuple[Value, Value]: ...
    @overload
    def mean(self, *, dps: int) -> tuple[Exact, Exact]: ...
    def mean(self, *, dps: int | None = None) -> tuple[Any, Any]:
        """(E Z, E U).

        Parameters
        ----------
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        pair of float or array
            The two means.

        Examples
        --------
        >>> import besseldist as bd
        >>> print("{:.4f} {:.4f}".format(*bd.JointLaw().mean()))
        0.0000 2.0921
        """
        return self.moment(1, 0, dps=dps), self.stopping_time.mean(dps=dps)

    @overload
    def cov(self, *, dps: None = None) -> Floats: ...
    @overload
    def cov(self, *, dps: int) -> Mpfs: ...
    def cov(self, *, dps: int | None = None) -> Any:
        """The covariance matrix of (Z, U).

        Parameters
        ----------
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        array
            With two last axes of length 2.

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.JointLaw().cov().round(3).tolist()
        [[1.0, -0.891], [-0.891, 1.186]]
        """

        def between(law: JointLaw, working: Precision) -> arb:
            if law._series_is_quicker(1, 2, working, sums=4):
                return law._moment(1, 1, working) - law._moment(1, 0, working) * law._series_moment(0, 1, working)
            return law._integrated(1, 1, 1, working, float(law.stopping_time.median()))

        def matrix(law: JointLaw) -> list[list[Any]]:
            covariance = law._of_each(between, dps)
            v = precision.constant(law._parameters["v"], dps)
            return [[v, covariance], [covariance, law.stopping_time.var(dps=dps)]]

        return self._each(matrix, kind=object if digits(dps) else float, more=(2, 2))

    def rvs(self, size: Size | None = None, random_state: Seed = None) -> Floats:
        """Random pairs. Z is drawn exactly, and U from its law given Z, whose cdf is inverted to within 1e-4.

        Parameters
        ----------
        size, random_state
            As for `U1.rvs`.

        Returns
        -------
        array
            With (Z, U) along a last axis of length 2.

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.JointLaw().rvs(5, random_state=0).shape
        (5, 2)
        """
        shape, rng = sample_shape(size, self._shape), generator(random_state, "random_state")
        count, law = math.prod(shape), self._take(shape, slice(None))
        (delta, x0, v), stationary = law._rough_parameters(), self._start.stationary
        z = delta * v + np.sqrt(v) * rng.standard_normal(count)
        x = -(rng.standard_normal(count) ** 2) / (2 * delta) if stationary else x0 * x0
        return np.stack([z, draw_times(z, x, v, rng.random(count))], axis=-1).reshape(*shape, 2)
