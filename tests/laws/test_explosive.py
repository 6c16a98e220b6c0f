"""Dickey-Fuller laws under an explosive drift, where the path is all but one normal multiple of exp(delta t)."""

import contextlib

import numpy as np
import pytest
from scipy import stats

import besseldist as bd

pytestmark = pytest.mark.skipif(not bd.compiled, reason="it needs double-double")


def limit(delta, x0, trend, gls):
    """The law of the t-ratio and the value of the coefficient, each to a relative error of about 100 exp(-delta)."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    t, weights = np.r_[0, (nodes + 1) / 2, 1], np.r_[0, weights / 2, 0]
    path = np.exp(delta * (t - 1))
    if gls and trend == "ct":
        path -= t * (58 + 3 * 243 * weights @ (t * path)) / 301
    elif trend != "n" and not gls:
        path -= np.polyval(np.polyfit(t, path, len(trend) - 1, w=np.sqrt(weights)), t)
    z, area = (path[-1] ** 2 - path[0] ** 2) / 2, weights @ path**2
    return stats.foldnorm(x0 * np.sqrt(2 * delta), scale=np.exp(delta) * z / np.sqrt(2 * delta * area)), z / area


@pytest.mark.parametrize(
    ("delta", "x0", "trend"),
    [(18, 0, "n"), (24, 0.7, "n"), (16, 0, "c"), pytest.param(12, 0.5, "ct", marks=pytest.mark.slow)],
)
def test_the_t_ratio_is_a_folded_normal(delta, x0, trend):
    law, (peer, _) = bd.DickeyFuller("t", delta, x0, trend=trend), limit(delta, x0, trend, False)
    x = peer.isf(0.3)
    assert (law.sf(x), law.pdf(x)) == pytest.approx((0.3, peer.pdf(x)), rel=1e-5, abs=0)


def test_a_median_with_a_constant():
    n, rng = 500, np.random.default_rng(0)
    growth, paths = np.exp(5 / n), [np.zeros(20_000)]
    for _ in range(n):
        paths.append(growth * paths[-1] + np.sqrt((growth**2 - 1) / 10) * rng.standard_normal(20_000))
    y = paths - np.trapezoid(paths, dx=1 / n, axis=0)
    ratios = (y[-1] ** 2 - y[0] ** 2 - 1) / 2 / np.sqrt(np.trapezoid(y * y, dx=1 / n, axis=0))
    assert np.mean(ratios < bd.DickeyFuller("t", 5, trend="c").median()) == pytest.approx(0.5, abs=0.012)


@pytest.mark.slow
def test_a_quantile_that_float64_cannot_even_roughly_find():
    peer, _ = limit(15, 1, "c", False)
    assert bd.DickeyFuller("t", 15, 1, trend="c").median() == pytest.approx(peer.median(), rel=1e-5)


@pytest.mark.parametrize(
    ("delta", "x0", "trend", "gls"),
    [
        pytest.param(100, 0, "n", False, marks=pytest.mark.slow),
        (30, 0.7, "c", True),
        (24, 0, "ct", True),
        (26, 0, "ctt", False),
        (57, 0, "ct", False),
    ],
)
def test_beyond_reach_it_is_right_or_loud(monkeypatch, delta, x0, trend, gls):
    monkeypatch.setattr("besseldist.numerics.engine.dispatch._SEARCH_STEPS", 1)  # so that a hopeless search ends sooner
    peer, coefficient = limit(delta, x0, trend, gls)
    with contextlib.suppress(bd.AccuracyError):
        found = bd.DickeyFuller("t", delta, x0, trend=trend, gls=gls).pdf(peer.ppf(0.6))
        assert found == pytest.approx(peer.pdf(peer.ppf(0.6)), rel=1e-5, abs=0)
    with contextlib.suppress(bd.AccuracyError):
        found = bd.DickeyFuller("coefficient", delta, x0, trend=trend, gls=gls).ppf(0.85)
        assert found == pytest.approx(coefficient, rel=1e-5)


def test_work_that_float64_holds_out_no_hope_for_is_limited(monkeypatch):
    law, (peer, _) = bd.DickeyFuller("t", 17, trend="ct"), limit(17, 0, "ct", False)
    assert law.sf(peer.isf(0.02)) == pytest.approx(0.02, rel=1e-5)
    monkeypatch.setattr("besseldist.numerics.engine.dispatch._DOUBTFUL", 1e4)
    with pytest.raises(bd.AccuracyError):
        law.sf(peer.isf(0.02))
