"""`enclose`: which functions it covers, and how it narrows a ball to the width that was asked for."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from .. import special
from ..arguments import number, whole
from ..exact import ratio
from ..hints import Mpf, Scalar
from ..laws.bessel_area import BesselArea
from ..laws.joint import JointLaw
from ..laws.kpss import KPSS
from ..laws.quadratic_form import QuadraticForm
from ..laws.stopping_time import StoppingTime
from ..laws.u1 import U1
from ..numerics.engine.balls import balls, bits_for
from ..numerics.engine.model import Model
from ..numerics.errors import AccuracyError
from . import values
from .quantiles import quantile
from .values import Aim, Value

MAX_DPS = 1000
MAX_ORDER = 200
COVERED = (
    "cdf, sf, ppf, isf and median of U1, of the limit law KPSS, of StoppingTime, of QuadraticForm and of the free "
    "BesselArea; U1.pdf with no trend; JointLaw.pdf; special.s, special.es and special.is_, for r, z >= 0; and moment, "
    "mean, var and std of the null U1"
)
_MARGIN = 3.0  # in the logarithm: the radius aims this far within what is needed
_UNSEEN = (0, 15, 60, 200, 800, 1600)  # in the logarithm: how far below its guess a value is sought


class Enclosure(NamedTuple):
    """Two `mpmath.mpf` between which the true value lies. It prints them rounded outward, to just past where they part.

    Attributes
    ----------
    lower, upper
        The bounds. They are equal if the value is exact.
    """

    lower: Mpf
    upper: Mpf

    def __repr__(self) -> str:
        lower, upper = map(_decimal, self, (ROUND_FLOOR, ROUND_CEILING), [self._digits()] * 2)
        return f"Enclosure(lower={lower}, upper={upper})"

    def _digits(self) -> int:
        import mpmath

        lower: Any = self.lower
        if lower == self.upper or not lower:
            return max(bound._mpf_[3] for bound in self) + 20
        return max(int(mpmath.log10(abs(lower / (lower - self.upper)))), 0) + 2


def _decimal(x: Any, rounding: str, digits: int) -> str:
    """A bound as text that is still a bound."""
    sign, mantissa, exponent, _ = x._mpf_
    if not mantissa:
        return str(x)
    with balls(4 * digits + 64):
        exact = arb((-int(mantissa) if sign else int(mantissa), int(exponent)))
        power = int(exact.abs_upper().log_base(10).mid().floor().unique_fmpz()) - digits - 2
        scaled = exact * arb(10) ** -power if power < 0 else exact / arb(10) ** power
        whole_part = (scaled.lower().floor() if rounding == ROUND_FLOOR else scaled.upper().ceil()).unique_fmpz()
    context = Context(prec=digits, rounding=rounding, Emin=-(10**17), Emax=10**17)
    found = context.normalize(context.scaleb(Decimal(str(whole_part)), power))
    return f"{found:f}" if -6 < found.adjusted() < digits else f"{found:e}"


def _mpf(x: arb | float, bits: int, rounding: str) -> Any:
    """An exact ball or an infinity, made without touching mpmath's precision."""
    import mpmath

    if isinstance(x, float):
        return mpmath.mpf(x)
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(*map(int, x.man_exp()), bits, rounding))


def _enclosure(found: arb | float, dps: int) -> Enclosure:
    bits = bits_for(dps) + 16
    with balls(bits + 16):
        lower, upper = (found, found) if isinstance(found, float) else (found.lower(), found.upper())
    return Enclosure(_mpf(lower, max(bits, 64), "f"), _mpf(upper, max(bits, 64), "c"))


def _is_narrow(found: arb, dps: int) -> bool:
    """With room for the outward rounding of its ends."""
    with balls(bits_for(dps) + 64):
        return bool(found.is_finite() and 2.01 * found.rad() * arb(10) ** dps <= found.abs_lower())


def _guessed(law: Any, log_value: Callable[[], Any]) -> float | None:
    """The library's own estimate of a size. It only saves a second sum, so it is not sought where it may be slow."""
    if Model(law._record()).underflows:
        return None
    try:
        with np.errstate(all="ignore"):
            found = float(log_value())
    except AccuracyError:
        return None
    return found if math.isfinite(found) else None


def _narrowed(value: Value, dps: int, log_size: float | None) -> arb:
    depth = dps * math.log(10) + _MARGIN
    for unseen in _UNSEEN:
        found = value(Aim(depth + unseen, log_size))
        if not _is_narrow(found, dps) and (found > 0 or found < 0):  # now its size is known
            with balls(64):
                size = float(found.abs_lower().log())
            found = value(Aim(depth + unseen, size))
        if _is_narrow(found, dps):
            return found
    raise AccuracyError(f"the value cannot be told from 0, or is too near it for {dps} proven digits")


def _tail(law: Any, x: float, upper: bool, dps: int) -> arb:
    value = values.tail(law, x, upper)
    return _narrowed(value, dps, _guessed(law, lambda: law.logsf(float(x)) if upper else law.logcdf(float(x))))


