"""Tables with time across them, turned so that time runs down: a row for each series, or a grid of years and months."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import dates
from .cells import is_missing, is_number, tidy, unflagged
from .grid import Grid, Request, cell_at
from .layout import Sheet, clean_name, share
from .problems import ReadError, option
from .selection import matches, no_match, several_series

_HEADER_ROWS = 60  # among which a header of periods is sought


def _period(cell: Any, date_format: str | None) -> Any:
    text = str(cell)
    date = dates.parse(
        f"{text[:4]}-{text[4:]}" if re.fullmatch(r"(19|20)\d{4}", text) and not date_format else cell, date_format
    )
    return date if date and date.readings else None


def _periods_in(row: list[Any], date_format: str | None) -> list[int]:
    """The columns of a header that are periods in order, if they make up most of it after its labels."""
    first = next((k for k, cell in enumerate(row[:30]) if is_number(cell) or _period(cell, date_format)), None)
    if first is None or len(row) - first < 2 or not _period(row[first], date_format):
        return []
    found = {k: date for k in range(first, len(row)) if (date := _period(row[k], date_format))}
    filled = [cell for k, cell in enumerate(row) if k >= first and k not in found and cell != ""]
    if len(found) < 3 - bool(first) or len(filled) > len(found) / 2 or any(map(is_number, filled)):
        return []
    if all(map(is_number, (row[k] for k in found))):  # as bare years they must be evenly spaced, or they are values
        years = np.diff(
            [min(date.readings.values()).year * 12 + min(date.readings.values()).month for date in found.values()]
        )
        ordered = np.all(years > 0) or np.all(years < 0)
        return list(found) if ordered and (len(years) > 5 or (len(set(years)) == 1 and first > 0)) else []
    return list(found) if len({tuple(date.readings.values()) for date in found.values()}) > len(found) / 2 else []


def _long_sheet(grid: Grid, names: list[str], rows: list[list[Any]], numbers: list[int]) -> Sheet:
    """The last two columns are the time and the value."""
    width = len(names)
    turned = Grid(rows, numbers, [width] * len(rows), grid.separator)
    return Sheet(turned, rows, numbers, [], width, names, True, [width - 2], [width - 1])


def _label(cell: Any) -> Any:
    return f"{str(cell)[:4]}-{str(cell)[4:]}" if re.fullmatch(r"\d{6}", str(cell)) else cell


def _one_row(grid: Grid, top: int, periods: list[int], where: Mapping[Any, Any]) -> Sheet:
    header = [clean_name(cell) for cell in grid.rows[top]]
    labels = [k for k in range(len(header)) if k not in periods and (k < periods[0] or header[k])]
    packed = "\\" in header[0] and labels[:1] == [0]  # Eurostat's first cell names several keys
    inner = header[0].partition("\\")[0].split(",") if packed else []
    names = [*inner, *(header[k] or str(k + 1) for k in labels[packed:])]
    finder = Sheet(grid, [], [], [], len(names), names)
    wanted = {finder.find(name, "where"): value for name, value in where.items()}

    keys, numbers = [], []
    for block in grid.blocks(Request(grid.numbers[top] + 1, grid.numbers[-1], labels or periods[:1])):
        columns = [block.columns[k] for k in labels]
        if packed:
            split = np.array(
                [[*str(tidy(cell)).split(","), *[""] * len(inner)][: len(inner)] for cell in columns[0]], dtype=object
            )
            columns = [*split.reshape(-1, len(inner)).T, *columns[1:]]
        keys.append(np.array(columns, dtype=object).reshape(len(names), len(block.numbers)).T)
        numbers.append(block.numbers)
    table, places = np.concatenate(keys), np.concatenate(numbers)
    # Rows with nothing under any period, such as footnotes, are no series.
    sampled = dict(zip(grid.numbers, grid.rows, strict=True))
    chosen = np.array(
        [
            n not in sampled
            or any(is_number(cell) or (cell != "" and is_missing(cell)) for cell in sampled[n][periods[0] :])
            for n in places.tolist()
        ],
        bool,
    )
    for k, value in wanted.items():
        chosen &= matches(table[:, k], value)
    if not chosen.any():
        raise no_match(names, wanted, {k: dict.fromkeys(table[:, k]) for k in wanted})
    if chosen.sum() > 1:
        first, second = places[chosen][:2]
        raise several_series(
            pd.DataFrame(table[chosen], columns=names, dtype=object), np.zeros(chosen.sum())
        ) or ReadError(
            f"time runs across the file, and no label tells its series apart, as in rows {first} and {second}; "
            f"leave one row, or skip the last ones with {option('skip_footer')}"
        )
    number = int(places[chosen][0])
    (block,) = grid.blocks(Request(number, number, periods))
    rows = [[_label(grid.rows[top][k]), tidy(block.columns[k][0])] for k in periods]
    name = ", ".join(filter(None, (clean_name(tidy(cell)) for cell in table[chosen][0][:4])))
    return _long_sheet(grid, ["time", name or "value"], rows, [number] * len(rows))


def periods_across(grid: Grid, date_format: str | None, where: Mapping[Any, Any]) -> Sheet | None:
    """If a header holds the periods: the row that `where` picks, or all of a grid whose rows are months."""
    for top, row in enumerate(grid.rows[: min(_HEADER_ROWS, len(grid.rows) - 1)]):
        if periods := _periods_in(row, date_format):
            below = grid.rows[top + 1 :]
            if (
                share([cell_at(each, periods[0]) for each in below], lambda cell: dates.is_written(cell, date_format))
                > 0.5
            ):
                return None  # these are columns of dates, not a header
            for k in range(periods[0]):
                cells = [cell_at(each, k) for each in below]
                if share(cells, lambda cell: dates.part_of_year(cell) not in (None, "a")) > 0.7 and all(
                    is_number(row[j]) for j in periods
                ):
                    rows = [
                        [f"{unflagged(row[j])}{part}", cell_at(each, j)]
                        for each in below
                        if (part := dates.part_of_year(cell_at(each, k)))
                        for j in periods
                    ]
                    numbers = [
                        n
                        for n, each in zip(grid.numbers[top + 1 :], below, strict=True)
                        if dates.part_of_year(cell_at(each, k))
                        for _ in periods
                    ]
                    return _long_sheet(grid, ["time", "value"], rows, numbers)
                if (
                    share(cells, lambda cell: dates.is_written(cell, date_format)) > 0.5
                    and len(set(cells)) > len(cells) / 2 > 1
                ):
                    return None  # time runs down, and the columns are only named by dates
            if any(is_number(cell_at(each, k)) for each in below[:50] for k in periods[-50:]):
                return _one_row(grid, top, periods, where)
        elif sum(map(is_number, row)) > max(1, len(row) / 2):
            return None
    return None


def months_across(sheet: Sheet) -> Sheet | None:
    """If the columns are the months or quarters of a year that stands before them: a row for each cell."""
    parts = {k: part for k, name in enumerate(sheet.names) if sheet.named and (part := dates.part_of_year(name))}
    years = [
        k
        for k in range(sheet.width)[:10]
        if share(sheet.column(k), lambda cell: is_number(cell) and dates.parse(cell)) > 0.8
        and k < min((j for j in parts if parts[j] != "a"), default=0)
    ]
    parts = {k: part for k, part in parts.items() if years and k > years[0]}
    if not years or not any(
        sum(part[0] == kind for part in parts.values()) == count for kind, count in (("m", 12), ("q", 4))
    ):
        return None
    labels, rows, numbers = [k for k in range(min(parts)) if k != years[0]], [], []
    for block in sheet.blocks([years[0], *labels, *parts]):
        for i, number in enumerate(block.numbers.tolist()):
            if (year := dates.parse(tidy(block.columns[years[0]][i]))) is not None:
                keys = [tidy(block.columns[k][i]) for k in labels]
                rows += [
                    [*keys, f"{year.readings['day'].year}{part}", tidy(block.columns[k][i])]
                    for k, part in parts.items()
                ]
                numbers += [number] * len(parts)
            elif any(is_number(tidy(block.columns[k][i])) for k in parts):
                raise ReadError(f"{sheet.place(number, years[0])} is not a year; correct it")
    return _long_sheet(sheet.grid, [*(sheet.names[k] for k in labels), "time", "value"], rows, numbers)
