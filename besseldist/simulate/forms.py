"""Draws of quadratic forms in normal variables."""

from __future__ import annotations

import numpy as np

from ..arguments import points, whole
from ..hints import Floats, Numbers, Vector
from ..seeds import Seed, entropy
from .sequential import MAX_STEPS

_CELLS = 1 << 20  # numbers that are held at a time


def quadratic_ratio(
    numerator: Vector,
    denominator: Vector,
    mean: Numbers | None = None,
    cov: Vector | None = None,
    *,
    size: int = 10_000,
    seed: Seed = None,
) -> Floats:
    """Values of x'Ax / x'Bx at simulated x.

    Parameters
    ----------
    numerator, denominator, mean, cov
        As for `QuadraticRatio`.
    size, seed
        Of the sample.

    Returns
    -------
    array
        The ratios.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.simulate.quadratic_ratio([[1, 0], [0, 0]], [[1, 0], [0, 1]], seed=1).mean():.1f}")
    0.5
    """
    a, b = points("numerator", numerator, None), points("denominator", denominator, None)
    if a.ndim != 2 or not a.size or a.shape != b.shape or a.shape != a.T.shape or not np.isfinite([a, b]).all():
        raise ValueError("numerator and denominator must be finite square matrices of one size")
    centre = np.zeros(len(a)) + (0 if mean is None else points("mean", mean, None))
    covariance = np.eye(len(a)) if cov is None else points("cov", cov, None)
    size, rng, found = whole("size", size, 1, MAX_STEPS // len(a)), np.random.default_rng(entropy(seed, 2)), []
    for first in range(0, size, stride := max(1, _CELLS // len(a))):
        x = rng.multivariate_normal(centre, covariance, min(stride, size - first), check_valid="raise", method="eigh")
        found.append(np.sum(x @ a * x, axis=1) / np.sum(x @ b * x, axis=1))
    return np.concatenate(found)
