"""Whole layouts as agencies publish them, packed files, and limits."""

import gzip
import io
import json
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import besseldist as bd
from besseldist.reading import sources

DOWNLOADS = Path(__file__).parents[1] / "data" / "downloads"
CASES = json.loads((DOWNLOADS / "expected.json").read_text())
PLAIN = "year,x\n2001,1.5\n2002,2.5\n2003,2.25\n"


def read(path, **options):
    return [round(value, 2) for value in bd.read_series(path, **options)]


@pytest.mark.parametrize("name", CASES)
def test_a_download_is_read_or_asked_about(name):
    case = CASES[name]
    assert read(DOWNLOADS / name, **case["options"]) == case["values"]
    if "asks" in case:
        with pytest.raises(bd.ReadError, match=case["asks"]):
            read(DOWNLOADS / name, **case.get("first", {}))


def advice(text):
    """The first option that the error spells out."""
    with pytest.raises(bd.ReadError) as refusal:
        bd.read_series(io.StringIO(text))
    assert "duplicates" not in str(refusal.value)
    flag, value = shlex.split(re.search(r"""--(where|frequency) ("[^"]*"|'[^']*'|[\w=]+)""", str(refusal.value))[0])
    return {"where": dict([value.split("=")])} if flag == "--where" else {"frequency": value}


def test_following_the_advice_gives_one_whole_series():
    series = {"North Macedonia": [1.5, 2.5, 2.0], "Peru": [7.5, 6.5, 8.25]}
    long = "area,year,value\n" + "".join(f"{k},{2001 + t},{x}\n" for k, v in series.items() for t, x in enumerate(v))
    wide = "area,2001,2002,2003\n" + "".join(f"{k},{','.join(map(str, v))}\n" for k, v in series.items())
    mixed = "period,value\n2001,1.5\n2002,2.5\n2003,2.0\n2001 JAN,7.5\n2001 FEB,6.5\n2001 MAR,8.25\n"
    for text in long, wide, mixed:
        assert read(io.StringIO(text), **advice(text)) in series.values()


SPELLINGS = [
    lambda p: p.strftime("%Y-%m-%d"),
    lambda p: p.strftime("%Y%m"),
    lambda p: p.strftime("%Y%b"),
    lambda p: p.strftime("%YM%m"),
    lambda p: p.strftime("%b %Y"),
    lambda p: p.strftime("%d/%m/%Y"),
]
AS_NUMBERS = [  # in a header these could be values
    lambda p: p.strftime("%Y.%m"),
    lambda p: str((p.to_timestamp() - pd.Timestamp("1899-12-30")).days),
    lambda p: str(int(p.to_timestamp().timestamp())),
]


@settings(max_examples=300)
@given(st.integers(0, 2**32))
@pytest.mark.slow
def test_a_random_layout_gives_its_values_and_months_and_asks_only_which_of_two_series(seed):
    rng = np.random.default_rng(seed)

    def pick(*items):
        return items[rng.integers(len(items))]

    values = (pick(3, 50, 2000) + rng.standard_normal(rng.integers(5, 40)).cumsum()).round(2).tolist()
    months = pd.period_range(f"{rng.integers(1985, 2020)}-03", periods=len(values), freq="M")
    layout, options = pick("long", "swapped", "panel", "across"), {}
    times = list(map(pick(*SPELLINGS, *AS_NUMBERS * (layout != "across")), months))
    separator, mark = pick((",", "."), (";", ","), ("\t", "."), ("|", "."))
    cells = [f"{x:.2f}".replace(".", mark) + pick("", "", "", "", "", "", " p", " (r)") for x in values]
    pairs, names = (
        list(zip(times, cells, strict=True))[:: pick(1, -1)],
        [pick("date", "obs", "Zeit"), pick("x", "2 Yr", "Hours per year")],
    )
    if layout == "across":
        rows = [["area", *(t for t, _ in pairs)], ["B", *("9" for _ in pairs)], ["A", *(x for _, x in pairs)]]
    elif layout == "panel":
        rows = [["area", *names], *(row for t, x in pairs for row in (["B", t, "9"], ["A", t, x]))]
    else:
        rows = [row[:: 1 if layout == "long" else -1] for row in [names, *pairs]]
    lines = [*pick([], ["A title", ""]), *map(separator.join, rows), *pick([], ["", "Source: made up"])]
    data = pick("\n", "\r\n").join(lines).encode(pick("utf-8", "utf-8-sig", "utf-16"))
    data = pick(data, gzip.compress(data))
    if layout in ("across", "panel"):
        with pytest.raises(bd.ReadError, match=r"^(?=.*--where .?area=).{,500}$"):
            bd.read_series(io.BytesIO(data))
        options = {"where": {"area": "A"}}
    found = bd.read_series(io.BytesIO(data), **options)
    assert found.tolist() == values
    spelled = [f"{date:.2f}" if isinstance(date, float) else date.strftime("%Y.%m") for date in found.index]
    assert spelled == months.strftime("%Y.%m").tolist()


