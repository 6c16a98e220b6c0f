"""Picking one series from a file that holds several, and saying how when the user has not."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..numerics.inputs import Array
from .cells import tidy
from .layout import Sheet
from .moments import FREQUENCIES, Moments, spacing_of
from .problems import ReadError, listed, option, quoted

BLOCK = "block"
"""The key of `where` that counts stacked tables from 1, unless a column has that name."""
_LETTERS = (
    {word: letter for letter, word in FREQUENCIES.items()}
    | {letter.lower(): letter for letter in FREQUENCIES}
    | {"yearly": "A", "b": "D"}
)
_SHOWN = 3


def key_text(cell: Any) -> str:
    """A cell as it is compared and shown."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else " ".join(str(tidy(cell)).split())


def matches(cells: Array, wanted: Any) -> Array:
    """In any letter case, unless the cells differ by that alone."""
    codes, distinct = pd.factorize(cells)
    texts = np.array([key_text(cell) for cell in distinct], dtype=object)
    same = texts == key_text(wanted)
    return (same if same.any() else np.array([text.casefold() == key_text(wanted).casefold() for text in texts], bool))[
        codes
    ]


def no_match(names: Sequence[str], where: Mapping[int, Any], seen: Mapping[int, Any]) -> ReadError:
    """`seen` holds each key's values."""
    for k, wanted in where.items():
        if not matches(np.array(list(seen[k]), dtype=object), wanted).any():
            return ReadError(
                f"no row has {quoted(names[k])} = {quoted(wanted)}; "
                f"with {option('where')} choose one of {listed(map(key_text, seen[k]))}"
            )
    return ReadError(f"each condition of {option('where')} is met by some row, but no row meets them all")


def _choices(keys: pd.DataFrame) -> ReadError:
    distinct = keys.drop_duplicates()
    examples = [dict(zip(keys.columns, row, strict=True)) for row in distinct.head(_SHOWN).to_numpy().tolist()]

    def message(count: int) -> str:
        typed = (
            " ".join(f"--where {_shell(f'{name}={value}')}" for name, value in each.items())
            for each in examples[:count]
        )
        advice = f"as with {' or '.join(typed)} (in Python, where={examples[0]!r})"
        return f"the file holds {len(distinct):,} series; choose one, {advice}"

    return ReadError(next((message(count) for count in range(_SHOWN, 1, -1) if len(message(count)) < 400), message(1)))


def _shell(word: str) -> str:
    return shlex.quote(word) if set(word) & set('"$`\\!') else f'"{word}"'


def several_series(keys: pd.DataFrame, times: Any) -> ReadError | None:
    """The error that names the fewest of these columns that tell apart rows of the same time, if any do."""
    keys = keys.loc[:, ~keys.columns.duplicated()].apply(
        lambda column: column.map({cell: key_text(cell) for cell in column.unique()})
    )
    groups = pd.factorize(times)[0]
    chosen: list[Any] = []
    repeats = before = len(groups) - len(np.unique(groups))
    while repeats and len(chosen) < keys.shape[1]:
        tried = {
            name: pd.factorize(groups * (len(keys) + 1) + pd.factorize(keys[name])[0])[0]
            for name in keys
            if name not in chosen
        }
        # Of equally telling columns, a code is easier to type than a name.
        best = max(
            tried,
            key=lambda name: (tried[name].max(), "code" in name.casefold(), -keys[name].head(50).str.len().mean()),
        )
        if (left := len(groups) - 1 - tried[best].max()) == repeats:
            break
        groups, repeats = tried[best], left
        chosen.append(best)
    return _choices(keys[chosen]) if chosen and repeats <= before / 10 else None


def labels_of(sheet: Sheet, columns: Sequence[int], numbers: Array) -> pd.DataFrame:
    """Those of these columns, at these rows, whose values recur as a key's do."""
    if not columns:
        return pd.DataFrame()
    kept = [block.take(np.isin(block.numbers, numbers)) for block in sheet.blocks(columns)]
    found = {sheet.names[k]: np.concatenate([block.columns[k] for block in kept]) for k in columns}
    return pd.DataFrame(
        {name: cells for name, cells in found.items() if 1 < len(set(cells)) <= len(cells) / 2}, dtype=object
    )


def stated_kinds(cells: Array) -> Array:
    """The letters of the frequencies that a column such as SDMX's FREQ gives."""
    codes, distinct = pd.factorize(cells)
    return np.array([_LETTERS.get(key_text(cell).casefold().partition(":")[0], "") for cell in distinct], "S1")[codes]


def of_frequency(moments: Moments, tables: Array, frequency: str | None, notices: list[str]) -> Any:
    """Which rows to keep. Rows with full dates have the frequency at which those of their stacked table fall."""
    kinds, dated = moments.kinds, moments.day_first.dtype.kind == "M"
    if dated and (frequency or tables[0] != tables[-1] or (kinds != kinds[0]).any()):
        kinds = kinds.copy()
        for table in np.unique(tables[kinds == b""]):
            rows = (tables == table) & (kinds == b"")
            reading = moments.month_first if np.isnat(moments.day_first[rows]).any() else moments.day_first
            kinds[rows] = spacing_of(reading[rows]) or spacing_of(moments.month_first[rows])
    if frequency is None and (kinds == kinds[0]).all():
        return slice(None)
    present = [FREQUENCIES[kind.decode()] for kind in np.unique(kinds).tolist() if kind]
    offered = [word for word in present if word != "half-yearly"]
    if frequency is None and len(present) > 1:
        raise ReadError(
            f"the file holds {' and '.join(present)} rows; choose one kind, as with {option('frequency', offered[-1])}"
        )
    if frequency is None:
        return slice(None)
    if frequency not in present:
        has = f"its rows are {' and '.join(present)}" if present else "its rows have no regular dates"
        raise ReadError(f"the file has no {frequency} rows: {has}, and {option('frequency')} never resamples")
    kept = kinds == _LETTERS[frequency].encode()
    if not kept.all():
        notices.append(f"Kept the {kept.sum():,} {frequency} rows, of {len(kept):,}.")
    return kept
