# compiled
"""The integrand of Imhof (1961): P(Q > q) = 1/2 + (1 / pi) int_0^inf sin(theta(u)) / (u rho(u)) du."""

from collections.abc import Sequence
from typing import NamedTuple

from ..numerics.engine.scalar import (
    EPS,
    Real,
    atan2,
    complex_of,
    exp,
    interrupted,
    like,
    log1p,
    noise,
    pi,
    re,
    sin,
    sqrt,
)
from ..numerics.estimate import Estimate, plain
from ..numerics.functions import erfcx
from ..numerics.quadrature import Node
from .quadratic import Term


class Imhof(NamedTuple):
    terms: Sequence[Term]


class Panels(NamedTuple):
    """The integral as a Gauss-Legendre rule between each two edges, and whether it fades out towards the last."""

    form: Imhof
    rule: Sequence[Node]
    edges: Sequence[Real]
    is_tapered: bool


def _phase_and_decay(u: Real, form: Imhof) -> tuple[Real, Real]:
    """theta(u) + q u / 2, and log rho(u). Equations (65) and (66)."""
    phase, decay = like(0.0, u), like(0.0, u)
    for term in form.terms:
        z = u * term.weight
        shrunk = term.nc * z / (1 + z * z)
        phase, decay = phase + term.df * atan2(z, 1) + shrunk, decay + term.df * log1p(z * z) / 2 + shrunk * z
    return phase / 2, decay / 2


def imhof_phase(u: Real, form: Imhof, depth: float) -> Estimate:
    phase, _ = _phase_and_decay(u, form)
    return plain(phase, like(0.0, u))


def imhof_decay(u: Real, form: Imhof, depth: float) -> Estimate:
    _, decay = _phase_and_decay(u, form)
    return plain(decay, like(0.0, u))


def _taper(score: Real) -> Real:
    """A smooth step from 0 to 1: erfc(-score) / 2."""
    tail = re(erfcx(complex_of(abs(score), 0))) * exp(-score * score) / 2
    return 1 - tail if score > 0 else tail


def imhof_integral(level: Real, panels: Panels, depth: float) -> Estimate:
    """The integral, with its rounding error. Equation (64)."""
    count = len(panels.edges) - 1
    total, spoilt, end = like(0.0, level), 0.0, panels.edges[count]
    for k in range(count):
        left, right, part = panels.edges[k], panels.edges[k + 1], like(0.0, level)
        for node in panels.rule:
            u = (left + right + (right - left) * node.place) / 2
            phase, decay = _phase_and_decay(u, panels.form)
            amplitude = (right - left) / 2 * node.weight * exp(-decay) / u
            if panels.is_tapered:
                amplitude = amplitude * _taper((0.75 - u / end) * 4 * sqrt(like(depth, u)))
            value = amplitude * sin(phase - level * u / 2)
            part, spoilt = part + value, spoilt + noise(amplitude) * (noise(phase) + noise(level * u)) + noise(value)
        total = total + part
        if interrupted():
            break
    return plain(total / pi(level), like(EPS * spoilt / 3, level))
