"""Each field of a `SequentialResult`, against a plain test that refits its regression at every step."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from statsmodels.api import OLS

import besseldist as bd
from besseldist.inference.stopping.stream import information_path

ALTERNATIVES = ["stationary", "explosive", "two-sided"]
TRENDS = {"none": "n", "first": "n", "mean": "c", "trend": "ct"}
NAMES = {"t": "Sequential t test", "st": "Stopping-time test"}
NAMES["bonferroni"] = "Bonferroni test of the estimate and the stopping time"


def series(beta=1.0, n=400, seed=0, x0=0.0, memory=(1,)):
    errors = signal.lfilter([1], memory, np.random.default_rng(seed).standard_normal(n))
    return 3 * signal.lfilter([1], [1, -beta], np.r_[x0, errors])


def adjusted(y, adjust):
    """The levels and the changes, each less what its own past says of a mean or a line."""
    change, t = np.diff(y), np.arange(1, len(y))
    if adjust == "mean":
        return np.r_[0, y[1:] - np.cumsum(y)[:-1] / t], change
    if adjust == "trend":
        level = [0, *(y[k] - np.polyval(np.polyfit(t[:k], y[1 : k + 1], 1), k) if k > 2 else 0 for k in t)]
        return np.array(level), np.r_[0, np.sqrt(t[:-1] / t[1:]) * (change[1:] - np.cumsum(change)[:-1] / t[:-1])]
    return y - y[0] * (adjust == "first"), change


def regression(level, change, n, lags=0, first=None):
    """On rows `first` to n - 1, with changes of 0 before the start."""
    rows, padded = np.arange(lags if first is None else first, n), np.r_[np.zeros(lags), change]
    past = padded[rows[:, None] + np.arange(lags)]
    design = np.c_[level[rows], past]
    coefficients = np.linalg.lstsq(design, change[rows])[0]
    residuals = change[rows] - design @ coefficients
    squares = 1 / np.linalg.inv(design.T @ design)[0, 0]
    phi = 1 - np.linalg.lstsq(past, change[rows])[0].sum() if lags else 1
    return SimpleNamespace(
        n=n,
        rows=len(rows),
        slope=coefficients[0],
        residuals=residuals,
        squares=squares,
        variance=residuals @ residuals / (len(rows) - lags),
        phi=phi * np.sqrt(level[:n] @ level[:n] / squares),  # the lags take a share of the sum of squares
    )


def at_c(y, c, adjust="none", lags=0, sigma=None):
    """The first regression that reaches c."""
    data = adjusted(y, adjust)
    fits = (regression(*data, n, lags) for n in range(10 + 3 * lags, len(y)))
    return next(fit for fit in fits if fit.squares >= c * (sigma**2 if sigma else fit.variance))


def judged(alternative, alpha, **statistics):
    """Bonferroni's rule, for statistics given with their laws. A small z, or a large u, speaks for stationarity."""
    lower = {"z": alternative != "explosive", "u": alternative != "stationary"}
    upper = {"z": alternative != "stationary", "u": alternative != "explosive"}
    count = sum(lower[name] + upper[name] for name in statistics)
    tails, bounds = [], {}
    for name, (value, law) in statistics.items():
        if lower[name]:
            tails.append((law.cdf(value), value))
            bounds[f"{name}_lower"] = law.ppf(alpha / count)
        if upper[name]:
            tails.append((law.sf(value), value))
            bounds[f"{name}_upper"] = law.isf(alpha / count)
    tail, extreme = min(tails)
    return {
        "statistic": pytest.approx(extreme),
        "pvalue": pytest.approx(min(count * tail, 1)),
        "critical_values": pytest.approx(bounds),
        "decision": "reject" if count * tail < alpha else "do not reject",
    }


def fields(result, *names):
    return {name: getattr(result, name) for name in names or ("statistic", "pvalue", "critical_values", "decision")}


