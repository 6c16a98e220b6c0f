"""Points at the ends of a support and far beyond the bulk, in both precisions, against the exponential law."""

import mpmath
import numpy as np
import pytest

import besseldist as bd

LAW = bd.QuadraticForm([0.5], 2, loc=1)


@pytest.mark.parametrize("x", [-np.inf, 0, 1, 1.5, 41, 301, 5001, np.inf])
def test_every_method_with_dps_is_that_of_the_exponential_law(x):
    with mpmath.workdps(30):
        upper = mpmath.exp(min(1 - x, 0))
        expected = {"cdf": 1 - upper, "sf": upper, "pdf": upper * (x >= 1)}
        expected |= {"logcdf": mpmath.log1p(-upper), "logsf": mpmath.log(upper), "logpdf": mpmath.log(expected["pdf"])}
        for name, value in expected.items():
            found = getattr(LAW, name)(x, dps=20)
            assert isinstance(found, mpmath.mpf)
            assert found == value or abs(found / value - 1) < 1e-19, name


def test_a_law_below_its_end_mirrors_one_above():
    law = bd.QuadraticForm([-0.5], 2, loc=-1)
    assert [law.cdf(-1, dps=20), law.sf(-1, dps=20), law.pdf(0, dps=20), law.sf(-5001, dps=20)] == [1, 0, 0, 1]


@pytest.mark.parametrize("law", [bd.U1(), bd.KPSS(), bd.BesselArea(2, 1)], ids=repr)
def test_a_point_too_remote_to_compute_has_the_tails_of_its_side(law):
    x = [1e-300, 1e300]
    assert [law.cdf(x).tolist(), law.sf(x).tolist(), law.pdf(x).tolist()] == [[0, 1], [1, 0], [0, 0]]
    assert [law.sf(1e-30, dps=20), law.cdf(1e30, dps=20)] == [1, 1]


def test_quantiles_with_dps_are_those_of_the_exponential_law():
    with mpmath.workdps(30):
        assert abs(LAW.isf("0.1", dps=20) - 1 - mpmath.log(10)) < 1e-19
        assert abs(LAW.ppf("0.1", dps=20) - 1 + mpmath.log("0.9")) < 1e-19


def test_the_area_has_its_closed_form_mean_free_and_pinned():
    """Free, E q_s solves m' = dim + 2 delta m. Pinned at 0 with no drift, q is a sum of squared Brownian bridges."""
    dim, x, t, delta = 3, 2, 1.5, -0.4
    level = -dim / (2 * delta)
    assert bd.BesselArea(dim, x, t, delta).mean() == pytest.approx(
        level * t + (x - level) * np.expm1(2 * delta * t) / (2 * delta)
    )
    assert bd.BesselArea(dim, x, t, y=0).mean() == pytest.approx(x * t / 3 + dim * t * t / 6)
    assert bd.BesselArea(1, 0, y=0).sf(0.46136) == pytest.approx(0.05, abs=1e-6)  # Cramer and von Mises's law


def test_quantiles_with_dps_at_and_beyond_0_and_1_follow_scipy():
    q = [-0.5, 0, 1, 1.5, np.nan]
    for found, ends in (LAW.ppf(q, dps=20), [1, np.inf]), (LAW.isf(q, dps=20), [np.inf, 1]):
        assert {type(x) for x in found} == {mpmath.mpf}
        assert np.array_equal(list(map(float, found)), [np.nan, *ends, np.nan, np.nan], equal_nan=True)


def test_an_interval_with_dps_is_that_of_the_exponential_law():
    with mpmath.workdps(40):
        low, high = LAW.interval("0.9", dps=25)
        assert abs(low - 1 + mpmath.log("0.95")) < 1e-24
        assert abs(high - 1 - mpmath.log(20)) < 1e-24
    assert LAW.interval(1) == LAW.interval(1, dps=20) == (1, np.inf)
    assert LAW.interval(0) == pytest.approx([1 + np.log(2)] * 2, rel=1e-11)
    for confidence in -0.1, 1.1:
        with pytest.raises(ValueError, match="confidence"):
            LAW.interval(confidence)


def test_summaries_with_dps_are_those_of_the_exponential_law():
    with mpmath.workdps(40):
        law = bd.QuadraticForm(["0.05"], 2)  # of mean 1/10, which no float holds
        tenth = mpmath.mpf("0.1")
        expected = {"mean": tenth, "std": tenth, "var": tenth**2, "median": tenth * mpmath.log(2)}
        for name, value in expected.items():
            assert abs(getattr(law, name)(dps=25) / value - 1) < 1e-24, name
        assert abs(law.moment(3, dps=25) / (6 * tenth**3) - 1) < 1e-24
        for found, value in zip(law.stats("mvsk", dps=25), [tenth, tenth**2, 2, 6], strict=True):
            assert abs(found / value - 1) < 1e-24
    assert law.moment(0) == 1


def test_the_entropy_is_a_float_or_with_dps_that_of_the_exponential_law_to_its_digits():
    law = bd.QuadraticForm([1], 2)
    with mpmath.workdps(30):
        assert abs(law.entropy(dps=20) - 1 - mpmath.log(2)) < 1e-19
    assert bd.U1([0, -1]).entropy().dtype == float
    with pytest.raises(ValueError, match=r"dps.* 100"):
        law.entropy(dps=101)


def test_an_expectation_over_a_range_outside_the_support_is_0_and_cannot_be_conditioned_on():
    for ends in {"ub": 0.5}, {"ub": 1}, {"lb": np.inf}, {"lb": 2, "ub": 2}:
        assert LAW.expect(**ends) == 0
        with pytest.raises(ValueError, match="no probability"):
            LAW.expect(**ends, conditional=True)
    assert LAW.expect(lb=1e5) == 0
    assert LAW.expect(lb=-5, ub=2) == pytest.approx(2 - 3 / np.e, rel=1e-9)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [({"lb": 3, "ub": 2}, "^lb must not exceed"), ({"func": 3}, "^func"), ({"points": [2, np.nan]}, "^points")],
)
def test_a_mistake_in_an_expectation_is_named(mistake, words):
    with pytest.raises((TypeError, ValueError), match=words):
        LAW.expect(**mistake)


def test_a_point_mass_has_a_mean_and_no_shape():
    law = bd.QuadraticForm([0], loc=3)
    assert np.array_equal(law.stats("mvsk"), [3, 0, np.nan, np.nan], equal_nan=True)
    assert (law.std(), law.moment(2), law.expect(lb=3, ub=3)) == (0, 9, 3)


def test_the_odd_moments_of_a_symmetric_law_are_0():
    laplace = bd.QuadraticForm([0.1, -0.1], 2)
    assert (laplace.mean(), laplace.moment(3), laplace.stats("s", dps=20)) == (0, 0, 0)
    assert laplace.stats("kv") == pytest.approx((0.08, 3), rel=1e-11)
