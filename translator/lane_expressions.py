"""From an expression to C++ that works on several points at once. Its types have already been checked.

An expression that is the same in every lane keeps its plain C++. `m` is the mask of the lanes that are switched on.
"""

import ast
from collections.abc import Sequence
from functools import reduce
from typing import Protocol

from .expressions import ARITHMETIC, COMPARISONS, literal
from .kinds import BOOL, COMPLEX, INT, REAL, Bound, Function, Kind, Parameter, Primitive, Record, Refusal, Value
from .lane_kinds import MASK, LaneKinds, parts_of, spread
from .statements import Statements

Pattern = tuple[bool, ...]
"""Which of a function's arguments differ between lanes."""


class Program(Protocol):
    kinds: LaneKinds

    def version(self, function: Function, pattern: Pattern) -> str: ...
    def dispatcher(self, kind: Bound, pattern: Pattern, node: ast.AST) -> str: ...


def _is_cheap(node: ast.expr) -> bool:
    """Whether it is sooner computed than skipped, and is safe in a lane that is switched off."""
    return not any(isinstance(each, ast.Call | ast.Subscript | ast.Div | ast.Pow) for each in ast.walk(node))


class LaneExpressions:
    def __init__(self, plain: Statements, varying: set[str], program: Program) -> None:
        self.plain, self.varying, self.program = plain, varying, program

    def varies(self, node: ast.AST) -> bool:
        if isinstance(node, ast.Name):
            return node.id in self.varying
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            called = self.plain.meaning(node.func)
            if isinstance(called, Primitive) and called.without_example:
                return any(map(self.varies, node.args[:-1]))
        return any(map(self.varies, ast.iter_child_nodes(node)))

    def spread(self, value: Value, node: ast.AST) -> str:
        self.program.kinds.name(value.kind, node)
        return spread(value)

    def code(self, node: ast.expr, kind: Kind | None = None) -> str:
        """It in lanes, as this kind or as its own."""
        kind = kind or self.plain.value(node).kind
        if not self.varies(node):
            return self.spread(Value(self.plain.as_kind(node, kind), kind), node)
        return getattr(self, f"_{type(node).__name__}")(node, kind)

    def as_needed(self, node: ast.expr, kind: Kind) -> str:
        return self.code(node, kind) if self.varies(node) else self.plain.as_kind(node, kind)

    def _only_where(self, mask: str, node: ast.expr, kind: Kind) -> str:
        """It where the mask is set, and anything in the other lanes."""
        if _is_cheap(node):
            return self.code(node, kind)
        nothing = f"{self.program.kinds.name(kind, node)}{{}}"
        return f"[&]({MASK} m) BESSELDIST_IN_PLACE {{ return any(m) ? {self.code(node, kind)} : {nothing}; }}({mask})"

    def _Name(self, node: ast.Name, _: Kind) -> str:
        return f"{node.id}_"

    def _Attribute(self, node: ast.Attribute, _: Kind) -> str:
        return f"{self.code(node.value)}.{node.attr}_"

    def _Subscript(self, node: ast.Subscript, _: Kind) -> str:
        raise Refusal(node, "this runs in vector lanes, between which an index cannot differ")

    def _Tuple(self, node: ast.Tuple, kind: Kind) -> str:
        items = map(self.code, node.elts, (each for _, each in parts_of(kind)))
        return f"{self.program.kinds.name(kind, node)}{{{', '.join(items)}}}"

    def _UnaryOp(self, node: ast.UnaryOp, _: Kind) -> str:
        return f"({'!' if isinstance(node.op, ast.Not) else '-'}{self.code(node.operand)})"

    def _BinOp(self, node: ast.BinOp, _: Kind) -> str:
        left = self.code(node.left)
        if isinstance(node.op, ast.FloorDiv | ast.Mod):
            name = "quotient" if isinstance(node.op, ast.FloorDiv) else "remainder"
            return f"lanes::floored_{name}<{literal(node.right)}>({left})"
        if not isinstance(node.op, ast.Pow):
            return f"({left} {ARITHMETIC[type(node.op)]} {self.code(node.right)})"
        if self.varies(node.right):
            raise Refusal(node, "this runs in vector lanes, between which an exponent cannot differ; use exp and log")
        name = "whole_power" if self.plain.value(node).kind == INT else "power"
        return f"lanes::{name}({left}, {self.plain.value(node.right).code})"

    def _BoolOp(self, node: ast.BoolOp, _: Kind) -> str:
        first, *rest = node.values
        found, is_and = self.code(first), isinstance(node.op, ast.And)
        for each in rest:
            later = self._only_where("m & c" if is_and else "m & !c", each, BOOL)
            found = f"[&]({MASK} c) BESSELDIST_IN_PLACE {{ return c {'&' if is_and else '|'} {later}; }}({found})"
        return found

    def _compared(self, first: ast.expr, op: ast.cmpop, second: ast.expr) -> str:
        if isinstance(second, ast.Tuple):
            tests = [f"{MASK}(false)", *(f"({self.code(first)} == {self.code(each)})" for each in second.elts)]
            return f"{'!' * isinstance(op, ast.NotIn)}({' | '.join(tests)})"
        is_complex = COMPLEX in (self.plain.value(first).kind, self.plain.value(second).kind)
        sides = (f"{'lanes::Complex' * is_complex}({self.code(each)})" for each in (first, second))
        return f"({f' {COMPARISONS[type(op)]} '.join(sides)})"

    def _Compare(self, node: ast.Compare, _: Kind) -> str:
        if any(isinstance(each, ast.Subscript) for later in node.comparators[1:] for each in ast.walk(later)):
            raise Refusal(node, "this runs in vector lanes, where a chain does not guard an index; use `and`")
        return f"({' & '.join(map(self._compared, [node.left, *node.comparators], node.ops, node.comparators))})"

    def _IfExp(self, node: ast.IfExp, kind: Kind) -> str:
        if not self.varies(node.test):
            return (
                f"({self.plain.value(node.test).code} ? {self.code(node.body, kind)} : {self.code(node.orelse, kind)})"
            )
        arms = self._only_where("m & c", node.body, kind), self._only_where("m & !c", node.orelse, kind)
        return f"[&]({MASK} c) BESSELDIST_IN_PLACE {{ return select(c, {', '.join(arms)}); }}({self.code(node.test)})"

    def _arguments(self, node: ast.Call, parameters: Sequence[Parameter]) -> tuple[Pattern, str]:
        given = self.plain.matched(node, parameters)
        codes = (self.as_needed(given[p.name], p.kind) if p.name in given else str(p.default) for p in parameters)
        return tuple(p.name in given and self.varies(given[p.name]) for p in parameters), ", ".join(codes)

    def _record(self, node: ast.Call, record: Record, old: str | None = None) -> str:
        """`old` has the fields that the call does not give, or else they have their defaults."""
        given, fields = self.plain.matched(node, [field._replace(default="") for field in record.fields]), []
        for name, kind, default in record.fields:
            if name in given:
                fields.append(self.code(given[name], kind))
            else:
                fields.append(f"{old}.{name}_" if old else self.spread(Value(str(default), kind), node))
        return f"{self.program.kinds.name(record, node)}{{{', '.join(fields)}}}"

    def _Call(self, node: ast.Call, kind: Kind) -> str:
        if isinstance(node.func, ast.Attribute) and node.func.attr == "_replace" and isinstance(kind, Record):
            return self._record(node, kind, self.code(node.func.value))
        match self.plain.meaning(node.func):
            case Function() as function:
                pattern, arguments = self._arguments(node, function.parameters)
                return f"{self.program.version(function, pattern)}(m, {arguments})"
            case Record() as record:
                return self._record(node, record)
            case Value(code, Bound() as bound) if not self.varies(node.func):
                pattern, arguments = self._arguments(node, [Parameter(str(k), of) for k, of in enumerate(bound.takes)])
                return f"{self.program.dispatcher(bound, pattern, node)}(m, {code}, {arguments})"
            case Primitive(without_example=str()):
                return self.code(node.args[0], REAL)
            case Primitive(cpp):
                return f"lanes::{cpp.removeprefix('bd::')}({', '.join(map(self.code, node.args))})"
            case "min" | "max" as name:
                return reduce(lambda a, b: f"lanes::python_{name}({a}, {b})", map(self.code, node.args))
        raise Refusal(node, f"this runs in vector lanes, between which `{ast.unparse(node.func)}` cannot differ")
