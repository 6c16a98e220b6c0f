"""The squared Bessel process dq = dim dt + 2 sqrt(q) dW from q_0 = x, and its integral.

All arguments broadcast. Results have a relative error of 1e-12 or less, or `dps` digits.
"""

from __future__ import annotations

from typing import Any, overload

from .arguments import broadcast, require, require_finite
from .hints import Floats, Mpf, Mpfs, Numbers, Scalar
from .numerics.engine import precision
from .numerics.engine.model import HALF_LINE, Formula, Model
from .transforms.squared_bessel import (
    AtArea,
    Bridge,
    Killed,
    SquaredBessel,
    bridge_transform,
    end_and_area_density,
    joint_transform,
    transition_density,
)

__all__ = ["bridge_laplace", "joint_laplace", "joint_pdf", "transition_logpdf", "transition_pdf"]

_RTOL = 1e-12


def _evaluate(
    formula: Formula, record: Any, dps: int | None, free: tuple[str, ...], log: bool = False, **arguments: Any
) -> Any:
    """The formula at its first argument. Those that are `free` are points, and the others are parameters.

    Its record is the process, or a `record` of that and of the one argument that is left.
    """
    shape, columns = broadcast(dps, **arguments)
    for name, column in zip(arguments, columns, strict=True):
        if name not in free:
            require_finite(**{name: column})
            strict = name in ("t", "dim")
            require(column > 0 if strict else column >= 0, f"{name} {'>' if strict else '>='} 0", **{name: column})
    if "v" in free:  # a missing point gives NaN
        columns[0] = columns[0].copy()
        columns[0][columns[1] != columns[1]] = float("nan")
    (_, point), *rest = zip(arguments, columns, strict=True)
    named = dict(rest)
    process = SquaredBessel(dim=named.pop("dim"), x=named.pop("x"), t=named.pop("t"))
    model = Model(record(process, **named) if record else process, HALF_LINE)
    return precision.evaluate(formula, model, point, dps, _RTOL, log).reshape(shape)[()]


@overload
def transition_pdf(y: Scalar, x: Scalar, t: Scalar, dim: Scalar, *, dps: None = None) -> float: ...
@overload
def transition_pdf(y: Scalar, x: Scalar, t: Scalar, dim: Scalar, *, dps: int) -> Mpf: ...
@overload
def transition_pdf(y: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: None = None) -> Floats: ...
@overload
def transition_pdf(y: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: int) -> Mpfs: ...
def transition_pdf(y: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: int | None = None) -> Any:
    r"""The density of q_t at y.

    .. math:: \frac{1}{2t} (y/x)^{\nu/2} e^{-(x + y)/(2t)} I_\nu(\sqrt{xy}/t), \qquad \nu = \mathit{dim}/2 - 1.

    Parameters
    ----------
    y
        Points.
    x, t, dim
        With x >= 0, t > 0 and dim > 0.
    dps
        Significant digits, for an `mpmath.mpf` in place of float64.

    Returns
    -------
    float or array
        The density.

    Examples
    --------
    >>> from besseldist import besq
    >>> print(f"{besq.transition_pdf(2, 0, 1, dim=2):.6f}")  # exp(-1) / 2
    0.183940
    """
    return _evaluate(transition_density, None, dps, ("y",), y=y, x=x, t=t, dim=dim)


@overload
def transition_logpdf(y: Scalar, x: Scalar, t: Scalar, dim: Scalar, *, dps: None = None) -> float: ...
@overload
def transition_logpdf(y: Scalar, x: Scalar, t: Scalar, dim: Scalar, *, dps: int) -> Mpf: ...
@overload
def transition_logpdf(y: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: None = None) -> Floats: ...
@overload
def transition_logpdf(y: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: int) -> Mpfs: ...
def transition_logpdf(y: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: int | None = None) -> Any:
    """The logarithm of `transition_pdf`. It goes on past the density's underflow, as a CIR likelihood needs.

    A variance dV = kappa (theta - V) dt + xi sqrt(V) dW has, after a time h, the law of exp(-kappa h) q_t. There
    q starts at V_0, with dim = 4 kappa theta / xi^2 and t = xi^2 (exp(kappa h) - 1) / (4 kappa). So the log-likelihood
    of V_1 is `transition_logpdf(V_1 exp(kappa h), V_0, t, dim) + kappa h`.

    Parameters
    ----------
    y, x, t, dim, dps
        As for `transition_pdf`.

    Returns
    -------
    float or array
        The logarithm, which is -inf for y < 0.

    Examples
    --------
    >>> from besseldist import besq
    >>> print(f"{besq.transition_logpdf(2000, 0, 1, dim=2):.4f}")  # -1000 - log(2)
    -1000.6931
    """
    return _evaluate(transition_density, None, dps, ("y",), log=True, y=y, x=x, t=t, dim=dim)


