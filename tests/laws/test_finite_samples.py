"""The exact laws of Dickey-Fuller and KPSS, against dense matrices, closed forms, simulation and their limits."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from references import finite
from scipy import stats

import besseldist as bd
from besseldist import KPSS, DickeyFuller

SAMPLES = [
    finite.Sample(14, -3, 0.8, "n"),
    finite.Sample(9, -9, 1.5, "c"),  # white noise
    finite.Sample(25, -50, 0, "c"),  # beta = -1
    finite.Sample(12, -21, "stationary", "n"),
    finite.Sample(11, -23, 0.3, "ct"),  # beta = -1.09
    finite.Sample(30, 2, 1, "ctt"),
    finite.Sample(16, -2, 2, "c", True),
    finite.Sample(21, -40, "stationary", "ct", True),
]


def law_of(statistic, sample):
    return DickeyFuller(statistic, sample.delta, sample.x0, trend=sample.trend, gls=sample.gls, nobs=sample.nobs)


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_the_coefficient_is_that_of_the_dense_matrices(sample):
    law, ratio = law_of("coefficient", sample), sample.coefficient()
    low, high = law.ppf([1e-4, 0.8])
    wanted = ratio.at("cdf", low), ratio.at("sf", high), ratio.at("pdf", low), ratio.at("pdf", high)
    assert_allclose([1e-4, 0.2, *law.pdf([low, high])], wanted, rtol=1e-9)


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_both_statistics_follow_the_simulator(sample):
    for statistic, p in ("coefficient", 0.7), ("t", 0.2):
        draws = bd.simulate.dickey_fuller(**law_of(statistic, sample)._parameters, size=100_000, seed=1)
        assert law_of(statistic, sample).cdf(np.quantile(draws, p)) == pytest.approx(p, abs=0.005)


@pytest.mark.parametrize(
    ("trend", "gls"),
    [
        ("n", False),
        pytest.param("ctt", False, marks=pytest.mark.slow),
        ("c", True),
        pytest.param("ct", True, marks=pytest.mark.slow),
    ],
)
def test_the_t_ratio_is_that_of_the_test_on_one_more_value(trend, gls):
    walks = np.random.default_rng(0).standard_normal((3, 13)).cumsum(axis=1)
    found = [bd.dickey_fuller_test(y, trend, 0, gls=gls).statistic for y in walks]
    assert_allclose(found, bd.simulate.limits._regressed(walks, finite.TERMS[trend], gls)[1], rtol=1e-10)


@pytest.mark.parametrize(
    ("sample", "t", "tail"),
    [  # by `Sample.t_tail`, which takes seconds
        (finite.Sample(18, 1, 0.5, "ct", False), 1.5, 9.42263968e-05),
        (finite.Sample(18, -3, 0.5, "c", True), -2.0, 3.47208359e-01),
        (finite.Sample(24, -6, 1.5, "c", False), -7.0, 5.98776838e-04),
        (finite.Sample(20, 0, 0, "n", False), 4.0, 1.53932907e-04),
        (finite.Sample(17, -25, 1, "ctt", False), -8.0, 6.96511450e-01),
        (finite.Sample(22, -4, "stationary", "ct", True), 0.5, 1.40440068e-09),
        (finite.Sample(20, -2, 0.2, "n", False), 1.0, 3.05791351e-03),
    ],
    ids=str,
)
def test_the_t_ratio_is_that_of_the_dense_matrices(sample, t, tail):
    law = law_of("t", sample)
    assert (law.cdf if t < 0 else law.sf)(t) == pytest.approx(tail, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("options", "t", "method"),
    [
        ({"trend": "c"}, -11, "cdf"),
        ({"delta": -5, "x0": 1}, 3, "sf"),
        ({"delta": 2, "x0": 0.5, "trend": "ct"}, 1, "pdf"),
        ({"delta": -9, "x0": "stationary", "trend": "c", "gls": True}, -1, "sf"),
        ({}, -8.7, "pdf"),
    ],
)
def test_the_t_ratio_tends_to_its_limit(options, t, method):
    near, far = np.log(getattr(DickeyFuller(**options, nobs=[10**7, 10**6]), method)(t))
    assert (10 * near - far) / 9 == pytest.approx(np.log(getattr(DickeyFuller(**options), method)(t)), abs=1e-6)


def test_the_others_tend_to_their_limits():
    sizes = np.array([10**7, 5 * 10**6])
    for build, x in (
        (lambda **n: DickeyFuller("coefficient", -3, 1, trend="ct", **n), -20),
        (lambda **n: KPSS("ct", **n), 0.3),
    ):
        for method in "cdf", "sf", "pdf":
            assert [2, -1] @ getattr(build(nobs=sizes), method)(x) == pytest.approx(
                getattr(build(), method)(x), rel=1e-10
            )
        assert [2, -1] @ build(nobs=sizes).var() == pytest.approx(build().var(), rel=1e-10)


def test_two_steps_from_zero_give_cauchys_law():
    x, beta = np.array([-3e3, -1, 0.3, 40]), 1 - 0.5 / 2
    for statistic, scale, rtol in ("t", 1, 1e-6), ("coefficient", 2, 1e-10):
        law, peer = DickeyFuller(statistic, -0.5, nobs=2), stats.cauchy(scale * (beta - 1), scale)
        assert_allclose([law.cdf(x), law.pdf(x)], [peer.cdf(x), peer.pdf(x)], rtol=rtol)
        assert_array_equal([*law.stats("mvsk"), law.std(), law.moment(2)], [np.nan] * 5 + [np.inf])


def test_errors_that_add_up_are_met_by_a_second_pass():
    law = DickeyFuller("t", -3, 1, trend="c", gls=True, nobs=7)
    draws = bd.simulate.dickey_fuller(**law._parameters, size=400_000, seed=0)
    assert law.cdf(-2) == pytest.approx(np.mean(draws <= -2), abs=0.003)


def test_one_degree_of_freedom():
    draws = bd.simulate.dickey_fuller("t", -1, 1, trend="c", nobs=3, size=400_000, seed=0)
    law = DickeyFuller("t", -1, 1, trend="c", nobs=3)
    assert law.cdf(np.quantile(draws, 0.1)) == pytest.approx(0.1, abs=0.002)
    assert stats.ks_2samp(law.rvs(5000, 1), draws).pvalue > 0.01
    with pytest.raises(bd.AccuracyError, match="so short a sample"):
        law.pdf(0)
    with pytest.raises(bd.AccuracyError, match="not computed at nobs=3"):
        DickeyFuller(nobs=3).cdf(-1)
    assert DickeyFuller(nobs=3).rvs(4, 0).shape == (4,)


def test_moments_exist_only_below_the_rank():
    law = DickeyFuller("coefficient", nobs=3)
    # The estimate is y1 (y2 - y1) + y2 e3 over y1^2 + y2^2, and its mean is an integral over one angle.
    mean = mp.quad(lambda a: mp.cos(a) * mp.sin(a) / (mp.cos(a) ** 2 + (mp.cos(a) + mp.sin(a)) ** 2), [0, 1, 2, mp.pi])
    assert_allclose(law.stats("mvsk"), [3 * float(mean / mp.pi), np.inf, np.nan, np.nan], rtol=1e-10)
    assert np.isfinite(DickeyFuller("coefficient", 0, 1, nobs=3).moment(6))
    assert np.isfinite(DickeyFuller("coefficient", trend="c", nobs=5).moment(3))
    assert DickeyFuller("coefficient", trend="c", nobs=5).stats("k") == DickeyFuller(trend="c", nobs=4).var() == np.inf
    assert DickeyFuller(trend="c", gls=True, nobs=9).moment(9) == -np.inf


@pytest.mark.parametrize("nobs", [3, 8, 31])
def test_kpss_has_its_known_eigenvalues(nobs):
    law = KPSS(nobs=nobs)
    with mp.workdps(40):
        weights = [1 / (4 * nobs * mp.sin(mp.pi * k / (2 * nobs)) ** 2) for k in range(1, nobs)]
        assert all(
            abs(a / b - 1) < 1e-25 for a, b in zip(law.ppf([1, 0], dps=25), (weights[0], weights[-1]), strict=True)
        )
        x = (weights[0] + weights[-1]) / 3
        wanted = bd.QuadraticForm([w - x for w in weights]).sf(0, dps=25)
        assert abs(law.sf(x, dps=25) / wanted - 1) < 2e-25
    assert law.support() == pytest.approx((float(weights[-1]), float(weights[0])), rel=1e-15)
    assert law.mean() == pytest.approx((nobs + 1) / (6 * nobs), rel=1e-10)
    assert_array_equal(law.cdf([0.999 * float(weights[-1]), 1.001 * float(weights[0])]), [0, 1])


def test_kpss_is_the_law_of_the_test():
    noise = np.random.default_rng(0).standard_normal((300, 12))
    assert stats.kstest([bd.kpss_test(y, "ct", 0).statistic for y in noise], KPSS("ct", nobs=12).cdf).pvalue > 0.01
    assert stats.kstest(bd.simulate.kpss("ct", nobs=12, seed=0), KPSS("ct", nobs=12).cdf).pvalue > 0.01


@pytest.mark.parametrize(("trend", "nobs"), [("c", 12), ("ct", 9)])
def test_gls_bounds_both_statistics(trend, nobs):
    q0, q1, q2 = (form[:nobs, :nobs] for form in finite.Sample(nobs, trend=trend, gls=True).sums())
    values, axes = np.linalg.eigh(q2)
    root = axes[:, values > 1e-9] / np.sqrt(values[values > 1e-9])
    q0, q1, ratios = root.T @ q0 @ root, root.T @ q1 @ root, np.linalg.eigvalsh(root.T @ q1 @ root)
    assert_allclose(DickeyFuller("coefficient", trend=trend, gls=True, nobs=nobs).support(), nobs * ratios[[0, -1]])
    scales = (np.linalg.inv(np.linalg.cholesky(s * np.eye(len(q0)) + q0 / s)) for s in np.geomspace(0.01, 10, 4000))
    rho = max((np.linalg.eigvalsh(2 * scale @ q1 @ scale.T)[-1] for scale in scales), key=abs)
    law = DickeyFuller(trend=trend, gls=True, nobs=nobs)
    assert law.support()[1] == pytest.approx(rho * math.sqrt((nobs - 1) / (1 - rho * rho)), rel=1e-5)
    assert law.sf(law.support()[1] + 0.001) == 0 < law.sf(law.support()[1] - 0.03)


def test_sizes_broadcast_and_pickle_under_the_public_name():
    law = DickeyFuller("coefficient", [[0], [-5]], trend="c", gls=True, nobs=[10, 30, 10**5])
    each = [[DickeyFuller("coefficient", d, trend="c", gls=True, nobs=n).ppf(0.1) for n in law.nobs] for d in (0, -5)]
    assert_allclose(law.ppf(0.1), each, rtol=1e-10)
    assert isinstance(law, DickeyFuller)
    assert law == pickle.loads(pickle.dumps(law)) == eval(repr(law)) != DickeyFuller("coefficient", trend="c", gls=True)
    assert b"Finite" not in pickle.dumps(law)


@pytest.mark.parametrize(
    "build",
    [
        lambda: DickeyFuller(nobs=1),
        lambda: DickeyFuller(trend="ctt", nobs=4),
        lambda: DickeyFuller(nobs=10**7 + 1),
        lambda: DickeyFuller(nobs=[25, 30.5]),
        lambda: DickeyFuller(nobs=True),
        lambda: DickeyFuller("t", -50, "stationary", nobs=25),
        lambda: KPSS("ct", nobs=3),
        lambda: KPSS(nobs=math.inf),
        lambda: bd.simulate.kpss(nobs=2),
    ],
)
def test_a_bad_size_is_named(build):
    with pytest.raises((ValueError, TypeError), match="nobs"):
        build()
