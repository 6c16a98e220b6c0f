"""Dates as people write them: which digits of a shape are the year, the month and so on."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .cells import SURE_POINT, is_number, shape_of, unflagged

# English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages and Polish, without accents.
# A word is a month if it begins one of these; where two months share it, the earlier.
_MONTHS = [
    "january januar janner janvier enero gennaio janeiro januari tammikuu styczen stycznia",
    "february februar fevrier febrero febbraio fevereiro februari helmikuu luty lutego",
    "march marz maerz mrz mars marzo marco maart mrt marts maaliskuu marzec marca",
    "april avril abril aprile huhtikuu kwiecien kwietnia",
    "may mai mayo maggio maio mei maj maja toukokuu",
    "june juni juin junio giugno junho kesakuu czerwiec czerwca",
    "july juli juillet julio luglio julho heinakuu lipiec lipca",
    "august aout agosto augustus augusti elokuu sierpien sierpnia",
    "september septembre septiembre setiembre settembre setembro syyskuu wrzesien wrzesnia",
    "october oktober octobre octubre ottobre outubro lokakuu pazdziernik pazdziernika",
    "november novembre noviembre novembro marraskuu listopad listopada",
    "december dezember decembre diciembre dicembre dezembro desember joulukuu grudzien grudnia",
]
_MONTH_OF = {
    name[:length]: month
    for month, names in reversed(list(enumerate(_MONTHS, 1)))
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_ROMAN = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_FILLER = re.compile(r"(?<=0)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b")
_EAST_ASIAN = re.compile(r"(?<=0) ?[\u5e74\u6708\u65e5] ?")  # year, month and day
_CLOCK = (
    r"(?:(?:,? +|(?<=0)t)(?P<hour>00?):(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,6})0*)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:z|utc|gmt|(?P<sign>[+-])(?P<zone>00)(?::?(?P<zone_minute>00))?)?)?"
)
_PIECES = {
    "<Y>": "(?P<year>0000)",
    "<y>": "(?P<year>0000|00)",
    "<m>": "(?P<month>00?)",
    "<d>": "(?P<day>00?)",
    "<p>": r"(?P<period>00?)(?:\.(?P<zero>0+))?",  # of the year; the one after the last is the whole year
    "<name>": r"(?P<name>[a-z]{3,})\.?",
    "<roman>": f"(?P<roman>{'|'.join(_ROMAN)})",
    "~": "[-/., ]*",
    "=": "[-/.][ ]?",
}
# Each form with its frequency, which is blank for a day. The last few are numbers too.
_FORMS = [
    ("", "<Y>=<m>=<d>\\.?"),
    ("", "(?P<either>00?)=(?P<other>00?)=<y>\\.?"),
    ("", "<Y>m<m>d<d>"),
    ("", "<Y> day (?P<day_of_year>0{1,3})(?:\\.(?P<zero>0+))?"),
    ("", "<Y>~<name>~<d>"),
    ("", "<d>~<name>~<y>"),
    ("", "<name>~<d>[-/., ]+<y>"),
    ("M", "<y>~<name>"),
    ("M", "<name>~<y>"),
    ("M", "<Y>[-/](?P<month_or_year>00)"),  # 2021-03, or the split year 1997-98
    ("A", "<Y> ?[-/\u2013] ?(?P<month_or_year>0000|00)"),
    ("M", "<Y>[-/]<m>"),
    ("Q", "<Y>:(?P<part>00?)"),  # or a month: its column tells
    ("Q", "<Y>[-:/. ]*q?<roman>"),
    ("Q", "<roman>[-/. ]+<Y>"),
    ("M", "<m>[-/]<Y>"),
    ("M", "<Y>[- ]?mm?<p>"),
    ("Q", "<y>[-:/. ]{0,3}(?:[qtk]|qtr ?|quarter )<p>"),
    ("Q", "<y>[- ]+(?P<period>0)[qt]"),
    ("Q", "[qtk](?P<period>0)[-:/. ']{0,2}<y>"),
    ("Q", "(?P<period>0)[qt][-:/. ']{0,2}<y>"),
    ("S", "<Y>[- ]?(?:[sh]|half ?)<p>"),
    ("W", "<Y>[- ]?w<p>"),
    ("A", "<Y> (?:annual(?: average| avg)?|ann|year|avg|average|j-d|jahr|total)"),
    ("A", r"(?:x|y|yr|fy ?)?<Y>(?: \[yr0000\]|[- ]?(?:a0{0,2}|jj00))?"),
    ("Q", r"<Y>(?P<quarter>0)(?:\.(?P<zero>0+))?"),
    ("M", r"<Y>(?P<month>00)(?:\.(?P<zero>0+))?"),
    ("", r"<Y>(?P<month>00)(?P<day>00)(?:\.(?P<zero>0+))?"),
    ("M", r"<Y>\.(?P<dotted>00?)"),
    ("M", r"<m>\.<Y>"),
]
_PATTERNS = [
    (kind, re.compile(re.sub(r"(?<!P)<\w+>|[~=]", lambda piece: _PIECES[piece[0]], form) + _CLOCK))
    for kind, form in _FORMS
]


class DateForm(NamedTuple):
    """The frequency; which of a date's digits make each field; and what its letters and signs say."""

    kind: str
    fields: dict[str, slice]
    month: int | None
    half: str | None  # of the day
    sign: int  # of the UTC offset
    roman: int = 0  # a part of the year


@lru_cache(maxsize=4096)
def date_form(shape: str) -> DateForm | None:
    if "00" not in shape or len(shape) > 60:
        return None
    text = unicodedata.normalize("NFKD", unflagged(shape).replace(SURE_POINT, ".").casefold())
    text = _WEEKDAY.sub("", "".join(c for c in text if not unicodedata.combining(c)))
    text = re.sub("- (?=00?:)", " ", _EAST_ASIAN.sub("-", _FILLER.sub(" ", text)).replace("-0:", " 0:"))
    for kind, pattern in _PATTERNS:
        if (found := pattern.fullmatch(text := text.strip(" -"))) is None:
            continue
        if (name := found.groupdict().get("name")) is None or name in _MONTH_OF:
            fields = {
                field: slice(text.count("0", 0, found.start(field)), text.count("0", 0, found.end(field)))
                for field, digits in found.groupdict().items()
                if digits and digits[0] == "0"
            }
            sign, roman = -1 if found["sign"] == "-" else 1, found.groupdict().get("roman")
            part = _ROMAN.index(roman) + 1 if roman else 0
            return DateForm(kind, fields, _MONTH_OF.get(name or ""), found["half"], sign, part)
    return None


def is_date(cell: str) -> bool:
    """Whether a cell has the shape of a date that could not be taken for a number."""
    return date_form(shape_of(cell)) is not None and not is_number(cell)


def period_kind(cell: str) -> str | None:
    """The frequency of a word that goes with a year, such as March, M03, Q1 or Annual."""
    form = date_form(f"0000 {shape_of(cell)}") if any(map(str.isalpha, cell)) and not is_number(cell) else None
    is_period = form and form.kind and not form.roman and "hour" not in form.fields and unflagged(f"0 {cell}") != "0"
    return form.kind if form and is_period else None


def is_roman(cell: str) -> bool:
    """Alone, such a numeral may be a quarter or a month, or name a class."""
    return cell.isupper() and cell.casefold() in _ROMAN