def estimates(fit, c, alpha, lags, sigma):
    return {
        "alpha": alpha,
        "nobs": fit.n,
        "date": pd.Period("1950Q1") + fit.n,
        "series": "gdp",
        "c": c,
        "lags": lags,
        "sigma": sigma,
        "information": pytest.approx(fit.squares / (sigma**2 if sigma else fit.variance)),
        "stopped_early": False,
        "beta_hat": pytest.approx(1 + fit.slope),
        "confidence_interval": pytest.approx(stats.norm.interval(1 - alpha, 1 + fit.slope, c**-0.5)),
        "variance": pytest.approx(fit.variance),
        "variance_se": None if lags else pytest.approx(np.std(fit.residuals**2) / np.sqrt(fit.n)),
        "automatic_lags": False,
        "t_ratio": None,
        "remaining": None,
        "notes": (),
    }


def dated(y):
    return pd.Series(y, pd.period_range("1950Q1", periods=len(y), freq="Q"), name="gdp")


CASES = pytest.mark.parametrize(
    ("adjust", "lags", "sigma"),
    [("none", 0, None), ("none", 0, 2.5), ("none", 2, None), ("first", 1, 2.5), ("mean", 0, None), ("trend", 2, None)],
)


@CASES
@pytest.mark.parametrize("test", ["t", "st", "bonferroni"])
def test_every_field_is_that_of_the_plain_test(test, adjust, lags, sigma):
    y, c = series(x0=-2, n=200, memory=(1, -0.3) if lags else (1,)), 500
    fit = at_c(y, c, adjust, lags, sigma)
    z, u = np.sqrt(c) * fit.slope, fit.rows / (fit.phi * np.sqrt(c))
    start = y[0] * np.sqrt(fit.phi) / (sigma or np.sqrt(fit.variance)) / c**0.25 * (adjust == "none")
    laws = {"z": (z, stats.norm), "u": (u, bd.U1(0, start, trend=TRENDS[adjust]))}
    used = {name: laws[name] for name in {"t": "z", "st": "u", "bonferroni": "zu"}[test]}
    for alternative in ALTERNATIVES:
        assert vars(bd.sequential_test(dated(y), c, test, alternative, 0.02, sigma, adjust, lags=lags)) == {
            "name": NAMES[test],
            "alternative": alternative,
            "adjust": adjust,
            "statistics": pytest.approx({"z": z, "u": u}),
            **estimates(fit, c, 0.02, lags, sigma),
            **judged(alternative, 0.02, **used),
        }


@CASES
def test_every_field_of_chang_and_parks_test_is_that_of_a_normal_t_ratio(adjust, lags, sigma):
    y, c = series(x0=-2, n=200, memory=(1, -0.3) if lags else (1,)), 500
    fit = at_c(y, c, adjust, lags, sigma)
    ratio = fit.slope * np.sqrt(fit.squares) / (sigma or np.sqrt(fit.variance))
    for alternative in ALTERNATIVES:
        assert vars(bd.chang_park_test(dated(y), c, adjust, lags, alternative=alternative, alpha=0.1, sigma=sigma)) == {
            "name": "Chang-Park test",
            "alternative": alternative,
            "adjust": adjust,
            "statistics": {},
            **estimates(fit, c, 0.1, lags, sigma),
            **judged(alternative, 0.1, z=(ratio, stats.norm)),
        }


def test_the_defaults_are_a_one_sided_t_test_at_five_percent_with_no_adjustment():
    y = series(x0=2)
    for result in bd.sequential_test(y, 600), bd.SequentialTest(600).extend(y), bd.chang_park_test(y, 600):
        assert (result.nobs, result.alpha, result.lags) == (at_c(y, 600).n, 0.05, 0)
        assert result.critical_values == pytest.approx({"z_lower": -1.6448536})


@pytest.mark.parametrize(("alternative", "beta"), [("stationary", 0.97), ("explosive", 1.04), ("two-sided", 1.04)])
@pytest.mark.parametrize("test", ["t", "bonferroni", "chang-park"])
def test_the_decision_turns_where_alpha_passes_the_p_value(test, alternative, beta):
    def run(alpha):
        if test == "chang-park":
            return bd.chang_park_test(y, 2500, alternative=alternative, alpha=alpha)
        result = bd.sequential_test(y, 2500, test, alternative, alpha)
        assert bd.SequentialTest(2500, test, alternative, alpha).decide(y) == result.decision
        return result

    y = series(beta, seed=3)
    pvalue = run(1e-10).pvalue
    assert [run(share * pvalue).decision for share in (0.999, 1.001)] == ["do not reject", "reject"]


