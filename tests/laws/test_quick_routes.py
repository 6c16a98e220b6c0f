"""Each route that is taken for its speed, against the general one or a closed form."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import besseldist as bd
from besseldist.laws.continuous import ContinuousLaw
from besseldist.numerics.engine.answer import LOWER_QUANTILE, UPPER_QUANTILE
from besseldist.transforms import null_series
from besseldist.transforms.detrended import detrended_edge
from besseldist.transforms.frame import frame_of
from besseldist.transforms.given_ends import given_ends
from besseldist.transforms.given_product import given_product
from besseldist.transforms.normal import Part
from besseldist.transforms.ornstein import Process

TAILS = np.array([1e-300, 1e-40, 1e-7, 0.01, 0.3, 0.5, 0.8, 0.9999])


@pytest.mark.parametrize("t", ["0.05", "0.4", "3", "60"])
def test_the_null_series_is_the_inverted_transform(t, monkeypatch):
    def results(by_series):
        monkeypatch.setattr(null_series, "is_quicker", lambda *_: by_series)
        law = bd.U1(v="0.7")
        return [method(t, dps=45) for method in (law.cdf, law.sf, law.pdf, law.logcdf, law.logpdf)]

    with mp.workdps(60):
        assert all(abs(a / b - 1) < 2e-45 for a, b in zip(results(True), results(False), strict=True))


@pytest.mark.parametrize(
    ("delta", "x0", "terms", "y", "v", "part"),
    [
        (0, 0, 1, 0.4, 0.1, Part.AT),
        (-3, 1.5, 1, -2.0, 0.3, Part.BELOW),
        (-8, 2, 2, -0.5, 0.05, Part.ABOVE),
        (1.5, 0.8, 1, 3.0, 0.6, Part.AT),
        (-1, 3, 0, 0.01, 4.0, Part.ABOVE),
    ],
)
def test_the_bessel_series_is_the_integral_along_the_hyperbola(delta, x0, terms, y, v, part):
    delta, x0, y, v, depth = np.array([delta, x0, y, v, 27], float)
    with np.errstate(all="ignore"):
        frame = frame_of(Process(delta, x0 * (terms > 0), terms == 0), terms, False)
        series = given_product(v, frame, y, part, detrended_edge(frame, bounded=True), depth)
        integral = given_ends(v, frame, y, part, depth)
    assert series.value * np.exp(series.scale - integral.scale) == pytest.approx(integral.value, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("delta", "x0", "trend", "method", "r", "wanted"),
    [  # by release 1.1.0 at 17 digits, which has neither the series nor this spacing of the nodes
        (-2, 0, "ct", "cdf", -3.0, 0.147446406165496),
        (-3, 1.5, "c", "sf", 0.5, 0.000812813946020451),
        (-4, "stationary", "n", "cdf", -1.5, 0.558132703170215),
        (-21.51, 0.01987, "c", "logcdf", -1.7179, -7.19443943119939e-5),  # two steps' sums agree by chance
        (2.2721938352016022, 0.2234842792197489, "ct", "pdf", -0.6209914804081704, 0.226707655781534),  # a far peak
    ],
)
def test_the_t_ratio_agrees_with_the_route_through_the_ends(delta, x0, trend, method, r, wanted):
    assert_allclose(getattr(bd.DickeyFuller("t", delta, x0, trend=trend), method)(r), wanted, rtol=1e-10)


@pytest.mark.parametrize(
    "law", [bd.BesselArea(0.02, 0.1, 1), bd.BesselArea(3, 0, 2, delta=4), bd.BesselArea(800, 50, 0.1, delta=-9, y=3)]
)
def test_a_quantile_from_slopes_is_that_of_the_general_search(law, monkeypatch):
    sure = [ContinuousLaw._solve(law, TAILS, mode) for mode in (LOWER_QUANTILE, UPPER_QUANTILE)]
    assert_allclose([law.ppf(TAILS), law.isf(TAILS)], sure, rtol=2e-11)
    monkeypatch.delattr(ContinuousLaw, "_solve")
    assert_allclose(law.ppf(TAILS[3:7]), sure[0][3:7], rtol=2e-11)


@pytest.mark.parametrize("df", [0.3, 7])
def test_very_many_quantiles_are_those_of_chi_square(df):
    rng = np.random.default_rng(0)
    q = rng.permutation(np.r_[rng.random(60_000), 10 ** -rng.uniform(0, 40, 3000), 0, 1, np.nan, 1 - 2.0**-53])
    law = bd.QuadraticForm([0.5], df)
    assert_allclose(law.ppf(q), special.gammaincinv(df / 2, q), rtol=1e-11)
    assert_allclose(law.isf(q[::-1]), special.gammainccinv(df / 2, q[::-1]), rtol=1e-11)


@pytest.mark.parametrize(
    ("delta", "x0", "trend"), [(0, 0, "n"), (0, 0, "c"), (0, 0, "ct"), (-15, 2.3, "ct"), (4, 0.3, "ctt")]
)
def test_next_to_zero_the_t_ratio_leaves_the_coefficients_tail_along_its_tangent(delta, x0, trend):
    law, r = (
        bd.DickeyFuller("t", delta, x0, trend=trend),
        np.outer([-1, 1], [1e-300, 1e-95, 1.36e-9, 3.6e-9, 2.9e-8]).ravel(),
    )
    at_zero = bd.DickeyFuller("coefficient", delta, x0, trend=trend).sf(0)
    assert_allclose(law.sf(r), at_zero - r * law.pdf(0), rtol=1e-11)
