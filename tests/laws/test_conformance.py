"""What every one-dimensional law must do."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import besseldist as bd
from besseldist import KPSS, U1, BesselArea, DickeyFuller, QuadraticForm, QuadraticRatio, StoppingTime
from besseldist.laws.base import Law

LAWS = [
    U1(),
    U1("-1.1", "stationary", Fraction(1, 3)),
    U1(100, 10),
    U1(-50, 10),
    U1.from_ar1(0.99, 600, 2, 1.5),
    QuadraticForm([0.6, 0.3, 0.1], 2),
    QuadraticForm([2, -1], [1, 3], [0.5, 0], 0.3, loc=1),
    QuadraticForm([-1, "-0.1"], 3),
    StoppingTime(1, 600),
    StoppingTime(-0.6, 80, "stationary"),
    DickeyFuller("t"),
    DickeyFuller("coefficient", -3, 0.5),
    DickeyFuller("t", trend="c"),
    DickeyFuller("t", -5, trend="ct", gls=True),
    KPSS("c"),
    KPSS("ct"),
    U1(-2, 1, trend="c"),
    U1(-1, "stationary", 2, trend="ct"),
    BesselArea(0.5, 2, 3, -0.4),
    BesselArea(40, 1, 0.5, 1, y=30),
    DickeyFuller("coefficient", -3, 0.5, trend="c", nobs=40),
    DickeyFuller("coefficient", -2, "stationary", trend="ct", gls=True, nobs=60),
    EXACT_T := DickeyFuller("t", -5, nobs=80),
    KPSS("ct", nobs=50),
    RATIO := QuadraticRatio(np.diag(np.arange(40.0)) + np.eye(40, k=1), np.eye(40), np.linspace(0, 1, 40)),
]
TAILS = np.array([1e-30, 1e-9, 0.02, 0.45])


@pytest.fixture(params=LAWS, ids=repr)
def law(request):
    return request.param


def slow_for(costly):
    """Every law, of which this one is left to `make test-slow`."""
    laws = [pytest.param(law, marks=[pytest.mark.slow] * (law is costly)) for law in LAWS]
    return pytest.mark.parametrize("law", laws, ids=repr)


def within(law, rtol):
    """A check's tolerance, or for the exact t-ratio its promise of six digits."""
    return 1e-6 if is_rough(law) else rtol


def is_rough(law):
    return getattr(law, "statistic", None) == "t" and law.nobs is not None


def discrete(law):
    return hasattr(law, "pmf")


def mass(law, log=False):
    return getattr(law, "log" * log + ("pmf" if discrete(law) else "pdf"))


def points(law):
    return np.r_[law.ppf(TAILS), law.isf(TAILS[::-1])]


def test_every_public_law_is_among_these():
    public = [getattr(bd, name) for name in bd.__all__]
    assert {each for each in public if isinstance(each, type) and issubclass(each, Law)} == {
        law._recipe()[0] if hasattr(law, "nobs") else type(law) for law in LAWS
    }


@slow_for(EXACT_T)
def test_tails_are_monotone_sum_to_one_and_match_their_logarithms(law):
    x = points(law)
    lower, upper = law.cdf(x), law.sf(x)
    assert np.all(np.diff(lower) >= 0)
    assert np.all(np.diff(upper) <= 0)
    assert_allclose(lower + upper, 1, rtol=1e-14)
    for method, value in (law.logcdf, lower), (law.logsf, upper), (mass(law, log=True), mass(law)(x)):
        assert_allclose(np.exp(method(x)), value, rtol=1e-12)
    assert_allclose(law.logcdf(x[-1]), -upper[-1], rtol=1e-10)


@slow_for(EXACT_T)
def test_quantiles_round_trip(law):
    low, high = law.ppf(TAILS), law.isf(TAILS)
    if discrete(law):
        assert np.all((law.cdf(low - 1) < TAILS) & (law.cdf(low) >= TAILS))
        assert np.all((law.sf(high - 1) > TAILS) & (law.sf(high) <= TAILS))
        assert_array_equal(law.ppf(law.cdf(low)), low)
    else:  # the error in x that the error in probability stands for
        assert np.all(np.abs(law.cdf(low) - TAILS) / law.pdf(low) < within(law, 1e-12) * np.abs(low))
        assert np.all(np.abs(law.sf(high) - TAILS) / law.pdf(high) < within(law, 1e-12) * np.abs(high))
    assert law.interval(0.96) == pytest.approx((low[2], high[2]), rel=1e-12)
    assert law.median() == law.ppf(0.5)


@slow_for(EXACT_T)
def test_the_density_is_the_slope_of_the_cdf(law):
    low, high = law.ppf([0.3, 0.4])
    if discrete(law):
        between = law.pmf(np.arange(low + 1, high + 1)).sum()
    else:
        nodes, weights = special.roots_legendre(40)
        between = (high - low) / 2 * weights @ law.pdf((high + low + (high - low) * nodes) / 2)
    assert_allclose(between, law.cdf(high) - law.cdf(low), rtol=within(law, 1e-10))


