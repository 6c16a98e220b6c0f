"""Picking one series from a file that holds several, and saying how when the user has not."""

import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..hints import Array
from .columns import Column
from .problems import Ledger, ReadError, both, is_cut_from, listed, option, quoted
from .times import Times

BLOCK = "block"
"""The key of `where` that counts stacked tables from 1, unless a column has that name."""
FREQUENCIES = "annual", "quarterly", "monthly", "weekly", "daily"
_NAMES = {"A": "annual", "S": "half-yearly", "Q": "quarterly", "M": "monthly", "W": "weekly", "D": "daily"}
_SPACINGS = {"A": (360, 370), "S": (180, 185), "Q": (88, 93), "M": (27, 32), "W": (6, 8), "D": (0.9, 3.1)}  # in days
_LETTERS = {name.lower(): letter for letter, word in _NAMES.items() for name in (letter, word)}
_LETTERS |= {"yearly": "A", "b": "D"}
_SHOWN = 3


def _key(cell: Any) -> str:
    """A cell as it is compared and shown. The number 7.0 is 7."""
    return re.sub(r"^(-?\d+)\.0$", r"\1", " ".join(str(cell).split()))


def _keys(cells: Column) -> tuple[Array, list[str]]:
    """Each cell's place in a list of the different keys."""
    codes, texts = cells.distinct()
    places, keys = pd.factorize(np.array(list(map(_key, texts)), object))
    return places[codes], list(keys)


def chosen(conditions: Iterable[tuple[str, Column, Any]], count: int, ledger: Ledger) -> Array:
    """Which rows have the wanted value of each key: in any letter case, unless values differ by that alone."""
    kept = np.ones(count, bool)
    for name, cells, wanted in conditions:
        codes, keys = _keys(cells)
        labelled = np.flatnonzero(codes != (keys.index("") if "" in keys else -1))
        if len(keys) - 1 == len(labelled) < count / 2 and keys[0]:  # each label stands once, over its group
            codes = codes[labelled].repeat(np.diff(labelled, append=count))
        same = [key == _key(wanted) for key in keys]
        same = same if any(same) else [key.casefold() == _key(wanted).casefold() for key in keys]
        if not any(same) and sum(same := [is_cut_from(str(wanted), key) for key in keys]) != 1:
            cause = f"no row has {quoted(name)} = {quoted(wanted)}"
            raise ReadError(f"{cause}; with {option('where')} choose one of {listed(keys)}")
        kept &= np.array(same)[codes]
    if not kept.any():
        raise ReadError(f"each condition of {option('where')} is met by some row, but no row meets them all")
    ledger.enter(count - kept.sum(), "Left out {} of other series.")
    return kept


def _shell(word: str) -> str:
    return shlex.quote(word) if set(word) & set('"$`\\!') else f'"{word}"'


def several_series(columns: Mapping[str, Column], times: Any) -> str | None:
    """A question that names the fewest of these columns that tell apart rows of the same time, if any do."""
    keys, groups = {name: _keys(cells) for name, cells in columns.items()}, pd.factorize(times)[0]
    if groups.max():  # with several times, a key recurs and a value does not
        keys = {name: key for name, key in keys.items() if len(key[1]) <= len(groups) / 2}
    repeats = before = len(groups) - 1 - groups.max()
    used: list[str] = []
    while repeats and len(used) < len(keys):
        tried = {name: pd.factorize(groups * len(groups) + keys[name][0])[0] for name in keys if name not in used}
        # Of equally telling columns, a code is easier to type than a name.
        ease = {name: ("code" in name.casefold(), -np.mean(list(map(len, keys[name][1][:50])))) for name in tried}
        best = max(tried, key=lambda name: (tried[name].max(), ease[name]))
        if tried[best].max() == groups.max():
            break
        groups, repeats, used = tried[best], len(groups) - 1 - tried[best].max(), [*used, best]
    if not used or repeats > before / 10:
        return None
    series = pd.DataFrame({name: keys[name][0] for name in used}).drop_duplicates()
    examples = [{name: keys[name][1][code] for name, code in row.items()} for _, row in series.head(_SHOWN).iterrows()]
    typed = [" ".join(f"--where {_shell(f'{name}={key}')}" for name, key in each.items()) for each in examples]
    shown = " or ".join(typed[: max(1, 200 // max(map(len, typed)))])
    return f"the file holds {len(series):,} series; choose one, as with {both(shown, f'where={examples[0]!r}')}"


def stacked(count: int) -> ReadError:
    advice = both(f'--where "{BLOCK}=1" or --where "{BLOCK}={count}"', f"where={{{BLOCK!r}: 1}}")
    return ReadError(f"the file holds {count} tables, one below another; choose one, as with {advice}")


def stated_kinds(cells: Column) -> Array:
    """The letters of the frequencies that a column such as SDMX's FREQ gives."""
    codes, keys = _keys(cells)
    return np.array([_LETTERS.get(key.casefold().partition(":")[0], "") for key in keys], "S1")[codes]


def _spacing_of(moments: Array) -> str:
    """The letter of the frequency at which some dates fall, or nothing."""
    gaps = np.diff(np.unique(moments[~np.isnat(moments)])) / np.timedelta64(1, "D")
    return next((kind for kind, (low, high) in _SPACINGS.items() if gaps.size and low <= np.median(gaps) <= high), "")


def of_frequency(times: Times, tables: Array, frequency: str | None, ledger: Ledger) -> Array:
    """Which rows to keep. Rows with full dates have the frequency at which those of their stacked table fall."""
    kinds, kept = times.kinds.copy(), np.ones(len(tables), bool)
    if frequency is None and tables[0] == tables[-1] and (kinds.view(np.uint8) == kinds.view(np.uint8)[0]).all():
        return kept
    for table in np.unique(tables[kinds == b""]) if times.day_first.dtype.kind == "M" else ():
        part = times.take(rows := (tables == table) & (kinds == b"") & ~times.unread)
        either = [_spacing_of(moments) for moments in (part.day_first, part.month_first) if not np.isnat(moments).any()]
        kinds[rows] = next((kind for kind in _SPACINGS if kind in either), "")
    present = [_NAMES[kind.decode()] for kind in np.unique(kinds).tolist() if kind]
    if frequency is None and len(present) > 1:
        advice = option("frequency", [word for word in FREQUENCIES if word in present][-1])
        raise ReadError(f"the file holds {' and '.join(present)} rows; choose one kind, as with {advice}")
    if frequency and frequency not in present:
        has = f"its rows are {' and '.join(present)}" if present else "its rows have no regular dates"
        raise ReadError(f"the file has no {frequency} rows: {has}, and {option('frequency')} never resamples")
    kept = kinds == _LETTERS[frequency].encode() if frequency else kept
    ledger.enter(len(kept) - kept.sum(), f"Kept the {kept.sum():,} {frequency} rows, and left out {{}}.")
    return kept
