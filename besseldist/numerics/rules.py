"""Gaussian quadrature rules, in any precision."""

from functools import cache, lru_cache

import numpy as np
from flint import arb, ctx, fmpz_poly

from .engine.balls import balls
from .engine.model import NumberTable
from .panels import PanelNode
from .quadrature import Node


@lru_cache(maxsize=64)
def _legendre(count: int, bits: int) -> list[arb]:
    return [x for k in range(count) for x in arb.legendre_p_root(count, k, weight=True)]


def gauss_legendre(count: int) -> NumberTable:
    """On (-1, 1)."""
    return NumberTable.of(lambda: _legendre(count, ctx.prec), Node)


@lru_cache(maxsize=64)
def _hermite(count: int, bits: int) -> list[arb]:
    below, top = fmpz_poly([0]), fmpz_poly([1])
    for k in range(count):
        below, top = top, fmpz_poly([0, 1]) * top - k * below
    with balls(bits + 4 * count):
        nodes = [root.real for root, _ in top.complex_roots()]
        return [x for node in nodes for x in (node, arb.fac_ui(count) / (count * below(node)) ** 2)]


@cache
def gauss_hermite(count: int) -> NumberTable:
    """The rule that gives the standard normal mean of a polynomial of degree below 2 `count` exactly."""
    return NumberTable.of(lambda: _hermite(count, ctx.prec), Node)


@cache
def lobatto(count: int) -> NumberTable:
    """In float64 alone, for `panels`. The coefficients are those of the orthonormal polynomials on (0, 1)."""
    top = np.polynomial.Legendre.basis(count - 1)
    x = np.r_[-1, np.sort(top.deriv().roots().real), 1]
    weights = 1 / (count * (count - 1) * top(x) ** 2)
    values = np.polynomial.legendre.legvander(x, count - 1).T[[-1, -2, -5, -6]]
    shares = weights * values / np.sqrt(values**2 @ weights)[:, None]
    return NumberTable(np.column_stack([(1 + x) / 2, weights, *shares]), item=PanelNode)
