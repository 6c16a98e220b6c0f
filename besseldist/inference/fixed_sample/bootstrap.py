"""The wild bootstrap: series whose errors are a sample's own residuals, in their own order, with random signs.

It keeps any change in the errors' variance (Cavaliere and Taylor, 2008).
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arguments import whole
from ...hints import Array
from ...numerics.engine.loading import engines
from ...seeds import Seed, entropy
from ..autoregression import autoregressions, detrended
from ..monitoring.sieve import Sieve

MAX_REPLICATES = 10**7
MAX_WORK = 3 * 10**10
"""The most products of a value and a lag in one bootstrap: a minute or so."""
_CELLS = 1 << 16  # of the series that are drawn at a time, so that they stay in the cache
_LEAST_BLOCK = 8


class Signs:
    """Seeded random signs, which are the same each time that they are gone through."""

    def __init__(self, replicates: int, seed: Seed) -> None:
        self.replicates, self._entropy = whole("replicates", replicates, 19, MAX_REPLICATES), entropy(seed, 2)

    def flipped(self, errors: Array) -> Iterator[Array]:
        """Blocks of rows, one for each replicate."""
        rng, words = np.random.Generator(np.random.SFC64(self._entropy)), -(-len(errors) // 64)
        block = max(_CELLS // len(errors), _LEAST_BLOCK) if engines.double else 16 * _CELLS // len(errors) + 1
        for first in range(0, self.replicates, block):
            raw = rng.bit_generator.random_raw((min(block, self.replicates - first), words)).astype("<u8")
            bits = np.unpackbits(raw.view(np.uint8), axis=1, count=len(errors))
            yield (1 - 2 * bits.view(np.int8)) * errors


def require_affordable(replicates: int, length: int, lags: int) -> None:
    if (work := replicates * (length + lags * lags) * (lags + 8)) > MAX_WORK:
        raise ValueError(
            f"the bootstrap would take {work:.1e} steps, more than {MAX_WORK:.0e}; use fewer replicates or lags, or "
            "for so long a series method='limit'"
        )


def _differences(y: Array, terms: int) -> Array:
    return detrended(np.diff(y), max(terms - 1, 0))


def under_unit_root(
    y: Array, terms: int, order: int, signs: Signs, statistic: Callable[[Array], Array], is_growing: bool = False
) -> Array:
    """The statistic of walks from y[0], whose differences follow the autoregression of this order that fits y's.

    The differences of an explosive series explode too, and so would the walks. So if the series `is_growing`, the
    part of each difference that the level explains is taken out first.
    """
    changes = _differences(y, terms)
    if is_growing:
        level, changes = detrended(y[:-1], terms), detrended(np.diff(y), terms)
        changes = changes - max(level @ changes / (level @ level), 0.0) * level
    coefficients = Sieve.of(changes, order).coefficients
    errors = np.convolve(changes, np.r_[1, -coefficients])[: len(changes)]
    found = []
    for block in signs.flipped(errors):
        paths = np.zeros((len(block), order + len(y)))
        paths[:, order + 1 :] = block
        paths = autoregressions(paths, coefficients)[:, order:].cumsum(axis=1)
        with np.errstate(all="ignore"):
            found.append(statistic(paths if terms else paths + y[0]))
    return np.concatenate(found)


def sieve_order(y: Array, terms: int, most: int) -> int:
    """Akaike's choice for the differences alone. With the level in the regression, it would take a lag's place."""
    windows = sliding_window_view(_differences(y, terms), most + 1)[:, ::-1]
    last = np.asarray(np.linalg.qr(np.roll(windows, -1, axis=1), mode="r"))[:, -1]
    rss = np.cumsum(last[::-1] ** 2)[::-1]
    return int(np.argmin(len(windows) * np.log(rss + 1e-300) + 2 * np.arange(len(rss))))
