"""Every line is used or counted in a notice, and an option is obeyed or refused."""

import io
import warnings

import pandas as pd
import pytest

import besseldist as bd
from besseldist.reading import series

ROWS = "2001,1.5\n2002,2.5\n2003,4.25\n2004,3.5\n"
PLAIN, VALUES = "year,x\n" + ROWS, [1.5, 2.5, 4.25, 3.5]
UNDATED = "x\n1.5\n2.5\n4.25\n3.5\n"
ACROSS = "area,2001,2002,2003,2004\nA,1.5,2.5,4.25,3.5\nB,9,8,9,7\n"
GRID = "year,Q1,Q2,Q3,Q4\n2001,1.5,2.5,4.25,3.5\n2002,7.5,6.5,8.25,9.5\n"


def read(text, **options):
    with warnings.catch_warnings(record=True, action="always") as notices:
        values = bd.read_series(io.StringIO(text), **options).tolist()
    return values, [str(notice.message) for notice in notices]


@pytest.mark.parametrize(
    ("text", "options", "notice"),
    [
        (f"A title\n\n{PLAIN}\nSource: made up\nPage 1\n", {}, "Skipped 3 title or footer rows."),
        (f"{PLAIN}Total,11.75\n", {"date_column": "none"}, "Skipped 1 title or footer row."),
        (f"# one\n{PLAIN}# two\n", {}, "Skipped 2 rows of comment."),
        (PLAIN.replace("2003", "Total,4.0\n2003"), {}, "Skipped 1 row of text or totals within the table."),
        (f"year,x\n2000,NA\n{ROWS}2005,\n2006,..\n", {}, "Skipped 3 rows with no value."),
        (
            f"1,9\n{PLAIN}2005,9\n\n",
            {"skip_rows": 1, "skip_footer": 1},
            "Skipped 2 rows at the top or the bottom, as asked.",
        ),
        (UNDATED.replace("2.5", "\n\n2.5"), {}, "Skipped 2 rows left blank within the table."),
        (ACROSS, {"where": {"area": "a"}}, "Left out 1 row of other series."),
        ("area,2001,2002,2003,2004,Sum\nA,1.5,2.5,4.25,3.5,9\n", {}, "Left out what is no period: 'Sum'."),
        (f"{PLAIN}\nyear,y\n2001,7\n2002,8\n", {"where": {"block": 1}}, "Left out 3 rows of other tables."),
        (f"{PLAIN}2004Q1,7\n2004Q2,8\n", {"frequency": "annual"}, "Kept the 4 annual rows, and left out 2 rows."),
        (PLAIN.replace("2.5", "2.5 p").replace("3.5", "3.5*"), {}, "Set aside the flag beside the value in 2 rows."),
        (PLAIN.replace("2004", "2004*"), {}, "Set aside the flag beside the date in 1 row."),
        (
            "year,x\n2002,2.5\n2001,1.5\n2003,4.25\n2004,3.5\n",
            {},
            "The 4 rows were out of order, and were put oldest first.",
        ),
        (
            "year,x,y\n2001,1.5,7\n2002,2.5\n2003,4.25,8\n2004,3.5,7\n",
            {"column": "x"},
            "The last cells of 1 row, such as row 3, are absent, and count as blank.",
        ),
    ],
)
def test_what_is_left_out_or_moved_is_counted(text, options, notice):
    assert read(text, **options) == (VALUES, [notice])


def test_a_line_that_no_step_accounts_for_stops_the_read(monkeypatch):
    monkeypatch.setattr(series, "of_frequency", lambda times, tables, frequency, ledger: pd.RangeIndex(len(tables)) > 0)
    with pytest.raises(RuntimeError, match="lost count of 1 row"):
        read(PLAIN)


