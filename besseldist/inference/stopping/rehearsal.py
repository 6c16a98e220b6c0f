"""A sequential test on seeded series, at every c at once, for designs that have no limit law."""

import math
from collections.abc import Callable

import numpy as np

from ...hints import Array
from ...process import Start
from .regions import Region
from .running import Fits, adjusted_changes, adjusted_levels
from .stream import MIN_NOBS

PATHS = 6000
_SEED = 2018
_NEAREST = 0.02  # to 1 of a simulated beta; a nearer one is the same experiment on a finer scale
_BLOCK = 64  # steps at a time
_MAX_STEPS = 20_000
_LARGEST_INFORMATION = 1e30  # an explosive path is held there, so that its squares stay in range


class Rehearsal:
    """Series with the coefficient `beta`, drawn as far as each question needs, in a design against `target`."""

    def __init__(
        self, beta: float, target: float, start: Start, adjust: str, region_at: Callable[[float], Region]
    ) -> None:
        self._scale = min(abs(target - 1) / _NEAREST, 1.0)  # simulated steps for each real one
        self._beta, self._adjust, self._region_at = 1 + (beta - 1) / self._scale, adjust, region_at
        self._rng = np.random.default_rng(_SEED)
        if start.stationary:
            self._first = self._rng.standard_normal((PATHS, 1)) / math.sqrt(1 - self._beta**2)
        else:
            self._first = np.full((PATHS, 1), float(start.value) * math.sqrt(self._scale))
        self._last, self._level = self._first, self._first * (adjust == "none")
        self._sums, self._products = np.zeros((3, PATHS)), np.zeros((3, PATHS, 1))
        self._most: list[Array] = []  # for each block: the most information so far
        self._slopes: list[Array] = []

    def _extend(self) -> None:
        from scipy.signal import lfilter

        t = len(self._most) * _BLOCK + np.arange(1.0, _BLOCK + 1)
        if t[0] > _MAX_STEPS:
            raise ValueError("this power is out of reach for this adjustment and start; lower it, or use adjust='mean'")
        y = lfilter([1], [1, -self._beta], self._rng.standard_normal((PATHS, _BLOCK)), zi=self._beta * self._last)[0]
        y = y.clip(-_LARGEST_INFORMATION, _LARGEST_INFORMATION)
        earlier = np.c_[self._last, y[:, :-1]]
        change = adjusted_changes(self._adjust, y - earlier, earlier - self._first, t)
        levels, self._sums = adjusted_levels(self._adjust, y, y - self._first, t, self._sums)
        x = np.c_[self._level, levels[:, :-1]]
        products = self._products + np.cumsum([x * x, x * change, change * change], axis=-1)
        self._last, self._level, self._products = y[:, -1:], levels[:, -1:], products[..., -1:]
        fits = Fits(t, *products)
        information = np.where(t >= MIN_NOBS, np.minimum(fits.information(fits.variance), _LARGEST_INFORMATION), 0)
        information[:, :1] = np.maximum(information[:, :1], self._most[-1][:, -1:] if self._most else 0)
        self._most.append(np.maximum.accumulate(information, axis=1).astype(np.float32))
        self._slopes.append(fits.slope.astype(np.float32))

    def _bounds(self, root: float) -> Array:
        """Each path's z_lower, z_upper, u_lower and u_upper. Without an adjustment they move with its start."""
        seen = np.abs(self._first[:, 0]) / math.sqrt(root) * (self._adjust == "none")
        grid = np.unique(np.linspace(seen.min(), seen.max(), 7))
        bounds = np.array([list(vars(self._region_at(float(x0))).values()) for x0 in grid])
        return np.array(
            [np.interp(seen, grid, each) if np.isfinite(each[0]) else np.full(PATHS, each[0]) for each in bounds.T]
        )

    def outcomes(self, root: float) -> tuple[Array, Array]:
        """Whether each path rejects at c = root^2, and the N at which it decides."""
        root *= self._scale
        z_lower, z_upper, u_lower, u_upper = self._bounds(root)
        while not self._most or np.any(
            (self._most[-1][:, -1] < root * root) & (len(self._most) * _BLOCK <= u_upper * root)
        ):
            self._extend()
        n, z = np.ones(PATHS), np.zeros(PATHS)
        for most, slopes in zip(self._most[::-1], self._slopes[::-1], strict=True):
            short = (most < root * root).sum(axis=1)
            n += short
            z = np.where(short < _BLOCK, root * slopes[np.arange(PATHS), short % _BLOCK], z)
        rejected = (z < z_lower) | (z > z_upper) | (n < u_lower * root) | (n > u_upper * root)
        return rejected, np.minimum(n, np.floor(u_upper * root) + 1) / self._scale

    def power(self, root: float) -> float:
        return float(self.outcomes(root)[0].mean())
