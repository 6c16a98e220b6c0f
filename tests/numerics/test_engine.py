"""The engine on formulas of its own, which run uncompiled, and its threads."""

import math
from typing import NamedTuple

import numpy as np
import pytest
from flint import arb, ctx
from numpy.testing import assert_allclose

import besseldist as bd
from besseldist.numerics.engine import precision
from besseldist.numerics.engine.answer import LOG, VALUE
from besseldist.numerics.engine.balls import balls
from besseldist.numerics.engine.model import Model
from besseldist.numerics.engine.scalar import log
from besseldist.numerics.estimate import failure, from_log
from besseldist.numerics.fit import PiecewiseFit
from besseldist.numerics.quadrature import integrate
from besseldist.numerics.search import shrink


class Nothing(NamedTuple):
    """The record of a formula with no parameters."""


@pytest.mark.parametrize("dps", [None, 40])
def test_quadrature_finds_a_narrow_peak_and_a_singular_end(dps):
    def beta_integrand(w, depth):
        x, beyond = shrink(w, 1)
        return from_log(2000 * log(x) + 1.5 * log(beyond), 4.0)

    def beta(guess, record, depth):
        return integrate(beta_integrand, beta_integrand, guess, depth)

    (found,) = precision.evaluate(beta, Model(Nothing()), np.ones(1), dps, 1e-11)
    with balls(200):
        exact = arb(2001).gamma() * arb(0.5).gamma() / arb(2001.5).gamma()
        assert abs(arb(found) / exact - 1) < 10.0 ** -(dps or 11)


def test_cancellation_is_met_with_more_bits_and_a_hopeless_result_raises():
    before = ctx.prec
    (found,) = precision.tighten(lambda working: [(arb(10) ** -200).exp() - 1], 200)
    assert_allclose(float(found), 1e-200, rtol=1e-15)
    with pytest.raises(bd.AccuracyError):
        precision.evaluate(lambda x, record, depth: failure(x), Model(Nothing()), np.ones(1), None, 1e-12)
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