@pytest.mark.parametrize(
    ("frequency", "form", "dropped", "gap"),
    [
        ("Y", "%Y", 3, "4 periods between 1969 and 1973"),
        ("Q", "%YQ%q", 8, "9 periods between 1962Q2 and 1964Q3"),
        ("M", "%Y-%m", 24, "25 periods between 1960-10 and 1962-11"),
        ("D", "%Y-%m-%d", 20, "21 periods between 1960-01-10 and 1960-01-31"),
        ("M", "%Y-%m", 2, None),
        ("D", "%Y-%m-%d", 6, None),
    ],
)
def test_a_hole_of_many_periods_gets_a_notice(frequency, form, dropped, gap):
    times = pd.period_range("1960-01-01", periods=60, freq=frequency).strftime(form).delete(range(10, 10 + dropped))
    notices = read("time,x\n" + "".join(f"{time},{k % 7}.5\n" for k, time in enumerate(times)))[1]
    assert notices == [f"There is a gap of about {gap}. The tests assume that the values are evenly spaced."] * bool(
        gap
    )


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (PLAIN, {"sheet": "Data"}, "no sheet 'Data'"),
        (PLAIN, {"column": 3}, "no column 3"),
        (PLAIN, {"column": "y"}, "no column 'y'; choose one of 'year', 'x'"),
        (PLAIN, {"column": "year", "date_column": "year"}, "holds the dates"),
        (PLAIN, {"where": {"area": "A"}}, "no column 'area'"),
        (PLAIN, {"frequency": "monthly"}, "no monthly rows: its rows are annual"),
        (PLAIN, {"date_format": "%d.%m.%Y"}, "no column holds dates of the form"),
        (PLAIN, {"date_column": "none", "duplicates": "last"}, "needs the dates"),
        (PLAIN, {"where": {"block": 2}}, "no block '2'; they are numbered from 1 to 1"),
        ("date,x\n2021-01-01,1.5\n2021-01-02,2.5\n", {"date_format": "%d/%m/%Y"}, "no column holds dates"),
        (PLAIN, {"skip_rows": 5}, "no rows are left"),
        (PLAIN, {"separator": "ab"}, "one character"),
        (PLAIN, {"encoding": "nothing"}, "no encoding called 'nothing'"),
        (UNDATED, {"frequency": "annual"}, "has no dates"),
        (ACROSS, {"column": "2002"}, "time runs across"),
        (ACROSS, {"where": {"area": "C"}}, "no row has 'area' = 'C'.*'A', 'B'"),
        (GRID, {"where": {"area": "A"}}, "no column 'area'"),
        (GRID, {"date_column": "Q2"}, "grid of years"),
    ],
)
def test_an_option_that_cannot_be_obeyed_is_refused(text, options, cause):
    with pytest.raises(bd.ReadError, match=cause):
        bd.read_series(io.BytesIO(text.encode()), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Series,x,Unit\n" + "".join(f"LNS140,{x},Index 2015\n" for x in VALUES),
        "Series, x, Unit\n" + "".join(f"LNS140, {x}, Index 2015\n" for x in VALUES),
        "Series\tx\tUnit\n" + "".join(f"LNS140\t{x}\tIndex 2015\n" for x in VALUES),
        "Country  10 Yr\n" + "".join(f"France   {x}\n" for x in VALUES),
        "Close   when\n" + "".join(f"{x}   Mar 0{k}, 1996\n" for k, x in enumerate(VALUES, 1)),
        "Table 2.1 Prices, 1990 to 2020\n" + PLAIN.replace(",", " ") + "1) Break in series in 2010\n",
        "Base year:,2015\n" + "".join(f"{x},0{k}/2011\n" for k, x in enumerate(VALUES, 1)) + "Last updated:,05/2024\n",
        "Downloaded;2024-03-05\n\n" + "".join(f"A;200{k}-01-01;{x}\n" for k, x in enumerate(VALUES)),
        "a,b,year,x\n" + ROWS.replace("200", "FR,Men,200") + "Legend:\n1. See note 3\n",
        ",0\n" + "".join(f"{k},{x}\n" for k, x in enumerate(VALUES)),
        "Country\tx\n" + "".join(f"New Zealand\t{x}\n" for x in VALUES) + "Source: Agency, 2024\n",
    ],
)
def test_the_digits_in_a_unit_a_name_or_a_title_are_no_values(text):
    assert read(text)[0] == VALUES


@pytest.mark.parametrize(
    "labels",
    [
        ["04/20", "03/20", "02/20", "01/20"],
        ["FY21", "FY20", "FY19", "FY18"],
        ["Feb '01", "Jan '01", "Dec '00", "Nov '00"],
    ],
)
def test_labels_that_count_down_get_a_question_whatever_their_heading(labels):
    with pytest.raises(bd.ReadError, match="'a' keeps falling, so the file may be newest first"):
        read("a,x\n" + "".join(f"{label},{x}\n" for label, x in zip(labels, VALUES, strict=True)))
