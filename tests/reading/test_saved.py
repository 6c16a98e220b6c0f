"""Files as agencies and spreadsheets save them: parts written once, quoted lines, dashes, and other workbooks."""

import datetime as dt
import io
import re
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.chart import LineChart, Reference

import besseldist as bd
from besseldist.cli import main

Y = (50 + np.random.default_rng(0).standard_normal(70).cumsum()).round(2).tolist()
MONTHS, DAYS = pd.period_range("2018-11", periods=70, freq="M"), pd.bdate_range("2019-11-06", periods=70)


def read(content, *column, **options):
    return bd.read_series(io.BytesIO(content.encode() if isinstance(content, str) else content), *column, **options)


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def once(rows, count):
    """With each of the first columns blank where it repeats the row above."""
    above = [[None] * count, *rows]
    return [
        ["" if k < count and row[: k + 1] == last[: k + 1] else cell for k, cell in enumerate(row)]
        for row, last in zip(rows, above, strict=False)
    ]


ROMAN = ["I", "II", "III", "IV"]
QUARTERS = pd.period_range("2001Q3", periods=70, freq="Q")
PARTS = {
    "named months": ("Year,Month,x", MONTHS, lambda t: [t.year, t.strftime("%B")], 1),
    "numbered months": (",,x", MONTHS, lambda t: [t.year, t.month], 1),
    "quarters": (",,x", QUARTERS, lambda t: [t.year, f"Q{t.quarter}"], 1),
    "Roman quarters": ("Jahr,Quartal,x", QUARTERS, lambda t: [t.year, ROMAN[t.quarter - 1]], 1),
    "days": ("Closing day,,,x", DAYS, lambda t: [t.year, t.strftime("%b"), t.day], 2),
    "numbered days": (",,,x", DAYS, lambda t: [t.year, t.month, t.day], 2),
    "days of one year": ("year,month,day,x", DAYS + pd.Timedelta(days=70), lambda t: [t.year, t.month, t.day], 2),
}


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("name", PARTS)
def test_a_year_or_a_month_may_be_written_once(name, step):
    header, times, cells, count = PARTS[name]
    rows = [[*cells(time), y] for time, y in zip(times, Y, strict=True)][::step]
    assert list(read(table(header, once(rows, count))).items()) == list(zip(times, Y, strict=True))


def test_years_may_fall_while_their_months_rise():
    rows = sorted(([t.year, t.strftime("%b"), y] for t, y in zip(MONTHS, Y, strict=True)), key=lambda row: -row[0])
    assert read(table("year,month,x", once(rows, 1))).tolist() == Y


def test_a_blank_that_cannot_mean_the_year_above_is_asked_about():
    rows = [[t.year if t.month == 1 else "", t.strftime("%b"), y] for t, y in zip(MONTHS[:63], Y, strict=False)]
    with pytest.raises(bd.ReadError, match="blank cells may not mean"):
        read(table("year,month,x", rows[::-1]))


@pytest.mark.parametrize(
    "cells", [lambda t: [t.strftime("%b"), t.day], lambda t: [t.year, "x"]], ids=["no year", "no part"]
)
def test_a_part_of_a_calendar_that_runs_backward_is_asked_about(cells):
    rows = [[*cells(time), y] for time, y in zip(DAYS, Y, strict=True)]
    assert read(table(",,x", once(rows, 1)), "x").tolist() == Y
    with pytest.raises(bd.ReadError, match="newest first"):
        read(table(",,x", once(rows[::-1], 1)), "x")


YEARS = range(1950, 2020)
SPELLINGS = {
    "1990:1": (QUARTERS, lambda t: f"{t.year}:{t.quarter}"),
    "quarters as 1990:01": (QUARTERS, lambda t: f"{t.year}:{t.quarter:02}"),
    "1990:01": (MONTHS, lambda t: f"{t.year}:{t.month:02}"),
    "months as 1990:1": (MONTHS, lambda t: f"{t.year}:{t.month}"),
    "2020 IV": (QUARTERS, lambda t: f"{t.year} {ROMAN[t.quarter - 1]}"),
    "IV/2020": (QUARTERS, lambda t: f"{ROMAN[t.quarter - 1]}/{t.year}"),
    "2020 XII": (
        MONTHS,
        lambda t: f"{t.year} {[*ROMAN, 'V', 'VI', 'VII', 'VIII', 'IX', 'X', 'XI', 'XII'][t.month - 1]}",
    ),
    "1997-98": (YEARS, lambda t: f"{t}-{(t + 1) % 100:02}"),
    "2001-02": (range(2001, 2011), lambda t: f"{t}-{(t + 1) % 100:02}"),
    "1997/1998": (YEARS, lambda t: f"{t}/{t + 1}"),
    "with a long dash": (YEARS, lambda t: f"{t}\u2013{(t + 1) % 100:02}"),
    "months that pass 2001-02": (pd.period_range("2001-01", periods=15, freq="M"), str),
}


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("name", SPELLINGS)
def test_the_whole_column_says_what_a_date_means(name, step):
    times, spelled = SPELLINGS[name]
    rows = [[spelled(time), y] for time, y in zip(times, Y, strict=False)]
    assert list(read(table("when,x", rows[::step])).items()) == list(zip(times, Y, strict=False))


