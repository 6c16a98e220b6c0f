"""Expectations under a costly density that is singular at a few known points, and may have power tails.

Between two such points a and b, the variable u = log((x - a) / (b - x)) sends both to infinity. The density of u is
smooth, and its logarithm tends to a straight line in each direction. So a few polynomial pieces hold it, and the line
carries it on to where float64 can no longer tell x from a. The integral then costs no further value of the density.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import Chebyshev

from ..hints import Array
from .errors import AccuracyError
from .expectation import Density, expectation

LogDensity: TypeAlias = Callable[[float, float], tuple[float, float]]
"""f(x, log_length): the logarithm of the density, or NaN, and a bound on its error. x stands for that length."""

_WIDTH, _EVEN_REACH = 4.0, 24.0  # of a piece in u, and from where each piece doubles the reach
_DEGREES = 4, 8, 16, 32  # each one's nodes are among the next one's
_HALVINGS = 4
_AIM = 5e-11  # of a piece's error
_NOISIEST = 1e-3  # an error bound, past which a value is of no use
_SLACK = 30.0  # by about which such a bound exceeds the error
_NEGLIGIBLE = -900.0  # in the logarithm, where no digit of the density is needed
_NEAREST = 1e4  # roundings of a singular point, within which no node lies
_ALLOWED = 5e-10  # of the integral of |func|, for the errors of the fit. The quadrature takes the rest of 1e-9
_LEAST_MASS = 1e-200  # of a range. A smaller one may be lost to underflow
_MARKS = np.array([-8.0, -4, -2, -1, 0, 1, 2, 4, 8])  # in u, between which the quadrature starts
_SURVEY_EDGES = np.r_[np.arange(0, 32, 0.5), np.geomspace(32, 1500, 40)]  # in |u|, until a tail of x^(-1/2) underflows
_SURVEY_NODES = 12


class Unfit(Exception):
    """The fit cannot vouch for this result, so a slower route must give it."""


class _Piece(NamedTuple):
    """The logarithm of the density of u, as a function of |u| on one side of 0, and its error."""

    start: float
    end: float
    series: Chebyshev
    error: float


class Stretch:
    """The density between two singular points, of which one may be infinite. Pieces are fitted as they are needed.

    On a half-line u is the logarithm of the distance from the finite end, in units of `scale`.
    """

    def __init__(self, log_density: LogDensity, low: float, high: float, scale: float) -> None:
        self._log_density, self.low, self.high = log_density, low, high
        self._is_bounded = math.isfinite(high - low)
        self._scale = high - low if self._is_bounded else scale
        self._pieces: dict[int, list[_Piece]] = {-1: [], 1: []}
        self._is_complete = {-1: False, 1: False}

    def point(self, u: Array) -> Array:
        """x, as near to an end as float64 allows but never at it."""
        if self._is_bounded:
            distance = self._scale / (1 + np.exp(np.abs(u)))
            x = np.where(u < 0, self.low + distance, self.high - distance)
        elif math.isfinite(self.low):
            x = self.low + self._scale * np.exp(u)
        else:
            x = self.high - self._scale * np.exp(-u)
        return np.clip(x, np.nextafter(self.low, self.high), np.nextafter(self.high, self.low))

    def place(self, x: Array) -> Array:
        """u, which is infinite at an end and beyond it."""
        x = np.clip(x, self.low, self.high)
        above = x - self.low if math.isfinite(self.low) else self._scale
        below = self.high - x if math.isfinite(self.high) else self._scale
        return np.log(above) - np.log(below)

    def log_slope(self, u: Array) -> Array:
        """log(dx / du)."""
        if self._is_bounded:
            return math.log(self._scale) - np.abs(u) - 2 * np.log1p(np.exp(-np.abs(u)))
        return math.log(self._scale) + (u if math.isfinite(self.low) else -u)

    def _node(self, u: float) -> tuple[float, float, float]:
        """|u| once x is rounded, the logarithm there, and its error bound."""
        x = float(self.point(np.array(u)))
        if any(abs(x - end) < _NEAREST * math.ulp(end) for end in (self.low, self.high) if math.isfinite(end)):
            raise Unfit
        place = self.place(np.array(x))
        value, bound = self._log_density(x, log_slope := float(self.log_slope(place)))
        if not (math.isfinite(value) and (bound < _NOISIEST or value < _NEGLIGIBLE)):
            raise Unfit
        return math.copysign(1, u) * float(place), value + log_slope, bound

    def _fitted(self, side: int, start: float, end: float, halvings: int = _HALVINGS) -> list[_Piece]:
        """At the least degree that converges, or that reaches the noise of the values."""
        nodes: dict[float, tuple[float, float, float]] = {}
        for degree in _DEGREES:
            for share in np.arange(degree, -1, -1) / degree:  # the far end is the likeliest to fail
                if share not in nodes:
                    nodes[share] = self._node(side * (start + (end - start) * math.sin(math.pi * share / 2) ** 2))
            places, values, bounds = np.array(list(nodes.values())).T
            series = Chebyshev.fit(places, values, degree, domain=(start, end))
            error = float(np.abs(series.coef[-2:]).sum())
            if values.max() < _NEGLIGIBLE:
                return [_Piece(start, end, series.truncate(2), 0.0)]
            if error < max(_AIM, bounds.min() + bounds.max() / _SLACK):
                return [_Piece(start, end, series, error)]
        if not halvings:
            raise Unfit
        middle = (start + end) / 2
        return self._fitted(side, start, middle, halvings - 1) + self._fitted(side, middle, end, halvings - 1)

    def _reaching(self, side: int, reach: float) -> list[_Piece]:
        pieces = self._pieces[side]
        while not self._is_complete[side] and (not pieces or pieces[-1].end < reach):
            start = pieces[-1].end if pieces else 0.0
            try:
                pieces += self._fitted(side, start, start + (_WIDTH if start < _EVEN_REACH else start))
                self._is_complete[side] = bool(pieces[-1].series(pieces[-1].end) < _NEGLIGIBLE)
            except Unfit:
                self._is_complete[side] = True
        if not pieces:
            raise Unfit
        return pieces

    def logs(self, u: Array) -> tuple[Array, Array]:
        """The logarithm of the density of u, and its error."""
        logs, errors = np.empty(u.shape), np.empty(u.shape)
        for side in -1, 1:
            if (is_here := (u < 0) == (side < 0)).any():
                reach = np.abs(u[is_here])
                logs[is_here], errors[is_here] = _read(self._reaching(side, reach.max()), reach)
        return logs, errors

    def integral(self, func: Callable[[Array], Array], low: float, high: float, breaks: Array) -> float:
        """Of func(u), against the density of u."""

        def log_density(u: Array) -> Array:
            return self.logs(u)[0]

        def log_mass(u: float) -> tuple[float, float]:  # it is asked for only where u is all but 0
            return float(log_density(np.zeros(1))[0]) + math.log(abs(u)), -math.inf

        return expectation(func, Density(log_density, log_mass, _MARKS, 1.0, 0.0), low, high, breaks, False)

    def survey(self, low: float, high: float) -> "_Survey":
        """A fixed rule over this range of u."""
        edges = np.unique(np.clip(np.r_[-_SURVEY_EDGES, _SURVEY_EDGES], low, high))
        places, shares = np.polynomial.legendre.leggauss(_SURVEY_NODES)
        half = np.diff(edges)[:, None] / 2
        u = edges[:-1, None] + half * (1 + places)
        logs, errors = self.logs(u)
        return _Survey(u, logs, np.exp(logs) * half * shares, errors)

    def mass_in_a_rounding(self, u: float) -> float:
        """Of x, at an end of a range."""
        if math.isinf(u):
            return 0.0
        at = np.array([u])
        step = np.spacing(np.abs(self.point(at))) * np.exp(-self.log_slope(at)) + 4 * math.ulp(1 + abs(u))
        return float((np.exp(self.logs(at)[0]) * step)[0])


class _Survey(NamedTuple):
    """A row of nodes for each cell, the logarithms of the density there, their masses, and the errors of the fit."""

    u: Array
    logs: Array
    masses: Array
    errors: Array


def _read(pieces: list[_Piece], reach: Array) -> tuple[Array, Array]:
    """Past the last piece the logarithm follows a line, whose slope is as doubtful as it was unsteady in that piece."""
    last = pieces[-1]
    step = (last.end - last.start) / 3
    earlier, later, end = last.series(last.end - step * np.array([2, 1, 0])).tolist()
    slope, doubt = (end - later) / step, (abs(end - 2 * later + earlier) + last.error) / step
    if not slope < 0 and reach.max() > last.end:
        raise Unfit
    logs, errors = end + slope * (reach - last.end), last.error + doubt * (reach - last.end)
    for piece in pieces:
        within = (piece.start <= reach) & (reach <= piece.end)
        logs[within], errors[within] = piece.series(reach[within]), piece.error
    return logs, errors


def stretches_between(log_density: LogDensity, points: list[float], centre: float, spread: float) -> list[Stretch]:
    """For ascending points that begin and end with those of the support. At least one must be finite."""
    return [
        Stretch(log_density, low, high, max(spread, centre - low if math.isfinite(low) else high - centre))
        for low, high in pairwise(points)
    ]


class _Totals(NamedTuple):
    """The integrals of func, of |func| and of 1, and the errors that the fit leaves in the first and the last."""

    value: float
    size: float
    mass: float
    value_error: float
    mass_error: float


def _sizes(stretch: Stretch, func: Callable[[Array], Array], survey: _Survey) -> tuple[float, float]:
    """The integral of |func|, and the error that the fit and the rounding of x leave in that of func."""
    size = error = 0.0
    for x, masses, errors in zip(stretch.point(survey.u), survey.masses, survey.errors, strict=True):
        if not masses.any():
            continue
        try:
            values = func(x)
            size, error = size + np.abs(values) @ masses, error + np.abs(values) @ (masses * errors)
            for end, other in (stretch.low, stretch.high), (stretch.high, stretch.low):
                if math.isfinite(end) and np.abs(x - end).min() < _NEAREST * math.ulp(
                    end
                ):  # func may be singular there
                    error += np.abs(func(np.nextafter(x, other)) - values) @ masses
        except (AccuracyError, ArithmeticError, ValueError):  # the quadrature has judged that func adds nothing here
            continue
    return size, error


def _totals(stretch: Stretch, func: Callable[[Array], Array], low: float, high: float, breaks: Array) -> _Totals:
    """For a range and breaks in u."""
    survey = stretch.survey(low, high)
    value = stretch.integral(lambda u: func(stretch.point(u)), low, high, breaks)
    size, error = _sizes(stretch, func, survey)
    at_ends = stretch.mass_in_a_rounding(low) + stretch.mass_in_a_rounding(high)
    mass_error = np.sum(survey.masses * survey.errors) + at_ends
    return _Totals(value, max(size, abs(value)), survey.masses.sum(), error, mass_error)


def expect(
    stretches: list[Stretch], func: Callable[[Array], Array], low: float, high: float, breaks: Array, conditional: bool
) -> float:
    """As `expectation`. It raises `Unfit` where it cannot keep that accuracy."""
    parts = []
    with np.errstate(all="ignore"):
        for stretch in stretches:
            first, last, *marks = stretch.place(np.r_[low, high, breaks]).tolist()
            if first < last:
                inner = np.array([u for u in marks if math.isfinite(u)])
                parts.append(_totals(stretch, func, first, last, inner))
    total = _checked(parts, is_whole=low <= stretches[0].low and high >= stretches[-1].high, floor=0.0)
    return total.value / total.mass if conditional else total.value


def entropy(stretches: list[Stretch]) -> float:
    """-E[log density], to 1e-9 of the larger of 1 and its size, or `Unfit`."""
    parts = []
    with np.errstate(all="ignore"):
        for stretch in stretches:
            u, logs, masses, errors = stretch.survey(-math.inf, math.inf)
            terms = (stretch.log_slope(u) - logs) * masses
            parts.append(_Totals(*map(np.sum, (terms, np.abs(terms), masses, np.abs(terms) * errors, masses * errors))))
    return _checked(parts, is_whole=True, floor=1.0).value


def _checked(parts: list[_Totals], is_whole: bool, floor: float) -> _Totals:
    total = _Totals(*np.sum(np.reshape(parts, (-1, len(_Totals._fields))), axis=0).tolist())
    is_sound = total.value_error <= _ALLOWED * max(total.size, floor) and total.mass_error <= _ALLOWED * total.mass
    if not (is_sound and total.mass > _LEAST_MASS and (not is_whole or abs(total.mass - 1) < _ALLOWED)):
        raise Unfit
    return total
