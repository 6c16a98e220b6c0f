"""Numbers and missing-value marks as people write them.

What a cell is depends only on its shape, which is its text with each digit written as 0. So a rule is applied once to
each shape in a column, however long the column is.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

DASHES = frozenset(["-", "--", "---", "\u2013", "\u2014"])
_MARKS = ". .. ... \u2026 : ? \\n <na> #n/a #na #nv"
_WORDS = "na n/a n.a. n.a nan null none nil nd n.d. missing"
MISSING = frozenset(["", *DASHES, *_MARKS.split(), *_WORDS.split()])
SURE_POINT = "\x01"
"""The decimal point of a number that a workbook stores as a number, whatever mark its text cells use."""
NO_STORED_VALUE = "#FORMULA!"
"""Stands for a spreadsheet's formula whose result was never stored."""
SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z_/0]+[!?]|GETTING_DATA)|Err:\d{3}")
# Agencies mark provisional, revised or estimated figures. A possible multiplier, as in 3 k, 3M or 3 bn, is no flag.
_FLAG = re.compile(
    r"(?<=[\d:.)%a-z])(?: ?[(\[](?!(?:[kKmMB]|bn|mn|mln)[)\]])(?:[A-Za-z][A-Za-z., ]{0,13}|\d\d?)[)\]]"
    r"| ?[*\u2020\u2021\u00b9\u00b2\u00b3\u1d56\u02b3\u1d49]{1,3}"
    r"|(?<=[\d:])(?: (?!bn$)[bcdefinprsuvz]{1,3}| ?[PREpre]| F))$|^\([A-Za-z]\) ?(?=[-\d])"
)
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
_ZEROS = str.maketrans("123456789", "000000000")
_CURRENCY = "[$\u20ac\u00a3\u00a5\u20b9]|USD|EUR|GBP|CHF"
_ORNAMENTS = re.compile(f"^(?:US|R|C|A)?(?:{_CURRENCY}) ?| ?(?:{_CURRENCY}|%)$")
_PATTERNS = {
    decimal: re.compile(
        rf"(?P<whole>0{{1,3}}(?P<mark>[{other} '])000(?:(?P=mark)000)*|00?(?:,00)+,000|0*)"
        rf"(?:[{decimal}{SURE_POINT}](?P<fraction>0*))?(?:[eEdD](?P<power>[+-]?0+))?"
    )
    for decimal, other in (".,", ",.")
}


class NumberForm(NamedTuple):
    """How many digits a number has before its decimal mark and after it, and the shape of its exponent."""

    sign: int
    whole: int
    fraction: int
    power: str
    grouped: bool


def shape_of(cell: str) -> str:
    return cell.translate(_ZEROS)


def tidy(cell: str) -> str:
    """Without the quotes, spaces, control codes, invisible marks and guards that spreadsheets add."""
    if not cell.isascii():
        visible = "".join(c for c in cell if unicodedata.category(c) != "Cf")
        cell = unicodedata.normalize("NFC", re.sub(r"\s", " ", visible))
    cell = re.sub(r"[\x02-\x08\n-\x1e\x7f]", " ", cell).strip()
    if quoted := re.fullmatch(r'(?s)=?"(.*)"([^"]*)', cell):
        return tidy(quoted[1].replace('""', '"') + quoted[2]) if len(cell) < 1000 else quoted[1]
    return cell.strip("'") if cell[:1] == "'" else cell


def unflagged(cell: str) -> str:
    """A value or a date without any flag beside it."""
    return _FLAG.sub("", cell) if len(cell) < 60 else cell


def is_missing(cell: str) -> bool:
    is_mark = cell.casefold() in MISSING or (cell[0] in ":." and unflagged(cell) in MISSING)
    return is_mark or bool(SPREADSHEET_ERROR.fullmatch(cell))


@lru_cache(maxsize=4096)
def number_form(shape: str, decimal: str) -> NumberForm | None:
    """The form of a number of this shape if `decimal` is its decimal mark, or None if it is then no number."""
    if "0" not in shape or len(shape) > 400:
        return None
    text, sign = _ORNAMENTS.sub("", unflagged(shape).translate(_SIGNS)), 1
    if text[:1] == "(" and text[-1:] == ")":
        text, sign = text[1:-1], -1
    elif text[:1] in ("-", "+"):
        text, sign = text[1:].lstrip(), -1 if text[0] == "-" else 1
    elif text[-1:] == "-":
        text, sign = text[:-1], -1
    found = _PATTERNS[decimal].fullmatch(_ORNAMENTS.sub("", text))
    if not found or not (found["whole"] or found["fraction"]) or decimal in found["whole"]:
        return None
    digits = found["whole"].count("0")
    return NumberForm(sign, digits, len(found["fraction"] or ""), found["power"] or "", digits < len(found["whole"]))


def is_number(cell: str) -> bool:
    return any(number_form(shape_of(cell), decimal) for decimal in ".,")


def looks_numeric(cell: str) -> bool:
    """Whether a cell is mostly digits, as a mistyped number or date is and a title is not."""
    return 2 * shape_of(cell).count("0") > len(cell)
