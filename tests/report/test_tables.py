"""The stored tables cannot drift from the code: a block of each is computed again."""

import csv
from pathlib import Path

import pytest

import besseldist as bd
from besseldist.report import tables
from besseldist.report.output import Table

FOLDER = Path(__file__).parents[2] / "tables"


def stored(name):
    return list(csv.reader((FOLDER / f"{name}.csv").read_text().splitlines()))


def test_the_folder_holds_every_table_and_the_current_index():
    assert {path.stem for path in FOLDER.glob("*.csv")} == set(tables.RECIPES)
    assert (FOLDER / "README.md").read_text() == tables.index()


LONG = {"steland_1", "chang_park_fixed_sample"}  # simulations of many seconds


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.study] * (name in LONG)) for name in tables.RECIPES]
)
def test_a_sample_of_each_table_is_recomputed(name):
    recipe, (header, *rows) = tables.RECIPES[name], stored(name)
    key = recipe.keys[len(recipe.keys) * 2 // 5]
    columns, *fresh = csv.reader(Table(recipe.columns, recipe.rows(key)).csv().splitlines())
    kept = [row for row in rows if row[: len(key)] == fresh[0][: len(key)]]
    assert header == columns
    assert len({tuple(row[: len(key)]) for row in rows}) == len(recipe.keys)
    if name == "steland_1":  # its limits are in single precision, so another BLAS may tip the odd chart
        assert all(abs(float(a[-3]) - float(b[-3])) < float(a[-2]) / 2 for a, b in zip(kept, fresh, strict=True))
    else:
        assert kept == fresh


def computed(name, stride=1):
    recipe = tables.RECIPES[name]
    return [dict(zip(recipe.columns, row, strict=True)) for key in recipe.keys[::stride] for row in recipe.rows(key)]


@pytest.mark.parametrize("stride", [5, pytest.param(1, marks=pytest.mark.study)])
@pytest.mark.slow
def test_the_simulated_tests_agree_with_nagai_nishiyama_and_hitomi(stride):
    for row in computed("nagai_nishiyama_hitomi_1_to_4", stride):
        if row["printed"]:  # they used 10,000 series, and critical values of their own simulation
            allowed = {"abs": 0.025} if row["quantity"] == "rejection rate" else {"rel": 0.02}
            assert float(row["ours"]) == pytest.approx(float(row["printed"]), **allowed), row


def test_the_exact_critical_values_agree_with_the_simulated_ones_of_other_libraries():
    allowed = {"t": 2e-4, "coefficient": 1e-3, "gls": 3e-3, "kpss": 2e-2}  # by the sizes of their simulations
    for row in computed("fixed_sample_critical_values"):
        assert float(row["exact"]) == pytest.approx(float(row["tabulated"]), rel=allowed[row["test"]]), row


def test_with_a_trend_the_finite_sample_values_agree_with_the_response_surfaces():
    for test, trend, *_, exact, tabulated in stored("finite_sample_critical_values")[1:]:
        if test in ("t", "coefficient") and trend != "n":
            assert float(exact) == pytest.approx(float(tabulated), rel=3e-4)


def test_the_stored_charts_have_their_size_and_the_power_of_a_chart_with_a_known_limit():
    for kernel, horizon, bandwidth, start, _, quantity, _, ours, error, _ in stored("steland_1")[1:]:
        if quantity == "size":
            assert abs(float(ours) - 0.05) < 4 * float(error)
        if quantity == "power":
            chart = bd.ControlChart(int(horizon), int(start), int(bandwidth), kernel)
            assert float(ours) == pytest.approx(chart.signal_law(0.9, 5000).probability, abs=0.05)


def test_the_recursive_quantiles_are_dickey_and_fullers_after_the_first_value_and_an_independent_trials_otherwise():
    points = {
        (int(row[0]), float(row[2])): float(row[3]) for row in stored("chang_park_fixed_sample") if row[1] == "plain"
    }
    assert [points[12, p] for p in (0.01, 0.05, 0.1)] == pytest.approx(
        bd.DickeyFuller().ppf([0.01, 0.05, 0.1]), abs=0.012
    )
    assert [points[k, 0.05] for k in (13, 14, 15)] == pytest.approx([-1.88, -1.86, -1.82], abs=0.01)


def test_the_density_column_is_the_printed_one_on_the_wide_ranges_alone():
    gaps = [abs(float(row["ours"]) - float(row["printed"])) for row in computed("cox_llatas_2_density")]
    assert gaps[0] > 0.05
    assert max(gaps[1:]) < 3e-4


def test_a_readme_that_is_not_the_index_is_left_alone(tmp_path):
    (tmp_path / "README.md").write_text("Mine")
    tables.write_tables(tmp_path, tables.chosen(["cox_llatas_1"]), "latex")
    assert (tmp_path / "README.md").read_text() == "Mine"
    assert r"1 & L1 & 15.301856 & 15.30185" in (tmp_path / "cox_llatas_1.tex").read_text()
