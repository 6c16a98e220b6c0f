"""An interval for beta that holds near 1, from Cox and Llatas's Theorem 2.

With beta = 1 + delta / n, an M-estimate's t-ratio about the true beta tends to rho T + sqrt(1 - rho^2) N. Here T is
int Y dW / sqrt(int Y^2) at that drift, N is an independent standard normal, and rho is the correlation of the score
with the error. The interval holds each beta that this law does not reject.
"""

import math
from functools import lru_cache

import numpy as np

from ...hints import Array
from ..stopping.short_samples import ScoreLaw

_DRIFTS = np.array([-100.0, -50, -25, -15, -9, -5, -2.5, -1, 0, 1, 2, 3, 4.5, 7])
_PATHS, _STEPS, _SEED = 20_000, 100, 1987


@lru_cache(maxsize=8)
def _ratios(demeaned: bool, start: float) -> tuple[Array, Array]:
    """Seeded draws of T at each of the drifts, and of N. A demeaned series starts in its stationary state."""
    rng, betas = np.random.default_rng(_SEED), np.exp(_DRIFTS / _STEPS).astype(np.float32)[:, None]
    spread = np.where(betas < 1, 1 - betas * betas, np.inf) ** -0.5
    x = (
        spread * rng.standard_normal(_PATHS, np.float32)
        if demeaned
        else np.full((len(betas), _PATHS), start * math.sqrt(_STEPS), np.float32)
    )
    squares, products, levels, shocks = np.zeros_like(x), np.zeros_like(x), np.zeros_like(x), np.zeros(_PATHS)
    for _ in range(_STEPS):
        e = rng.standard_normal(_PATHS, np.float32)
        squares += x * x
        products += x * e
        levels += x
        shocks += e
        x *= betas
        x += e
    means = levels / _STEPS * demeaned
    return (products - means * shocks) / np.sqrt(squares - means * levels), rng.standard_normal(_PATHS)


def interval(
    slope: float, error: float, nobs: int, rho: float, demeaned: bool, start: float, alpha: float
) -> tuple[float, float]:
    """For an estimate 1 + `slope` with this standard error. `start` is y[0] over sigma sqrt(nobs)."""
    ratios, normal = _ratios(demeaned, round(min(abs(start), 50.0), 1))
    quantiles = np.quantile(rho * ratios + math.sqrt(1 - rho * rho) * normal, [alpha / 2, 1 - alpha / 2], axis=1)
    bound = -ScoreLaw().score(alpha / 2)
    slopes = slope + error * np.linspace(-bound - 3, bound + 3, 4001)
    drifts = nobs * slopes
    # Beyond the drifts simulated the law tends to the normal one: as |delta|^(-1/2), or exponentially if explosive.
    fading = np.sqrt(_DRIFTS[0] / np.minimum(drifts, _DRIFTS[0])) * np.exp(np.minimum(_DRIFTS[-1] - drifts, 0))
    low, high = (
        limit + (np.interp(drifts, _DRIFTS, each) - limit) * fading
        for limit, each in zip((-bound, bound), quantiles, strict=True)
    )
    kept = slopes[(low * error <= slope - slopes) & (slope - slopes <= high * error)]
    return float(1 + kept[0]), float(1 + kept[-1])
