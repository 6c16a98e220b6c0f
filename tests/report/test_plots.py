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


def test_an_exact_law_is_drawn_with_its_size():
    law = bd.DickeyFuller(delta=-30, trend="c", nobs=60)
    t_ratio, kpss = plots.density(law).lines[0], plots.density(bd.KPSS(nobs=9)).lines[0]
    x, y = t_ratio.get_xydata()[150]
    assert y == pytest.approx(law.pdf(x), rel=1e-4)
    assert (t_ratio.get_label()[-8:], kpss.get_label()) == ("$n$ = 60", "KPSS, a constant, $n$ = 9")
