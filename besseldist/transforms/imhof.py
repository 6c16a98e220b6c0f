"""Imhof's (1961) integral, P(Q > q) = 1/2 + (1 / pi) int_0^inf sin(theta(u)) / (u rho(u)) du.

The range is cut into Gauss-Legendre panels that each hold a fixed amount of phase and of decay. It ends
where the amplitude is negligible or, with few terms and slow decay, is tapered to 0 over some dozens of
oscillations. A smooth taper over a steady oscillation changes the integral by an exponentially small
amount, where a sharp cut would leave a whole half-wave.
"""

import math

import numpy as np

from ..numerics.arithmetic import DOUBLE, Arithmetic, Number
from ..numerics.errors import AccuracyError
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array
from ..numerics.quadrature import gauss_legendre
from .quadratic import Terms

MAX_PANELS = 20_000
_GRID_RATIO = 2**0.125


def _phase_and_decay(terms: Terms, u: Number, ops: Arithmetic) -> Number:
    """theta(u) + q u / 2, and log rho(u)."""

    def each(z: Number, df: Number, nc: Number) -> Number:
        shrunk = nc * z / (1 + z * z)
        return np.stack([df * ops.atan(z) + shrunk, df * ops.log1p(z * z) / 2 + shrunk * z])

    return terms.summed(each, u, ops) / 2


def _survey(terms: Terms, q: float, depth: float) -> tuple[Array, Array, bool]:
    """A geometric grid up to the end of the range, the phase and decay spent along it, and whether to taper."""
    mean, sd = terms.mean_and_sd()
    smallest = np.abs(terms.scaled(DOUBLE)[0]).min()
    u = 0.25 / max(1, sd, abs(mean - q)) * _GRID_RATIO ** np.arange(64)
    phase, decay = _phase_and_decay(terms, u, DOUBLE)
    while True:
        steps = np.diff(phase - q * u / 2) / math.log(_GRID_RATIO)  # u theta'(u)
        growth = np.diff(decay) / math.log(_GRID_RATIO)
        negligible = decay[1:] + np.log(np.minimum(growth, 1)) > depth + 2  # Imhof's bound on the rest
        if negligible.any() or (u[-1] * smallest > 1e3 and abs(steps[-1]) > 100 * depth):
            break
        if not u[-1] < 1e150:
            raise AccuracyError("Imhof's integrand decays too slowly here; use QuadraticForm")
        more = u[-1] * _GRID_RATIO ** np.arange(1, 65)
        u, (phase, decay) = np.r_[u, more], np.c_[[phase, decay], _phase_and_decay(terms, more, DOUBLE)]
    end = int(negligible.argmax()) + 2 if negligible.any() else len(u)
    # The taper runs from U to 2 U, and needs the phase to turn quickly, and one way, from U on.
    steady = np.sign(steps[end - 2]) * steps[: end - 1] > 5 * depth
    begin = end - 1 - int(np.logical_and.accumulate(steady[::-1]).sum())
    taper = begin + 9 <= end
    end = begin + 9 if taper else end
    spent = np.r_[0, np.cumsum(np.maximum(np.abs(steps), growth)[: end - 1])] * math.log(_GRID_RATIO)
    return u[:end], spent, taper


def upper_tail(terms: Terms, q: Array, ops: Arithmetic) -> Estimate:
    """P(Q > q) for one q, with an absolute error estimate."""
    level = ops.real(q)[0] / terms.unit
    u, spent, taper = _survey(terms, float(level), ops.depth)
    order = math.ceil(ops.depth / 3.2) + 2
    measure = spent / (order / 2) + np.log2(u / u[0])
    if not measure[-1] < MAX_PANELS:
        raise AccuracyError(f"Imhof's integral needs more than {MAX_PANELS:,} panels here; use QuadraticForm")
    edges = ops.real(np.r_[0, np.interp(np.linspace(0, measure[-1], math.ceil(measure[-1]) + 1), measure, u)])
    middle, half = (edges[1:] + edges[:-1])[:, None] / 2, (edges[1:] - edges[:-1])[:, None] / 2

    def rule(count: int) -> tuple[Number, Number]:
        nodes, weights = gauss_legendre(count, ops)
        x = middle + half * nodes
        phase, decay = _phase_and_decay(terms, x, ops)
        if taper:
            decay = decay - ops.re(ops.log_ndtr((0.75 - x / u[-1]) * (4 * math.sqrt(2 * ops.depth))))
        amplitude = half * weights * ops.exp(-decay) / (ops.pi * x)
        values = amplitude * ops.sin(phase - level * x / 2)
        return values.sum(), (amplitude * (np.abs(phase) + np.abs(level * x)) + np.abs(values)).sum()

    (coarse, _), (fine, size) = rule(order), rule(order + 4)
    log_error = np.logaddexp(ops.log_size(abs(fine - coarse) + ops.eps * size), -ops.depth)
    return Estimate(np.zeros(1), np.array([fine + 0.5]), np.array([log_error]))
