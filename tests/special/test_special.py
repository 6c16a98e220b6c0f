import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import besseldist as bd
from besseldist.special import es, is_, s

METHODS = ["auto", "series", "inversion"]


def between(low, high):
    return st.integers(round(64 * low), round(64 * high)).map(lambda k: k / 64)


@pytest.mark.parametrize("method", METHODS)
def test_s_without_the_sinh_is_the_density_of_a_passage_time(method):
    v, z = np.array([0.01, 1, 40]), 1.5
    expected = z / np.sqrt(2 * np.pi * v**3) * np.exp(-z * z / (2 * v))
    assert_allclose(s(v, 0, 0, 1, z, method=method), expected, rtol=1e-11)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("t", [2, 0.5, 0.15])
def test_s_of_order_one_is_a_theta_series_even_where_its_own_series_cancels(method, t):
    with mpmath.workdps(60):
        rate = (mpmath.pi / t) ** 2
        expected = sum((-1) ** (k + 1) * rate * k * k / t * mpmath.exp(-rate * k * k / 2) for k in range(1, 40))
        assert abs(s(1, 1, 1, t, 0, method=method, dps=45) / expected - 1) < 1e-45
    assert_allclose(s(1, 1, 1, t, 0, method=method), float(expected), rtol=1e-11)


@given(between(0.1, 4), between(-3, 6), between(0, 4), between(0.3, 3), between(0.2, 2), between(-0.125, 4))
def test_the_two_routes_to_es_agree(v, mu, nu, t, r, z):
    assert_allclose(es(v, mu, nu, t, r, z, method="series"), es(v, mu, nu, t, r, z, method="inversion"), rtol=2e-11)


@given(between(0.1, 3), between(-1, 4), between(0.4, 3), between(0, 1), between(0.1, 4), between(0.1, 2.5))
def test_the_two_routes_to_is_agree(v, nu, t, r, z, w):
    assert_allclose(is_(v, nu, t, r, z, w, method="series"), is_(v, nu, t, r, z, w, method="inversion"), rtol=2e-11)


def test_is_matches_talbot_on_its_defining_transform():
    def transform(g):  # with a whole order there is no branch to choose
        lam = mpmath.sqrt(2 * g)
        ratio = lam / mpmath.sinh(lam)
        return ratio * mpmath.exp(-lam / 4 - lam * mpmath.coth(lam)) * mpmath.besseli(1, ratio)

    with mpmath.workdps(30):
        expected = float(mpmath.invertlaplace(transform, 1.5, method="talbot"))
    assert_allclose(is_(1.5, [1, -1], 1, 0.25, 1, 0.5), expected, rtol=1e-11)


@pytest.mark.parametrize("method", METHODS)
def test_accuracy_is_kept_at_and_near_a_zero(method):
    # s(v, 1, 0, t, 1) is (1 - v) exp(-1 / (2 v)) / sqrt(2 pi v^5).
    v = np.array([1 - 2.0**-40, 1, 1 + 2.0**-40])
    expected = (1 - v) * np.exp(-0.5 / v) / np.sqrt(2 * np.pi * v**5)
    assert_allclose(s(v, 1, 0, 1, 1, method=method), expected, rtol=1e-11)


def test_is_at_w_zero():
    assert_allclose(is_(1, [0, 2], 1, 0.1, 0.5, 0), [es(1, 1, 1, 1, 0.1, 0.5), 0], rtol=1e-11)


def test_arguments_broadcast_and_nan_passes_through():
    found = es([[1.0], [np.nan]], 0.5, 0.5, [1, 2, 3], 0, 1)
    assert found.shape == (2, 3)
    assert np.isnan(found).tolist() == [[False] * 3, [True] * 3]


def test_a_series_past_its_limit_raises():
    with pytest.raises(bd.AccuracyError, match="terms"):
        es(1, 0.5, 0.5, 1e-6, 0, 1, method="series")


@pytest.mark.parametrize(
    ("function", "arguments", "condition"),
    [
        (s, (0, 1, 1, 1, 1), "v > 0"),
        (s, (1, 1, -1, 1, 3), "nu >= 0"),
        (s, (1, 1, 1, 1, -1), r"nu t \+ z > 0"),
        (es, (1, 1, 1, 0, 1, 1), "t > 0"),
        (es, (1, 1, 1, 1, -3, 1), r"nu t \+ r \+ z > 0"),
        (is_, (1, -2, 1, 0, 3, 1), "nu >= -1"),
        (is_, (1, 0, 1, 0, 1, -1), "w >= 0"),
        (is_, (1, -0.5, 1, 0, 1, 0), "w > 0"),
    ],
)
def test_a_broken_condition_is_named(function, arguments, condition):
    with pytest.raises(ValueError, match=condition):
        function(*arguments)
