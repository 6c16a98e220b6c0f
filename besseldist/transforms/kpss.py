# compiled
"""The KPSS laws: the area of a Brownian motion less its mean or its line."""

from typing import NamedTuple

from ..numerics.engine.scalar import INF, Real, bind, like, pi, rough
from ..numerics.estimate import Estimate, certain
from ..numerics.inversion import invert, tail_odds
from ..numerics.problem import Kind, Problem, one_sided
from .detrended import detrended_area
from .frame import frame_of
from .ornstein import Process, imaginary_edge


class Kpss(NamedTuple):
    terms: int


def kpss_problem(v: Real, law: Kpss) -> Problem:
    """Equation (35)."""
    frame = frame_of(Process(delta=like(0.0, v), x0=like(0.0, v)), law.terms)
    edge = imaginary_edge(law.terms * pi(rough(v)), 1.0, 0.0)
    return one_sided(bind(detrended_area, frame), v, edge, Kind.ONE_SCALE)


def kpss_odds(v: Real, law: Kpss, depth: float) -> Estimate:
    return tail_odds(kpss_problem(v, law), depth)


def kpss_density(v: Real, law: Kpss, depth: float) -> Estimate:
    return invert(kpss_problem(v, law), depth) if v != 0 else certain(-INF, v)