@slow_for(EXACT_T)
def test_each_far_tail_is_the_integral_of_the_density(law):
    """The tails come from one primitive, so their summing to 1 says little. The density has a formula of its own."""
    nodes, weights = special.roots_legendre(20)
    for tail, ends in (law.cdf, law.ppf([1e-20, 1e-19])), (law.sf, law.isf([1e-19, 1e-20])):
        low, high = ends
        if discrete(law):
            between = law.pmf(np.arange(low + 1, high + 1)).sum()
        else:
            between = (high - low) / 2 * weights @ law.pdf((high + low + (high - low) * nodes) / 2)
        assert_allclose(between, abs(tail(high) - tail(low)), rtol=within(law, 1e-9))


@slow_for(RATIO)
def test_float64_agrees_with_high_precision(law):
    x, before = points(law)[[1, -1]], mpmath.mp.dps
    for method in law.cdf, law.logsf, mass(law):
        precise = method(x, dps=5 if is_rough(law) else 16)
        assert all(isinstance(value, mpmath.mpf) for value in precise)
        assert_allclose(method(x), precise.astype(float), rtol=within(law, 1e-12))
    assert mpmath.mp.dps == before


def test_points_follow_scipy(law):
    edges = [-np.inf, -1e300, np.nan, 1e300, np.inf]
    assert_array_equal(law.cdf(edges), [0, 0, np.nan, 1, 1])
    assert_array_equal(law.sf(edges), [1, 1, np.nan, 0, 0])
    assert_array_equal(mass(law)(edges), [0, 0, np.nan, 0, 0])
    assert_array_equal([float(p) for p in law.cdf([-np.inf, np.nan, np.inf], dps=5)], [0, np.nan, 1])
    low, high = law.support()
    assert_array_equal(law.ppf([-0.1, 0, 1, 1.1, np.nan]), [np.nan, low - discrete(law), high, np.nan, np.nan])
    assert isinstance(law.cdf(1), float)
    assert law.sf(np.ones((2, 1, 3))).shape == (2, 1, 3)
    assert law.ppf([]).shape == law.cdf([]).shape == mass(law)([]).shape == (0,)


@slow_for(EXACT_T)
def test_moments_are_those_of_the_density(law):
    mean, variance, skewness, kurtosis = law.stats("mvsk")
    assert (law.mean(), law.var(), law.std() ** 2) == pytest.approx((mean, variance, variance), rel=within(law, 1e-11))
    assert_allclose(law.moment(2), variance + mean**2, rtol=within(law, 1e-11))
    assert_allclose(law.expect(lambda x: (x - mean) ** 2), variance, rtol=within(law, 1e-8))
    for order, shape in (3, skewness), (4, kurtosis + 3):  # by a quadrature that owes nothing to the moment formulas
        assert_allclose(
            law.expect(lambda x, k=order: ((x - mean) / variance**0.5) ** k),
            shape,
            rtol=within(law, 1e-7),
            atol=within(law, 1e-8),
        )
    middle = law.median()
    assert_allclose(law.expect(lambda x: 1, lb=middle, ub=law.ppf(0.6), conditional=True), 1, rtol=1e-8)


def test_draws_follow_the_law_and_the_seed(law):
    draws = law.rvs((2, 20), random_state=1)
    assert_array_equal(draws, law.rvs((2, 20), np.random.default_rng(1)))
    uniform = np.random.default_rng(1).random((2, 20))
    assert np.all(law.cdf(draws) >= uniform - within(law, 1e-10))
    assert np.all(law.cdf(draws - discrete(law)) <= uniform + within(law, 1e-10))
    assert np.ndim(law.rvs(random_state=np.random.RandomState(0))) == 0


def test_it_is_immutable_and_is_rebuilt_by_repr_and_pickle(law):
    assert eval(repr(law)) == law == pickle.loads(pickle.dumps(law))
    assert len({law, eval(repr(law)), U1(7)}) == 2
    with pytest.raises(AttributeError, match="immutable"):
        law.x0 = 1


@slow_for(RATIO)
def test_threads_may_share_it(law):
    x = law.median()
    asked = [None, None, None] if isinstance(law, DickeyFuller) else [20, 60, None, 35] * 3
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda dps: law.cdf(x, dps=dps), asked)) == [law.cdf(x, dps=dps) for dps in asked]


def test_to_scipy_is_a_frozen_scipy_law(law):
    frozen, x = law.to_scipy(), law.ppf(0.3)
    assert isinstance(frozen.dist, stats.rv_discrete if discrete(law) else stats.rv_continuous)
    ours = law.cdf(x), mass(law)(x), x, law.mean(), law.moment(3)
    assert (frozen.cdf(x), mass(frozen)(x) if discrete(law) else frozen.pdf(x), frozen.ppf(0.3)) == pytest.approx(
        ours[:3]
    )
    assert (frozen.mean(), frozen.moment(3)) == pytest.approx(ours[3:])
    assert frozen.support() == law.support()
    assert frozen.rvs(3, random_state=0).shape == (3,)


def test_bad_arguments_are_named(law):
    for call, name in [
        (lambda: law.cdf(1, dps=0), "dps"),
        (lambda: law.ppf(0.5, dps=10**6), "dps"),
        (lambda: law.moment(-1), "order"),
        (lambda: law.stats("x"), "moments"),
        (lambda: law.interval(2), "confidence"),
        (lambda: law.rvs(-1), "size"),
        (lambda: law.cdf(1j), "x"),
    ]:
        with pytest.raises((ValueError, TypeError), match=name):
            call()
