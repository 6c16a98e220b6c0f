"""Kinds of file that invite a wrong reading, each at three lengths. A question's advice is followed."""

import io
import re
import zipfile
from dataclasses import dataclass, field

import numpy as np
import openpyxl
import pandas as pd
import pytest

import besseldist as bd

MONTHS = list(pd.period_range("2001-01", "2001-12", freq="M").strftime("%b"))
KINDS = {}


@dataclass
class File:
    """If it `asks`, the message matches that and names each option of the `remedy`. With none, the file is damaged."""

    content: object
    options: dict = field(default_factory=dict)
    asks: str = ""
    remedy: dict | None = None
    values: list | None = None  # unless they are those that it was given


def kind(write):
    KINDS[write.__name__] = write
    return write


def days(y, form="%Y-%m-%d", start="2001-01-01"):
    return pd.date_range(start, periods=len(y)).strftime(form)


def months(y):
    return pd.period_range(end="2019-12", periods=len(y), freq="M")


def table(header, *columns, separator=","):
    return [*header.splitlines(), *(separator.join(map(str, row)) for row in zip(*columns, strict=True))]


def commas(y):
    return [str(x).replace(".", ",") for x in y]


def years_of(y):
    """Each year with its twelve values."""
    return [(2020 - len(y) // 12 + k // 12, y[k : k + 12]) for k in range(0, len(y), 12)]


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def archive(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return file.getvalue()


@kind
def opening_in_may(y):
    return File(table("date,v", days(y, "%d %b %Y", "2001-05-01"), y))


@kind
def one_date_in_another_form(y):
    dates = list(days(y))
    dates[-3] = days(y, "%d %B %Y")[-3]
    return File(table("date,v", dates, y))


@kind
def stacked_tables(y):
    lines = [*table("date,v", days(y), y), "", *table("date,w", days(y), y[::-1])]
    return File(lines, asks="2 tables", remedy={"where": {"block": 1}})


@kind
def fixed_width_that_a_large_value_fills(y):
    counts = [int(100 * x) % 97 + 60 * (k % 11 > 8) for k, x in enumerate(y)]
    return File([f"{time}{count:4}" for time, count in zip(days(y, "%Y%m%d"), counts, strict=True)], values=counts)


@kind
def changed_separator(y):
    lines = table("date,v", days(y), y)
    return File([*lines[:11], *(line.replace(",", ";") for line in lines[11:15]), *lines[15:]], asks="row 12 is not")


@kind
def separator_that_changes_for_good(y):
    lines = table("date,v", days(y), y)
    return File([*lines[:-5], *(line.replace(",", ";") for line in lines[-5:])], asks=f"row {len(y) - 3} is not")


@kind
def month_dot_year(y):
    return File(table("Datum;Wert", months(y).strftime("%m.%Y"), commas(y), separator=";"))


@kind
def yymmdd_across_2000(y):
    lines = table("Date,v", days(y, "%y%m%d", "1999-12-15"), y)
    return File(lines, asks="'000101' in row 19", remedy={"date_column": "none"})


@kind
def weeks_of_a_season(y):
    lines = table("Week,v", [(39 + k) % 52 + 1 for k in range(len(y))], y)
    return File(lines, asks="row 15|repeated", remedy={"date_column": "none"})


@kind
def values_named_t(y):
    return File(table("n,T", range(1, len(y) + 1), y))


@kind
def fiscal_grid(y):
    lines = [",".join(["Year", *MONTHS[9:], *MONTHS[:9]]), *(",".join(map(str, [k, *v])) for k, v in years_of(y))]
    return File(lines, asks="fiscal year", remedy={"date_column": "none"})


@kind
def panel_whose_values_look_like_years(y):
    deaths = [1523 + int(100 * x) % 400 for x in y[:250]]
    lines = table(
        "Entity,Code,Year,Deaths",
        *([word] * len(deaths) for word in ("Peru", "PER")),
        range(1770, 2020)[-len(deaths) :],
        deaths,
    )
    lines += [line.replace("Peru,PER", "Chad,TCD") for line in lines[1:]]
    return File(lines, asks="2 series", remedy={"where": {"Code": "PER"}}, values=deaths)


@kind
def years_over_quarters(y):
    y = y[:1200]
    years = [cell for k in range(len(y) // 4) for cell in (1720 + k, "", "", "")]
    rows = ["", *years], ["", *["Q1", "Q2", "Q3", "Q4"] * (len(y) // 4)], ["GDP", *y]
    return File([",".join(map(str, row)) for row in rows], values=y)


@kind
def grid_of_two_states(y):
    years = years_of(y)
    lines = [",".join(["State", "Month", *(str(year) for year, _ in years)])]
    for state, shift in ("AUS", 7), ("NSW", 0):
        lines += [",".join([state, name, *(str(v[m] + shift) for _, v in years)]) for m, name in enumerate(MONTHS)]
    return File(lines, asks="2 series", remedy={"where": {"State": "NSW"}})


@kind
def missing_code_with_a_comma(y):
    lines = table("Datum;Wert", days(y, "%d.%m.%Y"), commas([*y[:-2], -999.9, y[-1]]), separator=";")
    return File(lines, asks=f"'-999,9' in row {len(y)}", remedy={"missing": "-999,9"}, values=[*y[:-2], y[-1]])


@kind
def lone_mark_of_thousands(y):
    whole = [900 + int(100 * x) % 99 for x in y[:-1]]
    lines = table("date\tv", days(y), [*whole, "1.204"], separator="\t")
    return File(lines, asks=f"'1.204' in row {len(y) + 1}", remedy={"decimal": ","}, values=[*whole, 1204])


@kind
def position_that_is_also_in_the_metadata(y):
    others = [x + 10 for x in y]
    return File(table("sasdate,A,B,C\nTransform:,5,5,2", days(y, "%m/%d/%Y"), y, others, others), {"column": "2"})


@kind
def quote_left_open(y):
    notes = ['"approx' * (k == 15) for k in range(len(y))]
    return File(table("date,value,note", days(y), y, notes), asks="row 17 opens a quote")


@kind
def date_too_wide_to_show(y):
    lines = table("date,v", [*days(y)[:-1], "########"], y)
    return File(lines, asks=f"row {len(y) + 1} is not a date", remedy={"date_column": "none"})


@kind
def revised_period(y):
    lines = table("month,v", [f"{month}{' revised' * (k == 0)}" for k, month in enumerate(months(y))], y)
    return File(lines, asks="row 2 is not a date", remedy={"date_column": "none"})


@kind
def name_with_a_space(y):
    lines = table("Date Real GDP CPI", days(y), y, [x + 50 for x in y], separator=" ")
    return File(lines, {"column": "GDP"}, "4 words over 3 columns", {"column": "2"})


@kind
def stata_values_with_one_label(y):
    counts, file = [k % 100 for k in range(len(y))], io.BytesIO()
    frame = pd.DataFrame({"date": pd.to_datetime(days(y)), "y": np.array(counts, np.int8)})
    frame.to_stata(file, write_index=False, value_labels={"y": {0: "none"}})
    return File(file.getvalue(), values=counts)


@kind
def dates_half_converted_by_a_spreadsheet(y):
    dates = pd.date_range("2001-01-01", periods=len(y))
    cells = [f"{day:%d/%m/%Y}" if day.day > 12 else day.replace(month=day.day, day=day.month) for day in dates]
    content = workbook([("date", "v"), *zip(cells, y, strict=True)])
    return File(content, asks="swapped some days and months", remedy={"date_column": "none"})


@kind
def archive_whose_table_is_named_like_a_licence(y):
    tables = {"licences_issued.csv": y, "population.csv": y[::-1]}
    content = archive({name: "\n".join(table("date,v", days(y), v)) for name, v in tables.items()})
    return File(content, asks="several files", remedy={"sheet": "licences_issued.csv"})


@kind
def provisional_rows(y):
    lines = [f"{m.year:7}{m.month:4}{x:8.2f}{x - 5:8.2f}" for m, x in zip(months(y), y, strict=True)]
    lines[-3:] = [f"{line}  Provisional" for line in lines[-3:]]
    return File(["Station", "   yyyy  mm    tmax    tmin", f"{'degC':>19}    degC", *lines], {"column": "tmax"})


@kind
def grid_with_a_short_last_year(y):
    lines = ["Year" + "".join(f"{name:>8}" for name in MONTHS)]
    lines += [str(year) + "".join(f"{x:8.2f}" for x in v) for year, v in years_of(y[:-6])]
    return File(lines, values=y[:-6])


@kind
def month_named_mn(y):
    return File(table("Yr,Mn,CO2", months(y).year, months(y).strftime("%m"), y))


@kind
def running_seasons(y):
    seasons = [("DJFMAMJJASONDJ")[month - 1 : month + 2] for month in months(y).month]
    lines = table(" SEAS  YR   ANOM", seasons, months(y).year, y, separator="  ")
    return File(lines, {"column": "ANOM"}, "instead one series", {"date_column": "none"})


@kind
def unnamed_pandas_series_in_its_own_order(y):
    return File(table(",0", days(y), y), {"date_column": "none"})


@kind
def total_under_rows_in_their_own_order(y):
    return File([*table("date,v", days(y), y), f"Total,{sum(y):.2f}"], {"date_column": "none"})


@kind
def week_53_that_iso_lacks(y):
    weeks = [(1900 + (k + 39) // 53, (k + 39) % 53 + 1) for k in range(len(y))]
    return File(table("YEAR,WEEK,ILI", *zip(*weeks, strict=True), y))


@kind
def year_dot_month_across(y):
    return File([",".join(["Sigla", *months(y).strftime("%Y.%m")]), ",".join(map(str, ["BR", *y]))])


@kind
def strict_workbook(y):
    plain = zipfile.ZipFile(io.BytesIO(workbook([("date", "v"), *zip(days(y), y, strict=True)])))
    usual, strict = b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"
    return File(archive({name: plain.read(name).replace(usual, strict) for name in plain.namelist()}), asks="Strict")


@kind
def numbered_labels(y):
    return File(table("label,x", [f"Week {k + 1}" for k in range(len(y))], y))


@kind
def count_of_rows_above_them(y):
    return File([str(len(y)), *table("", days(y), y)])


@kind
def newest_first_in_a_form_that_is_not_read(y):
    y = y[:228]
    lines = table("Mois,x", months(y).strftime("%m/%y")[::-1], y[::-1])
    return File(lines, {"date_column": "Mois"}, "is not a date", {"date_format": "%m/%y"}, y)


@kind
def early_years_of_one_digit(y):
    labels = [f"{k // 12 % 99 + 1}-{MONTHS[k % 12]}" for k in range(len(y))]
    return File(table("Period,x", labels, y), asks="'1-Jan' in row 2", remedy={"date_column": "none"})


@kind
def row_that_lacks_a_middle_cell(y):
    lines = table("date,a,x,z", days(y), y[::-1], y, [7.5] * len(y))
    lines[8] = f"{days(y)[7]},{y[7]},7.5"
    return File(lines, {"column": "x"}, "row 9 lacks a cell")


@kind
def panel_with_each_label_once(y):
    groups = (table("", [label] + [""] * (len(y) - 1), days(y), v) for label, v in (("DE", y[::-1]), ("FR", y)))
    return File(["geo,date,x", *(line for group in groups for line in group)], {"where": {"geo": "FR"}})


def across(y, place, heading):
    names = list(months(y).strftime("%Y-%m"))
    names[place] = heading.format(names[place])
    lines = [",".join(["Country", *names]), ",".join(map(str, ["FR", *y]))]
    return File(lines, asks=f"'{names[place]}' in row 1 is not a date", remedy={"date_column": "none"})


@kind
def first_period_across_revised(y):
    return across(y, 0, "{} revised")


@kind
def last_period_across_provisional(y):
    return across(y, -1, "Provisional {}")


@kind
def period_across_too_wide_to_show(y):
    return across(y, 9, "########")


@kind
def months_down_under_a_revised_year(y):
    years = years_of((y * 2)[:240])
    lines = [",".join(["Month", *(str(year) for year, _ in years)]) + " revised"]
    lines += [",".join([name, *(str(v[m]) for _, v in years)]) for m, name in enumerate(MONTHS)]
    return File(lines, {}, "'2019 revised' in row 1", {"date_column": "none"}, (y * 2)[:240])


@kind
def years_over_roman_quarters(y):
    y = y[:1200]
    years = [cell for k in range(len(y) // 4) for cell in (1720 + k, None, None, None)]
    return File(workbook([[None, *years], [None, *["I", "II", "III", "IV"] * (len(y) // 4)], ["GDP", *y]]), values=y)


@kind
def padded_years_across_beside_other_numbers(y):
    y = y[:60]
    rows = ["Country", "Weight 1900", *range(1950, 1950 + len(y)), "Change 1950-1960"], ["New Zealand", 12.5, *y, 7.5]
    return File(["A title", *("".join(f"{cell:>20}" for cell in row) for row in rows), "1. See note 3"], values=y)


@pytest.mark.parametrize("count", [24, 252, 6000])
@pytest.mark.parametrize("name", KINDS)
def test_an_awkward_file_is_read_or_its_question_leads_to_the_series(name, count):
    y = (200 + np.random.default_rng(count).standard_normal(count).cumsum()).round(2).tolist()
    file = KINDS[name](y)
    data = file.content if isinstance(file.content, bytes) else "\n".join([*file.content, ""]).encode()
    if file.asks:
        with pytest.raises(bd.ReadError, match=file.asks) as question:
            bd.read_series(io.BytesIO(data), **file.options)
        if file.remedy is None:
            return
        for option, value in file.remedy.items():
            advice = f"{option}='none'" if value == "none" else f"{option}="
            assert re.search(rf"\b{advice}", str(question.value))
    found = bd.read_series(io.BytesIO(data), **file.options | (file.remedy or {}))
    assert found.tolist() == (file.values or y)
