# compiled
"""The KPSS laws: the area of a Brownian motion less its mean or its line. The row holds the number of terms."""

from ..numerics.estimate import Estimate, certain
from ..numerics.inversion import ONE_SCALE, Problem, invert, one_sided, tail_odds
from ..numerics.scalar import INF, Real, Row, pi, rough, whole
from .detrended import detrended_area, frame
from .ornstein import imaginary_edge


def _kpss_problem(v: Real, row: Row) -> Problem:
    terms = whole(row[0])
    edge = imaginary_edge(terms * pi(rough(v)), 1.0, 0.0)
    return one_sided(detrended_area, frame(row, 0 * v, 0 * v, False, terms, False), v, edge, ONE_SCALE)


def kpss_odds(v: Real, row: Row, depth: float) -> Estimate:
    return tail_odds(_kpss_problem(v, row), depth)


def kpss_density(v: Real, row: Row, depth: float) -> Estimate:
    return invert(_kpss_problem(v, row), depth) if v != 0 else certain(-INF, v)