def test_a_split_year_that_does_not_follow_is_no_date():
    with pytest.raises(bd.ReadError, match="'1999-03' in row 4 is not a date"):
        read("year,x\n1997-98,1.5\n1998-99,2.5\n1999-03,3.5\n2000-01,4.5\n")


def test_roman_numerals_under_another_name_tell_series_apart():
    rows = [[2000 + k // 4, ROMAN[k % 4], y] for k, y in enumerate(Y[:40])]
    with pytest.raises(bd.ReadError, match="4 series"):
        read(table("year,class,x", rows))


@pytest.mark.parametrize("line", ['"{},{}"', '"""{}"",""{}"""', '"{};{}";;', '"{}\t{}"'])
def test_each_whole_line_may_be_in_quotes(line):
    lines = [line.format(*row) for row in [("month", "x"), *zip(MONTHS, Y, strict=True)]]
    assert list(read("\r\n".join(lines)).items()) == list(zip(MONTHS, Y, strict=True))


@pytest.mark.parametrize("header", ["", '"Price, EUR"\n'])
def test_a_quoted_number_with_a_comma_stays_one_number(header):
    assert read(header + "".join(f'"{y:.2f}"\n'.replace(".", ",") for y in Y)).tolist() == Y


@pytest.mark.parametrize("separator", ["\t", " ", ",", ", ", ";"])
@pytest.mark.parametrize("values", [Y, [round(100 * y) for y in Y]], ids=["decimals", "whole"])
def test_a_series_may_lie_on_one_line(values, separator):
    line = separator.join(map(str, values))
    assert read(line).tolist() == values
    named = read(f"Timber prices\n\nspruce{separator}NA{separator}{line}\n")
    assert (named.name, named.tolist()) == ("spruce", values)


def test_one_row_under_a_header_is_still_one_observation():
    with pytest.raises(bd.ReadError, match="several columns"):
        read("a,b,c,d,e\n1.5,2.5,3.5,4.5,5.5\n")


CHANGES = "year;change\n2001;.\n2002;0.3\n2003;-\n2004;-0.2\n2005;0.1\n"


def test_a_dash_beside_another_mark_has_two_readings(capsys, tmp_path):
    with pytest.raises(bd.ReadError, match=r"row 4 may mean zero.*zero.*missing"):
        read(CHANGES)
    assert read(CHANGES, zero="-").tolist() == [0.3, 0, -0.2, 0.1]
    assert read(CHANGES, missing="-").tolist() == read(CHANGES.replace(";.", ";")).tolist() == [0.3, -0.2, 0.1]
    with pytest.raises(bd.ReadError, match="both"):
        read(CHANGES, zero="-", missing="-")
    (tmp_path / "a.csv").write_text(table("x,y", [[".", 1], ["-", 1], *([round(y - 50, 2), 1] for y in Y)]))
    assert main(["test", "a.csv", "--column", "x", "--test", "kpss", "--zero", "-", "-f", "json"]) == 0
    assert '"nobs": 71' in capsys.readouterr().out


def test_the_other_mark_may_be_in_another_column_and_a_series_far_from_0_has_no_zeros():
    text = "year,a,b\n2001,..,100.5\n2002,1.5,\u2013\n2003,-,101.5\n2004,0.5,100.25\n"
    assert read(text, "b").tolist() == [100.5, 101.5, 100.25]
    with pytest.raises(bd.ReadError, match="may mean zero"):
        read(text.replace("10", ""), "b")


def test_long_names_are_cut_to_what_differs_and_can_be_given_so():
    names = [f"Index of rents for dwellings of all kinds in {town} against the year before" for town in ("Ayr", "Rye")]
    text = table(",".join(["month", *names]), zip(MONTHS, Y, Y[::-1], strict=True))
    with pytest.raises(bd.ReadError, match=r"Ayr.*Rye") as question:
        read(text)
    assert [read(text, choice).name for choice in re.findall(r"'(.*?)'", str(question.value))] == names


ROWS = [["Prices"], [], ["day", "x"], *([day.date(), y] for day, y in zip(DAYS, Y, strict=True))]


def xlsx(rows=ROWS, before=lambda book: None, spoil=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None, *row])
    before(book)
    book.save(file)
    if spoil is None:
        return file.getvalue()
    with zipfile.ZipFile(file) as source, zipfile.ZipFile(spoilt := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(*spoil))
    return spoilt.getvalue()


def xls(rows=ROWS):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Data"), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j + 1, cell, dated if isinstance(cell, dt.date) else xlwt.Style.default_style)
    book.add_sheet("Notes").write(0, 0, "Made up")
    book.save(file)
    return file.getvalue()


def ods(rows=ROWS):
    frame = pd.DataFrame([[None, *row, None, None][:3] for row in rows])
    frame.to_excel(file := io.BytesIO(), engine="odf", header=False, index=False)
    return file.getvalue()


SETTING, STYLE = (b"<sheetPr", b'<sheetPr synchVertical="1"'), (b"<cellStyle ", b'<cellStyle odd="1" ')
BOOKS = {
    "xls": xls,
    "ods": ods,
    "setting": lambda rows: xlsx(rows, spoil=SETTING),
    "style": lambda rows: xlsx(rows, spoil=STYLE),
}


@pytest.mark.parametrize("kind", BOOKS)
def test_a_workbook_that_openpyxl_cannot_read_keeps_its_dates_rows_and_columns(kind):
    rows = [[], [], *ROWS]
    assert list(read(BOOKS[kind](rows), 3).items()) == list(zip(DAYS, Y, strict=True))
    with pytest.raises(bd.ReadError, match="'oops' in row 9"):
        read(BOOKS[kind]([*rows[:8], [rows[8][0], "oops"], *rows[9:]]))
    with pytest.raises(bd.ReadError, match="damaged"):
        read(BOOKS[kind](rows)[:700])


def test_a_stray_cell_that_would_abort_calamine_gets_a_sentence():
    def stray(book):
        book.active["XFD1048576"] = "x"

    with pytest.raises(bd.ReadError, match="limit on memory"):
        read(xlsx(before=stray, spoil=SETTING))


@pytest.mark.parametrize("spoil", [None, SETTING], ids=["openpyxl", "calamine"])
def test_a_very_hidden_sheet_is_no_candidate_and_positions_follow_the_tabs(spoil):
    def others(book):
        (secret := book.create_sheet("Macro", 0)).sheet_state = "veryHidden"
        for y in Y[::-1]:
            secret.append([y])
        (chart := LineChart()).add_data(Reference(secret, 1, 1, 1, 9))
        book.create_chartsheet("Chart", 0).add_chart(chart)
        book.active = 2

    data = xlsx(before=others, spoil=spoil)
    assert read(data).tolist() == read(data, sheet=2).tolist() == read(data, sheet="macro").tolist()[::-1] == Y
    for position in 1, 3:
        with pytest.raises(bd.ReadError, match="choose one of 'Sheet' with"):
            read(data, sheet=position)


@pytest.mark.parametrize(("opening", "name"), [(b"New MicroTSP Workfile", "EViews"), (b"Other\0", "neither text nor")])
def test_a_binary_file_is_not_asked_for_its_encoding(opening, name):
    with pytest.raises(bd.ReadError, match=name):
        read(opening + bytes(2000) + b"\xd8\xd8\0\0" * 9)


def test_the_example_is_read_without_a_word():
    with warnings.catch_warnings(action="error"):
        assert len(bd.read_series(bd.example_path())) == 203


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("1,5, 2,5, 3,1, 4,7, 2,2", {}, [1.5, 2.5, 3.1, 4.7, 2.2]),
        ("1,234, 1,250, 1,301, 1,022", {"decimal": "."}, [1234, 1250, 1301, 1022]),
        ("2001, 1990, 2040, 1875", {}, [2001, 1990, 2040, 1875]),
        ('"Price,EUR"\n"50,4"\n"50,0"\n"51,9"\n"52,2"', {}, [50.4, 50, 51.9, 52.2]),
        ('"Preis,EUR"\n"1,5"\n"2,7"\n"3,1"\n"4,9"', {}, [1.5, 2.7, 3.1, 4.9]),
        ('"Sales,total"\n"5,040.00"\n"5,000.00"\n"6,190.00"', {}, [5040, 5000, 6190]),
        ('"Year,Count"\n"1990,54"\n"1991,50"\n"1992,59"', {}, [54, 50, 59]),
        ("Year,Growth,W\n1990,-,3\n1991,-0.4,n/a\n1992,1.9,5", {"column": "Growth"}, [-0.4, 1.9]),
        (
            "Event year,n,V\n2015,1,5.4\n" + "".join(f",{k},5.5\n" for k in range(2, 30)),
            {"column": "V"},
            [5.4] + [5.5] * 28,
        ),
    ],
)
def test_a_file_that_only_resembles_a_saved_kind_is_read_as_it_is(text, options, values):
    assert bd.read_series(io.StringIO(text), **options).tolist() == values


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("2001 5.1 2002 5.3 2003 4.9 2004 5.5", {}),
        ("2020,50.4,50.0,51.9,52.2", {}),
        ("1990 1.1 2.2 3.3 4.4 1991 5.5 6.6 7.7 8.8", {}),
        ("1990,3.1,1995,3.4,2000,3.3,2005,3.9", {}),
        ("1990.25 3.1 1990.5 3.4 1990.75 3.3 1991 3.9", {}),
        ("1990,131 1991,139 1992,197 1993,150", {"decimal": ","}),
        ("1 234,5 1 345,6 1 456,7 1 567,8", {"decimal": ","}),
        ("998.5,1,002.6,1,010.7,999.8", {}),
        ("1,234, 1,250, 1,301, 1,022", {}),
        ("1,5,2,5,3,1,7,7", {"decimal": ","}),
    ],
)
def test_one_line_that_may_be_more_than_a_series_is_refused(text, options):
    with pytest.raises(bd.ReadError, match=r"years|decimal|thousands"):
        bd.read_series(io.StringIO(text), **options)