def outside(law, z_lower=-math.inf, z_upper=math.inf, u_lower=0, u_upper=math.inf):
    corners = law.cdf([[z_lower], [z_upper]], [u_lower, u_upper])
    return 1 - np.diff(np.diff(corners, axis=0)).item()


@pytest.mark.parametrize(("alternative", "sigma"), [("stationary", None), ("explosive", 3), ("two-sided", 3)])
def test_the_joint_test_gives_its_bounds_equal_tails_and_their_union_alpha(alternative, sigma):
    y, c = series(x0=4, seed=2), 2500
    fit = at_c(y, c, sigma=sigma)
    law = bd.JointLaw(0, y[0] / (sigma or np.sqrt(fit.variance)) / c**0.25)
    result = bd.sequential_test(y, c, "joint", alternative, 0.04, sigma)
    statistics = {"z": 50 * fit.slope, "u": fit.n / 50}
    sides = {
        "z_lower": (stats.norm.cdf, stats.norm.ppf),
        "z_upper": (stats.norm.sf, stats.norm.isf),
        "u_lower": (law.stopping_time.cdf, law.stopping_time.ppf),
        "u_upper": (law.stopping_time.sf, law.stopping_time.isf),
    }
    names = {"stationary": ["z_lower", "u_upper"], "explosive": ["z_upper", "u_lower"]}.get(alternative, list(sides))
    assert set(result.critical_values) == set(names)
    assert np.ptp([sides[name][0](result.critical_values[name]) for name in names]) < 1e-9
    assert outside(law, **result.critical_values) == pytest.approx(0.04, rel=1e-7 if sigma else 1e-4)
    least = min(sides[name][0](statistics[name[0]]) for name in names)
    assert result.pvalue == pytest.approx(outside(law, **{name: sides[name][1](least) for name in names}))


@pytest.mark.parametrize(
    ("test", "alternative", "adjust", "lags", "share"),
    [
        ("st", "stationary", "none", 0, 1),
        ("st", "two-sided", "mean", 0, 2),
        ("bonferroni", "stationary", "trend", 0, 2),
        ("bonferroni", "two-sided", "none", 2, 4),
    ],
)
def test_an_early_rejection_comes_at_the_first_step_past_the_bound_on_u(test, alternative, adjust, lags, share):
    y, c = series(0.3, 250, x0=3), 400
    data = adjusted(y, adjust)

    def tail(fit, phi):
        start = y[0] * np.sqrt(phi / fit.variance) / c**0.25 * (adjust == "none")
        return bd.U1(0, start, trend=TRENDS[adjust]).sf(fit.rows / (phi * 20))

    fits = (regression(*data, n, lags) for n in range(60, len(y)))
    fit = next(fit for fit in fits if tail(fit, fit.phi + np.sqrt(lags / fit.n)) < 0.05 / share)
    result = bd.sequential_test(y, c, test, alternative, adjust=adjust, lags=lags)
    assert (result.decision, result.nobs, result.stopped_early) == ("reject", fit.n, True)
    assert (result.statistic, result.pvalue) == pytest.approx((fit.rows / (fit.phi * 20), share * tail(fit, fit.phi)))
    assert result.confidence_interval is None
    assert "upper bound" in result.notes[-1]


def test_a_test_of_the_explosive_side_never_stops_early():
    y = series(0.3, 300)
    result = bd.sequential_test(y, 200, "st", "explosive")
    assert (result.decision, result.nobs, result.stopped_early) == ("do not reject", at_c(y, 200).n, False)


@pytest.mark.parametrize(("memory", "seed"), [((1,), 0), ((1, -0.5, 0.4), 1), ((1, 0, 0, 0, 0.6), 2), ((1, 0.5), 3)])
def test_automatic_lags_are_one_more_than_akaikes_at_the_last_of_the_steps_12_15_18_22(memory, seed):
    y = series(n=130, seed=seed, memory=memory)
    data, stream, lags = adjusted(y, "none"), bd.SequentialTest(1e9, lags="auto"), 0
    stream.extend(y[:12])
    for n in range(12, len(y)):
        result, fit = stream.update(y[n]), regression(*data, n, lags, 0)
        assert (result.lags, result.automatic_lags, result.beta_hat) == (lags, True, pytest.approx(1 + fit.slope))
        if n in (12, 15, 18, 22, 27, 33, 41, 51, 63, 78, 97, 121):
            fits = [regression(*data, n, k, 0) for k in range(int(n ** (1 / 3)) + 1)]
            lags = 1 + np.argmin([n * np.log(fit.residuals @ fit.residuals) + 2 * k for k, fit in enumerate(fits)])
    batch = bd.sequential_test(y, 1e9, lags="auto")
    assert (batch.lags, batch.information) == (lags, pytest.approx(fit.squares / fit.variance))


