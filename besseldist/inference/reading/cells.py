"""Numbers and missing-value marks as people write them."""

import math
import re
import unicodedata
from typing import Any

_MARKS = ". .. ... \u2026 - -- --- \u2013 \u2014 : ? \\n <na> #n/a #na #nv"
_WORDS = "na n/a n.a. n.a nan null none nil nd n.d. missing"
MISSING = frozenset(["", *_MARKS.split(), *_WORDS.split()])
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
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
        cell = unicodedata.normalize("NFC", re.sub(r"\s", " ", visible))
    cell = cell.strip().strip("\x1a")
    if cell[:2] == '="' and cell[-1] == '"':
        return cell[2:-1]
    return cell.strip("'") if cell[:1] == "'" else cell


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def to_number(cell: Any, decimal: str) -> float | None:
    """The cell's value if `decimal` is its decimal mark, or None if it is then no number."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None
    if decimal == "." and "_" not in cell:
        try:
            value = float(cell)
            return value if math.isfinite(value) else None
        except ValueError:
            pass
    text, sign = _ORNAMENTS.sub("", cell.translate(_SIGNS)), 1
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


def is_number(cell: Any) -> bool:
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def looks_numeric(cell: Any) -> bool:
    """Whether a cell is mostly digits, as a mistyped number or date is and a title is not."""
    text = str(cell)
    return 2 * sum(c.isdigit() for c in text) > len(text)
