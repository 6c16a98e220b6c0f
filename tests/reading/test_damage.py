"""A known series in a random layout, whole and with one line damaged."""

import io
import re
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import besseldist as bd

# A | parts the columns of a date.
CALENDARS = {
    "Y": {"Year": ["%Y", "%Y-01-01", "31/12/%Y"]},
    "Q": {"Quarter": ["%YQ%q", "%Y-Q%q", "Q%q %Y", "%Y Q%q"], "Year|Quarter": ["%Y|%q", "%Y|Q%q"]},
    "M": {
        "Month": ["%Y-%m", "%YM%m", "%b %Y", "%Y%m", "%m/%Y", "%m.%Y", "%Y %b", "%Y-%m-%d", "%B %Y"],
        "Year|Month": ["%Y|%m", "%Y|%b"],
        "Yr|Mn": ["%Y|%m"],
    },
    "D": {
        "Date": ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%d %b %Y", "%d-%b-%y", "%Y%m%d"],
        "Day": ["%B %d, %Y", "%Y/%m/%d"],
        "Year|Month|Day": ["%Y|%m|%d"],
    },
    "h": {"Time": ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ"], "Date|Time": ["%Y-%m-%d|%H:%M"]},
}
LONGEST = {"Y": 250, "Q": 800, "M": 2500, "D": 6000, "h": 6000}


@dataclass
class Written:
    """The rows of observations are `lines[top : top + len(rows)]`."""

    values: list
    options: dict
    lines: list
    top: int
    rows: list
    separator: str
    time: int | None  # the column of a row's date
    value: int
    held: list  # each row's place among the values, or None if it is of another series

    def join(self, cells):
        if self.separator == " ":
            return "".join(f"{cell:>30}" for cell in cells)
        return self.separator.join(f'"{cell}"' if self.separator in cell else cell for cell in cells)


def pick(rng, *items):
    return items[rng.integers(len(items))]


def write(rng):
    frequency = pick(rng, *CALENDARS)
    count = min(pick(rng, 14, 24, 24, 24, 60, 250, 250, 250, 6000) + int(rng.integers(8)), LONGEST[frequency])
    periods = pd.period_range(
        end=f"{rng.integers(1995, 2024)}-{rng.integers(1, 13):02}-20", periods=count, freq=frequency
    )
    names, forms = pick(rng, *CALENDARS[frequency].items())
    names, times = names.split("|"), [text.split("|") for text in periods.strftime(pick(rng, *forms))]
    if is_bare := rng.random() < 0.1:
        names, times = [], [[]] * count

    digits, (separator, mark) = pick(rng, 0, 1, 2, 2, 4), pick(rng, ",.", ",.", ";,", ";.", "\t.", "\t,", "|.", " .")
    level, spread = pick(rng, (0, 3), (50, 1), (95, 4), (2000, 30), (350_000, 5000))
    values = (level + spread * rng.standard_normal(count).cumsum()).round(digits).tolist()
    grouped = "," * bool(digits and rng.random() < 0.2)
    marks = str.maketrans(".,", ",." if mark == "," else ".,")
    cells = [f"{x:{grouped}.{digits}f}".translate(marks) for x in values]

    header, rows = [*names, "Price"], [[*time, cell] for time, cell in zip(times, cells, strict=True)]
    held, time, value, options = list(range(count)), None if is_bare else 0, len(names), {}
    if not is_bare and rng.random() < 0.3:
        rows, held = rows[::-1], held[::-1]
    match pick(rng, "plain", "plain", "second series", "status", "panel"):
        case "second series":
            header, options = [*header, "Volume"], {"column": "price"}
            rows = [[*row, str(rng.integers(100, 900))] for row in rows]
        case "status":
            header, rows = [*header, "Status"], [[*row, pick(rng, "final", "draft")] for row in rows]
        case "panel" if not is_bare:
            header, options, time, value = ["Area", *header], {"where": {"Area": "Peru"}}, 1, value + 1
            rows = [each for row in rows for each in (["Peru", *row], ["Chad", *row[:-1], "7"])]
            held = [each for place in held for each in (place, None)]

    above = pick(rng, [], [], ["Retail prices", ""], ["# made up"], ["Table 3. Prices in 2015 dollars", "Unit: index"])
    below = pick(rng, [], [], ["", "Source: made up"], ["Last updated 5 March 2024"])
    found = Written(values, options, [], len(above) + 1, rows, separator, time, value, held)
    found.lines = [*above, found.join(header), *map(found.join, rows), *below]
    return found


def damage(file, rng):
    """Spoil a row of the series, and give its line's number. A reader could still tell which value is lost."""
    places = [k for k, place in enumerate(file.held) if place is not None]
    k = pick(rng, places[0], places[-1], *rng.choice(places, 4).tolist())
    cells, line = list(file.rows[k]), file.lines[file.top + k]

    def with_cell(column, text):
        return file.join([*cells[:column], text, *cells[column + 1 :]])

    spoilt = [with_cell(file.value, text) for text in ("########", f"{cells[file.value]}x7")]
    spoilt.append(f'"{line.strip()}' if line.lstrip()[0] != '"' else line.replace('"', "", 1))
    if file.time is not None:
        date = cells[file.time]
        spoilt += [with_cell(file.time, text) for text in ("########", "", f"{date} revised", f"{date[:-1]}?")]
        spoilt.append(pick(rng, *(other for other in ";\t|" if other != file.separator)).join(cells))
    file.lines[file.top + k] = pick(rng, *spoilt)
    return file.top + k + 1


def outcome(file):
    with warnings.catch_warnings(action="ignore"):
        try:
            return bd.read_series(io.StringIO("\n".join(file.lines) + "\n"), **file.options).tolist()
        except bd.ReadError as question:
            return str(question)


@pytest.mark.parametrize("count", [100, pytest.param(1000, marks=pytest.mark.study)])
def test_nearly_every_whole_file_is_read_and_none_is_misread(count):
    asked = 0
    for seed in range(count):
        file = write(np.random.default_rng(seed))
        found = outcome(file)
        asked += isinstance(found, str)
        assert isinstance(found, str) or found == file.values, seed
    assert asked <= count / 20


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_a_damaged_line_is_read_right_or_named(seed):
    check_damage(seed)


@pytest.mark.study
def test_so_is_each_of_a_thousand_more():
    for seed in range(1000):
        check_damage(seed)


def check_damage(seed):
    file = write(rng := np.random.default_rng(seed))
    whole = outcome(file)
    line = damage(file, rng)
    found = outcome(file)
    if isinstance(found, str):
        assert re.search(rf"\brow {line}\b", found) or isinstance(whole, str)
    else:
        assert found == file.values
