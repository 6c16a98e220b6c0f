"""The transforms as SymPy expressions. `besseldist.symbolic` is their public name."""

from typing import Any

import sympy as sp

from ..arguments import whole

__all__ = [
    "alpha",
    "area_transform",
    "bridge_laplace",
    "delta",
    "density_transform",
    "dim",
    "g",
    "joint_laplace",
    "null_bessel_moment",
    "null_mean",
    "null_moment",
    "null_sf",
    "pair_transform",
    "s",
    "series_kernel",
    "t",
    "transform_kernel",
    "transition_pdf",
    "v",
    "x",
    "y",
]

g, t, v, s, y, dim = sp.symbols("g t v s y d", positive=True)
"""The Laplace variable, time, the level, the series' variable, the end q_t, and the dimension."""
x, alpha = sp.symbols("x alpha", nonnegative=True)
"""The start X_0^2 or q_0, and the Laplace variable of the end."""
delta = sp.Symbol("delta", real=True)

_HALF = sp.Rational(1, 2)
_MAX_INDEX = 1000


def area_transform(stationary: bool = False) -> Any:
    """L(g) = E exp(-g int_0^t X^2), for dX = delta X dt + dW from X_0^2 = x, or from its stationary law."""
    lam = sp.sqrt(delta**2 + 2 * g)
    determinant = sp.cosh(lam * t) - delta * sp.sinh(lam * t) / lam
    slope = g * sp.sinh(lam * t) / (lam * determinant)
    start = 1 / sp.sqrt(1 - slope / delta) if stationary else sp.exp(-x * slope)
    return sp.exp(-delta * t / 2) / sp.sqrt(determinant) * start


def density_transform(stationary: bool = False) -> Any:
    """E[X_t^2 exp(-g int_0^t X^2)], whose inverse at v is the density of U_v at t."""
    return -sp.diff(area_transform(stationary), t) / g


def joint_laplace() -> Any:
    """E exp(-alpha q_t - g int_0^t q), for a squared Bessel process from x."""
    lam = sp.sqrt(2 * g)
    determinant = sp.cosh(lam * t) + 2 * alpha * sp.sinh(lam * t) / lam
    return determinant ** (-dim / 2) * sp.exp(
        -x * (alpha * sp.cosh(lam * t) + g * sp.sinh(lam * t) / lam) / determinant
    )


def _bessel_kernel(ratio: Any, cotangent: Any) -> Any:
    nu = dim / 2 - 1
    return ratio / 2 * (y / x) ** (nu / 2) * sp.exp(-(x + y) * cotangent / 2) * sp.besseli(nu, sp.sqrt(x * y) * ratio)


def transition_pdf() -> Any:
    """The density of q_t at y, from x > 0: Jin and Nagai's (6)."""
    return _bessel_kernel(1 / t, 1 / t)


def pair_transform() -> Any:
    """The transform in int_0^t q of its joint density with q_t = y, from x > 0: Jin and Nagai's (10)."""
    lam = sp.sqrt(2 * g)
    return _bessel_kernel(lam / sp.sinh(lam * t), lam * sp.cosh(lam * t) / sp.sinh(lam * t))


def bridge_laplace() -> Any:
    """E[exp(-g int_0^t q) | q_t = y]: Pitman and Yor's formula, Jin and Nagai's (7)."""
    return pair_transform() / transition_pdf()


def _kernel_parts(n: int, j: int, l: int) -> tuple[Any, Any]:
    """What K and J share, with its 2F1 written out as a polynomial; and the power of 1 / g in K."""
    n, j, l = (whole(name, index, 0, _MAX_INDEX) for name, index in {"n": n, "j": j, "l": l}.items())
    nu = -_HALF
    polynomial = sum(
        sp.rf(-j, k)
        * sp.rf(-n, k)
        / (sp.rf(-j - n - nu, k) * sp.factorial(k))
        * (1 + s) ** (2 * k)
        * (1 - s) ** (j + n - 2 * k)
        for k in range(min(j, n) + 1)
    )
    in_s = (1 + s) ** (-1 - j - nu - n) * s ** ((nu - 1) / 2) * sp.log(s) ** l * polynomial
    constant = (-1) ** n * sp.ff(-n - nu - 1, j) * 2 ** ((j - 3 * l - n - 1) * _HALF + nu)
    return constant * in_s, (j + l - n + 1) * _HALF


def transform_kernel(n: int, j: int, l: int) -> Any:
    """Jin and Nagai's kernel K (section 4.2), in the symbols g and s, for a Bessel process of dimension 1.

    Their (11) is int_0^oo exp(-b t) `joint_laplace()` dt. Differentiate it n times in x, j times in alpha and l times
    in b, and put all three to 0: that is the integral of K over s from 0 to 1.
    """
    shared, power = _kernel_parts(n, j, l)
    return shared * g**-power


def series_kernel(n: int, j: int, l: int) -> Any:
    """Jin and Nagai's kernel J (section 4.2), in v and s: `transform_kernel` with its power of g inverted at v."""
    shared, power = _kernel_parts(n, j, l)
    return shared * v ** (power - 1) / sp.gamma(power)


def null_bessel_moment(p: Any) -> Any:
    """E[(2 rho_1)^p] at delta = x0 = 0, where rho_1 has the chi law with 3/2 degrees of freedom."""
    quarters = sp.Rational(3, 4)
    return 2 ** (3 * p * _HALF) * sp.gamma(quarters + p * _HALF) / sp.gamma(quarters)


def null_mean() -> Any:
    """E U_1 at delta = x0 = 0, which is E[2 rho_1]."""
    return null_bessel_moment(1)


def null_moment(q: int) -> Any:
    """E U_1^q at delta = x0 = 0, where U_1 has the law of (int_0^1 W^2)^(-1/2). Past q = 1 it is an integral."""
    if (q := whole("q", q, 0, _MAX_INDEX)) < 2:
        return null_bessel_moment(q)
    return 2 ** (1 - q * _HALF) / sp.gamma(q * _HALF) * sp.Integral(t ** (q - 1) / sp.sqrt(sp.cosh(t)), (t, 0, sp.oo))


def null_sf() -> Any:
    """P(U_1 > t) at delta = x0 = 0."""
    k = sp.Symbol("k", integer=True, nonnegative=True)
    return sp.sqrt(2) * sp.Sum(sp.binomial(-_HALF, k) * sp.erfc((2 * k + _HALF) * t / sp.sqrt(2)), (k, 0, sp.oo))
