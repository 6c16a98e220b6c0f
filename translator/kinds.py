"""The types of the compiled subset, and what a name can stand for."""

import ast
from dataclasses import dataclass, field
from typing import NamedTuple


class Refusal(Exception):
    """Source that lies outside the subset. The module that holds the node fills in its path."""

    def __init__(self, node: ast.AST | SyntaxError, cause: str, path: str = "") -> None:
        self.path, self.line, self.cause = path, getattr(node, "lineno", None) or 1, cause

    def __str__(self) -> str:
        return f"{self.path}:{self.line}: {self.cause}"


def outside(node: ast.AST) -> Refusal:
    return Refusal(node, f"`{ast.unparse(node).splitlines()[0]}` is outside the compiled subset")


@dataclass(frozen=True)
class Kind:
    """A type: its name for a message, its name in C++, and the room that it takes, in real numbers."""

    name: str = field(compare=False)
    cpp: str
    room: int = 1


BOOL, INT, REAL = Kind("bool", "bool"), Kind("int", "Int"), Kind("Real", "Real")
COMPLEX, FLOATS = Kind("Complex", "Complex", 2), Kind("Floats", "Real*")
NUMBERS = INT, REAL, COMPLEX
BOUND_ROOM = 48  # for the record of a bound function, as in native/vocabulary.hpp


class Value(NamedTuple):
    code: str
    kind: Kind


class Parameter(NamedTuple):
    """Of a function, or a field of a record."""

    name: str
    kind: Kind
    default: str | None = None


@dataclass(frozen=True)
class Record(Kind):
    fields: tuple[Parameter, ...] = ()


@dataclass(frozen=True)
class Choice(Kind):
    members: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table(Kind):
    """A `Sequence` of real numbers, or of records of them."""

    item: Kind = REAL


@dataclass(frozen=True)
class Several(Kind):
    """A `tuple`, which a function returns and its caller unpacks."""

    items: tuple[Kind, ...] = ()


@dataclass(frozen=True)
class Bound(Kind):
    """A `Callable`: a function with its record."""

    takes: tuple[Kind, ...] = ()
    result: Kind = REAL


def table_of(item: Kind) -> Table:
    return Table(f"Sequence[{item.name}]", f"Table<{item.cpp}>", 2, item)


def several(items: list[Kind]) -> Several:
    names, cpp = ", ".join(item.name for item in items), ", ".join(item.cpp for item in items)
    return Several(f"tuple[{names}]", f"Several{len(items)}<{cpp}>", sum(item.room for item in items), tuple(items))


def bound(takes: list[Kind], result: Kind) -> Bound:
    name = f"Callable[[{', '.join(kind.name for kind in takes)}], {result.name}]"
    cpp = f"Bound<{', '.join(kind.cpp for kind in [result, *takes])}>"
    return Bound(name, cpp, BOUND_ROOM + 2, tuple(takes), result)


@dataclass(eq=False)
class Function:
    """What its body does is filled in as that is translated."""

    cpp: str
    parameters: list[Parameter]
    result: Kind
    calls: set["Function"] = field(default_factory=set)
    loops: bool = False
    writes: bool = False

    @property
    def tag(self) -> str:
        """A name for it that needs no namespace."""
        return self.cpp.replace("::", "N")

    def reached(self) -> set["Function"]:
        """Every function that it calls, however indirectly."""
        found, waiting = set[Function](), list(self.calls)
        while waiting:
            if (each := waiting.pop()) not in found:
                found.add(each)
                waiting += each.calls
        return found

    def is_small(self) -> bool:
        """Whether to inline it: no loop is reached from it."""
        return not any(each.loops or each in each.reached() for each in (self, *self.reached()))


class Primitive(NamedTuple):
    """A function of `native/vocabulary.hpp`, with what it takes and gives in each of its forms."""

    cpp: str
    forms: list[tuple[tuple[Kind, ...], Kind]]
    rounds: bool = False
    without_example: str | None = None


Meaning = Kind | Value | Function | Primitive | str
"""A string names a word with rules of its own, such as "range"."""