@pytest.mark.parametrize(("x0", "c", "biased"), [(100, 600, True), (2, 5, True), (-8, 2500, False)])
def test_a_short_sample_from_a_large_start_is_judged_by_students_law(x0, c, biased):
    y = series(x0=x0, seed=5)
    fit = at_c(y, c)
    n, information = fit.n, fit.squares / fit.variance
    assert (n == 10) if biased else (10 < n <= 50)
    ols, level = OLS(np.diff(y[: n + 1]), y[:n]).fit(), information if biased else c
    bias = -min((n - 1) / (2 * np.sqrt(information)), 0.42) * biased
    law = stats.t(n - 1, bias, ols.bse[0] * np.sqrt(information))
    for alternative in ALTERNATIVES:
        result = bd.sequential_test(y, c, alternative=alternative)
        assert fields(result) == judged(alternative, 0.05, z=(np.sqrt(level) * fit.slope, law))
        assert any("overshoots c" in note for note in result.notes) == biased
    half_width = np.ptp(ols.conf_int()) / 2 * np.sqrt(information / level)
    assert result.confidence_interval == pytest.approx(1 + fit.slope + np.array([-half_width, half_width]))


def test_with_sigma_given_a_test_may_decide_at_the_second_step_by_the_normal_law():
    y = series(x0=30)
    root = np.sqrt(y[:2] @ y[:2]) / 3
    z = y[:2] @ np.diff(y[:3]) / 9 / root
    result = bd.sequential_test(y, 600, sigma=3)
    assert (result.nobs, fields(result)) == (2, judged("stationary", 0.05, z=(z, stats.norm(-1 / (2 * root)))))


@pytest.mark.parametrize(("x0", "coarse"), [(42, False), (51, True)])
def test_a_stopping_time_that_can_vary_by_under_a_step_and_a_half_is_judged_at_the_information_reached(x0, coarse):
    y, c = series(x0=x0, seed=5), 40_000
    fit = at_c(y, c)
    start, scale = y[0] / np.sqrt(fit.variance), np.sqrt(1 - 1 / fit.n)
    assert (np.sqrt(c) * bd.U1(0, start / c**0.25).std() < 1.5) == coarse
    level = fit.squares / fit.variance if coarse else c
    law, u = bd.U1(0, start / level**0.25), fit.n / np.sqrt(level)
    result = bd.sequential_test(y, c, "st", "explosive")
    assert (result.nobs, result.statistic) == (fit.n, pytest.approx(u))
    assert result.pvalue == pytest.approx(stats.t.cdf(stats.norm.ppf(law.cdf(u)) * scale, fit.n - 1))
    bound = law.ppf(stats.norm.cdf(stats.t.ppf(0.05, fit.n - 1) / scale))
    assert result.critical_values == pytest.approx({"u_lower": bound})


@pytest.mark.parametrize("test", [bd.sequential_test, bd.chang_park_test])
@pytest.mark.parametrize(
    ("options", "least"),
    [
        ({}, 10),
        ({"lags": 2}, 16),
        ({"lags": "auto"}, 13),
        ({"sigma": 3, "lags": 2}, 6),
        ({"min_nobs": 25}, 25),
        ({"min_nobs": 3}, 3),
        ({"min_nobs": 2, "sigma": 3}, 2),
    ],
)
def test_no_decision_comes_before_the_minimum_sample(test, options, least):
    assert test(series(x0=1000), 10, **options).nobs == least


