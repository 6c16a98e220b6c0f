"""The squared Bessel process dq = dim dt + 2 sqrt(q) dW from q_0 = x, and its integral.

All arguments broadcast. Results have a relative error of 1e-12 or less, or `dps` digits.
"""

from typing import Any

import numpy as np

from .numerics import precision
from .numerics.arithmetic import Arithmetic, Number, floats
from .numerics.estimate import Estimate
from .numerics.inputs import Array, broadcast, exact_column, require, require_finite
from .numerics.inversion import Transform, invert
from .transforms.hyperbolic import Hyperbolic, bessel_rounding, ends, inversion_rounding, log_is
from .transforms.ornstein import bridge_singularity, riccati

__all__ = ["bridge_laplace", "joint_laplace", "joint_pdf", "transition_pdf"]

_RTOL = 1e-12


def _check(positive: dict[str, Array], not_negative: dict[str, Array]) -> None:
    require_finite(**positive, **not_negative)
    for name, column in positive.items():
        require(exact_column(column) > 0, f"{name} > 0", **{name: column})
    for name, column in not_negative.items():
        require(exact_column(column) >= 0, f"{name} >= 0", **{name: column})


def _shape(ops: Arithmetic, y: Number, x: Number, dim: Number) -> tuple[Number, ...]:
    """The index nu, and z, w and the gap of the bridge."""
    x, y = ops.real(x), ops.real(y)
    return ops.real(dim) / 2 - 1, *ends(x, y, y - x, ops)


def _kernel(h: Hyperbolic, ops: Arithmetic, nu: Number, z: Number, w: Number, gap: Number) -> Estimate:
    """The transform of Lemma 1 at a real point, less its factor (y / 2)^nu / 2."""
    sizes = (1 + nu) * h.log_ratio, gap * h.ratio, z * h.half_tanh
    error = 2 * ops.eps * sum(np.abs(floats(size)) for size in sizes) + bessel_rounding(nu, w * h.ratio)
    return Estimate.from_log(ops.re(log_is(h, nu, z, w, gap, ops)), ops, error if ops.native else 0.0)


def _power_of_y(ops: Arithmetic, y: Number, nu: Number) -> Number:
    """log((y / 2)^nu / 2). At y = 0 this is called for only when nu = 0."""
    return nu * ops.log(ops.real(np.where(exact_column(y) == 0, 2.0, y)) / 2) - ops.log(ops.real(2.0))


def _density(formula: precision.Formula, columns: list[Array], positive: list[Array], dps: int | None) -> Array:
    """A density in y = columns[0], with dim = columns[-1], whose support also needs `positive` > 0."""
    y, dim = exact_column(columns[0]), exact_column(columns[-1])
    inside = (y >= 0) & (y < np.inf)
    for column in map(exact_column, positive):
        inside &= (column > 0) & (column < np.inf)
    result = precision.filled(y.shape, 0.0, dps)
    result[inside & (y == 0) & (dim < 2)] = precision.constant(np.inf, dps)
    result[np.isnan([floats(column) for column in (columns[0], *positive)]).any(axis=0)] = precision.constant(
        np.nan, dps
    )
    rows = inside & ((y > 0) | (dim == 2))
    result[rows] = precision.evaluate(formula, [column[rows] for column in columns], dps, _RTOL)
    return result


def transition_pdf(y: Any, x: Any, t: Any, dim: Any, *, dps: int | None = None) -> Any:
    """The density of q_t at y, for x >= 0, t > 0 and dim > 0.

    With nu = dim / 2 - 1 it is (y / x)^(nu / 2) exp(-(x + y) / (2 t)) I_nu(sqrt(x y) / t) / (2 t).

    >>> from besseldist import besq
    >>> print(f"{besq.transition_pdf(2, 0, 1, dim=2):.6f}")  # exp(-1) / 2
    0.183940
    """
    shape, columns = broadcast(dps, y=y, x=x, t=t, dim=dim)
    _check({"t": columns[2], "dim": columns[3]}, {"x": columns[1]})

    def formula(ops: Arithmetic, y: Number, x: Number, t: Number, dim: Number) -> Estimate:
        nu, *bridge = _shape(ops, y, x, dim)
        kernel = _kernel(Hyperbolic.at_zero(ops.real(t), ops), ops, nu, *bridge)
        return kernel.times_exp(_power_of_y(ops, y, nu), ops)

    with np.errstate(invalid="ignore"):
        return _density(formula, columns, [], dps).reshape(shape)[()]


