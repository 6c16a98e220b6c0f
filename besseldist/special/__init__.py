"""The functions s, es and is of Borodin and Salminen's handbook: inverse Laplace transforms in v.

With lam = sqrt(2 g), each inverts a product of hyperbolic functions of lam t. All arguments broadcast.

`method="series"` sums parabolic cylinder functions, at whatever precision their cancellation calls for.
`method="inversion"` integrates the transform through its saddle point. `"auto"` takes the quicker.

The relative error is 1e-11 or less, or 10^-dps. These functions change sign. Near a zero the precision
is raised to keep that relative error, and a value 1e-340 times below the function's local size is 0.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..numerics import precision
from ..numerics.arithmetic import Arithmetic, floats
from ..numerics.errors import AccuracyError
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array, broadcast, choice, exact_column, require, require_finite
from . import inversion, series

__all__ = ["es", "is_", "s"]

_RTOL = 1e-11
_SHORT_SERIES = 25  # up to this many shells, the series is quicker than an inversion with balls


def _evaluate(
    name: str, columns: list[Array], time: int, start: Callable[..., Any], method: str, dps: int | None
) -> Array:
    """The function `name` where v = columns[0] is a number. start(*row) is the series' first argument."""
    by_series, by_inversion = getattr(series, name), getattr(inversion, name)

    def formula(ops: Arithmetic, *row: Array) -> Estimate:
        if ops.native and method == "series":
            return Estimate.failures(len(row[0]), ops)
        if ops.native or method == "inversion":
            return by_inversion(ops, *row)
        if method == "auto":
            rough = [float(column[0]) for column in row]
            if series.first_length(rough[0], rough[time], start(*rough), ops.depth) > _SHORT_SERIES:
                return by_inversion(ops, *row)
            try:
                return by_series(ops, *row)
            except AccuracyError:
                return by_inversion(ops, *row)
        return by_series(ops, *row)

    choice("method", method, ("auto", "series", "inversion"))
    result, rows = precision.filled(columns[0].shape, np.nan, dps), ~np.isnan(floats(columns[0]))
    result[rows] = precision.evaluate(formula, [column[rows] for column in columns], dps, _RTOL)
    return result


def _read(dps: int | None, least_nu: int, **arguments: Any) -> tuple[tuple[int, ...], dict[str, Array]]:
    shape, columns = broadcast(dps, **arguments)
    named = dict(zip(arguments, columns, strict=True))
    v = named["v"][~np.isnan(floats(named["v"]))]
    require_finite(**named | {"v": v})
    require(exact_column(v) > 0, "v > 0", v=v)
    require(exact_column(named["t"]) > 0, "t > 0", t=named["t"])
    require(exact_column(named["nu"]) >= least_nu, f"nu >= {least_nu}", nu=named["nu"])
    return shape, named


def _require_decay(named: dict[str, Array], condition: str, extra: int = 0) -> None:
    """The transform decays as exp(-a lam), where `condition` says that a > 0."""
    used = {name: named[name] for name in ("nu", "t", "r", "z") if name in named}
    nu, t, *shifts = map(exact_column, used.values())
    require((extra + nu) * t + sum(shifts) > 0, condition, **used)


def _es(columns: list[Array], method: str, dps: int | None) -> Array:
    return _evaluate("es", columns, 3, lambda v, mu, nu, t, r, z: nu * t + r + z, method, dps)


def s(v: Any, mu: Any, nu: Any, t: Any, z: Any, *, method: str = "auto", dps: int | None = None) -> Any:
    """The inverse at v of lam^mu exp(-z lam) / sinh(lam t)^nu, for nu >= 0 and nu t + z > 0.

    >>> from besseldist import special
    >>> print(f"{special.s(1, 0, 0, 1, 1):.6f}")  # the density of a Brownian passage time
    0.241971
    """
    shape, named = _read(dps, 0, v=v, mu=mu, nu=nu, t=t, z=z)
    _require_decay(named, "nu t + z > 0")
    return _es([*named.values(), np.zeros(len(named["v"]))], method, dps).reshape(shape)[()]


def es(v: Any, mu: Any, nu: Any, t: Any, r: Any, z: Any, *, method: str = "auto", dps: int | None = None) -> Any:
    """The inverse at v of lam^mu exp(-r lam - z lam coth(lam t)) / sinh(lam t)^nu.

    It needs nu >= 0 and nu t + r + z > 0.

    >>> from besseldist import special
    >>> print(f"{special.es(1, 0.5, 0.5, 0.25, 0, 2.125, method='series'):.2e}")  # its largest term is 3
    7.98e-11
    """
    shape, named = _read(dps, 0, v=v, mu=mu, nu=nu, t=t, r=r, z=z)
    _require_decay(named, "nu t + r + z > 0")
    return _es(list(named.values()), method, dps).reshape(shape)[()]


def is_(v: Any, nu: Any, t: Any, r: Any, z: Any, w: Any, *, method: str = "auto", dps: int | None = None) -> Any:
    """The inverse at v of (lam / sinh) exp(-r lam - z lam coth) I_nu(2 w lam / sinh), each of lam t.

    It needs nu >= -1, t + nu t + r + z > 0 and w >= 0, with w > 0 if -1 < nu < 0.

    >>> from besseldist import special
    >>> print(f"{special.is_(1, -0.5, 1, 0, 1.5, 0.5):.6f}")
    0.172740
    """
    shape, named = _read(dps, -1, v=v, nu=nu, t=t, r=r, z=z, w=w)
    _require_decay(named, "t + nu t + r + z > 0", extra=1)
    named["nu"] = np.where(exact_column(named["nu"]) == -1, 1.0, named["nu"])  # I_(-1) is I_1
    order, size = exact_column(named["nu"]), exact_column(named["w"])
    require(size >= 0, "w >= 0", w=named["w"])
    require((size > 0) | (order >= 0), "w > 0 when -1 < nu < 0", w=named["w"], nu=named["nu"])

    result = precision.filled(order.shape, 0.0, dps)
    result[np.isnan(floats(named["v"]))] = precision.constant(np.nan, dps)
    rows = size > 0
    columns = [column[rows] for column in named.values()]
    result[rows] = _evaluate("is_", columns, 2, lambda v, nu, t, r, z, w: t + nu * t + r + z, method, dps)
    rows = (size == 0) & (order == 0)  # I_0(0) = 1, and I_nu(0) = 0 for nu > 0
    v, _, t, r, z, _ = (column[rows] for column in named.values())
    result[rows] = _es([v, np.ones(len(v)), np.ones(len(v)), t, r, z], method, dps)
    return result.reshape(shape)[()]
