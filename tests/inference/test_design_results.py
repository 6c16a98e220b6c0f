"""Each field of a `Design` and of its `SampleSize`, against closed forms, the laws themselves or a plain simulation."""

import shlex

import numpy as np
import pytest
from scipy import integrate, signal, stats

import besseldist as bd

QUANTILES = [0.05, 0.25, 0.5, 0.75, 0.95]


def assert_size(size, root, law, bound=np.inf):
    """N is sqrt(c) times the lesser of U and its bound."""
    t = np.linspace(0, min(bound, law.isf(1e-12)), 161)
    assert size.mean == pytest.approx(root * integrate.simpson(law.sf(t), x=t), rel=2e-4)
    quantiles = root * np.minimum(law.ppf(QUANTILES), bound)
    assert size.quantiles == pytest.approx(dict(zip(QUANTILES, quantiles, strict=True)))


@pytest.mark.parametrize(("beta", "side", "bound"), [(0.95, "stationary", "z_lower"), (1.02, "explosive", "z_upper")])
def test_every_field_of_the_default_design_follows_from_the_normal_law(beta, side, bound):
    plan, sign = bd.design(beta), np.sign(beta - 1)
    delta = sign * (stats.norm.ppf(0.95) + stats.norm.ppf(0.8))
    root = delta / (beta - 1)
    assert {name: value for name, value in vars(plan).items() if not name.startswith("under")} == {
        "beta": beta,
        "power": 0.8,
        "alpha": 0.05,
        "test": "t",
        "alternative": side,
        "c": pytest.approx(root**2),
        "delta": pytest.approx(delta),
        "critical_values": pytest.approx({bound: sign * stats.norm.ppf(0.95)}),
        "adjust": "none",
        "x0": 0,
        "method": "limit laws",
        "nobs": None,
    }
    assert plan.se == pytest.approx(1 / root)
    assert_size(plan.under_null, root, bd.U1())
    assert_size(plan.under_alternative, root, bd.U1(delta))


def test_a_two_sided_design_counts_both_tails():
    plan, bound = bd.design(0.9, 0.3, 0.2, alternative="two-sided"), stats.norm.isf(0.1)
    assert (plan.alternative, plan.critical_values) == (
        "two-sided",
        pytest.approx({"z_lower": -bound, "z_upper": bound}),
    )
    assert stats.norm.cdf(-bound, plan.delta) + stats.norm.sf(bound, plan.delta) == pytest.approx(0.3, rel=1e-9)


@pytest.mark.parametrize("x0", [-4, "stationary"])
def test_a_start_shortens_the_t_test_and_leaves_its_c(x0):
    plan = bd.design(0.95, x0=x0)
    root, start = np.sqrt(plan.c), 0 if x0 == "stationary" else x0 / plan.c**0.25
    assert (plan.x0, plan.method, plan.c) == (x0, "limit laws", pytest.approx(2473.0229))
    assert_size(plan.under_null, root, bd.U1(0, start))
    assert_size(plan.under_alternative, root, bd.U1(-0.05 * root, start or x0))


@pytest.mark.parametrize(
    ("beta", "adjust", "x0", "trend", "alternative"),
    [
        (0.95, "none", 0, "n", "stationary"),
        (0.95, "first", 0, "n", "two-sided"),
        (0.95, "none", -3, "n", "stationary"),
        (1.02, "none", 0, "n", "explosive"),
        (0.95, "mean", 3, "c", "stationary"),
        (0.95, "mean", 0, "c", "stationary"),
        (0.997, "trend", 0, "ct", "stationary"),
    ],
)
def test_a_design_on_the_stopping_time_meets_its_power_under_the_law_of_u(beta, adjust, x0, trend, alternative):
    plan = bd.design(beta, 0.7, 0.1, "st", alternative=alternative, adjust=adjust, x0=x0)
    root, start = np.sqrt(plan.c), x0 / plan.c**0.25
    null = bd.U1(0, start * (adjust == "none"), trend=trend)
    # Unless the series starts at a known mean, the drift is the one that gives it its own stationary variance.
    law = bd.U1((beta - 1 if trend == "n" and x0 == 0 else (beta**2 - 1) / 2) * root, start, trend=trend)
    below, above = {"stationary": (0, 0.1), "explosive": (0.1, 0), "two-sided": (0.05, 0.05)}[alternative]
    assert law.cdf(null.ppf(below)) + law.sf(null.isf(above)) == pytest.approx(0.7, rel=1e-8)
    from_zero = {"u_lower": bd.U1(trend=trend).ppf(below), "u_upper": bd.U1(trend=trend).isf(above)}
    assert plan.critical_values == pytest.approx({name: x for name, x in from_zero.items() if 0 < x < np.inf})
    assert (plan.method, plan.adjust, plan.x0, plan.test) == ("limit laws", adjust, x0, "st")
    assert_size(plan.under_null, root, null, null.isf(above))
    assert_size(plan.under_alternative, root, law, null.isf(above))


def test_a_design_on_both_statistics_meets_its_power_under_their_joint_law():
    plan = bd.design(0.95, 0.6, 0.1, "bonferroni", alternative="two-sided")
    z, u = stats.norm.ppf([0.025, 0.975]), bd.U1().ppf([0.025, 0.975])
    assert plan.critical_values == pytest.approx({"z_lower": z[0], "z_upper": z[1], "u_lower": u[0], "u_upper": u[1]})
    corners = bd.JointLaw(-0.05 * np.sqrt(plan.c)).cdf(z[:, None], u)
    assert np.diff(np.diff(corners, axis=0)).item() == pytest.approx(0.4, rel=1e-7)