def bridge_laplace(gamma: Any, x: Any, y: Any, t: Any, dim: Any, *, dps: int | None = None) -> Any:
    """E[exp(-gamma int_0^t q) | q_t = y], for gamma, x and y >= 0: Pitman and Yor's formula.

    >>> from besseldist import besq
    >>> print(f"{besq.bridge_laplace(0.5, 0, 0, 1, dim=2):.6f}")  # 1 / sinh(1)
    0.850918
    """
    shape, columns = broadcast(dps, gamma=gamma, x=x, y=y, t=t, dim=dim)
    _check({"t": columns[3], "dim": columns[4]}, dict(zip(["gamma", "x", "y"], columns, strict=False)))

    def formula(ops: Arithmetic, gamma: Number, x: Number, y: Number, t: Number, dim: Number) -> Estimate:
        bridge, t = _shape(ops, y, x, dim), ops.real(t)
        weighted = _kernel(Hyperbolic.at(ops.real(gamma), t, ops), ops, *bridge)
        return weighted.over(_kernel(Hyperbolic.at_zero(t, ops), ops, *bridge), ops)

    result, rows = precision.filled(columns[0].shape, 1.0, dps), exact_column(columns[0]) > 0
    result[rows] = precision.evaluate(formula, [column[rows] for column in columns], dps, _RTOL)
    return result.reshape(shape)[()]


def joint_laplace(alpha: Any, gamma: Any, x: Any, t: Any, dim: Any, *, dps: int | None = None) -> Any:
    """E[exp(-alpha q_t - gamma int_0^t q)], for alpha, gamma and x >= 0.

    >>> from besseldist import besq
    >>> print(f"{besq.joint_laplace(0, 0.5, 0, 1, dim=2):.6f}")  # 1 / cosh(1)
    0.648054
    """
    shape, columns = broadcast(dps, alpha=alpha, gamma=gamma, x=x, t=t, dim=dim)
    _check({"t": columns[3], "dim": columns[4]}, dict(zip(["alpha", "gamma", "x"], columns, strict=False)))

    def formula(ops: Arithmetic, *columns: Number) -> Estimate:
        free = exact_column(columns[1]) == 0
        alpha, gamma, x, t, dim = map(ops.real, columns)
        b, a, _, _ = riccati(np.where(free, ops.real(1.0), gamma), t, 0.0, ops, alpha)
        b = np.where(free, -ops.log1p(2 * alpha * t) / 2, b)
        a = np.where(free, alpha / (1 + 2 * alpha * t), a)
        # The process is a sum of `dim` squared Brownian motions, for a fractional `dim` as well.
        error = 4 * ops.eps * floats(dim * (1 + t * ops.sqrt(gamma)) + a * x) if ops.native else 0.0
        return Estimate.from_log(dim * b - a * x, ops, error)

    return precision.evaluate(formula, columns, dps, _RTOL).reshape(shape)[()]


def joint_pdf(y: Any, v: Any, x: Any, t: Any, dim: Any, *, dps: int | None = None) -> Any:
    """The density of (q_t, int_0^t q) at (y, v): Jin and Nagai's Lemma 1.

    It is (y / x)^(nu / 2) is_v(nu, t, 0, (x + y) / 2, sqrt(x y) / 2) / 2, and its limit at x = 0.

    >>> from besseldist import besq
    >>> print(f"{besq.joint_pdf(1.5, 1, 0.5, 1, dim=3):.6f}")
    0.167529
    """
    shape, columns = broadcast(dps, y=y, v=v, x=x, t=t, dim=dim)
    _check({"t": columns[3], "dim": columns[4]}, {"x": columns[2]})

    def terms(g: Number, ops: Arithmetic, t: Number, nu: Number, z: Number, w: Number, gap: Number) -> Number:
        return log_is(Hyperbolic.at(g, t, ops), nu, z, w, gap, ops), 1

    def formula(ops: Arithmetic, y: Number, v: Number, x: Number, t: Number, dim: Number) -> Estimate:
        bridge = _shape(ops, y, x, dim)
        transform = Transform(terms, v, (t, *bridge), bridge_singularity(t, 0.0), rounding=inversion_rounding)
        return invert(transform, ops).times_exp(_power_of_y(ops, y, bridge[0]), ops)

    with np.errstate(invalid="ignore"):
        return _density(formula, columns, [columns[1]], dps).reshape(shape)[()]
