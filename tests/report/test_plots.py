import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path
from scipy import integrate

import besseldist as bd
from besseldist import plots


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
    z, t, density = plots.joint.density_grid(law)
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
