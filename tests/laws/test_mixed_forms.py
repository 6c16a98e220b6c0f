"""Quadratic forms with weights of both signs, with very many terms, and narrow beside their mean."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import besseldist as bd
from besseldist.numerics.engine import dispatch
from besseldist.numerics.engine.answer import LOWER


def on_the_real_line(weights, df, nc, x, nodes=4000):
    """The cdf and the density by Gil-Pelaez's integral, to about 1e-15 absolute if the total df is large."""
    weights, df, nc = np.broadcast_arrays(weights, df, nc)
    mean, sd = np.sum(weights * (df + nc)), np.sqrt(2 * np.sum(weights**2 * (df + 2 * nc)))
    t = (np.arange(nodes) + 0.5) * (step := 0.1 / sd)
    z = 2 * np.outer(t, weights)
    size = -(df * np.log1p(z * z) / 4 + nc * z * z / (1 + z * z) / 2).sum(axis=1)
    turn = (df * (np.arctan(z) - z) / 2 - nc * z**3 / (1 + z * z) / 2).sum(axis=1) - np.outer(x - mean, t)
    assert size[-1] < -36
    return 0.5 - np.sin(turn) @ (np.exp(size) / t) * step / np.pi, np.cos(turn) @ np.exp(size) * step / np.pi


@pytest.mark.parametrize(
    ("weights", "df", "nc"),
    [
        ([1, -0.02], [50, 2000], 0),
        ([1, -0.04439135640859604], [17.64119529724121, 671.7958374023438], 0),
        ([-1, 0.01], [30, 1], [0, 4000]),
        ([1, 0.3, -0.005], [20, 5, 9000], [3, 0, 100]),
    ],
)
def test_a_dense_grid_in_the_bulk(weights, df, nc):
    law = bd.QuadraticForm(weights, df, nc)
    for x in np.split(law.mean() + law.std() * np.linspace(-2.6, 2.6, 1200), 40):  # too few at a time for a fit
        cdf, pdf = on_the_real_line(weights, df, nc, x)
        assert_allclose(law.cdf(x), cdf, rtol=1e-11)
        assert_allclose(law.pdf(x), pdf, rtol=1e-11)
        assert_allclose(law.ppf(cdf), x, atol=1e-11 * law.std())


def test_digits_of_a_difference_of_chi_squares():
    def below(y):
        density = mp.exp(999 * mp.log(y) - y / 2 - 1000 * mp.log(2) - mp.loggamma(1000))
        return density * mp.gammainc(25, 0, (mp.mpf(-12.7) + mp.mpf(0.02) * y) / 2, regularized=True)

    with mp.workdps(30):
        wanted = mp.quad(below, mp.linspace(1200, 3000, 10), method="gauss-legendre")
        assert abs(bd.QuadraticForm([1, -0.02], [50, 2000]).cdf(-12.7, dps=22) / wanted - 1) < 1e-21


@pytest.mark.parametrize(("low", "nc"), [(0.1, 0), (-0.5, 0), (0.1, 1.5)])
def test_a_crowd_of_terms(low, nc):
    weights = np.random.default_rng(0).uniform(low, 1, 20_000)
    law = bd.QuadraticForm(weights, 1, nc)
    x = law.mean() + law.std() * np.array([-2, 0.3, 2])
    cdf, pdf = on_the_real_line(weights, 1, nc, x, nodes=100)
    assert_allclose([law.cdf(x), law.pdf(x)], [cdf, pdf], rtol=1e-11)


@pytest.mark.parametrize("deviations", [-20, -6, 9, 30])
def test_a_crowd_in_its_tails(deviations):
    """Weights that are unequal only in their last bits are not merged, and make a chi-square all the same."""
    count = 4001
    law = bd.QuadraticForm(1.5 + 2.0**-52 * np.arange(-2000, 2001), 2)
    x = law.mean() + deviations * law.std()
    ends = (0, x / 3) if deviations < 0 else (x / 3, mp.inf)
    with mp.workdps(40):
        assert_allclose(min(law.cdf(x), law.sf(x)), float(mp.gammainc(count, *ends, regularized=True)), rtol=1e-11)


@pytest.mark.skipif(not bd.compiled, reason="it needs the compiled engine's speed")
@pytest.mark.parametrize("power", [0, 1])
def test_100_000_terms_need_no_more_than_float64_in_the_bulk(power):
    law = bd.QuadraticForm(np.random.default_rng(0).uniform(0.1, 1, 100_000) / np.arange(1, 100_001) ** power)
    x = law.mean() + law.std() * np.array([-1.0, 0.0, 3.0])
    assert dispatch.attempt(type(law)._odds, law._model, x, LOWER, law._rtol)[1] == 0


@pytest.mark.parametrize("df", [1e10, 1e12])
def test_a_large_array_from_a_narrow_law(df):
    x = df + np.sqrt(2 * df) * np.linspace(-4, 4, 3000)
    with mp.workdps(50):
        half = mp.mpf(df) / 2
        wanted = [mp.exp((half - 1) * mp.log(each / 2) - each / 2 - mp.loggamma(half)) / 2 for each in x[::50]]
    assert_allclose(bd.QuadraticForm([1], df).pdf(x)[::50], np.array(wanted, dtype=float), rtol=1e-11)


def test_the_pole_of_a_difference_with_few_degrees_of_freedom():
    """It is a variance-gamma law."""
    x, order = mp.mpf(1e-100), mp.mpf(0.1) / 2 - 0.5
    wanted = (x / 4) ** order * mp.besselk(order, x / 2) / (2 * mp.sqrt(mp.pi) * mp.gamma(0.05))
    assert_allclose(bd.QuadraticForm([1, -1], 0.1).pdf(1e-100), float(wanted), rtol=1e-11)


def test_the_reference_route_gives_a_chi_square():
    x = np.array([80.0, 100.0])
    assert_allclose(on_the_real_line([1], 90, 0, x), [stats.chi2.cdf(x, 90), stats.chi2.pdf(x, 90)], rtol=1e-12)
