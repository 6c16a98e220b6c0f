"""The vocabulary in which the engine and the formulas are written, one number at a time.

A module marked `# compiled` uses these functions and nothing else. As plain Python it runs on NumPy's float64
scalars, which overflow as C's do, and on Arb balls, which carry a bound on their own rounding. Compiled, it
runs on the doubles and double-doubles of `native/vocabulary.hpp`. docs/compiled.md has the rules.

A `Real` or a `Complex` is in the working precision. A `float` only steers the work, and needs few digits.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, Concatenate, ParamSpec, TypeAlias, TypeVar

import numpy as np
from flint import acb, arb, ctx

from .balls import balls
from .loading import explain_if_slow

Real: TypeAlias = Any
Complex: TypeAlias = Any
Floats: TypeAlias = Any
"""A flat float64 array."""

EPS = 2.0**-52
"""The rounding of one operation, in a precision that does not track its own."""
INF: float = np.float64(math.inf)
NAN: float = np.float64(math.nan)

Point = TypeVar("Point")
Record = TypeVar("Record")
Result = TypeVar("Result")
Rest = ParamSpec("Rest")

_BALLS = frozenset({arb, acb})
_ZERO = np.float64(0.0)


def bind(
    function: Callable[Concatenate[Point, Record, Rest], Result], record: Record
) -> Callable[Concatenate[Point, Rest], Result]:
    """A function of a point, a record and perhaps more, with its record fixed."""
    return lambda point, /, *rest, **named: function(point, record, *rest, **named)


def along(
    function: Callable[[Real, Record], Result], record: Record, first: Real, ratio: Real, count: int
) -> Iterator[Result]:
    """The function at first, first * ratio, and so on. Compiled, it works ahead in vector lanes."""
    for _ in range(count):
        yield function(first, record)
        first = first * ratio


def fill(out: Floats, function: Callable[[Real, Record], Real], record: Record, x: Floats, count: int) -> int:
    """Put the function at x[k] in out[k], for each k below `count`. Compiled, it works in vector lanes."""
    for k in range(count):
        out[k] = function(x[k], record)
    return count


def is_ball(x: Real) -> bool:
    return type(x) in _BALLS


def like(x: float, example: Real) -> Real:
    """`x` in the precision of `example`, so that what is computed from it is not rounded to float64."""
    return arb(x) if type(example) in _BALLS else np.float64(x)


def rough(x: Real) -> float:
    return np.float64(float(x))


def middle(x: Real) -> Real:
    """`x` with no radius: a number that was chosen, not computed."""
    return x.mid() if type(x) is arb else x


def radius(x: Real) -> Real:
    return x.rad() if type(x) is arb else _ZERO


def truncated(x: Real) -> int:
    """Toward 0. NaN, or anything past two thousand million, gives 0, which ends any loop that it counts."""
    return int(float(x)) if abs(float(x)) < 2e9 else 0


def finite(x: Real) -> bool:
    return x.is_finite() if type(x) is arb else math.isfinite(x)


def size(z: Complex) -> Real:
    """|z|, to a few digits, in a form that can be compared."""
    return z.abs_upper() if type(z) in _BALLS else np.abs(z)


def noise(z: Complex) -> float:
    """About |z|, as the cause of a rounding error of EPS |z|. It is 0 for a ball."""
    return _ZERO if type(z) in _BALLS else np.float64(abs(z.real) + abs(z.imag))


def blurred(z: Complex, error: Real) -> Complex:
    """A ball widened by `error`. Any other number reports its error through `noise`."""
    return z + acb(arb(0, 1), arb(0, 1)) * error if type(z) in _BALLS else z


def rough_exp(x: float) -> float:
    return np.exp(x)


def rough_log(x: Real) -> float:
    """log x, for an x that may lie outside the range of float64."""
    if type(x) is not arb:
        return np.log(x)
    return -INF if x.is_zero() else np.float64(float(x.mid().log()))


def complex_of(x: Real, y: Real) -> Complex:
    return acb(x, y) if type(x) is arb or type(y) is arb else np.complex128(complex(x, y))


def re(z: Complex) -> Real:
    return z.real


def im(z: Complex) -> Real:
    return z.imag


def pi(example: Real) -> Real:
    return arb.pi() if type(example) in _BALLS else np.float64(math.pi)


def sqrt(z: Complex) -> Complex:
    return z.sqrt() if type(z) in _BALLS else np.sqrt(z)


def exp(z: Complex) -> Complex:
    return z.exp() if type(z) in _BALLS else np.exp(z)


def expm1(z: Complex) -> Complex:
    return z.expm1() if type(z) in _BALLS else np.expm1(z)


def log(z: Complex) -> Complex:
    return z.log() if type(z) in _BALLS else np.log(z)


def log1p(z: Complex) -> Complex:
    if type(z) in _BALLS:
        return z.log1p()
    if not isinstance(z, complex):
        return np.log1p(z)
    if not noise(z) < 0.5:
        return np.log(1 + z)
    x, y = z.real, z.imag  # NumPy's complex log1p forms 1 + z, and so loses a small z
    return complex_of(math.log1p(2 * x + (x * x + y * y)) / 2, math.atan2(y, 1 + x))


def sin(x: Real) -> Real:
    return x.sin() if type(x) is arb else np.sin(x)


def atan2(y: Real, x: Real) -> Real:
    return arb.atan2(y, x) if type(y) is arb else np.arctan2(y, x)


def floor(x: Real) -> Real:
    return x.mid().floor() if type(x) is arb else np.floor(x)


def ball_erfcx(z: acb) -> acb:
    return z.erfc() * (z * z).exp() if z.abs_upper() < 4 else (z * z).hypgeom_u(0.5, 0.5) / arb.pi().sqrt()


def ball_bessel(a: arb, z: acb) -> acb:
    return (z * z / 4).hypgeom_0f1(a) * (-z).exp()


def ball_bessel_k(order: int, z: acb) -> acb:
    """exp(z) K(z). Arb's series cancels by exp(2 |z|), so it gets more bits, and a point in place of a ball."""
    point, modulus = z.mid(), float(z.abs_upper())
    with balls(ctx.prec + 10 + (int(3 * modulus) if modulus < ctx.prec else 0)):
        found = point.bessel_k(order, scaled=True)
    return blurred(found, 2 * found.abs_upper() * z.rad() / z.abs_lower())  # it varies more slowly than z^-2


def ball_log_gamma(x: arb) -> arb:
    return x.lgamma()


def interrupted() -> bool:
    """Whether a long loop should give up. Plain Python is interrupted without asking, but may explain its pace."""
    explain_if_slow()
    return False
