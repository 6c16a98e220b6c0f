"""The type of a value that differs between vector lanes, and the ways between it and a single value."""

import ast

from .kinds import BOOL, COMPLEX, INT, REAL, Choice, Kind, Record, Refusal, Several, Value

MASK = "lanes::Mask"


def parts_of(kind: Kind) -> list[tuple[str, Kind]]:
    """The members of a record or a tuple, by their names in C++."""
    if isinstance(kind, Several):
        return [(f"item{k}", item) for k, item in enumerate(kind.items)]
    return [(f"{field.name}_", field.kind) for field in kind.fields] if isinstance(kind, Record) else []


def _is_number(kind: Kind) -> bool:
    return kind in (INT, REAL) or isinstance(kind, Choice)


class LaneKinds:
    """A record in lanes has each of its fields in lanes. It is declared when it is first needed."""

    def __init__(self) -> None:
        self.declarations: list[str] = []
        self._names: dict[str, str] = {}

    def name(self, kind: Kind, node: ast.AST) -> str:
        if kind == BOOL:
            return MASK
        if _is_number(kind) or kind == COMPLEX:
            return "lanes::Complex" if kind == COMPLEX else "lanes::Real"
        if not isinstance(kind, Record | Several):
            raise Refusal(node, f"this runs in vector lanes, between which a {kind.name} cannot differ")
        if kind.cpp not in self._names:
            members = "".join(f" {self.name(each, node)} {part};" for part, each in parts_of(kind))
            self._names[kind.cpp] = name = f"InLanes{len(self._names)}"
            self.declarations += [f"struct {name} {{{members} }};", *self._conversions(kind, name)]
        return self._names[kind.cpp]

    def _conversions(self, kind: Kind, name: str) -> list[str]:
        parts = parts_of(kind)
        forms = {
            f"{name} spread(const {kind.cpp}& a)": [spread(Value(f"a.{part}", each)) for part, each in parts],
            f"{name} select({MASK} m, const {name}& a, const {name}& b)": [
                f"select(m, a.{p}, b.{p})" for p, _ in parts
            ],
            f"{kind.cpp} lane(const {name}& a, int k)": [lane(Value(f"a.{part}", each)) for part, each in parts],
        }
        return [f"static BESSELDIST_INLINE {head} {{ return {{{', '.join(of)}}}; }}" for head, of in forms.items()]


def spread(value: Value) -> str:
    """One value in every lane."""
    if value.kind == BOOL:
        return f"{MASK}(bool({value.code}))"
    if _is_number(value.kind):
        return f"lanes::Real(double({value.code}))"
    return f"{'lanes::' * (value.kind == COMPLEX)}spread({value.code})"


def lane(value: Value) -> str:
    """The value in the lane k."""
    if value.kind == REAL:
        return f"{value.code}[k]"
    return (
        f"{value.kind.cpp}(Int({value.code}[k]))"
        if value.kind.room == 1 and not parts_of(value.kind)
        else (f"lane({value.code}, k)")
    )
