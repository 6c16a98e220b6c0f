"""The inversion of one transform in float64, in two calls of it.

For a single point the batch engine spends most of its time on bookkeeping arrays of length one. This
takes the same contour and the same error estimate, with its bookkeeping in Python floats. It serves only
the plain case, and returns None for anything else, which the batch engine then takes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .arithmetic import DOUBLE
from .contour import (
    REACH_LIMITS,
    Transform,
    hyperbola,
    log_discretisation,
    reach_for,
    rounding_growth,
    step_for,
    tail_guess,
)
from .estimate import Estimate
from .inputs import Array

_HALF = 12
_OFFSETS = np.arange(-_HALF, _HALF + 1.0)
_FIRST_STEP = 0.625
_STEP = step_for(DOUBLE.depth)
_NODES = 80, 200  # enough for most points, and for nearly all


class _Saddle(NamedTuple):
    place: float
    width: float
    room: float
    height: float


class _Point:
    """A transform's one row, as scalars."""

    def __init__(self, transform: Transform) -> None:
        self.transform, self.level = transform, float(transform.level[0])
        self.columns = [np.float64(column[0]) for column in transform.columns]

    def saddles(self, intervals: list[tuple[float, float]]) -> list[_Saddle | None]:
        """The saddle in each interval. The first grids of all of them share one call."""
        guess = 1 - math.log(abs(self.level)) if self.level else 0.0
        lines = [(low, 1, high - low) if abs(low) <= abs(high) else (high, -1, high - low) for low, high in intervals]
        starts = [min(guess, math.log(length) + 1) if length > 0 else math.nan for _, _, length in lines]
        values = self._exponents(lines, starts, _FIRST_STEP)
        return [self._refine(*found) for found in zip(lines, starts, values, strict=True)]

    def _exponents(self, lines: list[tuple[float, int, float]], centres: list[float], step: float) -> Array:
        anchor, direction, length, centre = np.array([(*line, s) for line, s in zip(lines, centres, strict=True)]).T[
            :, :, None
        ]
        power = np.exp(centre + step * _OFFSETS)
        beyond = 1 / (1 + power / length)
        distance = power * beyond
        g = anchor + distance * (direction + 1e-40j)
        exponent, _ = self.transform.terms(g, DOUBLE, *self.columns)
        return g.real * self.level + exponent.real - np.log(distance * beyond)

    def _refine(self, line: tuple[float, int, float], s: float, values: Array) -> _Saddle | None:
        (anchor, direction, length), step = line, _FIRST_STEP
        for _ in range(3):
            best = int(values.argmin())
            if not 0 < best < 2 * _HALF:
                return None
            left, least, right = values[best - 1 : best + 2].tolist()
            if not 0 < (bend := left + right - 2 * least) < math.inf:
                return None
            vertex, width = (left - right) / (2 * bend), step / math.sqrt(bend)
            s += step * (best - _HALF + vertex)
            if step * step <= width:
                beyond = 1 / (1 + math.exp(s) / length)
                distance = math.exp(s) * beyond
                if distance < REACH_LIMITS[0] * abs(anchor) or not distance * beyond > 0:
                    return None
                height = least - bend * vertex * vertex / 2 + math.log(distance * beyond)
                return _Saddle(
                    anchor + direction * distance,
                    width * distance * beyond,
                    min(distance, beyond * length),
                    height,
                )
            step /= 10
            values = self._exponents([line], [s], step)[0]
        return None

    def tail_saddle(self, lower: float, upper: float) -> _Saddle | None:
        """The saddle of the smaller tail, by Newton's method on the transform's own derivatives."""
        assert self.transform.slopes
        _, slope, curvature = self.transform.slopes(0.0)
        excess = slope + self.level  # v less the mean
        side, end = (1, upper) if excess < 0 else (-1, -lower)
        # In x = |g|, with a barrier at the far end. The start is the saddle of the normal approximation.
        x = min((abs(excess) + math.sqrt(excess * excess + 4 * curvature)) / (2 * curvature), end / 2)
        for _ in range(30):
            height, slope, curvature = self.transform.slopes(side * x)
            slope = side * (slope + self.level) - 1 / x + 1 / (end - x)
            width = (curvature + x**-2 + (end - x) ** -2) ** -0.5
            if abs(slope) * width < 0.2:
                return _Saddle(side * x, width, min(x, end - x), height + side * x * self.level)
            x = min(max(x - slope * width * width, x / 4), x + 0.75 * (end - x))
        return None

    def integral(self, saddle: _Saddle, pole: bool) -> tuple[float, float] | None:
        """The inverse, of the transform or of the transform over |g|, in units of exp(height); and its error."""
        transform = self.transform
        reach = float(reach_for(saddle.room, saddle.width, DOUBLE.depth))
        # Where exp(g v) alone must end the integrand, it needs g to go out to some 200 / v.
        slow = abs(self.level) * reach * math.exp(_NODES[0] * _STEP) < 400 and not transform.two_sided
        for nodes in _NODES[slow:]:
            path, weight = hyperbola(_STEP, 0, nodes, DOUBLE)
            if self.level < 0:
                path, weight = -path.conj(), weight.conj()
            g = saddle.place + reach * path
            exponent, factor = transform.terms(g, DOUBLE, *self.columns)
            gv, factor = g * self.level, math.copysign(reach, saddle.place) / g if pole else reach * factor
            terms = np.exp(gv + exponent - saddle.height) * factor * weight
            sizes = np.abs(terms)
            if (count := int((sizes <= max(sizes[:4].tolist()) * math.exp(-DOUBLE.depth - 2)).argmax())) >= 4:
                break
        else:
            return None
        sizes, listed = sizes[:count], terms[:count].tolist()
        even, odd, mass = sum(listed[::2]), sum(listed[1::2]), float(sizes.sum())
        total = (even + odd).real
        error = DOUBLE.eps * float(sizes @ rounding_growth(gv[:count], exponent[:count])) + mass * math.exp(
            -DOUBLE.depth
        )
        if transform.rounding:
            error += mass * float(transform.rounding(np.array([saddle.place]), DOUBLE, *self.columns)[0])
        discretisation = float(np.exp(log_discretisation(np.log(abs((even - odd).imag)), np.log(mass), _STEP)))
        return (total, error + discretisation) if discretisation < 10 * error and mass < 30 * abs(total) else None


