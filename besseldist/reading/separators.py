"""Finding the separator of a text file."""

import csv
import re
import statistics
from collections import Counter
from itertools import pairwise

from .cells import is_number, shape_of, tidy
from .dates import is_date
from .problems import ReadError, option, quoted
from .table import COMMENT, UNUSED

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "none": UNUSED, "": UNUSED}
_SEPARATORS = ["\t", ";", "|", ",", " ", "  "]  # on a tie, the first wins
_PIECES, _PIECE = 16, 16_000  # of a long file, in which its typical line is sought
_COMMA_HEADER = re.compile(r",0|(?!\s*\d)[^,\t;|]*(,(?![\d ])[^,\t;|]*)+")  # pandas writes the first
_QUOTED_LINE = re.compile(rb'(?m)^"((?:[^"\n]++|"")*+)"[;,\t ]*$')
_LONG_PIECE = 1 << 20
_TITLES = 60  # lines, at most, about a series that lies on one line
_LONGEST = 1000  # characters of a line that count


def _filled_lines(data: bytes) -> list[str]:
    lines, begin = [], 0
    while begin < len(data):
        piece = COMMENT.sub(b"", data[begin : begin + _PIECE]).decode(errors="ignore").split("\n")
        lines += piece if begin + _PIECE >= len(data) else piece[:-1] or piece
        begin = data.find(b"\n", begin + max(_PIECE - _LONGEST, len(data) // _PIECES)) + 1 or len(data)
    return [line[:_LONGEST] for line in lines if line.strip()]


def _cells(line: str, separator: str) -> list[str]:
    if separator == "  ":
        return [tidy(cell) for cell in re.split(r" {2,}", line.strip())]
    line = line.replace("\t", " ").strip() if separator == " " else line
    return [tidy(cell) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _stray_digits(line: str, separator: str) -> int:
    """How many of a line's digits lie in cells that are neither numbers nor dates, nor text such as Index 2015."""
    cells = _cells(line, separator)
    is_sure = separator in "\t;|" or (separator == "," and re.search(r",\D|\D,", line))
    if is_sure and any(map(is_number, cells)):
        cells = [cell for cell in cells if not cell[:1].isalpha() or re.search(r"[\t;|]", cell)]
    return sum(shape_of(cell).count("0") for cell in cells if not (is_number(cell) or is_date(cell)))


def _as_one_or_two(lines: list[str], sample: list[str], separator: str, decimal: str | None) -> str:
    """A line such as 4132,20 or 4 132 is one number, or two."""
    whole = [line for line in sample if _stray_digits(line, UNUSED) == 0]
    if 10 * len(whole) < 9 * len(sample) - 30:
        return separator
    first = next(i for i, line in enumerate(lines) if line in whole or is_number(line.strip()))
    pieces, names = [_cells(line, separator) for line in whole], len(_cells(lines[first - 1], separator)) * bool(first)
    if separator == "," and names:
        return separator if names == len(pieces[0]) > 1 else UNUSED
    padded = any(re.match(r"0\d", piece) for cells in pieces for piece in cells[1:])
    uneven, slow = len(set(map(len, pieces))) > 1, len({cells[0] for cells in pieces}) < len(pieces) / 4
    if decimal or padded or uneven or slow or names == 1:
        return UNUSED
    advice = f"for one number give {option('decimal')}, and for two columns {option('separator')}"
    raise ReadError(f"a line such as {quoted(whole[0].strip())} could be one number or two columns; {advice}")


def _found(data: bytes, decimal: str | None) -> str:
    """The separator that leaves the typical line's digits inside numbers and dates."""
    lines = _filled_lines(data)
    sample = [line for line in lines[:: max(1, len(lines) // 60)] if "0" in shape_of(line)]
    if not sample:
        raise ReadError("the file holds no numbers")
    digits = [shape_of(line).count("0") for line in sample]
    least = sorted(digits)[-2:][0]  # the few rows of a wide table outweigh its titles
    shapes = [shape_of(line) for line, count in zip(sample, digits, strict=True) if 10 * count > least]
    counts = {each: [len(_cells(line, each)) for line in shapes] for each in _SEPARATORS}
    present = [each for each in _SEPARATORS if statistics.median_low(counts[each]) > 1]
    stray = {each: statistics.median_low(_stray_digits(line, each) for line in shapes) for each in [*present, UNUSED]}
    best = min(stray, key=stray.__getitem__)
    tops = [line for line in lines[:30] if not any(map(is_number, _cells(line, best)))]
    headers = [len(_cells(line, ",")) for line in lines[:30] if _COMMA_HEADER.fullmatch(line)]
    if statistics.median_low(counts[","]) in headers and not (best in "\t;|" and best in "".join(tops)):
        return ","
    if best == "," and stray.get("  ") == stray[","] and not headers:
        return "  "
    if best == " " and stray.get("  ") == stray[" "]:  # single spaces may lie within cells, as in New York
        judged = shapes[2:-2] if len(shapes) > 10 else shapes
        judged += [] if re.search(rb"(?<![A-Z])\d -?\d", data) else lines[:30]
        tallies = (Counter(count for line in judged if (count := len(_cells(line, each))) > 1) for each in (" ", "  "))
        (narrow, often), (wide, as_often) = (tally.most_common(1)[0] for tally in tallies)
        return "  " if as_often > often or (as_often == often and wide < narrow) else " "
    return _as_one_or_two(lines, sample, best, decimal) if best in (",", " ") and stray[UNUSED] == 0 else best


def _is_counted(lines: list[str]) -> bool:
    """Whether lines such as 1990,50 count up or down, so that each is two numbers. A few must be years under names."""
    firsts = [int(found[1]) for line in lines if (found := re.match(r"(\d{1,9}),", line))]
    steps = Counter(later - earlier for earlier, later in pairwise(firsts))
    has_names = "," in lines[0] and _COMMA_HEADER.fullmatch(lines[0])
    is_enough = len(firsts) >= 10 or (has_names and all(1600 <= first <= 2100 for first in firsts))
    return bool(is_enough) and any(step and count > 0.8 * steps.total() for step, count in steps.items())


def _without_list_commas(data: bytes) -> bytes:
    """In a lone line such as 1,5, 2,5, 3,1 only a comma and a space part the numbers."""
    if data.count(b"\n") > _TITLES or len(listing := [x for x in data.split(b"\n") if re.search(rb"\d,", x)]) != 1:
        return data
    has_both = re.search(rb"\d,\d", listing[0]) and len(re.findall(rb"\d, ", listing[0])) > 1
    return data.replace(listing[0], re.sub(rb", +", b"\t", listing[0])) if has_both else data


def _without_line_quotes(data: bytes, decimal: str | None) -> bytes:
    """A spreadsheet that took each line for one cell saves it in one pair of quotes. A quoted number stays as it is."""
    lines = [line for line in COMMENT.sub(b"", data[: 4 * _PIECE]).split(b"\n") if line.strip()]
    inner = [found[1].decode(errors="ignore") for line in lines if (found := _QUOTED_LINE.fullmatch(line))]
    if len(inner) < max(0.9 * len(lines) - 3, len(lines) / 2, 1):
        return data
    if 2 * sum(is_number(tidy(line)) for line in inner) > len(inner) - 2 and (decimal == "," or not _is_counted(inner)):
        return data
    pieces, begin = [], 0
    while begin < len(data):
        end = data.find(b"\n", begin + _LONG_PIECE) + 1 or len(data)
        pieces.append(_QUOTED_LINE.sub(lambda found: found[1].replace(b'""', b'"'), data[begin:end]))
        begin = end
    return b"".join(pieces)


def separator_of(data: bytes, given: str | None, decimal: str | None) -> tuple[bytes, str]:
    """The text without any line that names its separator, or quotes round whole lines; and the separator."""
    if hint := re.match(rb'(?i)"?sep=(.)"?(?=\n)', data):
        given, data = given or hint[1].decode(errors="replace"), data[hint.end() :]
    if _NAMED.get(given or ",") != UNUSED and given != UNUSED:
        data = _without_line_quotes(data, decimal)
    data = _without_list_commas(data) if given is None else data
    separator = _found(data, decimal) if given is None else _NAMED.get(given, given)
    if (len(separator) > 1 and separator != "  ") or separator in '"\n\r':
        raise ReadError(f"separator must be one character, 'tab', 'space' or 'none', not {quoted(separator)}")
    return data, separator
