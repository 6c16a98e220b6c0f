"""One clean series, saved in the many ways that people save it."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import besseldist as bd

DAYS = pd.bdate_range("2020-12-21", periods=24)
VALUES = np.round(1000 + np.random.default_rng(0).normal(0, 30, 24).cumsum(), 2)


def text(date="%Y-%m-%d", number="{:.2f}".format, sep=",", header=("date", "value"), order=slice(None), days=DAYS):
    rows = [f"{day.strftime(date)}{sep}{number(x)}" for day, x in zip(days, VALUES, strict=True)][order]
    return "\n".join([sep.join(header)] * bool(header) + rows) + "\n"


def column(number="{:.2f}".format, header="value\n"):
    return header + "\n".join(map(number, VALUES)) + "\n"


def german(x):
    return f"{x:,.2f}".translate(str.maketrans(",.", ".,"))


def comma(x):
    return f"{x:.2f}".replace(".", ",")


def read(content, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        series = bd.read_series(
            io.BytesIO(content.encode() if isinstance(content, str) else content), *arguments, **options
        )
    return series, " ".join(str(notice.message) for notice in caught)


def with_row(row, at=5, content=None):
    lines = (content or text()).splitlines()
    return "\n".join([*lines[:at], row, *lines[at:]]) + "\n"


BACK = slice(None, None, -1)
DATED = {
    "clean": text(),
    "no header": text(header=()),
    "crlf": text().replace("\n", "\r\n"),
    "cr": text().replace("\n", "\r"),
    "spaces round cells": text(sep=" , "),
    "trailing separators": text().replace("\n", ",,\n"),
    "excel's hint": "sep=;\n" + text(sep=";", number=comma),
    "titles and footers": "Prices of 2021, in euro\nUnit,EUR\nDigits,2\n\n"
    + text()
    + "\nTotal,24000.5\nSource: us, 2021\n",
    "comments": "# made on 2021-05-01, 12:00\n" + with_row("# a break"),
    "metadata rows": '\ufeff"";S.1;S.1_FLAGS\nStellen;2;\nEinheit;Punkte;\n'
    + text(sep=";", number=comma, header=()).replace("\n", ";\n"),
    "row labels": "\n".join(f"{k - 1 if k else ''},{line}" for k, line in enumerate(text().splitlines())),
    **{f"separator {sep!r}": text(sep=sep) for sep in ["\t", ";", "|", " ", "    "]},
    **{f"decimal comma by {sep!r}": text(sep=sep, number=comma) for sep in ["\t", ";", " "]},
    **{
        codec: text(header=("Datum", "Größe")).encode(codec)
        for codec in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    },
    "german": text("%d.%m.%Y", german, ";"),
    "quoted german": text(number=lambda x: f'"{german(x)}"'),
    "thousands": text(number='"{:,.2f}"'.format),
    "currency": text(number='"${:,.2f}"'.format),
    "swiss": text(number=lambda x: f"{x:,.2f}".replace(",", "'")),
    "french": text(sep=";", number=lambda x: german(x).replace(".", "\u202f")),
    "exponent": text(number="{:.5E}".format),
    **{
        f"dates as {form}": text(f'"{form}"', order=BACK)
        for form in [
            *["%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%m/%d/%Y", "%d/%m/%Y", "%d-%m-%y", "%d-%b-%y", "%d%b%Y", "%b %d, %Y"],
            *["%d %B %Y", "%A, %B %d, %Y", "%Y-%m-%dT00:00:00Z", "%Y-%m-%d 00:00:00-05:00", "%m/%d/%Y 12:00 AM"],
        ]
    },
    "spreadsheet serials": "date,value\n"
    + "\n".join(f"{(d - pd.Timestamp('1899-12-30')).days},{x}" for d, x in zip(DAYS[::-1], VALUES[::-1], strict=True)),
    "year, month and day": text("%Y,%m,%d", header=("Year", "Month", "Day", "value"), order=BACK),
}
UNDATED = {
    "bare": column(header=""),
    "named": column(),
    "title and footer": "Prices in 2021\n\n" + column() + "Source: us\n",
    "decimal comma": column(comma),
    "decimal comma, bare": column(lambda x: comma(x).removesuffix(",00").rstrip("0"), header="") + "NA\n",
    "thousands": column("{:,.2f}".format),
    "spaced thousands": column(lambda x: german(x).replace(".", " ")),
    "counter": "\n".join(f"{k + 1} {x}" for k, x in enumerate(VALUES)),
    "counter and total": "n,value\n" + "\n".join(f"{k},{x}" for k, x in enumerate(VALUES)) + "\nTotal,1234.5\n",
    "years newest first": "\n".join(f"{2020 - k}\t{x}" for k, x in enumerate(VALUES[::-1])),
}


@pytest.mark.parametrize("name", DATED)
def test_a_dated_file_gives_the_clean_series(name):
    series, _ = read(DATED[name])
    assert series.tolist() == VALUES.tolist()
    assert series.index.tolist() == DAYS.tolist()


@pytest.mark.parametrize("name", UNDATED)
def test_an_undated_file_gives_the_clean_values(name):
    assert read(UNDATED[name], **({"decimal": ","} if "comma, bare" in name else {}))[0].tolist() == VALUES.tolist()


@pytest.mark.parametrize("form", ["%Y-%m", "%YM%m", "%b %Y", "%b-%y", "%m/%Y", "%Y%m", "%d/%m/%Y", "%m/%d/%Y"])
def test_months(form):
    months = pd.date_range("1998-11-01", periods=24, freq="MS")
    content = text(form, days=months, order=BACK)
    series, _ = read(content, dayfirst=form.startswith("%d")) if "%d" in form else read(content)
    assert series.tolist() == VALUES.tolist()
    assert [(date.year, date.month) for date in series.index] == [(date.year, date.month) for date in months]


@pytest.mark.parametrize("mark", ["", ".", "NA", "n/a", "#N/A", "null", "NaN", "-", ".."])
def test_rows_with_no_value_are_skipped_and_counted(mark):
    series, notices = read(with_row(f"2020-12-26,{mark}", content=with_row(f"2020-12-27,{mark}")))
    assert series.tolist() == VALUES.tolist()
    assert notices == "Skipped 2 rows with no value."


def test_reordering_is_told_with_its_count_and_a_clean_file_is_quiet():
    assert read(text(order=BACK))[1] == "The 24 rows were newest first, and were put oldest first."
    assert read(text())[1] == ""


def test_a_column_is_chosen_by_name_in_any_case_or_by_position():
    content = text(number=lambda x: f"1.5,{x},7%", header=("Date", "Open", " Adj Close", "Change"))
    for name in "adj close", "ADJ  CLOSE", 3, "3":
        series, _ = read(content, name)
        assert (series.name, series.tolist()) == ("Adj Close", VALUES.tolist())


def test_workbooks_files_standard_input_and_logs(tmp_path, monkeypatch):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame(["About these data", 2021]).to_excel(book, sheet_name="Notes")
        pd.DataFrame({"date": DAYS, "value": VALUES}).to_excel(
            book, sheet_name="Data", startrow=3, startcol=1, index=False
        )
    assert (
        bd.read_series(path).to_dict()
        == bd.read_series(str(path), sheet="data").to_dict()
        == dict(zip(DAYS, VALUES, strict=True))
    )
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text().encode("utf-16"))))
    series = bd.read_series("-", log=True)
    assert (series.name, series.tolist()) == ("log value", np.log(VALUES).tolist())


AMBIGUOUS_DAYS = "date,value\n01/02/2021,1.5\n02/01/2021,2.5\n03/01/2021,3.5\n"
REFUSALS = [
    ("date,v\n2021.8,1\n2021.10,3\n2021.9,2\n2021.11,4\n", "'2021.9' in row 4", {"date_format": "%Y.%m"}),
    (text(number="{0},{0}".format, header=("date", "a", "b")), "several columns.*'a', 'b'.*--column", {"column": "b"}),
    (AMBIGUOUS_DAYS, "day or the month.*row [23].*--dayfirst", {"dayfirst": True}),
    (with_row("2020-12-21,5"), "2020-12-21 is repeated, in rows 2 and 6.*--duplicates", {"duplicates": "first"}),
    (with_row("2020-12-26,closed"), "'closed' in row 6.*--missing", {"missing": "Closed"}),
    (with_row("2020-12-26,-999"), "'-999' in row 6.*--missing", {"missing": -999}),
    (with_row("2020-12-26,inf"), "'inf' in row 6", {"missing": "inf"}),
    (with_row("2020-13-45,5"), "'2020-13-45' in row 6.*--date-format", {"date_column": "none"}),
    (with_row("2021-02-3O,5", at=25), "'2021-02-3O' in row 26", {"skip_footer": 1}),
    (with_row("10O3.5", at=25, content=column()), "'10O3.5' in row 26", {"skip_footer": 1}),
    (text("%y|%j"), "is not a date.*--date-format", {"date_format": "%y|%j"}),
    (text("%d мар %Y", header=("дата", "цена")), "is not a date", {"date_column": "none"}),
    ("date;value\n2021-01-01;1.234\n2021-01-02;1.250\n", "'1.234' in row 2.*--decimal", {"decimal": ","}),
    ('date,value\n2021-01-01,"1,234"\n2021-01-02,"1,250"\n', "'1,234' in row 2.*--decimal", {"decimal": "."}),
    ("987\n1.004\n995\n", "'1.004' in row 2.*--decimal", {"decimal": ","}),
    ("4132,21\n4168,44\n4170,15\n", "one number or two columns.*--decimal", {"decimal": ","}),
    (text(number="{:,.2f}".format), r"row \d+ has more cells than the header", None),
    (text(number=comma), "row 2 has more cells than the header", None),
    (with_row("2020-12-26;5,5", content=text(sep=";")), "decimal point.*row 6.*decimal comma", None),
    (with_row('2020-12-26,"5'), "row 6 opens a quote", None),
    ("a b c\n1.5 2.5 3.5\n1.5 3.5\n1.5 2.5 3.5\n", "row 3 has 2 cells", None),
    ("", "no numbers", None),
    ("date,value\n", "no numbers", None),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "neither text nor", None),
    (b"PK\x03\x04junk", "xlsx", None),
]


@pytest.mark.parametrize(("content", "message", "remedy"), REFUSALS, ids=[message for _, message, _ in REFUSALS])
def test_what_is_ambiguous_names_its_cause_and_the_option_settles_it(content, message, remedy):
    with pytest.raises(ValueError, match=message):
        read(content)
    if remedy:
        assert np.isfinite(read(content, **remedy)[0]).sum() >= 2


def test_the_two_readings_of_ambiguous_days():
    assert read(AMBIGUOUS_DAYS, dayfirst=True)[0].tolist() == [2.5, 3.5, 1.5]
    assert read(AMBIGUOUS_DAYS, dayfirst=False)[0].tolist() == [1.5, 2.5, 3.5]


def test_negative_numbers_and_their_logarithms():
    content = "value\n-1.5\n\u22122.5\n(3.5)\n4.5-\n+5.5\n"
    assert read(content)[0].tolist() == [-1.5, -2.5, -3.5, -4.5, 5.5]
    with pytest.raises(ValueError, match="row 2 is not positive"):
        read(content, log=True)