def _estimate(scale: float, value: float, error: float) -> Estimate:
    return Estimate(*np.array([[scale], [value], [math.log(error)]]))


def _scalar(x: Any) -> float:
    return float(x[0] if isinstance(x, np.ndarray) else x)


def invert(transform: Transform) -> Estimate | None:
    point = _Point(transform)
    (saddle,) = point.saddles([(_scalar(transform.lower), _scalar(transform.upper))])
    found = saddle and point.integral(saddle, pole=False)
    return _estimate(saddle.height, *found) if saddle and found else None


def tail_odds(transform: Transform, lower_edge: Any) -> Estimate | None:
    point = _Point(transform)
    lower, upper = _scalar(lower_edge), _scalar(transform.upper)
    if transform.slopes:
        try:
            saddle = point.tail_saddle(lower, upper)
        except (ArithmeticError, ValueError):  # Python's floats raise where NumPy's give inf or NaN
            saddle = None
    else:
        saddles = filter(None, point.saddles([(0.0, upper), (lower, 0.0)]))
        saddle = min(saddles, key=lambda s: tail_guess(s.place, s.width, s.height), default=None)
    if not (saddle and saddle.height < 700 and (found := point.integral(saddle, pole=True))):
        return None
    value, error = found
    rest = 1 - value * math.exp(saddle.height)
    if not (value > 0 and rest > 0.1):
        return None
    if saddle.place > 0:
        return _estimate(saddle.height, value / rest, error / rest**2)
    return _estimate(-saddle.height, rest / value, error / value / value)
