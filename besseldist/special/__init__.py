"""The functions s, es and is of Borodin and Salminen's handbook: inverse Laplace transforms in v.

With lam = sqrt(2 g), each inverts a product of hyperbolic functions of lam t. All arguments broadcast.

`method="series"` sums parabolic cylinder functions, at whatever precision their cancellation calls for.
`method="inversion"` integrates the transform through its saddle point. `"auto"` takes the quicker.

The relative error is 1e-11 or less, or 10^-dps. These functions change sign. Near a zero the precision
is raised to keep that relative error, and a value 1e-340 times below the function's local size is 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias, overload

import numpy as np

from ..arguments import broadcast, choice, require, require_finite
from ..exact import exact_column
from ..hints import Array, Floats, Mpf, Mpfs, Numbers, Route, Scalar
from ..numerics.engine import precision
from ..numerics.engine.model import Formula, Model
from ..numerics.engine.scalar import Real, is_ball
from ..numerics.errors import AccuracyError
from ..numerics.estimate import Estimate, failure
from ..transforms.hyperbolic import Es, Is, inverse_es, inverse_is
from . import series

__all__ = ["es", "is_", "s"]

_Columns: TypeAlias = tuple[tuple[int, ...], dict[str, Array]]
_RTOL = 1e-11
_SHORT_SERIES = 25  # up to this many shells, the series is quicker than an inversion with balls
_WIDE_DPS = 25  # up to this many digits, an inversion in double-double is quicker than either


@cache  # the engine remembers each formula that it is given
def _route(by_series: Formula, by_inversion: Formula, shells: Callable[..., float], longest: float) -> Formula:
    """The series where it has at most `longest` shells. It is summed only in balls, since it cancels."""

    def formula(v: Real, given: Any, depth: float) -> Estimate:
        if not is_ball(v):
            return failure(v)
        try:
            if shells(float(v), given._make(map(float, given)), depth) <= longest:
                return by_series(v, given, depth)
        except AccuracyError:
            if math.isinf(longest):
                raise
        return by_inversion(v, given, depth)

    return formula


def _es_shells(v: float, given: Es, depth: float) -> float:
    return series.first_length(v, given.t, given.nu * given.t + given.r + given.z, depth)


def _is_shells(v: float, given: Is, depth: float) -> float:
    return series.first_length(v, given.t, given.t + given.nu * given.t + given.r + given.z, depth)


def _evaluate(
    routes: tuple[Formula, Formula, Callable[..., float]], v: Array, given: Es | Is, method: str, dps: int | None
) -> Array:
    def by(formula: Formula) -> Array:
        return precision.evaluate(formula, Model(given), v, dps, _RTOL)

    if choice("method", method, ("auto", "series", "inversion")) != "auto":
        return by(_route(*routes, math.inf) if method == "series" else routes[1])
    if dps is not None and dps > _WIDE_DPS:
        return by(_route(*routes, _SHORT_SERIES))
    try:
        return by(routes[1])
    except AccuracyError:
        return by(_route(*routes, math.inf))


def _read(dps: int | None, least_nu: int, **arguments: Any) -> _Columns:
    shape, columns = broadcast(dps, **arguments)
    named = dict(zip(arguments, columns, strict=True))
    v = named["v"][~np.isnan(named["v"].astype(float))]
    require_finite(**named | {"v": v})
    require(v > 0, "v > 0", v=v)
    require(named["t"] > 0, "t > 0", t=named["t"])
    require(named["nu"] >= least_nu, f"nu >= {least_nu}", nu=named["nu"])
    return shape, named


def _require_decay(named: dict[str, Array], condition: str, extra: int = 0) -> None:
    """The transform decays as exp(-a lam), where `condition` says that a > 0."""
    used = {name: named[name] for name in ("nu", "t", "r", "z") if name in named}
    nu, t, *shifts = map(exact_column, used.values())
    require((extra + nu) * t + sum(shifts) > 0, condition, **used)


def _read_s(dps: int | None, v: Any, mu: Any, nu: Any, t: Any, z: Any) -> _Columns:
    shape, named = _read(dps, 0, v=v, mu=mu, nu=nu, t=t, z=z)
    _require_decay(named, "nu t + z > 0")
    return shape, named


def _read_es(dps: int | None, v: Any, mu: Any, nu: Any, t: Any, r: Any, z: Any) -> _Columns:
    shape, named = _read(dps, 0, v=v, mu=mu, nu=nu, t=t, r=r, z=z)
    _require_decay(named, "nu t + r + z > 0")
    return shape, named


def _read_is(dps: int | None, v: Any, nu: Any, t: Any, r: Any, z: Any, w: Any) -> _Columns:
    shape, named = _read(dps, -1, v=v, nu=nu, t=t, r=r, z=z, w=w)
    _require_decay(named, "t + nu t + r + z > 0", extra=1)
    named["nu"] = np.where(named["nu"] == -1, 1.0, named["nu"])  # I_(-1) is I_1
    order, size = named["nu"], named["w"]
    require(size >= 0, "w >= 0", w=named["w"])
    require((size > 0) | (order >= 0), "w > 0 when -1 < nu < 0", w=named["w"], nu=named["nu"])
    return shape, named


def _check(function: Any, points: list[float]) -> None:
    """Refuse what that function would refuse, if it took these exactly."""
    read: Any = {s: _read_s, es: _read_es, is_: _read_is}[function]
    read(1, *points)


def _es(method: str, dps: int | None, v: Array, **named: Array) -> Array:
    return _evaluate((series.es, inverse_es, _es_shells), v, Es(**named), method, dps)


@overload
def s(
    v: Scalar, mu: Scalar, nu: Scalar, t: Scalar, z: Scalar, *, method: Route = "auto", dps: None = None
) -> float: ...
@overload
def s(v: Scalar, mu: Scalar, nu: Scalar, t: Scalar, z: Scalar, *, method: Route = "auto", dps: int) -> Mpf: ...
@overload
def s(
    v: Numbers, mu: Numbers, nu: Numbers, t: Numbers, z: Numbers, *, method: Route = "auto", dps: None = None
) -> Floats: ...
@overload
def s(v: Numbers, mu: Numbers, nu: Numbers, t: Numbers, z: Numbers, *, method: Route = "auto", dps: int) -> Mpfs: ...
def s(
    v: Numbers, mu: Numbers, nu: Numbers, t: Numbers, z: Numbers, *, method: Route = "auto", dps: int | None = None
) -> Any:
    r"""Borodin and Salminen's s: the inverse Laplace transform, at v, of

    .. math:: \lambda^\mu e^{-z \lambda} / \sinh(\lambda t)^\nu, \qquad \lambda = \sqrt{2 g}.

    Parameters
    ----------
    v, mu, nu, t, z
        With v > 0, t > 0, nu >= 0 and nu t + z > 0.
    method
        "series", "inversion", or "auto" for the quicker.
    dps
        Significant digits, for an `mpmath.mpf` in place of float64.

    Returns
    -------
    float or array
        The function.

    Examples
    --------
    >>> from besseldist import special
    >>> print(f"{special.s(1, 0, 0, 1, 1):.6f}")  # the density of a Brownian passage time
    0.241971
    """
    shape, named = _read_s(dps, v, mu, nu, t, z)
    named |= {"r": named["z"], "z": np.zeros(len(named["v"]))}  # its z multiplies lam alone, as the r of es does
    return _es(method, dps, **named).reshape(shape)[()]


@overload
def es(
    v: Scalar, mu: Scalar, nu: Scalar, t: Scalar, r: Scalar, z: Scalar, *, method: Route = "auto", dps: None = None
) -> float: ...
@overload
def es(
    v: Scalar, mu: Scalar, nu: Scalar, t: Scalar, r: Scalar, z: Scalar, *, method: Route = "auto", dps: int
) -> Mpf: ...
@overload
def es(
    v: Numbers,
    mu: Numbers,
    nu: Numbers,
    t: Numbers,
    r: Numbers,
    z: Numbers,
    *,
    method: Route = "auto",
    dps: None = None,
) -> Floats: ...
@overload
def es(
    v: Numbers, mu: Numbers, nu: Numbers, t: Numbers, r: Numbers, z: Numbers, *, method: Route = "auto", dps: int
) -> Mpfs: ...
def es(
    v: Numbers,
    mu: Numbers,
    nu: Numbers,
    t: Numbers,
    r: Numbers,
    z: Numbers,
    *,
    method: Route = "auto",
    dps: int | None = None,
) -> Any:
    r"""Borodin and Salminen's es: the inverse Laplace transform, at v, of

    .. math:: \lambda^\mu e^{-r \lambda - z \lambda \coth \lambda t} / \sinh(\lambda t)^\nu,
        \qquad \lambda = \sqrt{2 g}.

    Parameters
    ----------
    v, mu, nu, t, r, z
        With v > 0, t > 0, nu >= 0 and nu t + r + z > 0.
    method
        "series", "inversion", or "auto" for the quicker.
    dps
        Significant digits, for an `mpmath.mpf` in place of float64.

    Returns
    -------
    float or array
        The function.

    Examples
    --------
    >>> from besseldist import special
    >>> print(f"{special.es(1, 0.5, 0.5, 0.25, 0, 2.125, method='series'):.2e}")  # its largest term is 3
    7.98e-11
    """
    shape, named = _read_es(dps, v, mu, nu, t, r, z)
    return _es(method, dps, **named).reshape(shape)[()]


@overload
def is_(
    v: Scalar, nu: Scalar, t: Scalar, r: Scalar, z: Scalar, w: Scalar, *, method: Route = "auto", dps: None = None
) -> float: ...
@overload
def is_(
    v: Scalar, nu: Scalar, t: Scalar, r: Scalar, z: Scalar, w: Scalar, *, method: Route = "auto", dps: int
) -> Mpf: ...
@overload
def is_(
    v: Numbers, nu: Numbers, t: Numbers, r: Numbers, z: Numbers, w: Numbers, *, method: Route = "auto", dps: None = None
) -> Floats: ...
@overload
def is_(
    v: Numbers, nu: Numbers, t: Numbers, r: Numbers, z: Numbers, w: Numbers, *, method: Route = "auto", dps: int
) -> Mpfs: ...
def is_(
    v: Numbers,
    nu: Numbers,
    t: Numbers,
    r: Numbers,
    z: Numbers,
    w: Numbers,
    *,
    method: Route = "auto",
    dps: int | None = None,
) -> Any:
    r"""Borodin and Salminen's is: the inverse Laplace transform, at v, of

    .. math:: \frac{\lambda}{\sinh \lambda t}\, e^{-r \lambda - z \lambda \coth \lambda t}
        I_\nu\left(\frac{2 w \lambda}{\sinh \lambda t}\right), \qquad \lambda = \sqrt{2 g}.

    Parameters
    ----------
    v, nu, t, r, z, w
        With v > 0, t > 0, nu >= -1, t + nu t + r + z > 0 and w >= 0, and w > 0 if -1 < nu < 0.
    method
        "series", "inversion", or "auto" for the quicker.
    dps
        Significant digits, for an `mpmath.mpf` in place of float64.

    Returns
    -------
    float or array
        The function.

    Examples
    --------
    >>> from besseldist import special
    >>> print(f"{special.is_(1, -0.5, 1, 0, 1.5, 0.5):.6f}")
    0.172740
    """
    shape, named = _read_is(dps, v, nu, t, r, z, w)
    order, size = named["nu"], named["w"]
    result = precision.filled(order.shape, 0.0, dps)
    result[np.isnan(named["v"].astype(float))] = precision.constant(np.nan, dps)
    rows = size > 0
    given = Is(**{name: named[name][rows] for name in Is._fields})
    result[rows] = _evaluate((series.is_, inverse_is, _is_shells), named["v"][rows], given, method, dps)
    rows = (size == 0) & (order == 0)  # I_0(0) = 1, and I_nu(0) = 0 for nu > 0
    kept, one = {name: named[name][rows] for name in ("v", "t", "r", "z")}, np.ones(np.count_nonzero(rows))
    result[rows] = _es(method, dps, mu=one, nu=one, **kept)
    return result.reshape(shape)[()]
