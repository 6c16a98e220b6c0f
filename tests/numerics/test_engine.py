import math

import numpy as np
import pytest
from besseldist.numerics.arithmetic import DOUBLE, balls
from flint import arb, ctx
from numpy.testing import assert_allclose
from scipy import special, stats

from besseldist import AccuracyError
from besseldist.numerics import precision
from besseldist.numerics.estimate import Estimate
from besseldist.numerics.fit import PiecewiseFit
from besseldist.numerics.inversion import Transform, invert, tail_odds
from besseldist.numerics.quadrature import integrate
from besseldist.numerics.roots import solve


def gamma_transform(shape, v):
    return Transform(lambda g, ops: (-shape * ops.log1p(g), 1), v, lower=-1.0)


@pytest.mark.parametrize("shape", [0.5, 3, 400])
@pytest.mark.parametrize("count", [1, 40])
def test_the_error_estimate_covers_the_true_error(shape, count):
    v = stats.gamma.ppf(np.linspace(0.3, 0.999, count), shape)
    with np.errstate(all="ignore"):
        found = invert(gamma_transform(shape, v), DOUBLE)
    with balls(200):
        exact = [(arb(x) ** (shape - 1) * arb(-x).exp() * arb(shape).rgamma()) for x in v]
        assert all(ball.overlaps(value) for ball, value in zip(found.balls(), exact, strict=True))
    assert found.log_relative_error(DOUBLE).max() < math.log(1e-12)


def test_both_tails_keep_their_relative_accuracy():
    v = np.array([1e-90, 1e-3, 3, 40, 600])
    logits = precision.logs(lambda ops, v: tail_odds(gamma_transform(3, v), lambda rows: -1.0, ops), [v], 1e-12)
    assert_allclose(logits, np.log(special.gammainc(3, v) / special.gammaincc(3, v)), rtol=0, atol=1e-12)


@pytest.mark.parametrize("dps", [None, 40])
def test_quadrature_finds_a_narrow_peak_and_a_singular_end(dps):
    def beta_integrand(ops, x, beyond, rows):
        return Estimate.from_log(2000 * ops.log(x) - ops.log(beyond) / 2, ops)

    (found,) = precision.resolve(lambda ops: integrate(beta_integrand, np.ones(1), 0.1, ops).balls(), dps, 1e-11)
    with balls(200):
        exact = arb(2001).gamma() * arb(0.5).gamma() / arb(2001.5).gamma()
        assert abs(arb(found) / exact - 1) < 10.0 ** -(dps or 11)


def test_cancellation_is_met_with_more_bits_and_a_hopeless_result_raises():
    before = ctx.prec
    (found,) = precision.tighten(lambda ops: [(arb(10) ** -200).exp() - 1], 53)
    assert_allclose(float(found), 1e-200, rtol=1e-15)
    with pytest.raises(AccuracyError):
        precision.evaluate(lambda ops, x: Estimate.failures(len(x), ops), [np.ones(1)], None, 1e-12)
    assert ctx.prec == before


def test_a_fit_saves_calls_and_falls_back_where_it_fails_its_check():
    calls = []

    def f(x):
        calls.append(len(x))
        return np.sin(3 * x) + np.abs(x - 1.3)

    x = np.r_[np.random.default_rng(0).uniform(-4, 4, 200_000), 1.3 + np.linspace(-1e-4, 1e-4, 99), 0, np.nan]
    found = PiecewiseFit(f, lambda values: np.full(values.shape, 1e-13))(x)
    assert sum(calls) < len(x) / 20
    assert_allclose(found, f(x), rtol=0, atol=3e-13)


def test_a_fit_keeps_its_tolerance_at_the_low_end_of_a_steep_octave():
    x = np.linspace(64, 128, 20_001)
    for slope in np.linspace(0.1, 0.15, 20):

        def f(x, slope=slope):
            return slope * (x - 64) * (x + 64)

        def tolerance(values):
            return 3e-13 * np.maximum(1, values - 200)

        assert (np.abs(PiecewiseFit(f, tolerance)(x) - f(x)) <= tolerance(f(x))).all()


@pytest.mark.parametrize("f", [np.sinh, lambda x: x**3, lambda x: x + np.floor(x) * 1e-3 + np.abs(x) / 2])
def test_roots_are_found_for_smooth_flat_and_kinked_functions(f):
    roots = np.array([-20.3, -1.5, 1e-3, 0.7, 33.3])
    assert_allclose(solve(f, f(roots), 0.0, 1.0, (-100, 100)), roots, rtol=1e-12)
    assert solve(f, f(np.array([-200.0, 200.0])), 0.0, 1.0, (-100, 100)).tolist() == [-np.inf, np.inf]
