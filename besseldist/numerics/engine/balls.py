"""Arb balls, from python-flint: their precision, and the ways into and out of them."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, arb, ctx, fmpq

from ...exact import ExactNumber, Precise

GUARD_BITS = 24
_lock = threading.RLock()
_holder: int | None = None
_usual_bits = ctx.prec


def _after_fork() -> None:
    """The thread that held the precision may not exist in the child."""
    global _lock, _holder
    if _holder not in (None, threading.get_ident()):
        ctx.prec = _usual_bits
    if _holder != threading.get_ident():
        _lock, _holder = threading.RLock(), None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


@contextmanager
def balls(bits: int) -> Iterator[None]:
    """Work with balls of `bits` bits. FLINT's precision is global, so threads take turns."""
    global _holder, _usual_bits
    with _lock:
        saved, outer = ctx.prec, _holder
        if outer is None:
            _usual_bits = saved
        _holder, ctx.prec = threading.get_ident(), bits
        try:
            with np.errstate(all="ignore"):
                yield
        finally:
            ctx.prec, _holder = saved, outer


def ball(x: Any) -> arb:
    """One real number as a ball of the current precision."""
    if isinstance(x, ExactNumber | Precise):
        x = x.ratio
    if isinstance(x, Fraction):
        return arb(fmpq(x.numerator, x.denominator))
    return arb(x.item() if isinstance(x, np.generic) else x)


def exact_middle(x: arb) -> Fraction:
    mantissa, exponent = x.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def spread(log_radius: float) -> arb:
    """The ball about 0 of radius exp(log_radius)."""
    return arb(0) if log_radius == -math.inf else arb(0, 1) * ball(log_radius).exp()


def ball_integral(integrand: Callable[[acb, bool], acb], end: arb, error: arb) -> acb:
    """Arb's integral from 0 to `end`, which aims at this error.

    Its C loop cannot carry an exception, and would turn Ctrl-C into SystemError. So one is held until the loop ends.
    """
    raised: list[BaseException] = []

    def guarded(x: acb, must_be_analytic: bool) -> acb:
        try:
            return acb(0) if raised else integrand(x, must_be_analytic)
        except BaseException as problem:
            raised.append(problem)
            return acb(0)

    try:
        found = acb.integral(guarded, 0, end, rel_tol=arb(2) ** -ctx.prec, abs_tol=error)
    except SystemError as problem:  # a signal may come just outside the guard
        raised.insert(0, problem)
    if raised:
        first = raised[0]
        while isinstance(first, SystemError) and first.__cause__:
            first = first.__cause__
        raise first from None
    return found


def bits_for(dps: int) -> int:
    return math.ceil(dps * math.log2(10)) + 4


def depth_for(bits: int) -> float:
    """The depth at which sums and integrals in balls of so many bits aim."""
    return (bits - GUARD_BITS) * math.log(2)


def to_mpf(x: arb, dps: int) -> Any:
    """The midpoint as an mpmath number, made without touching mpmath's precision."""
    import mpmath

    if not x.is_finite():
        return mpmath.mpf(float(x))
    mantissa, exponent = x.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits_for(dps) + 8, "n"))
