import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.path import Path
from numpy.testing import assert_array_equal
from scipy import integrate

import besseldist as bd
from besseldist import plots
from besseldist.report.plots import joint
from besseldist.report.tables.printed import COX_I


def test_curves_are_drawn_on_the_given_axes():
    ax, laws = Figure().add_subplot(), [bd.U1(), bd.U1(-3, "stationary")]
    assert plots.density(laws, ax, samples=[law.rvs(500, 0) for law in laws]) is ax
    assert [integrate.trapezoid(*line.get_data()[::-1]) for line in ax.lines] == pytest.approx([1, 1], abs=0.003)
    n, heights = plots.cdf(bd.StoppingTime(0, 9)).lines[0].get_data()
    assert np.all(n % 1 == 0)
    assert heights[-1] > 0.99


@pytest.mark.parametrize("law", [bd.JointLaw(), bd.JointLaw(-8, 1)], ids=repr)
def test_contours_enclose_the_probabilities_that_label_them(law):
    ax, draws = plots.contours(law, levels=(0.5, 0.9)), law.rvs(20_000, 0)
    assert sorted(label.get_text() for label in ax.texts) == ["50%", "90%"]
    z, t, density = joint.density_grid(law)
    lines = Figure().add_subplot().contour(z, t, density, ax.collections[0].levels)
    enclosed = [Path(path.vertices).contains_points(draws).mean() for path in lines.get_paths()]
    assert enclosed == pytest.approx([0.9, 0.5], abs=0.015)


