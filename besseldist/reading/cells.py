"""Numbers and missing-value marks as people write them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any

_MARKS = ". .. ... \u2026 - -- --- \u2013 \u2014 : ? \\n <na> #n/a #na #nv"
_WORDS = "na n/a n.a. n.a nan null none nil nd n.d. missing"
MISSING = frozenset(["", *_MARKS.split(), *_WORDS.split()])
NO_STORED_VALUE = "#FORMULA!"
"""Stands for a spreadsheet's formula whose result was never stored."""
_SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z_/0]+[!?]|GETTING_DATA)|Err:5\d\d")
# Agencies mark provisional, revised or estimated figures. A possible multiplier, as in 3 k, 3M or 3 bn, is no flag.
_FLAG = re.compile(
    r"(?<=[\d:.)%a-z])(?: ?[(\[](?!(?:[kKmMB]|bn|mn|mln)[)\]])(?:[A-Za-z][A-Za-z., ]{0,13}|\d\d?)[)\]]"
    r"| ?[*\u2020\u2021\u00b9\u00b2\u00b3\u1d56\u02b3\u1d49]{1,3}"
    r"|(?<=[\d:])(?: (?!bn$)[bcdefinprsuvz]{1,3}| ?[PREpre]| F))$|^\([A-Za-z]\) ?(?=[-\d])"
)
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
_FULL_WIDTH = {code: code - 0xFEE0 for code in [*range(0xFF10, 0xFF1B), 0xFF05, 0xFF0B, 0xFF0C, 0xFF0D, 0xFF0E, 0xFF0F]}
_CURRENCY = "[$\u20ac\u00a3\u00a5\u20b9]|USD|EUR|GBP|CHF"
_ORNAMENTS = re.compile(f"^(?:US|R|C|A)?(?:{_CURRENCY}) ?| ?(?:{_CURRENCY}|%)$")
_PATTERNS = {
    decimal: re.compile(
        rf"(?P<whole>[1-9]\d{{0,2}}(?P<mark>[{other} '])\d{{3}}(?:(?P=mark)\d{{3}})*|[1-9]\d?(?:,\d\d)+,\d{{3}}|\d*)"
        rf"(?:[{decimal}](?P<fraction>\d*))?(?:[eEdD](?P<power>[+-]?\d+))?"
    )
    for decimal, other in (".,", ",.")
}


def tidy(cell: Any) -> Any:
    """Text without the spaces, invisible marks and guards that spreadsheets add. Other cells as they are."""
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        visible = "".join(c for c in cell if unicodedata.category(c) != "Cf")
        cell = unicodedata.normalize("NFC", re.sub(r"\s", " ", visible)).translate(_FULL_WIDTH)
    cell = cell.strip().strip("\x1a")
    if cell[:2] == '="' and cell[-1] == '"':
        return cell[2:-1]
    return cell.strip("'") if cell[:1] == "'" else cell


def unflagged(cell: Any) -> Any:
    """A value or a date without any flag beside it."""
    return _FLAG.sub("", cell) if isinstance(cell, str) and len(cell) < 60 else cell


def is_error(cell: Any) -> bool:
    """Whether a spreadsheet failed to compute the cell."""
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and (
        cell.casefold() in MISSING or is_error(cell) or (cell[0] in ":." and unflagged(cell) in MISSING)
    )


def to_number(cell: Any, decimal: str) -> float | None:
    """The cell's value if `decimal` is its decimal mark, or None if it is then no number."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None
    if not cell or len(cell) > 400:
        return None
    if decimal == "." and "_" not in cell:
        try:
            value = float(cell)
            return value if math.isfinite(value) else None
        except ValueError:
            pass
    text, sign = _ORNAMENTS.sub("", unflagged(cell).translate(_SIGNS)), 1
    if text[:1] == "(" and text[-1:] == ")":
        text, sign = text[1:-1], -1
    elif text[:1] in ("-", "+"):
        text, sign = text[1:].lstrip(), -1 if text[0] == "-" else 1
    elif text[-1:] == "-":
        text, sign = text[:-1], -1
    found = _PATTERNS[decimal].fullmatch(_ORNAMENTS.sub("", text))
    if not found or not (found["whole"] or found["fraction"]) or decimal in found["whole"]:
        return None
    whole = "".join(filter(str.isdigit, found["whole"]))
    value = sign * float(f"{whole or 0}.{found['fraction'] or 0}e{found['power'] or 0}")
    return value if math.isfinite(value) else None


@lru_cache(maxsize=4096, typed=True)  # finding a layout asks about each cell several times
def is_number(cell: Any) -> bool:
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def looks_numeric(cell: Any) -> bool:
    """Whether a cell is mostly digits, as a mistyped number or date is and a title is not."""
    text = str(cell)
    return 2 * sum(c.isdigit() for c in text) > len(text)
