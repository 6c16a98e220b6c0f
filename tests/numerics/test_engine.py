"""The engine on formulas of its own, which run uncompiled, and its threads."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from flint import arb, ctx
from numpy.testing import assert_allclose
from scipy import special, stats

import besseldist as bd
from besseldist.numerics import precision
from besseldist.numerics.answer import LOG, VALUE
from besseldist.numerics.balls import balls
from besseldist.numerics.estimate import failure, from_log
from besseldist.numerics.fit import PiecewiseFit
from besseldist.numerics.model import Model
from besseldist.numerics.quadrature import integrate
from besseldist.numerics.scalar import log
from besseldist.numerics.search import shrink


@pytest.fixture(scope="module")
def gamma():
    """The law that the manual's recipe adds."""
    page = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text("utf-8")
    names = {"__name__": "recipe"}
    exec(re.search(r"## Adding a law.*?```python\n(.*?)```", page, re.S)[1], names)
    return names["Gamma"]


@pytest.mark.parametrize("shape", [0.5, 3, 400])
def test_the_recipes_law_is_right_in_both_tails(gamma, shape):
    law, peer, p = gamma(shape), stats.gamma(shape), np.array([1e-100, 1e-5, 0.3])
    for name, x in ("cdf", peer.ppf(p)), ("sf", peer.isf(p)), ("pdf", peer.isf(p)), ("ppf", p), ("isf", p):
        assert_allclose(getattr(law, name)(x), getattr(peer, name)(x), rtol=2e-12)


def test_the_recipes_law_has_moments_digits_and_array_parameters(gamma):
    assert_allclose(gamma(3).stats("mv"), [3, 3], rtol=1e-11)
    assert_allclose(gamma([1, 2]).sf(4), special.gammaincc([1, 2], 4), rtol=1e-12)
    with balls(200):
        assert abs(arb(gamma(1).sf(50, dps=40)) * arb(50).exp() - 1) < 1e-39


@pytest.mark.parametrize("dps", [None, 40])
def test_quadrature_finds_a_narrow_peak_and_a_singular_end(dps):
    def beta_integrand(w, row, depth):
        x, beyond = shrink(w, 1)
        return from_log(2000 * log(x) + 1.5 * log(beyond), 4.0)

    def beta(guess, row, depth):
        return integrate(beta_integrand, beta_integrand, row, guess, depth)

    (found,) = precision.evaluate(beta, Model((0.0,)), np.ones(1), dps, 1e-11)
    with balls(200):
        exact = arb(2001).gamma() * arb(0.5).gamma() / arb(2001.5).gamma()
        assert abs(arb(found) / exact - 1) < 10.0 ** -(dps or 11)


def test_cancellation_is_met_with_more_bits_and_a_hopeless_result_raises():
    before = ctx.prec
    (found,) = precision.tighten(lambda working: [(arb(10) ** -200).exp() - 1], 200)
    assert_allclose(float(found), 1e-200, rtol=1e-15)
    with pytest.raises(bd.AccuracyError):
        precision.evaluate(lambda x, row, depth: failure(x), Model((0.0,)), np.ones(1), None, 1e-12)
    assert ctx.prec == before


def test_a_fit_saves_calls_and_declines_where_it_fails_its_check():
    calls = []

    def f(x):
        calls.append(len(x))
        return np.sin(3 * x) + np.abs(x - 1.3)

    x = np.r_[np.random.default_rng(0).uniform(-4, 4, 20_000), 1.3 + np.linspace(-1e-4, 1e-4, 99)]
    (fit := PiecewiseFit(f, 1e-12, 0.25)).cover(x)
    found, declined = fit.look_up(x, LOG)
    assert sum(calls) < len(x) / 10
    assert 0 < declined == np.isnan(found).sum() < len(x) / 20
    assert np.nanmax(np.abs(found - f(x))) < 2e-12


def test_a_fit_keeps_its_tolerance_at_the_low_end_of_a_steep_octave():
    x = np.linspace(64, 128, 2001)
    for slope in np.linspace(0.03, 0.05, 5):
        (fit := PiecewiseFit(lambda x, slope=slope: -slope * (x - 64) * (x + 64), 3e-13)).cover(x)
        found = fit.look_up(x[:-1], VALUE)[0]
        assert_allclose(found, [math.exp(-slope * (t - 64) * (t + 64)) for t in x[:-1]], rtol=1e-12)