@pytest.mark.parametrize("test", ["t", "st", "chang-park"])
def test_an_undecided_result_holds_the_regression_so_far_and_no_verdict(test):
    y = series(n=40, x0=1)
    fit = regression(y, np.diff(y), 40)
    ratio, u = fit.slope * np.sqrt(fit.squares / fit.variance), 40 / 100
    result = bd.chang_park_test(dated(y), 1e4) if test == "chang-park" else bd.sequential_test(dated(y), 1e4, test)
    expected = estimates(fit, 1e4, 0.05, 0, None) | {
        "decision": "continue",
        "pvalue": None,
        "critical_values": {},
        "confidence_interval": None,
        "t_ratio": pytest.approx(ratio),
        "statistic": pytest.approx(u if test == "st" else ratio),
        "statistics": {} if test == "chang-park" else pytest.approx({"z": ratio, "u": u}),
    }
    del expected["remaining"]
    assert fields(result, *expected) == expected


def test_estimates_appear_as_soon_as_the_sample_can_give_them():
    y, stream = series(x0=1, n=10), bd.SequentialTest(1e6)
    assert (stream.result.nobs, stream.result.decision) == (0, "continue")
    results = [stream.update(value) for value in y]
    assert [result.nobs for result in results] == list(range(11))
    assert [result.beta_hat is not None for result in results] == [False] * 2 + [True] * 9
    assert [result.information > 0 for result in results] == [False] * 2 + [True] * 9
    assert [result.t_ratio is not None for result in results] == [False] * 10 + [True]
    assert [result.statistic != 0 for result in results] == [False] * 10 + [True]
    assert bd.sequential_test(y[:2], 1e6, sigma=3).information == pytest.approx(1)


@pytest.mark.parametrize(
    ("beta", "memory", "lags", "wanted", "n", "shock"),
    [
        (1, (1,), 0, 3000, 300, 0),
        (1, (1,), 0, 100_000, 300, 0),
        (1, (1, -0.6), 1, 300_000, 300, 0),
        (0.8, (1,), 0, 2000, 300, 0),
        (0.9, (1,), 0, 4200, 10_000, 60),
    ],
)
def test_remaining_is_about_the_median_wait_of_the_fitted_series(beta, memory, lags, wanted, n, shock):
    y = series(beta, n, seed=6, memory=memory)
    y[-1] += shock
    reached = bd.sequential_test(y, 1e9, lags=lags)
    assert (reached.t_ratio < -1) == (beta < 1)
    errors = np.random.default_rng(1).standard_normal((400, 1200))
    coefficient = reached.beta_hat if beta < 1 else 1
    ahead = signal.lfilter([1], np.convolve(memory, [1, -coefficient]), errors)
    ahead += y[-1] / np.sqrt(reached.variance) * coefficient ** np.arange(1, 1201)
    wait = np.median((np.cumsum(ahead**2, axis=1) < wanted).sum(axis=1))
    assert bd.sequential_test(y, reached.information + wanted, lags=lags).remaining == pytest.approx(wait, rel=0.15)


@pytest.mark.parametrize(
    ("test", "side", "adjust", "lags", "level"),
    [
        ("st", "stationary", "none", 0, 0.05),
        ("bonferroni", "stationary", "mean", 0, 0.025),
        ("st", "two-sided", "first", 2, 0.025),
    ],
)
def test_remaining_counts_the_steps_to_the_bound_on_u_if_that_is_nearer(test, side, adjust, lags, level):
    y = series(0.3, 60)
    bound = bd.U1(trend=TRENDS[adjust]).isf(level)
    steps = 50 * bound * regression(*adjusted(y, adjust), 60, lags).phi + lags
    assert bd.sequential_test(y, 2500, test, side, adjust=adjust, lags=lags).remaining == math.ceil(steps - 60)
    assert bd.sequential_test(y, 2500, test, "explosive", adjust=adjust, lags=lags).remaining > 1000


@pytest.mark.parametrize(("adjust", "lags", "sigma"), [("none", 0, None), ("mean", 2, 2.5), ("first", "auto", None)])
def test_the_plotted_information_is_that_of_each_regression(adjust, lags, sigma):
    y, known = series(n=12, x0=1), 0 if lags == "auto" else lags
    fits = [regression(*adjusted(y, adjust), n, known) for n in range(2 * known + 2, 13)]
    expected = [0] * (2 * known + 2) + [fit.squares / (sigma**2 if sigma else fit.variance) for fit in fits]
    path = information_path(y, bd.sequential_test(y, 1e9, sigma=sigma, adjust=adjust, lags=lags))
    assert path == pytest.approx(expected)
