"""The integral of a caller's function against a density: where the cells go, and when there are enough.

It starts between a few quantiles, and marches outward and towards 0 for as long as it finds anything. From there until
the density underflows it only scouts, in case the function is huge. The density is taken by its logarithm, so a range
may be of any small probability.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..hints import Array
from .cells import CELL, Weighted, between, integrated
from .engine.answer import UNDERFLOW
from .errors import AccuracyError

LOGITS = np.array([-27.0, -17, -9, -4, -1.5, 0, 1.5, 4, 9, 17, 27])
"""Of the quantiles between which it starts."""
NEGLIGIBLE = 1e-11
"""The share of the whole at which a march ends."""
LEAST = 1e-300
"""An absolute error that is always allowed, and the nearest that a march comes to 0."""
ROUGH = 1e-7
_AIM = 3e-10  # of an error estimate, for a promise of 1e-9
_PARTS = 8  # cells, to begin with, in each stretch
_LARGEST_SHARE = 1 / 128  # of the mass in one cell. Its nodes are then less than a thousandth of the mass apart
_CLOSER = 32  # times as many cells, if func seems to be 0 everywhere
_SCOUTS = 48  # values of func in a stretch that seems to hold nothing
_STUMBLES = 4  # ever shorter steps towards a place where func overflows
_MAX_CELLS = 40_000
_NARROWEST = 32  # grains, in a cell that can be split
_ADVICE = "It may be infinite. If func jumps or is singular, name the places in `points`"


class Density(NamedTuple):
    """A law for x, of which func sees origin + x. The density may be unbounded at x = 0, and is smooth elsewhere."""

    log_density: Callable[[Array], Array]
    log_mass: Callable[[float], tuple[float, float]]
    """The logarithms of the probability between 0 and a point, and of its error."""
    quantiles: Array
    spread: float
    origin: float
    rough_log_density: Callable[[Array], Array] | None = None
    """Good to `ROUGH`, for scouting a far tail in which the full accuracy would be costly."""


@dataclass
class _Front:
    """The end of what is covered. Its next step is in x or, towards 0, in log |x|."""

    place: float
    step: float
    end: float
    inward: bool
    size: float = math.inf  # the integrals of |func| and of 1 over its last step
    mass: float = math.inf
    stumbles: int = 0
    height: float = math.inf  # the logarithm of the integrand where it last scouted
    rises: int = 0  # steps running at which that did not fall


def at_each(func: Callable[[Any], Any], points: Any) -> Array:
    """A caller's function at each point, as finite floats."""
    values = []
    with np.errstate(all="ignore"):
        for x in points:
            try:
                value = func(x)
            except (OverflowError, ZeroDivisionError):
                value = math.inf
            if isinstance(value, str | complex):  # float() would read the one, and cut the other short
                raise TypeError(f"func must give a real number, but at {x:g} it gave {value!r}")
            if not math.isfinite(value := float(value)):
                raise AccuracyError(f"func is {value} at {float(x)!r}, where the law has mass")
            values.append(value)
    return np.array(values)


def largest(func: Callable[[Array], Array], points: Array) -> float | None:
    """The largest |func| at points so remote that it need not be computable there. None if it is not."""
    try:
        return float(np.abs(func(points)).max())
    except (AccuracyError, ArithmeticError, ValueError):
        return None


