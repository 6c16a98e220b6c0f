"""One set of array operations in three precisions, so that each formula is written once.

`DOUBLE` and `EXTENDED` work on NumPy's float64 and long double. `Balls` works on object arrays of
Arb balls, which carry a rigorous bound on their own rounding error.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from flint import acb, arb, ctx, fmpq
from scipy import special

from .inputs import Array, Precise

Number: TypeAlias = Any
"""A real or complex scalar or array, in the precision of some `Arithmetic`."""


class Arithmetic:
    """Elementary functions on arrays of one NumPy floating type.

    Attributes
    ----------
    eps
        The relative rounding error that a caller must allow for. It is 0 for balls, which track their own.
    depth
        Sums and integrals in this precision aim at a relative truncation error of exp(-depth).
    """

    native = True

    def __init__(self, kind: type, depth: float) -> None:
        self.kind = kind
        self.depth = depth
        self.eps = float(np.finfo(kind).eps)
        self.pi: Number = 4 * np.arctan(kind(1))
        self.i: Number = kind(1) * 1j

    def real(self, x: Any) -> Number:
        """`x` in this precision."""
        return self.kind(x) if isinstance(x, float | int) else np.asarray(x, dtype=self.kind)

    def re(self, z: Number) -> Number:
        return z.real

    def im(self, z: Number) -> Number:
        return z.imag

    def size(self, z: Number) -> Number:
        """|z|, in a form that can be compared."""
        return np.abs(z)

    def log_size(self, z: Number) -> Array:
        """log |z| in float64."""
        return np.asarray(np.log(np.abs(z)), dtype=float)

    def sqrt(self, z: Number) -> Number:
        return np.sqrt(z)

    def exp(self, z: Number) -> Number:
        return np.exp(z)

    def exp_and_expm1(self, z: Number) -> tuple[Number, Number]:
        """exp(z) and exp(z) - 1, each to full relative accuracy."""
        power = np.exp(z)
        less_one = np.asarray(power - 1)
        return power, np.expm1(z, out=less_one, where=np.abs(less_one) < 0.4)

    def log(self, z: Number) -> Number:
        # NumPy's complex logarithm takes three times as long, for digits near |z| = 1 that are not needed.
        if np.asarray(z).dtype.kind != "c":
            return np.log(z)
        result = np.empty_like(z)
        np.log(np.abs(z), out=result.real)
        np.arctan2(z.imag, z.real, out=result.imag)
        return result

    def log1p(self, z: Number) -> Number:
        if not np.iscomplexobj(z):
            return np.log1p(z)
        # NumPy's complex log1p forms 1 + z, and so loses a small z.
        x, y = z.real, z.imag
        shifted = 1 + x
        excess = x + x * shifted + y * y  # |1 + z|^2 - 1
        log_modulus = 0.5 * np.log1p(excess)
        np.log(np.abs(1 + z), out=log_modulus, where=~(np.abs(excess) < 0.6))
        return log_modulus + self.i * np.arctan2(y, shifted)

    def sin(self, x: Number) -> Number:
        return np.sin(x)

    def atan(self, x: Number) -> Number:
        return np.arctan(x)

    def log_ndtr(self, z: Number) -> Number:
        """A logarithm of the normal cdf at a complex point. Only float64 accuracy, in either type."""
        return special.log_ndtr(np.asarray(z, dtype=complex))

    def log_bessel(self, nu: Number, z: Number) -> Number:
        """A logarithm of exp(-z) I_nu(z) / (z / 2)^nu, which is entire in z. Only float64 accuracy."""
        nu, z = np.broadcast_arrays(np.asarray(nu, dtype=float), np.asarray(z, dtype=complex))
        right = np.where(z.real < 0, -z, z)  # but for exp(-z), the function is even
        scaled = special.ive(nu, right) * np.exp(-1j * right.imag)
        result = np.asarray(np.log(scaled) - nu * np.log(right / 2) + (right - z))
        near = (np.abs(z) ** 2 < 4 * np.maximum(nu + 1, 0.25)) & (nu > -1)
        order, quarter_square = nu[near], z[near] ** 2 / 4
        series = np.ones_like(quarter_square)
        for k in range(20, 0, -1):  # the terms fall at least as fast as 1 / k!
            series = 1 + series * quarter_square / (k * (order + k))
        result[near] = np.log(series) - special.gammaln(order + 1) - z[near]
        return result


def ball(x: Any) -> arb:
    """One real number as a ball of the current precision."""
    if isinstance(x, Precise):
        x = x.ratio
    if isinstance(x, Fraction):
        return arb(fmpq(x.numerator, x.denominator))
    if isinstance(x, np.longdouble) and np.isfinite(x):
        return ball(Fraction(*x.as_integer_ratio()))
    return arb(x.item() if isinstance(x, np.generic) else x)


def _each(function: Callable[..., Any], arity: int = 1) -> Any:
    return staticmethod(np.frompyfunc(function, arity, 1))


def _log_bessel(nu: arb, z: Any) -> acb:
    z = acb(z)
    return ((z * z / 4).hypgeom_0f1(nu + 1, regularized=True) * (-z).exp()).log()


class Balls(Arithmetic):
    """The same functions on object arrays of Arb balls. Obtain one from `balls`."""

    native = False
    GUARD_BITS = 24

    def __init__(self, bits: int) -> None:
        self.kind = object
        self.bits = bits
        self.depth = (bits - self.GUARD_BITS) * math.log(2)
        self.eps = 0.0
        self.pi = arb.pi()
        self.i = acb(0, 1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Balls) and other.bits == self.bits

    def __hash__(self) -> int:
        return self.bits

    _balls = _each(ball)
    re = _each(lambda z: z.real)
    im = _each(lambda z: z.imag)
    size = _each(lambda z: z.abs_upper())
    sqrt = _each(lambda z: z.sqrt())
    exp = _each(lambda z: z.exp())
    log = _each(lambda z: z.log())
    log1p = _each(lambda z: z.log1p())
    sin = _each(lambda x: x.sin())
    atan = _each(lambda x: x.atan())
    log_ndtr = _each(lambda z: ((-acb(z) / arb(2).sqrt()).erfc() / 2).log())
    log_bessel = _each(_log_bessel, 2)
    _log_size = _each(lambda z: -math.inf if z == 0 else float(z.abs_upper().log()))

    def real(self, x: Any) -> Number:
        # A ufunc would first turn a lone `Precise` into a plain float64.
        return self._balls(x) if isinstance(x, np.ndarray) else ball(x)

    def log_size(self, z: Number) -> Array:
        return np.asarray(self._log_size(z), dtype=float)

    def exp_and_expm1(self, z: Number) -> tuple[Number, Number]:
        power = self.exp(z)
        return power, power - 1  # any cancellation shows in the radius, and is met with more bits


DOUBLE = Arithmetic(np.float64, depth=34)
EXTENDED = Arithmetic(np.longdouble, depth=42)
NATIVE = (DOUBLE, EXTENDED) if EXTENDED.eps < DOUBLE.eps / 1000 else (DOUBLE,)
"""The hardware precisions, coarsest first. On some platforms long double is no better than double."""

_precision_lock = threading.RLock()


@contextmanager
def balls(bits: int) -> Iterator[Balls]:
    """Work with balls of `bits` bits. FLINT's precision is global, so threads take turns."""
    with _precision_lock:
        saved, ctx.prec = ctx.prec, bits
        try:
            yield Balls(bits)
        finally:
            ctx.prec = saved


def floats(x: Any) -> Array:
    """Real numbers of any precision, rounded to float64."""
    return np.asarray(x, dtype=float)