@pytest.mark.parametrize("spelling", AS_NUMBERS)
def test_a_header_of_numbers_that_could_be_values_is_not_guessed_at(spelling):
    header = ",".join(map(spelling, pd.period_range("2001-03", periods=4, freq="M")))
    with pytest.raises(bd.ReadError, match="several columns hold numbers"):
        bd.read_series(io.StringIO(f"area,{header}\nB,9,9,9,9\nA,1.5,2.5,4.25,3.5\n"))


def test_zip_and_stata_files_are_read_and_other_formats_are_named():
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("folder/a.csv", PLAIN)
    pd.DataFrame({"when": pd.to_datetime(["2003", "2002", "2001"]), "x": [2.25, 2.5, 1.5]}).to_stata(
        "a.dta", write_index=False
    )
    assert read("a.zip") == read("a.dta") == [1.5, 2.5, 2.25]
    for opening, name in (b"%PDF-1.7\n", "PDF"), (b"PAR1\0\0", "Parquet"):
        with pytest.raises(bd.ReadError, match=name):
            bd.read_series(io.BytesIO(opening + bytes(100)))


def test_the_size_limit_is_on_what_a_file_unpacks_to(monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 10_000)
    with pytest.raises(bd.ReadError, match="MB"):
        bd.read_series(io.BytesIO(gzip.compress(b"1\n" * 10_000)))


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in [("year", "x"), (2001, 1.5), (2002, 2.5), *rows, (2004, 2.25)]:
        book.active.append(row)
    return book


@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "#DIV/0!"), ("=B2+B3", "formula")])
def test_a_cell_with_no_value_gets_a_notice(cell, words):
    workbook((2003, cell)).save("a.xlsx")
    with pytest.warns(bd.DataNotice, match=words):
        assert read("a.xlsx") == [1.5, 2.5, 2.25]


def test_a_stray_last_cell_costs_nothing_and_a_damaged_workbook_gets_a_sentence():
    (book := workbook()).active["XFD1048576"] = " "
    book.save("a.xlsx")
    assert read("a.xlsx") == [1.5, 2.5, 2.25]
    with pytest.raises(bd.ReadError, match="damaged"):
        bd.read_series(io.BytesIO(Path("a.xlsx").read_bytes()[:-200]))


def test_many_columns_neither_slow_a_read_nor_lengthen_a_message():
    assert len(read(io.StringIO("".join(f"{1700 + k},{k % 7}.5" + "," * 16_000 + "\n" for k in range(300))))) == 300
    with pytest.raises(bd.ReadError) as refusal:
        bd.read_series(
            io.StringIO(
                pd.DataFrame(np.random.default_rng(0).random((9, 3000))).add_prefix("series ").to_csv(index=False)
            )
        )
    assert len(str(refusal.value)) < 500


@pytest.fixture(scope="module")
def long_lines():
    days = pd.date_range("1990-01-01", periods=120_000, freq="h")[::-1]
    return [f"{day},{k % 997}.25" for k, day in enumerate(days)]


@pytest.mark.parametrize(
    ("cell", "outcome"), [("", None), ("12.5 p", 12.5), ("twelve", "row 70,?002"), ("1,2", "70,?002")]
)
def test_every_row_of_a_long_file_is_checked(long_lines, cell, outcome):
    lines, values = list(long_lines), [k % 997 + 0.25 for k in range(len(long_lines))]
    lines[70_000], values[70_000] = f"{lines[70_000][:19]},{cell}", outcome
    text = io.StringIO("\n".join(["time,x", *lines]))
    if isinstance(outcome, str):
        with pytest.raises(bd.ReadError, match=outcome):
            bd.read_series(text)
    else:
        assert bd.read_series(text).tolist() == [x for x in values[::-1] if x is not None]