class _Integral:
    def __init__(
        self, func: Callable[[Array], Array], law: Density, low: float, high: float, breaks: Array, conditional: bool
    ) -> None:
        self.law, self.conditional = law, conditional
        self.breaks = np.unique(np.r_[breaks, -law.origin, 0.0])
        self.nearest = max(LEAST, 4 * math.ulp(law.origin))
        self.cells, self.fronts, self.budget = np.zeros(0, CELL), list[_Front](), _MAX_CELLS + 4 * _PARTS * len(breaks)

        marks = np.where(np.abs(law.quantiles) < self.nearest, 0.0, law.quantiles)
        marks, gaps = np.unique(np.clip(marks, low, high)), np.diff(marks)
        down, up = (float(max(gap, law.spread / 1000)) for gap in (gaps[0], gaps[-1]))
        probes = np.clip(np.r_[marks, marks[0] - down, marks[-1] + up] if 0 in marks else marks, low, high)
        probes = probes[probes != 0]
        lengths = np.minimum(np.abs(probes), min(high - low, law.spread))
        log_unit = float(np.max(law.log_density(probes) + np.log(lengths), initial=-math.inf))
        self.f = Weighted(func, law.log_density, law.origin, log_unit)
        if not math.isfinite(self.f.log_unit):
            raise AccuracyError("the range is too remote for its density to be computed")

        self._cover(marks)
        for place, step, end in (marks[0], -down, low), (marks[-1], up, high):
            if place != end:
                self.fronts.append(_Front(float(place), step, end, False))

    def _add(self, sign: Array, near: Array, far: Array) -> Array:
        self.budget -= len(near)
        if self.budget < 0:
            raise AccuracyError(f"the expectation did not converge. {_ADVICE}")
        cells = integrated(self.f, sign, near, far) if len(near) else np.zeros(0, CELL)
        if not np.isfinite(cells["size"] + cells["mass"]).all():
            raise AccuracyError("the expectation is beyond the range of float64")
        self.cells = np.r_[self.cells, cells]
        return cells

    def _cover(self, marks: Array) -> Array:
        """Add cells between ascending marks, and give them. A stretch that touches 0 is left to a new front."""
        edges, rows = np.union1d(marks, self.breaks[(self.breaks > marks[0]) & (self.breaks < marks[-1])]), []
        for a, b in pairwise(edges.tolist()):
            if a == 0 or b == 0:
                self.fronts.append(_Front(a + b, math.log(2), 0.0, True))
                continue
            near, far = sorted((abs(a), abs(b)))
            parts = _PARTS if far - near > 1e4 * math.ulp(far + abs(self.law.origin)) else 1
            cuts = np.linspace(near, far, parts + 1) if far < 2 * near else np.geomspace(near, far, parts + 1)
            rows += [(math.copysign(1, a), *ends) for ends in pairwise(cuts) if ends[0] < ends[1]]
        return self._add(*np.reshape(rows, (-1, 3)).T)

    def _close_at_zero(self, place: float) -> None:
        """So near 0 the density is a power of x, and func must settle, or be all but linear in log x."""
        ratio = 2.0 if self.law.origin else 1e5
        log_mass, log_error = self.law.log_mass(place)
        first, second, third = self.f.func(place * ratio ** np.arange(3)).tolist()
        log_slope = float(self.law.log_density(np.array([place]))[0]) + math.log(abs(place))
        reach = math.exp(min(log_mass - log_slope, 100)) / math.log(ratio) if log_mass > -math.inf else 0.0
        if first and second and reach * math.log(abs(first / second)) > 0.999:  # func grows as fast as the mass falls
            raise AccuracyError(f"the expectation did not converge. {_ADVICE}")
        mass, error = (math.exp(min(each - self.f.log_unit, 700)) for each in (log_mass, log_error))
        if abs(second - first) <= 0.75 * abs(third - second) + 4 * math.ulp(first):
            mean, doubt = first, 4 * (second - first)
        else:
            mean, doubt = first - reach * (second - first), 30 * reach * (1 + reach) * (first - 2 * second + third)
        cell = np.zeros(1, CELL)
        cell["value"], cell["size"], cell["mass"], cell["live"] = mass * mean, mass * abs(mean), mass, mass * bool(mean)
        cell["value_doubt"][0, :2] = error * mean, mass * doubt
        cell["mass_doubt"][0, 0] = error
        self.cells = np.r_[self.cells, cell]

    def _next_place(self, front: _Front) -> float:
        if front.inward:
            return math.copysign(max(abs(front.place) * math.exp(-front.step), self.nearest), front.place)
        to = front.place + math.copysign(max(abs(front.step), 4 * math.ulp(front.place)), front.step)
        return min(to, front.end) if front.step > 0 else max(to, front.end)

    def _move(self, front: _Front, to: float) -> None:
        front.place, front.step = to, front.step * (2 if front.inward else 1.5)
        if to == front.end:
            self.fronts.remove(front)

    def _advance(self, front: _Front) -> None:
        if front.inward and abs(front.place) <= self.nearest:
            self.fronts.remove(front)
            return self._close_at_zero(front.place)
        if math.isinf(to := self._next_place(front)):
            raise AccuracyError("the expectation is beyond the range of float64")
        cells = self._cover(np.sort([front.place, to]))
        crosses = np.sign(to) != np.sign(front.place)
        front.size, front.mass = (math.inf,) * 2 if crosses else (cells["size"].sum(), cells["mass"].sum())
        self._move(front, to)

    def _survey(self, front: _Front) -> float:
        """The logarithm of the weight at a front, for each unit of its step. It notes whether the integrand falls."""
        place = np.array([front.place])
        try:
            log_weight = float((self.law.rough_log_density or self.law.log_density)(place)[0]) - self.f.log_unit
        except AccuracyError:
            return -math.inf
        log_weight += math.log(abs(front.place)) if front.inward else 0.0
        size = largest(self.f.func, place) if log_weight > -UNDERFLOW else None
        if size is not None and (height := log_weight + float(np.log(size))) != front.height:
            front.height, front.rises = height, front.rises + 1 if height > front.height - 1e-6 else 0
        return log_weight

    def _scout(self, front: _Front) -> None:
        """Pass over the next stretch, if func is too small there to matter even at the density of its start."""
        if np.sign(to := self._next_place(front)) != np.sign(front.place):
            return self._advance(front)
        log_weight = self._survey(front)
        length = math.log(front.place / to) if front.inward else abs(to - front.place)
        if not length or not log_weight + math.log(length) > -UNDERFLOW or front.stumbles > _STUMBLES:
            if front.rises > 1:
                raise AccuracyError(f"the expectation did not converge. {_ADVICE}")
            return self.fronts.remove(front)
        low, high = sorted((front.place, to))
        edges = np.r_[low, self.breaks[(self.breaks > low) & (self.breaks < high)], high]
        size = largest(self.f.func, np.geomspace(edges[:-1], edges[1:], _SCOUTS + 2)[1:-1].ravel())
        if size is None:
            front.step, front.stumbles = front.step / 4, front.stumbles + 1
        elif times_exp(size * length, log_weight) > NEGLIGIBLE * self.cells["size"].sum():
            self._advance(front)
        else:
            self._move(front, to)

    def _open_front(self) -> _Front | None:
        """The heaviest front that still finds something, or that may yet find func to be other than 0."""
        size, live = (NEGLIGIBLE * self.cells[name].sum() for name in ("size", "live"))
        found = [f for f in self.fronts if f.size > size or f.mass > max(live, math.exp(-UNDERFLOW))]
        return max(found, key=lambda front: front.mass, default=None)

    def _shortfalls(self) -> Array:
        """Each cell's error, as a share of what all may have."""
        cells = self.cells
        doubts = cells["value_doubt"]
        if self.conditional:  # an error that func shares with 1 cancels in the ratio
            doubts = doubts - cells["value"].sum() / cells["mass"].sum() * cells["mass_doubt"]
        return np.abs(doubts).sum(axis=1) / (_AIM * cells["size"].sum() + LEAST)

    def _grains(self) -> Array:
        return (self.cells["far"] - self.cells["near"]) / self.f.grain(self.cells["far"])

    def _split(self, chosen: Array, cuts: Array) -> None:
        """Replace the chosen cells. Each has a row of cuts, with any repeats."""
        old, self.cells = self.cells[chosen], self.cells[~chosen]
        edges = np.sort(np.c_[old["near"], np.clip(cuts, old["near"][:, None], old["far"][:, None]), old["far"]])
        kept = edges[:, :-1] < edges[:, 1:]
        self._add(np.broadcast_to(old["sign"][:, None], kept.shape)[kept], edges[:, :-1][kept], edges[:, 1:][kept])

    def _divide(self, parts: Array) -> bool:
        """Cut each cell into equal parts, of which none is so narrow that rounding moves its nodes."""
        parts = np.ceil(np.minimum(parts, np.minimum(self._grains() / 1e4, _CLOSER)))
        if (chosen := parts > 1).any():
            cells, shares = self.cells[chosen], np.arange(1, _CLOSER) / parts[chosen, None]
            cuts = between(cells["near"][:, None], cells["far"][:, None], np.minimum(shares, 1))
            self._split(chosen, np.where(shares < 1, cuts, np.inf))
        return bool(chosen.any())

    def _refine(self) -> bool:
        """Split the cells that err most: in half, and at the odd node, so that a narrow band once seen is not lost."""
        shortfalls, wide = self._shortfalls(), self._grains() > _NARROWEST
        chosen = wide & (shortfalls > max(0.5 / len(wide), shortfalls.max() * 1e-4))
        if shortfalls.sum() <= 1 or shortfalls[~wide].sum() > 1 or not chosen.any():
            return False
        cells = self.cells[chosen]
        middle, margin = between(cells["near"], cells["far"], np.array(0.5)), 8 * self.f.grain(cells["far"])
        clear = np.abs(cells["odd"] - np.array([cells["near"], middle, cells["far"]])).min(axis=0) > margin
        self._split(chosen, np.c_[middle, np.where(clear, cells["odd"], middle)])
        return True

    def _settle(self, scouting: bool) -> None:
        while True:
            if front := self._open_front():
                self._advance(front)
            elif self.fronts and scouting:
                self._scout(self.fronts[0])
            elif not (mass := self.cells["mass"].sum()) > 0:
                raise AccuracyError("the range is too remote for its density to be computed")
            elif not (self._divide(self.cells["peak"] / (_LARGEST_SHARE * mass)) or self._refine()):
                return

    def value(self, scouting: bool) -> float:
        self._settle(scouting)
        if not self.cells["size"].any():
            self._divide(np.where(self.cells["peak"] > 0, _CLOSER, 1))
            self._settle(scouting)
        cells = self.cells
        if not self._shortfalls().sum() <= 1 or cells["fading"].max() > NEGLIGIBLE * cells["size"].sum() + LEAST:
            raise AccuracyError(f"the expectation did not converge. {_ADVICE}")
        total = float(cells["value"].sum())
        return total / float(cells["mass"].sum()) if self.conditional else times_exp(total, self.f.log_unit)


def times_exp(value: float, exponent: float) -> float:
    return value * math.exp(exponent / 2) * math.exp(exponent / 2)


def expectation(
    func: Callable[[Array], Array], law: Density, low: float, high: float, breaks: Array, conditional: bool
) -> float:
    """The integral of func over low < x < high, or its mean there, to 1e-9 of that of |func|."""
    with np.errstate(all="ignore"):  # what is not finite fails a check
        return _Integral(func, law, low, high, breaks, conditional).value(scouting=True)


def entropy(law: Density, low: float, high: float) -> float:
    """-E[log density], whose tails hold no surprise."""
    with np.errstate(all="ignore"):
        return -_Integral(law.log_density, law, low, high, np.zeros(0), False).value(scouting=False)