def _moments(law: U1, name: str, order: Any, dps: int) -> arb:
    def value(aim: Aim) -> arb:
        with balls(2 * aim.bits - aim.bits // 2 + 100):
            if name in ("moment", "mean"):
                return values.null_moment(law, order, aim)
            variance = values.null_moment(law, 2, aim) - values.null_moment(law, 1, aim) ** 2
            return variance if name == "var" else variance.sqrt()

    return _narrowed(value, dps, None)


def _point(name: str, given: Any) -> float:
    if np.ndim(given) != 0:
        raise TypeError(f"enclose takes one point at a time, and {name} has several")
    if math.isnan(found := number(name, given[()] if isinstance(given, np.ndarray) else given)):
        raise ValueError(f"{name} must be a number, not NaN")
    return found


def _uncovered(function: Any) -> ValueError:
    law, name = getattr(function, "__self__", None), getattr(function, "__name__", None) or repr(function)
    return ValueError(
        f"enclose cannot prove {f'{law!r:.200}.' * hasattr(law, '_record')}{name:.100}. It covers {COVERED}"
    )


def _arguments(function: Callable[..., Any], given: tuple[Any, ...], wanted: int) -> dict[str, Any]:
    names = list(inspect.signature(function).parameters)[:wanted]
    if len(given) != wanted:
        raise TypeError(
            f"{function.__name__} needs the arguments ({', '.join(names)}) here, but {len(given)} were given"
        )
    return dict(zip(names, given, strict=True))


def _points(function: Callable[..., Any], given: tuple[Any, ...], wanted: int) -> list[float]:
    return [_point(name, value) for name, value in _arguments(function, given, wanted).items()]


def _of_special(function: Any, given: tuple[Any, ...], dps: int) -> arb:
    points = _points(function, given, 5 if function is special.s else 6)
    special._check(function, points)
    v, *rest = map(ratio, points)
    rest += [Fraction(0)] * (function is special.s)  # its z is the r of es
    if min(rest[2:4] if function is special.is_ else rest[3:]) < 0:
        raise _uncovered(function)
    return _narrowed((values.is_ if function is special.is_ else values.es)(v, *rest), dps, None)


def _of_law(function: Any, given: tuple[Any, ...], dps: int) -> arb | float:
    law, name = function.__self__, function.__name__
    if law._shape:
        raise TypeError("enclose takes a law whose parameters are single numbers, not arrays")
    has_tails = type(law) in (U1, KPSS, StoppingTime, QuadraticForm) or (
        type(law) is BesselArea and law._parameters["y"] is None
    )
    if has_tails and name in ("cdf", "sf"):
        return _tail(law, _points(function, given, 1)[0], name == "sf", dps)
    if has_tails and name in ("ppf", "isf", "median"):
        (level,) = _points(function, given, int(name != "median")) or [0.5]
        return quantile(law, level, name == "isf", dps)
    if name == "pdf" and (type(law) is JointLaw or (type(law) is U1 and law.trend == "n")):
        points = _points(function, given, 1 if type(law) is U1 else 2)
        density: Any = values.passage_density if type(law) is U1 else values.joint_density
        return _narrowed(density(law, *points), dps, _guessed(law, lambda: law.logpdf(*map(float, points))))
    if name in ("moment", "mean", "var", "std") and type(law) is U1 and law._is_null:
        order = _arguments(function, given, int(name == "moment")).get("order", 1)
        return _moments(law, name, whole("order", order, 0, MAX_ORDER), dps)
    raise _uncovered(function)


def enclose(function: Callable[..., Any], *args: Scalar, dps: int = 30) -> Enclosure:
    """Bounds that are proven to hold the true value of `function(*args)`.

    Every error is bounded by a theorem or by ball arithmetic. Nothing in the bounds is estimated.

    Parameters
    ----------
    function
        One of these: `cdf`, `sf`, `ppf`, `isf` or `median` of `U1`, the limit law `KPSS`, `StoppingTime`,
        `QuadraticForm` or the free `BesselArea`; `U1.pdf` with no trend; `JointLaw.pdf`; `special.s`, `special.es` or
        `special.is_`, for r, z >= 0; or `moment`, `mean`, `var` or `std` of the null `U1`.
    *args
        Its arguments, each a single number. They are taken exactly, so write one tenth as "0.1".
    dps
        Up to 1,000. The width is at most 10^-dps of the value.

    Returns
    -------
    Enclosure
        The named pair `(lower, upper)` of `mpmath.mpf`.

    Raises
    ------
    AccuracyError
        If that width is out of reach, as it is for a value of 0 that only a proof by hand could show.

    Examples
    --------
    >>> import besseldist as bd
    >>> bd.enclose(bd.U1().ppf, "0.95", dps=20)
    Enclosure(lower=4.208529960260156573088, upper=4.2085299602601565731)
    """
    digits = whole("dps", dps, 1, MAX_DPS)
    if any(function is each for each in (special.s, special.es, special.is_)):
        return _enclosure(_of_special(function, args, digits), digits)
    if not (inspect.ismethod(function) and hasattr(function.__self__, "_record")):
        raise _uncovered(function)
    return _enclosure(_of_law(function, args, digits), digits)