def test_a_design_for_a_length_puts_the_bound_on_u_at_its_last_value():
    plan, root = bd.design(0.9, nobs=101), 100 / 4.20853
    assert (plan.test, plan.nobs, plan.c) == ("st", 101, pytest.approx(root**2, rel=1e-5))
    assert plan.power == pytest.approx(bd.U1(-0.1 * root).sf(4.20853), rel=1e-5)
    assert "within a series of 101 values" in plan.remarks()[-1]
    assert bd.design(0.9, test="bonferroni", nobs=12).c == pytest.approx((11 / 4.74460) ** 2, rel=1e-5)


def simulated(plan, beta, steps):
    """Whether each of many series rejects, and the N at which it decides."""
    errors = np.random.default_rng(0).standard_normal((4000, steps + 1))
    errors[:, 0] = plan.x0 if plan.x0 != "stationary" else errors[:, 0] / np.sqrt(1 - beta**2) if beta < 1 else 0
    y, n = signal.lfilter([1], [1, -beta], errors), np.arange(1, steps + 1)
    x, change = y[:, :-1], np.diff(y)
    if plan.adjust != "none":
        x = x - (y[:, :1] if plan.adjust == "first" else np.c_[y[:, 0], np.cumsum(x, axis=1)[:, :-1] / n[:-1]])
    xx, xd, dd = (np.cumsum(a * b, axis=1)[:, 9:] for a, b in [(x, x), (x, change), (change, change)])
    reached = xx >= plan.c * (dd - xd * xd / xx) / n[9:]
    at = np.where(reached.any(axis=1), reached.argmax(axis=1), steps - 10)
    z, stop = np.sqrt(plan.c) * (xd / xx)[np.arange(len(y)), at], at + 10
    bounds = {"z_lower": -np.inf, "z_upper": np.inf, "u_lower": 0, "u_upper": np.inf} | plan.critical_values
    if plan.adjust == "none":
        starts = np.linspace(0, 3, 31)
        bounds["u_upper"] = np.interp(abs(y[:, 0]) / plan.c**0.25, starts, bd.U1(0, starts).isf(plan.alpha))
    first, last = bounds["u_lower"] * np.sqrt(plan.c), bounds["u_upper"] * np.sqrt(plan.c)
    rejected = (z < bounds["z_lower"]) | (z > bounds["z_upper"]) | (stop < first) | (stop > last)
    return rejected, np.minimum(stop, np.floor(last) + 1)


@pytest.mark.parametrize(
    ("beta", "test", "adjust", "x0"),
    [(0.8, "t", "mean", "stationary"), (0.8, "st", "none", "stationary"), (1.08, "bonferroni", "first", 1)],
)
def test_a_rehearsed_design_has_the_power_and_sample_sizes_of_a_plain_simulation(beta, test, adjust, x0):
    plan = bd.design(beta, 0.7, 0.1, test, adjust=adjust, x0=x0)
    assert (plan.method, plan.power) == ("simulation", 0.7)
    for truth, size in (1, plan.under_null), (beta, plan.under_alternative):
        rejected, n = simulated(plan, truth, 130)
        assert size.mean == pytest.approx(n.mean(), rel=0.025)
        assert list(size.quantiles) == QUANTILES
        assert list(size.quantiles.values()) == pytest.approx(np.quantile(n, QUANTILES), rel=0.05, abs=1)
    assert rejected.mean() == pytest.approx(0.7, abs=0.025)


def test_a_rehearsal_near_unity_is_the_limit_experiment_on_a_coarser_scale():
    """From a start that is all but 0, subtracting it changes nothing, and the law is known."""
    plan = bd.design(0.998, test="st", adjust="first", x0=1e-9, nobs=800)
    root = np.sqrt(plan.c)
    assert (plan.method, plan.power) == ("simulation", pytest.approx(bd.U1(-0.002 * root).sf(4.20853), abs=0.02))
    assert plan.under_null.quantiles[0.5] == pytest.approx(root * bd.U1().median(), rel=0.05)
    assert plan.under_alternative.quantiles[0.95] == pytest.approx(800, abs=10)


def test_a_line_has_no_usable_limit_law_far_from_unity():
    assert bd.design(0.9, adjust="trend", nobs=40).method == "simulation"


@pytest.mark.parametrize(
    ("options", "start", "flags"),
    [
        ({}, "at its mean, which is 0,", {}),
        ({"x0": 2, "alpha": 0.1}, "2 standard deviations from its mean, which is 0,", {"--alpha": "0.1"}),
        (
            {"x0": "stationary", "test": "st", "adjust": "mean", "alternative": "two-sided"},
            "in its stationary state, and",
            {"--test": "st", "--adjust": "mean", "--alternative": "two-sided"},
        ),
    ],
)
def test_the_summary_gives_the_sizes_the_start_and_the_command_that_runs_the_test(options, start, flags):
    plan = bd.design(0.95, **options)
    figures, series, command = plan.remarks()
    words = shlex.split(command)
    found = dict(zip(words[3::2], words[4::2], strict=True))
    assert (words[:3], float(found.pop("--c"))) == (["besseldist", "test", "FILE"], pytest.approx(plan.c, rel=1e-9))
    assert found == {"--test": "t", "--adjust": "none", "--lags": "auto"} | flags
    assert f"starts {start}" in series
    assert f"the {options.get('alpha', 0.05):.0%} significance level" in figures
    assert "power of 80%" in figures
    assert "from the limit laws" in figures
    assert plan.table()[0] == ["sample size", "mean", "5%", "25%", "50%", "75%", "95%"]
    sizes = {"unit root": plan.under_null, "beta = 0.95": plan.under_alternative}
    for row, (name, size) in zip(plan.table()[1:], sizes.items(), strict=True):
        assert row == pytest.approx([name, size.mean, *size.quantiles.values()], abs=0.05)
