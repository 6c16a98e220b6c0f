"""A quantile, proven by showing that the cdf is below its target at one end and above it at the other."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from ..arguments import fraction_of
from ..exact import keep, ratio
from ..laws.quadratic_form import QuadraticForm
from ..laws.stopping_time import StoppingTime
from ..numerics.engine.balls import ball, balls, bits_for, exact_middle
from ..numerics.errors import AccuracyError
from . import values
from .values import Aim

_UNSEEN = (0, 15, 60, 200)  # in the logarithm: how much nearer than expected a cdf may lie to its target
_MORE_DIGITS = (4, 60)  # of the library's estimate, which has few if the quantile is next to 0
_SPARE_DEPTH = 6.0
_FURTHEST = 1 << 18  # binary orders of magnitude between a quantile and its law's origin
_MOST_STEPS = 300


def _log(x: Fraction) -> float:
    return math.log(x.numerator) - math.log(x.denominator)


class Target(NamedTuple):
    """The point at which the `upper` or the lower tail of a law is q."""

    law: Any
    q: Fraction
    upper: bool

    def excess(self, x: Fraction, depth: float) -> arb:
        """The cdf less its target, over the smaller tail, to an error of about exp(-depth)."""
        q, upper = (1 - self.q, not self.upper) if self.q > Fraction(1, 2) else (self.q, self.upper)
        with balls((aim := Aim(depth, _log(q))).bits):
            return (values.tail(self.law, x, upper)(aim) / ball(q) - 1) * (-1 if upper else 1)

    def signed_excess(self, x: Fraction, depth: float) -> arb:
        """The same, narrowed until its sign is certain."""
        for unseen in _UNSEEN:
            if (found := self.excess(x, depth + unseen)) > 0 or found < 0:
                return found
        raise AccuracyError("the quantile cannot be told from 0, or from a point at which the cdf is that probability")


def _bracket(target: Target, dps: int) -> tuple[Fraction, Fraction]:
    """Two points about the quantile, between which the cdf is nearly straight. Their distance from the law's origin may
    lie far outside the range of float64, so it is found by its binary exponent."""
    origin = ratio(target.law._loc) if isinstance(target.law, QuadraticForm) else Fraction(0)
    side = 1 if target.signed_excess(origin, _SPARE_DEPTH) < 0 else -1

    def beyond(distance: Fraction) -> float:
        found = side * target.signed_excess(origin + side * distance, _SPARE_DEPTH)
        return math.copysign(min(max(abs(float(found)), 1e-300), 1.0), 1 if found > 0 else -1)

    low, high = -1, 1
    while beyond(Fraction(2) ** high) < 0 and high < _FURTHEST:
        low, high = high, 2 * high
    while beyond(Fraction(2) ** low) > 0 and -low < _FURTHEST:
        if Fraction(2) ** low * 10 ** (dps + 3) < abs(origin):
            return origin, origin + side * Fraction(2) ** low
        low, high = 2 * low, low
    if max(high, -low) >= _FURTHEST:
        raise AccuracyError("the quantile is too remote to be proven")
    while high - low > 1:
        half = (low + high) // 2
        low, high = (low, half) if beyond(Fraction(2) ** half) > 0 else (half, high)
    near, far = Fraction(2) ** low, Fraction(2) ** high
    at_near, at_far = beyond(near), beyond(far)
    for _ in range(_MOST_STEPS):
        if at_far - at_near < 0.2 and 8 * (far - near) < near:
            break
        at_middle = beyond(middle := (near + far) / 2)
        near, at_near, far, at_far = (
            (near, at_near, middle, at_middle) if at_middle > 0 else (middle, at_middle, far, at_far)
        )
    return origin + side * near, origin + side * far


def _by_secants(target: Target, dps: int) -> Fraction:
    """An estimate from the enclosures' own midpoints. It is slow, but it has no limit of range."""
    (before, now), unit = _bracket(target, dps), Fraction(1, 10 ** (dps + 2))
    rise = abs(
        exact_middle(target.signed_excess(now, _SPARE_DEPTH)) - exact_middle(target.signed_excess(before, _SPARE_DEPTH))
    )
    slope, at_before = rise / abs(now - before), None
    for _ in range(_MOST_STEPS // 10):
        if abs(now - before) <= abs(now) * unit or not now:
            break
        depth = max(-_log(slope * abs(now) * unit), 0.0) + _SPARE_DEPTH
        at_before = exact_middle(target.excess(before, depth)) if at_before is None else at_before
        if (at_now := exact_middle(target.excess(now, depth))) == at_before:
            break
        with balls(bits_for(dps) + 64):
            step = exact_middle(ball(at_now * (now - before) / (at_now - at_before)))
        before, at_before, now = now, at_now, now - step
    return now


def _estimates(target: Target, dps: int) -> Iterator[Fraction]:
    try:
        for more in _MORE_DIGITS:
            yield fraction_of(target.law._precise_quantile(keep(target.q), target.upper, dps + more))
    except AccuracyError:  # the library's own search starts in float64
        pass
    yield _by_secants(target, dps)


def _on_lattice(target: Target) -> arb:
    """The least n at which the cdf is above its target."""
    n = int(target.law._precise_quantile(keep(target.q), target.upper, 20))
    for _ in range(8):
        if target.signed_excess(Fraction(n), 30.0) < 0:
            n += 1
        elif target.signed_excess(Fraction(n - 1), 30.0) > 0:
            n -= 1
        else:
            return arb(n)
    raise AccuracyError("the estimate of this quantile was too far off to be proven")


def quantile(law: Any, level: float, upper: bool, dps: int) -> arb | float:
    """A ball of the width that `dps` allows, or an infinite end of the support."""
    if not 0 <= level <= 1:
        raise ValueError(f"q must lie from 0 to 1, not {float(level)!r}")
    target = Target(law, ratio(level), upper)
    if target.q in (0, 1) or law._support[0] == law._support[1]:
        end = law._ends()[0 if target.q == upper else 1]
        with balls(bits_for(dps) + 64):
            return ball(end) if math.isfinite(end) else float(end)
    if isinstance(law, StoppingTime):
        return _on_lattice(target)
    depth = dps * math.log(10) + _SPARE_DEPTH
    for estimate in filter(None, _estimates(target, dps)):
        half = abs(estimate) / (8 * 10**dps)
        if target.signed_excess(estimate + half, depth) > 0 > target.signed_excess(estimate - half, depth):
            with balls(bits_for(dps) + 64):
                return ball(estimate - half).union(ball(estimate + half))
    raise AccuracyError(f"the quantile cannot be told from 0, or is too near it for {dps} proven digits")
