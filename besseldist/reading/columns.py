"""Cells in bulk, as spans of a file's bytes."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..hints import Array
from .cells import SURE_POINT, NumberForm, number_form, shape_of, tidy
from .problems import quoted

PADDING = bytes(8)
"""It follows the data, so that any cell can be fetched eight bytes at a time."""
_BLOCK = 1 << 16  # cells that are worked on at a time
_COMPARED = 1024  # bytes; two cells of one length that agree so far count as equal
_MASKS = np.array([256**count - 1 for count in range(9)], "<u8")
_EXACT_DIGITS = 15  # so many make a whole number that float64 holds


def whole_number(digits: Array) -> Array:
    """From a row of characters for each number."""
    total: Array = np.zeros(len(digits), np.int64 if digits.shape[1] > 8 else np.int32)
    for column in digits.T:
        total *= 10
        total += column
    return total - ord("0") * (10 ** digits.shape[1] // 9)


def _values(form: NumberForm, digits: Array) -> Array:
    """Correctly rounded."""
    count = form.whole + form.fraction
    if count <= _EXACT_DIGITS and not form.power:
        found = whole_number(digits[:, :count]) / 10.0**form.fraction
    else:
        template = np.frombuffer(f"{'0' * form.whole}.{'0' * form.fraction}e{form.power or '0'}".encode(), np.uint8)
        text, count = np.tile(template, (len(digits), 1)), count + form.power.count("0")
        text[:, np.flatnonzero(template == ord("0"))[:count]] = digits[:, :count]
        with np.errstate(all="ignore"):
            found = text.view(f"S{len(template)}").ravel().astype(float)
        found[np.isinf(found)] = np.nan
    if form.grouped:  # 0,123 has no thousands
        found[digits[:, 0] == ord("0")] = np.nan
    return form.sign * found


class Column:
    """Some cells, in any order."""

    def __init__(self, data: bytes, starts: Array, ends: Array) -> None:
        self.data, self.starts, self.ends = data, starts, ends
        self._shapes: tuple[Array, list[bytes]] | None = None

    @classmethod
    def of(cls, texts: Iterable[str]) -> "Column":
        cells = [text.encode(errors="replace") for text in texts]
        bounds = np.cumsum([0, *map(len, cells)])
        return cls(b"".join(cells) + PADDING, bounds[:-1], bounds[1:])

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, places: Any) -> "Column":
        taken = Column(self.data, self.starts[places], self.ends[places])
        taken._shapes = self._shapes and (self._shapes[0][places], self._shapes[1])
        return taken

    def carried_down(self) -> "Column":
        """With the cell above in place of each blank one."""
        return self.take(np.maximum.accumulate(np.where(self.each(bool), np.arange(len(self)), 0)))

    def text(self, i: Any) -> str:
        return tidy(self.data[self.starts[i] : self.ends[i]].decode()).replace(SURE_POINT, ".")

    def line(self, i: Any) -> int:
        return self.data.count(b"\n", 0, self.starts[i]) + 1

    def place(self, i: Any) -> str:
        """A cell and its row, for a message."""
        return f"{quoted(self.text(i))} in row {self.line(i)}"

    def _grouped(self, by_shape: bool) -> tuple[Array, list[bytes]]:
        """Each cell's place in a list of the different cells, or of their different shapes."""
        words = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=(1,))
        found, known = np.empty(len(self), np.int32), dict[bytes, int]()
        table = bytes.maketrans(b"123456789", b"000000000") if by_shape else None
        for first in range(0, len(self), _BLOCK):
            starts, ends = (each[first : first + _BLOCK].astype(np.intp) for each in (self.starts, self.ends))
            lengths = ends - starts
            shortest, longest = lengths.min(), lengths.max()
            codes = pd.factorize(lengths)[0] if longest > _COMPARED else np.zeros(len(lengths), np.intp)
            for offset in range(0, min(longest, _COMPARED), 8):
                word = words[np.minimum(starts + offset, ends)]
                if shortest < offset + 8:
                    word &= _MASKS[np.clip(lengths - offset, 0, 8)]
                if by_shape:
                    digit = word.view(np.uint8) - ord("0")
                    word.view(np.uint8)[:] -= digit * (digit < 10)
                if (word != word[0]).any():
                    codes = pd.factorize(codes * _BLOCK + pd.factorize(word)[0] if codes.any() else word)[0]
            examples = np.empty(codes.max() + 1, np.intp)
            examples[codes] = np.arange(len(codes))
            spans = zip(starts[examples].tolist(), ends[examples].tolist(), strict=True)
            places = [known.setdefault(self.data[a:b].translate(table), len(known)) for a, b in spans]
            found[first : first + _BLOCK] = np.array(places)[codes]
        return found, list(known)

    def distinct(self) -> tuple[Array, list[str]]:
        """Each cell's place in a list of texts. Cells that differ only in their padding have a place each."""
        codes, cells = self._grouped(False)
        return codes, [tidy(cell.decode()).replace(SURE_POINT, ".") for cell in cells]

    def _shaped(self) -> tuple[Array, list[bytes]]:
        if self._shapes is None:
            codes, shapes = self._grouped(True)
            self._shapes = codes.astype(np.min_scalar_type(len(shapes))), shapes
        return self._shapes

    def each(self, rule: Callable[[str], Any], kind: Any = bool) -> Array:
        """What a rule makes of each cell's shape."""
        codes, shapes = self._shaped()
        return np.array([rule(tidy(shape.decode())) for shape in shapes], kind).take(codes)

    def by_form(self, rule: Callable[[str], Any]) -> Iterator[tuple[Any, Array, Array]]:
        """For the shapes of which a rule makes something: that, the places of such cells, and their digits."""
        codes, shapes = self._shaped()
        forms = [rule(tidy(shape.decode())) for shape in shapes]
        for first in range(0, len(self), _BLOCK):
            order = codes[first : first + _BLOCK].argsort(kind="stable") + first
            for places in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
                if form := forms[code := codes[places[0]]]:
                    shape = np.frombuffer(shapes[code], np.uint8)
                    cells = np.ndarray(len(self.data) - len(shape), f"V{len(shape)}", self.data, strides=(1,))
                    characters = cells[self.starts[places]].view(np.uint8).reshape(len(places), -1)
                    yield form, places, characters[:, shape == ord("0")]

    def numbers(self, decimal: str | None = None) -> Array:
        """With NaN for a cell that is no number. By default a comma is the decimal mark only where it must be."""
        found, marks = np.full(len(self), np.nan), decimal or ".,"
        for form, places, digits in self.by_form(lambda s: number_form(s, marks[0]) or number_form(s, marks[-1])):
            found[places] = _values(form, digits)
        return found

    def is_among(self, marks: Iterable[Any]) -> Array:
        """Whether each cell is one of these, in any letter case."""
        shapes = set(map(shape_of, texts := {str(mark).strip().casefold() for mark in marks}))
        found = self.each(lambda shape: shape.casefold() in shapes)
        codes, distinct = self.take(found).distinct()
        found[found.copy()] = np.array([text.casefold() in texts for text in distinct], bool)[codes]
        return found
