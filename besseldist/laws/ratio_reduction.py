"""Reducing x'Ax / x'Bx to independent coordinates and a diagonal denominator, in float64 or in balls.

What rounding the inputs could account for counts as 0. That is judged once, in float64, so that every precision works
on one law.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat

from ..hints import Array
from ..numerics.eigen import product, symmetric_eigen
from ..numerics.engine.scalar import EPS
from ..transforms.quadratic_ratio import Standard
from .matrix_form import root_of

_MOST_NOISE = 1e-7  # of a denominator's norm, that may be put down to rounding
_MARGIN = 20.0  # by which other roundings may exceed the one that shows
_as_balls = np.frompyfunc(arb, 1, 1)


class Given(NamedTuple):
    numerator: Array
    denominator: Array
    mean: Array
    cov: Array | None


class Reduced(NamedTuple):
    """The ends of the support, and for each the least order of a moment that its tail makes diverge.

    `sizes` are the norms, for the numerator and the denominator, that the reduction's roundings are shares of.
    """

    standard: Standard
    support: tuple[Any, Any]
    tail_orders: tuple[float, float]
    sizes: tuple[float, float]


def _near_one(given: Given) -> Given:
    """The same law, by powers of two, with a denominator and an x of moderate size."""
    forms = -math.frexp(np.abs(given.denominator).max())[1]
    scaled = given._replace(numerator=np.ldexp(given.numerator, forms), denominator=np.ldexp(given.denominator, forms))
    if given.cov is None:
        return scaled
    x = -math.frexp(np.abs(given.cov).max())[1] // 2
    return scaled._replace(mean=np.ldexp(given.mean, x), cov=np.ldexp(given.cov, 2 * x))


def _shown_noise(denominator: Array) -> float:
    """A computed projection can be far from exact. It shows that by a slight skew, or a negative eigenvalue."""
    values, skew = np.linalg.eigvalsh(denominator / 2 + denominator.T / 2), np.linalg.norm(denominator - denominator.T)
    if not (largest := np.abs(values).max()):
        return 0.0
    if -values[0] > _MOST_NOISE * largest:
        raise ValueError(
            f"denominator must be positive semidefinite, but its least eigenvalue is {values[0] / largest:.2g} times "
            "its norm. If it is a projection, make it from the QR decomposition of the regressors"
        )
    return float(max(-values[0], skew if skew < _MOST_NOISE * largest else 0) / largest)


def _geometric_means(b: Array) -> Array:
    """Of each pair, with no rounding on the diagonal."""
    means = np.outer(np.sqrt(b), np.sqrt(b))
    np.fill_diagonal(means, b)
    return means


class Reduction:
    """Each call of `reduced` after the first repeats the first one's judgements."""

    def __init__(self, given: Given) -> None:
        self._given = _near_one(given)
        self._noise = max(4 * len(given.mean) * EPS, _MARGIN * _shown_noise(self._given.denominator))
        self._judgements: dict[str, Any] = {}

    def _matters(self, name: str, values: Any, sizes: Any) -> Any:
        if name not in self._judgements:
            self._judgements[name] = np.abs(np.asarray(values, dtype=float)) > self._noise * sizes
        return self._judgements[name]

    def _diagonalised(self, name: str, block: Array, sizes: Array) -> tuple[Array, Array]:
        """Its eigenvalues, with 0 for those that do not matter, and its eigenvectors."""
        values, vectors = symmetric_eigen(block)
        reach = np.abs(vectors.astype(float))
        is_diagonal = np.count_nonzero(reach) == len(reach)
        doubt = (reach * (sizes @ reach)).sum(axis=0) if is_diagonal else np.linalg.norm(sizes, 2) if sizes.size else 0
        return values * self._matters(name, values, doubt), vectors

    def _coordinates(self, lift: Any) -> tuple[Array, Array, int]:
        """A matrix that makes x of the new coordinates, their means, and how many are random. Any other is 1."""
        mean, cov = self._given.mean, self._given.cov
        if cov is None:
            return lift(np.eye(len(mean))), lift(mean), len(mean)
        root = root_of(cov, 4 * len(mean) * EPS, refined=lift is _as_balls)
        if not root.size:
            raise ValueError("cov must not be 0")
        scale = np.sqrt(np.where(np.diag(cov) > 0, np.diag(cov), np.diag(cov).max()))
        scaled, target = root / scale[:, None], (lift(mean) / scale)[:, None]
        if lift is _as_balls:
            columns = arb_mat(scaled.tolist())
            solution = (columns.transpose() * columns).solve(
                columns.transpose() * arb_mat(target.tolist()), algorithm="approx"
            )
            inside = np.array(solution.entries(), dtype=object)
        else:
            inside = np.linalg.lstsq(scaled, target)[0][:, 0]
        outside = lift(mean) - product(root, inside[:, None])[:, 0]
        doubt = np.abs(root.astype(float)) @ np.abs(inside.astype(float)) + np.abs(mean)
        if (
            root.shape[1] == len(mean)
            or not self._matters("outside", outside, 10 * scale * (doubt / scale).max()).any()
        ):
            return root, inside, len(inside)
        return np.column_stack([root, outside]), np.r_[inside, lift(np.ones(1))], len(inside)

    def _on_axes_of_denominator(self, lift: Any) -> tuple[Standard, Array, float]:
        """Also the sizes of the terms in each entry of the numerator, and the norm of those of the denominator."""
        basis, mean, count = self._coordinates(lift)
        a, b = (lift(each) / 2 + lift(each.T) / 2 for each in self._given[:2])

        def sizes(matrix: Array) -> Array:
            reach = np.abs(basis.astype(float))
            return reach.T @ np.abs(matrix.astype(float)) @ reach

        inner, norms = product(basis.T, b, basis), [np.linalg.norm(sizes(each), 2) for each in (a, b)]
        weights, axes = self._diagonalised("denominator", inner[:count, :count], sizes(b)[:count, :count])
        basis, mean = (
            np.column_stack([product(basis[:, :count], axes), basis[:, count:]]),
            np.r_[product(axes.T, mean[:count, None])[:, 0], mean[count:]],
        )
        if count < len(mean):  # completing the squares frees the fixed coordinate from the others
            used = weights.astype(float) != 0
            shifts = product(axes.T, inner[:count, count:])[:, 0] * used / np.where(used, weights, 1)
            basis[:, count] -= product(basis[:, :count], shifts[:, None])[:, 0]
            mean[:count] += shifts
            floor = product(basis[:, count:].T, b, basis[:, count:])[0]
            weights = np.r_[
                weights,
                floor
                * self._matters("floor", floor, sizes(b)[count, count] + np.abs(inner[count, count:].astype(float))),
            ]
        if weights.astype(float).min() < 0:
            raise ValueError("denominator must be positive semidefinite")
        if not weights.astype(float).any():
            raise ValueError("denominator must not be 0 wherever x can be")
        variance, after = lift(1.0 * (np.arange(len(mean)) < count)), sizes(a)
        if count == len(mean):  # a rotation makes no error larger
            after *= min(1.0, norms[0] / (np.linalg.norm(after, 2) or 1.0))
        return Standard(product(basis.T, a, basis), weights, mean, variance), after, float(norms[1])

    def reduced(self, in_balls: bool) -> Reduced:
        """Where the denominator is 0, the numerator decides the support and the tails."""
        law, sizes, b_size = self._on_axes_of_denominator(_as_balls if in_balls else np.asarray)
        a, is_null = law.numerator / 2 + law.numerator.T / 2, law.b.astype(float) == 0
        null, rest, largest = np.flatnonzero(is_null), np.flatnonzero(~is_null), float(np.linalg.norm(sizes, 2))
        within, axes = self._diagonalised(
            "numerator", a[np.ix_(null, null)], sizes[np.ix_(null, null)] + self._stray(a, largest)
        )
        across = product(axes.T, a[np.ix_(null, rest)]) if null.size else a[:0, rest]
        signs = np.sign(within.astype(float))
        is_loose = bool(self._matters("across", across[signs == 0], largest).any())
        across[signs == 0] *= is_loose
        a[np.ix_(null, null)] = product(axes * within, axes.T) if null.size else 0
        a[np.ix_(null, rest)] = product(axes, across) if null.size else 0
        a[np.ix_(rest, null)] = a[np.ix_(null, rest)].T

        tied = across[signs != 0]
        schur = a[np.ix_(rest, rest)] - (product(tied.T / within[signs != 0], tied) if tied.size else 0)
        ratios, _ = symmetric_eigen(schur / _geometric_means(law.b[rest]))
        doubt = self._stray(a, largest) * len(a) / float(max(law.b))  # and none if the form is diagonal
        rank, ends, orders = len(rest) if is_null[-1] or law.variance[-1] != 0 else math.inf, [], []
        for side, end in (-1, ratios[0]), (1, ratios[-1]):
            is_open = side in signs or is_loose
            ends.append(side * math.inf if is_open else end * self._matters(f"end {side}", end, doubt))
            orders.append(rank / 2 if side in signs else rank + np.count_nonzero(signs) / 2 if is_loose else math.inf)
        if not self._matters("width", ends[1] - ends[0], doubt + abs(float(ratios[0]))):
            ends[1] = ends[0]
        kept = ~is_null | bool(signs.any()) | is_loose
        standard = Standard(a[np.ix_(kept, kept)], law.b[kept], law.mean[kept], law.variance[kept])
        return Reduced(standard, (ends[0], ends[1]), (orders[0], orders[1]), (largest, b_size))

    def _stray(self, numerator: Array, largest: float) -> float:
        """What a rounded null space lets into it from the rest of the numerator. A diagonal form has none."""
        rough = numerator.astype(float)
        return largest / len(rough) if np.count_nonzero(rough) > np.count_nonzero(np.diag(rough)) else 0.0
