# compiled
"""The integrand of Imhof (1961): P(Q > q) = 1/2 + (1 / pi) int_0^inf sin(theta(u)) / (u rho(u)) du.

The table holds w, df and nc for each term, and then the nodes and weights of a Gauss-Legendre rule. The row opens
with the number of terms.
"""

from ..numerics.estimate import Estimate, plain
from ..numerics.functions import erfcx
from ..numerics.scalar import (
    EPS,
    Real,
    Row,
    atan2,
    complex_of,
    entry,
    exp,
    interrupted,
    log1p,
    noise,
    pi,
    re,
    sin,
    sqrt,
    whole,
)


def _phase_and_decay(u: Real, row: Row) -> tuple[Real, Real]:
    """theta(u) + q u / 2, and log rho(u)."""
    phase, decay = 0 * u, 0 * u
    for k in range(whole(row[0])):
        z, df = u * entry(row, 3 * k), entry(row, 3 * k + 1)
        shrunk = entry(row, 3 * k + 2) * z / (1 + z * z)
        phase, decay = phase + df * atan2(z, 1 + 0 * z) + shrunk, decay + df * log1p(z * z) / 2 + shrunk * z
    return phase / 2, decay / 2


def imhof_phase(u: Real, row: Row, depth: float) -> Estimate:
    phase, _ = _phase_and_decay(u, row)
    return plain(phase, 0 * u)


def imhof_decay(u: Real, row: Row, depth: float) -> Estimate:
    _, decay = _phase_and_decay(u, row)
    return plain(decay, 0 * u)


def _taper(score: Real) -> Real:
    """A smooth step from 0 to 1: erfc(-score) / 2."""
    tail = re(erfcx(complex_of(score if score > 0 else -score, 0 * score))) * exp(-score * score) / 2
    return 1 - tail if score > 0 else tail


def imhof_integral(level: Real, row: Row, depth: float) -> Estimate:
    """The integral, with its rounding error. The row goes on with the numbers of nodes and panels, and whether
    to taper; the table goes on with the panels' edges."""
    count, nodes, panels, taper = row[:4]
    rule = 3 * whole(count)
    edges = rule + 2 * whole(nodes)
    total, spoilt, end = 0 * level, 0.0, entry(row, edges + whole(panels))
    for panel in range(whole(panels)):
        left, right = entry(row, edges + panel), entry(row, edges + panel + 1)
        part = 0 * level
        for k in range(whole(nodes)):
            u = (left + right + (right - left) * entry(row, rule + 2 * k)) / 2
            phase, decay = _phase_and_decay(u, row)
            amplitude = (right - left) / 2 * entry(row, rule + 2 * k + 1) * exp(-decay) / u
            if taper == 1:
                amplitude = amplitude * _taper((0.75 - u / end) * 4 * sqrt(depth + 0 * u))
            value = amplitude * sin(phase - level * u / 2)
            part, spoilt = part + value, spoilt + noise(amplitude) * (noise(phase) + noise(level * u)) + noise(value)
        total = total + part
        if interrupted():
            break
    return plain(total / pi(level), EPS * spoilt / 3 + 0 * level)