def test_a_name_with_dollar_signs_is_drawn_as_text(tmp_path):
    y = pd.Series(np.random.default_rng(0).normal(size=200).cumsum(), name=r"$\bad{ in $")
    result = bd.sequential_test(y, 600)
    series_axes, information_axes = plots.stopping(y, result)
    assert information_axes.lines[0].get_ydata()[-1] == pytest.approx(result.information)
    chart_axes = plots.control_chart(bd.ControlChart(150, 25, 25, seed=0, replicates=200).run(y))
    for ax in series_axes, chart_axes:
        assert plots.save(ax, tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_power_curve_passes_through_the_design():
    plan = bd.design(0.95, power=0.7, test="st")
    ax = plots.power(plan)
    beta, power = next(line for line in ax.lines if line.get_label() == "st").get_data()
    assert power[np.isclose(beta, 0.95)] == pytest.approx([0.7])
    assert power[0] == pytest.approx(0.05)


def test_save_takes_whatever_a_plot_returns():
    y = bd.read_series(bd.example_path())
    whole = pyplot.figure()
    part = whole.subfigures(1, 2)[0]
    for drawing in plots.stopping(y, bd.sequential_test(y, 100)), part.subplots(), part, whole:
        assert plots.save(drawing, "a.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(ValueError, match="one figure"):
        plots.save([whole, pyplot.figure()], "b.png")


def test_samples_are_taken_by_position_and_an_array_law_gives_its_members():
    draws = bd.U1().rvs(200, 0)
    plain, indexed = (plots.density(bd.U1(), samples=s) for s in (draws, pd.Series(draws, range(5, 205))))
    assert_array_equal(plain.patches[0].get_data().values, indexed.patches[0].get_data().values)
    plots.contours(bd.JointLaw(), samples=pd.DataFrame(bd.JointLaw().rvs(20, 0), range(5, 25)))
    assert len(plots.cdf(bd.BesselArea([1, 2, 3], 1)).lines) == 3


def test_an_undecided_test_and_a_first_step_signal_are_drawn_as_such():
    noise = np.r_[0, np.random.default_rng(0).standard_normal(150)]
    assert "undecided" in plots.stopping(noise, bd.sequential_test(noise, 2500))[0].get_title()
    result = bd.ControlChart(150, 50, 50, seed=1, replicates=500).run(noise)
    ax = plots.control_chart(result)
    assert (result.signal, ax.get_xlim()) == (50, (49, 51))
    assert all(line.get_marker() != "None" for line in ax.lines)


def test_the_t_ratio_is_near_normal_only_at_fixed_information():
    for fixed, near in ("size", False), ("information", True):
        x, density = plots.t_ratios(fixed, size=20_000).lines[3].get_data()
        assert (np.abs(density - np.exp(-x * x / 2) / np.sqrt(2 * np.pi)).max() < 0.03) == near


@pytest.mark.slow
def test_an_exact_law_is_drawn_with_its_size():
    law = bd.DickeyFuller(delta=-30, trend="c", nobs=60)
    t_ratio, kpss = plots.density(law).lines[0], plots.density(bd.KPSS(nobs=9)).lines[0]
    x, y = t_ratio.get_xydata()[150]
    assert y == pytest.approx(law.pdf(x), rel=1e-4)
    assert (t_ratio.get_label()[-8:], kpss.get_label()) == ("$n$ = 60", "KPSS, a constant, $n$ = 9")


def crosses_legend(ax):
    ax.figure.draw_without_rendering()
    return ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())


def test_the_stopping_plot_shows_the_bound_on_n_and_enlarges_a_short_sample():
    y = np.random.default_rng(3).standard_normal(20_000).cumsum()
    above, below = plots.stopping(y, bd.sequential_test(y, 2500, "st", adjust="first"))
    (bound,) = (line for line in below.lines if "not reached" in line.get_label())
    assert bound.get_xdata()[0] == 211  # 4.20853 sqrt(c), rounded up
    assert above.get_xlim()[1] < 400
    assert len(above.child_axes[0].lines[0].get_ydata()) == 20_000
    assert not crosses_legend(below)


@pytest.mark.parametrize(
    "test",
    [
        bd.kpss_test,
        bd.dickey_fuller_test,
        lambda y: bd.dickey_fuller_test(y, "ct", gls=True, method="limit"),
        lambda y: bd.phillips_perron_test(y, lags=0, statistic="coefficient"),
    ],
)
def test_the_law_of_a_whole_test_has_its_level_beyond_the_critical_value(test):
    y = np.random.default_rng(3).standard_normal(80).cumsum()
    above, below = plots.verdict(y, result := test(y))
    if result.method == "bootstrap":
        heights, edges, _ = below.patches[0].get_data()
        x, mass = edges[1:], np.cumsum(heights * np.diff(edges))
    else:
        x, density = below.lines[0].get_data()
        mass = integrate.cumulative_trapezoid(density, x, initial=0)
    critical, statistic = (line.get_xdata()[0] for line in below.lines[-2:])
    assert np.interp(critical, x, mass) == pytest.approx(0.95 if test is bd.kpss_test else 0.05, abs=0.005)
    assert statistic == pytest.approx(result.statistic) or "off the scale" in below.lines[-1].get_label()
    assert_array_equal(above.lines[0].get_ydata(), y)
    assert not crosses_legend(below)


def test_the_chart_is_drawn_under_its_series():
    y = pd.Series(np.random.default_rng(0).standard_normal(90), pd.period_range("1900", periods=90, freq="Y"))
    above, below = plots.monitoring(y, result := bd.ControlChart(80, 20, 20, seed=0, replicates=200).run(y))
    assert above.lines[-1].get_xydata()[0] == pytest.approx([below.lines[-1].get_xydata()[0, 0], y.iloc[result.signal]])
    assert np.ptp(above.get_xlim()) > 80 * 365
    assert not crosses_legend(below)


def test_the_constants_lines_are_the_least_squares_ones_through_table_i():
    betas, printed = np.array(list(COX_I)), np.array(list(COX_I.values())).T
    design = np.c_[np.kron(np.eye(2), np.ones((len(betas), 1))), np.tile(betas, 2)]
    fitted = (design @ np.linalg.lstsq(design, printed.ravel())[0]).reshape(2, -1)
    left, right = plots.constants()
    assert np.array([line.get_ydata() for line in left.lines[1::2]]) == pytest.approx(fitted, abs=1e-5)
    assert np.array([line.get_ydata() for line in right.lines[:2]]) == pytest.approx(printed - fitted, abs=1e-5)


def test_what_is_not_axes_is_refused_by_name():
    for call in lambda: plots.efficiency("least-squares"), lambda: plots.constants(Figure().add_subplot()):
        with pytest.raises(TypeError, match="Matplotlib axes"):
            call()
