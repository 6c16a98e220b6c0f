"""The rarer layouts and forms of time: each gives its values and its times, or a question whose advice works."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import besseldist as bd

X = [1.5, 2.5, 4.25, 3.5]
DAYS = ["2021-01-01", "2021-01-02", "2021-01-03", "2021-01-04"]
HOURS = ["2021-03-13 22:30", "2021-03-13 23:30", "2021-03-14 00:30", "2021-03-14 01:30"]


def read(content, **options):
    return bd.read_series(io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options)


def rows(header, cells, form="{0},{1}", values=X):
    return "\n".join([*header.splitlines(), *(form.format(*pair) for pair in zip(cells, values, strict=True)), ""])


def spelled(times, form):
    return list(pd.to_datetime(times).strftime(form))


@pytest.mark.parametrize(
    ("header", "form", "times", "options"),
    [
        ("Date,Time", "%d/%m/%Y,%H:%M", HOURS, {}),
        ("Date,Time", "%m/%d/%Y,%I:%M %p", HOURS, {}),
        ("Year,Month,Day,Hour,Minute", "%Y,%m,%d,%H,%M", HOURS, {}),
        ("Year,DOY", "%Y,%j", ["2020-12-30", "2020-12-31", "2021-01-01", "2021-01-02"], {}),
        ("t", "%Y-%m-%d %H:%M:%S.%f", [f"2021-03-01 10:00:59.{k}25" for k in range(4)], {}),
        (
            "t",
            "%Y-%m-%d %I:%M %p",
            ["2021-03-01 00:10", "2021-03-01 11:10", "2021-03-01 12:10", "2021-03-01 13:10"],
            {},
        ),
        ("t", "%y|%j", DAYS, {"date_format": "%y|%j"}),
        ("t", "%y|%j*", DAYS, {"date_format": "%y|%j"}),
        ("t", "%d~%m~%Y %H%M +0000", HOURS, {"date_format": "%d~%m~%Y %H%M %z"}),
        ("t", "%Y年%m月%d日", DAYS, {}),
    ],
)
def test_rows_that_are_newest_first_get_their_own_times(header, form, times, options):
    found = read(rows(f"{header},x", spelled(times, form)[::-1], values=X[::-1]), **options)
    assert found.to_dict() == dict(zip(pd.to_datetime(times), X, strict=True))
    assert found.tolist() == X


def test_an_offset_in_a_given_form_is_taken_off():
    times = ["01~03~21 1000 +0530", "01~03~21 0445 +0000", "01~03~21 0120 -0330", "01~03~21 0600 +0100"]
    found = read(rows("t,x", times), date_format="%d~%m~%y %H%M %z")
    assert (found.tolist(), list(found.index.strftime("%H:%M"))) == (X, ["04:30", "04:45", "04:50", "05:00"])


@pytest.mark.parametrize(
    "text",
    [
        rows("date,x", ["2021.11", "2021.10", "2021.9", "2021.8"], values=X[::-1]),
        rows("start,end,x", [f"{day},{day[:5]}02{day[7:]}" for day in DAYS[::-1]], values=X[::-1]),
        rows("made,date,x", [f"2024-05-05,{day}" for day in DAYS[::-1]], values=X[::-1]),
        rows("sep=~\ndate~x", DAYS, "{0}~{1}"),
        rows("date,x", DAYS, '{0}, "{1}"'),
        rows('"date" "x"', [f'"{k + 1}" "{day}"' for k, day in enumerate(DAYS)], "{0} {1}"),
        "year       x\n2000\n" + rows("", range(2001, 2005), "{0}{1:8}"),
        rows("x", range(4), "{1}", ["1,50", "2,50", "4,25", "3,50"]),
        rows("date,x", DAYS, values=["\uff11.\uff15", *X[1:]]),
    ],
)
def test_a_rarer_layout_is_read(text):
    assert read(text).tolist() == X


def test_a_blank_cell_at_the_end_of_a_padded_row_is_known_by_its_place():
    text = "year     x      y\n2001   1.5   17.5\n2002   2.5\n2003  4.25   16.5\n2004   3.5   18.5\n"
    assert (read(text, column="x").tolist(), read(text, column="y").tolist()) == (X, [17.5, 16.5, 18.5])
    with pytest.raises(bd.ReadError, match="row 3 has 2 cells where others have 3"):
        read(text.replace("2002   2.5", "2002         12.5"), column="x")


@pytest.mark.parametrize(
    ("lines", "values"),
    [
        ("13,05 14,50 15,25", [13.05, 14.5, 15.25]),
        ("13,5 14 15,25 16,5", [13.5, 14, 15.25, 16.5]),
        ("7,5 " * 9, [7.5] * 9),
    ],
)
def test_a_comma_that_cannot_part_two_columns_is_a_decimal_mark(lines, values):
    assert read("\n".join(lines.split())).tolist() == values


def test_another_column_or_a_leading_zero_settles_the_decimal_mark():
    assert read("year;x;y\n2001;1,500;7,25\n2002;2,500;8,5\n", column="x").tolist() == [1.5, 2.5]
    assert read("year;x;y\n2001;1,500;7.25\n2002;2,500;8.5\n", column="x").tolist() == [1500, 2500]
    assert read("year;x\n2001;0,500\n2002;2,500\n").tolist() == [0.5, 2.5]


MONTHLY = ["2001-01-01", "2001-02-01", "2001-03-01", "2001-04-01"]
YEARLY = ["2001-01-01", "2002-01-01", "2003-01-01", "2004-01-01"]
TWO_CLOCKS = rows("a,b,x", [f"{a},{b}" for a, b in zip(DAYS, YEARLY[::-1], strict=True)])
STACKED = rows("date,x", MONTHLY) + "\n" + rows("date,x", YEARLY, values=[7, 9, 8, 6])
STATED = rows("FREQ,date,x", MONTHLY, "M: Monthly,{0},{1}") + rows("", YEARLY, "A: Annual,{0},{1}", [7, 9, 8, 6])


@pytest.mark.parametrize(
    ("text", "options", "cause", "remedy"),
    [
        (TWO_CLOCKS, {}, "different orders.*'a', 'b'", {"date_column": "a"}),
        (STACKED, {}, "annual and monthly", {"frequency": "monthly"}),
        (STATED, {}, "annual and monthly", {"frequency": "monthly"}),
        (
            rows("date,x", [f"{day}/01/2021" for day in (13, 14, 15, 16)]),
            {"dayfirst": False},
            "row 2",
            {"dayfirst": True},
        ),
        (rows("date,x", ["01/13/2021", "14/01/2021", *DAYS[2:]]), {}, "row 2.*row 3", {"date_column": "none"}),
        (rows("date,x", ["Jan-27", "Jan-28", "Jan-49", "Jan-50"]), {}, "century", {"date_column": "none"}),
        (
            rows("date,x", [f"{day}.01.21" for day in (14, 13, 15, 16)], values=[2.5, 1.5, 4.25, 3.5]),
            {},
            "another way",
            {"date_format": "%d.%m.%y"},
        ),
        (rows("age,x", [90, 71, 65, 12], values=X[::-1]), {"column": "x"}, "newest first", {"date_column": "age"}),
        (rows("date,x", [*DAYS, DAYS[3]], values=[*X, 9]), {}, "rows 5 and 6", {"duplicates": "first"}),
    ],
)
def test_the_advice_of_a_question_gives_the_series(text, options, cause, remedy):
    (name,) = remedy
    with pytest.raises(bd.ReadError, match=cause) as question:
        read(text, **options)
    assert read(text, **options | remedy).tolist() == X
    assert f"{name}=" in str(question.value) or "correct the dates" in str(question.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows("date,x", DAYS, values=["1.5%", *X[1:]]), "'1.5%' in row 2 is a percentage"),
        (
            rows("date,note,x", [f"{day},{note}" for day, note in zip(DAYS, ["a", '"b', "c", '"d'], strict=True)]),
            "row 3 opens a quote",
        ),
        ("area,2001,2002,2003,2004\nA,1.5,2.5,4.25,3.5\nB;1.5;2.5;4.25;3.5\n", "row 3 is not split"),
        ("area,2001,2002,2003\nA,1.5,2.5,4,250.5\n", "row 2 has 5 cells where the header has 4"),
        (
            rows("date,x", pd.date_range("1900", periods=104, freq="YS").strftime("%d.%m.%y"), values=X * 26),
            "no century",
        ),
    ],
)
def test_what_no_option_can_mend_is_named(text, cause):
    with pytest.raises(bd.ReadError, match=cause):
        read(text)


def test_an_archive_gives_its_table_and_not_its_notes():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("API.CSV", rows("date,x", DAYS))
        for name in "Metadata_API.csv", "README.txt", "__MACOSX/._API.csv", "logo.png":
            archive.writestr(name, "1\n2\n3\n")
    with pytest.warns(bd.DataNotice, match="Read 'API.CSV' from the archive"):
        assert read(file.getvalue()).tolist() == X


def test_a_stata_panel_is_picked_by_its_labels():
    frame = pd.DataFrame({"area": pd.Categorical(["Peru", "Chad"] * 4), "year": sorted([*range(2001, 2005)] * 2)})
    frame.assign(x=[each for x in X for each in (x, 7.125)]).to_stata(file := io.BytesIO(), write_index=False)
    assert read(file.getvalue(), where={"area": "Peru"}).to_dict() == dict(zip(range(2001, 2005), X, strict=True))


def test_a_workbook_of_two_tables_asks_for_its_sheet_and_its_own_dates_need_no_form():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for sheet, values in (book.active, X[::-1]), (book.create_sheet("Prices"), X):
        for row in ("date", "x"), *zip(["01~01~2021", *pd.to_datetime(DAYS[1:])], values, strict=True):
            sheet.append(row)
    book.save(file)
    for options, cause in ({}, "choose one of 'Sheet', 'Prices'"), ({"sheet": 2, "separator": ";"}, "not text"):
        with pytest.raises(bd.ReadError, match=cause):
            read(file.getvalue(), **options)
    found = read(file.getvalue(), sheet=2, date_format="%d~%m~%Y")
    assert found.to_dict() == dict(zip(pd.to_datetime(DAYS), X, strict=True))


@pytest.mark.parametrize("cells", [[44197 + k for k in range(4)], [1609459200 + 86400 * k for k in range(4)]])
def test_serials_and_unix_times_are_known_without_a_telling_name(cells):
    found = read(rows("a,x", cells[::-1], values=X[::-1]))
    assert list(found.items()) == list(zip(pd.to_datetime(DAYS), X, strict=True))


def test_a_week_past_the_last_is_no_date():
    with pytest.raises(bd.ReadError, match="'2021-W54' in row 5 is not a date"):
        read(rows("week,x", [f"2021-W{week}" for week in (50, 51, 52, 54)]))


WALK = np.random.default_rng(3).standard_normal(60).cumsum()
PERIODS = pd.period_range("2001-01", periods=60, freq="M")


@pytest.mark.parametrize(
    "index",
    [
        PERIODS.strftime("%b %Y"),
        PERIODS.to_timestamp().date,
        PERIODS.year * 100 + PERIODS.month,
        pd.RangeIndex(1950, 2010),
        pd.MultiIndex.from_arrays([PERIODS.strftime("%b"), PERIODS.year]),
        pd.MultiIndex.from_arrays([["Peru"] * 60, PERIODS.strftime("%YM%m")]),
    ],
    ids=["text", "dates", "codes", "years", "month and year", "one country"],
)
def test_a_series_that_its_index_shows_to_be_newest_first_is_not_tested_backwards(index):
    wanted = bd.dickey_fuller_test(WALK, lags=0).statistic
    assert bd.dickey_fuller_test(pd.Series(WALK, index), lags=0).statistic == wanted
    assert bd.dickey_fuller_test(pd.Series(WALK, index)[::-1], lags=0).statistic == wanted