@overload
def bridge_laplace(gamma: Scalar, x: Scalar, y: Scalar, t: Scalar, dim: Scalar, *, dps: None = None) -> float: ...
@overload
def bridge_laplace(gamma: Scalar, x: Scalar, y: Scalar, t: Scalar, dim: Scalar, *, dps: int) -> Mpf: ...
@overload
def bridge_laplace(gamma: Numbers, x: Numbers, y: Numbers, t: Numbers, dim: Numbers, *, dps: None = None) -> Floats: ...
@overload
def bridge_laplace(gamma: Numbers, x: Numbers, y: Numbers, t: Numbers, dim: Numbers, *, dps: int) -> Mpfs: ...
def bridge_laplace(gamma: Numbers, x: Numbers, y: Numbers, t: Numbers, dim: Numbers, *, dps: int | None = None) -> Any:
    r"""Pitman and Yor's transform of the area under a bridge.

    .. math:: E\left[e^{-\gamma \int_0^t q} \mid q_t = y\right]

    Parameters
    ----------
    gamma, x, y, t, dim
        The first three >= 0, and the others > 0.
    dps
        Significant digits, for an `mpmath.mpf` in place of float64.

    Returns
    -------
    float or array
        The transform.

    Examples
    --------
    >>> from besseldist import besq
    >>> print(f"{besq.bridge_laplace(0.5, 0, 0, 1, dim=2):.6f}")  # 1 / sinh(1)
    0.850918
    """
    return _evaluate(bridge_transform, Bridge, dps, (), gamma=gamma, x=x, y=y, t=t, dim=dim)


@overload
def joint_laplace(alpha: Scalar, gamma: Scalar, x: Scalar, t: Scalar, dim: Scalar, *, dps: None = None) -> float: ...
@overload
def joint_laplace(alpha: Scalar, gamma: Scalar, x: Scalar, t: Scalar, dim: Scalar, *, dps: int) -> Mpf: ...
@overload
def joint_laplace(
    alpha: Numbers, gamma: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: None = None
) -> Floats: ...
@overload
def joint_laplace(alpha: Numbers, gamma: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: int) -> Mpfs: ...
def joint_laplace(
    alpha: Numbers, gamma: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: int | None = None
) -> Any:
    r"""The joint transform of the end and the area.

    .. math:: E\, e^{-\alpha q_t - \gamma \int_0^t q}

    Parameters
    ----------
    alpha, gamma, x, t, dim
        The first three >= 0, and the others > 0.
    dps
        Significant digits, for an `mpmath.mpf` in place of float64.

    Returns
    -------
    float or array
        The transform.

    Examples
    --------
    >>> from besseldist import besq
    >>> print(f"{besq.joint_laplace(0, 0.5, 0, 1, dim=2):.6f}")  # 1 / cosh(1)
    0.648054
    """
    return _evaluate(joint_transform, Killed, dps, (), alpha=alpha, gamma=gamma, x=x, t=t, dim=dim)


@overload
def joint_pdf(y: Scalar, v: Scalar, x: Scalar, t: Scalar, dim: Scalar, *, dps: None = None) -> float: ...
@overload
def joint_pdf(y: Scalar, v: Scalar, x: Scalar, t: Scalar, dim: Scalar, *, dps: int) -> Mpf: ...
@overload
def joint_pdf(y: Numbers, v: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: None = None) -> Floats: ...
@overload
def joint_pdf(y: Numbers, v: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: int) -> Mpfs: ...
def joint_pdf(y: Numbers, v: Numbers, x: Numbers, t: Numbers, dim: Numbers, *, dps: int | None = None) -> Any:
    r"""The density of the end q_t and the area at (y, v): Jin and Nagai's Lemma 1, and its limit at x = 0.

    .. math:: \tfrac12 (y/x)^{\nu/2}\, \mathrm{is}_v(\nu, t, 0, (x + y)/2, \sqrt{xy}/2)

    Parameters
    ----------
    y, v
        Points.
    x, t, dim
        With x >= 0, t > 0 and dim > 0.
    dps
        Significant digits, for an `mpmath.mpf` in place of float64.

    Returns
    -------
    float or array
        The density.

    Examples
    --------
    >>> from besseldist import besq
    >>> print(f"{besq.joint_pdf(1.5, 1, 0.5, 1, dim=3):.6f}")
    0.167529
    """
    return _evaluate(end_and_area_density, AtArea, dps, ("y", "v"), y=y, v=v, x=x, t=t, dim=dim)
