"""From an expression to C++ and its type."""

import ast
import math
from collections import ChainMap
from collections.abc import Mapping, Sequence
from functools import reduce

from .kinds import (
    BOOL,
    BOUND_ROOM,
    COMPLEX,
    FLOATS,
    INT,
    NUMBERS,
    REAL,
    Bound,
    Choice,
    Function,
    Kind,
    Meaning,
    Parameter,
    Primitive,
    Record,
    Refusal,
    Several,
    Table,
    Value,
    bound,
    outside,
    several,
    table_of,
)
from .vocabulary import BUILT_IN

ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_WRITER = Function("fill", [], INT, loops=True, writes=True)
_ROUNDED = "from ints alone this is float64 in every precision; use `like`, or a float if it only steers the work"


def literal(node: ast.expr) -> int | float | None:
    """The number that a node spells, with any sign."""
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return None if (found := literal(node.operand)) is None else -found
    return node.value if isinstance(node, ast.Constant) and type(node.value) in (int, float) else None  # type: ignore[return-value]


def binding(function: Function, record: str) -> Value:
    """The function with its second argument fixed."""
    first, fixed, *rest = (parameter.kind for parameter in function.parameters)
    kind = bound([first, *rest], function.result)
    taken = "".join(f", {each.cpp} a{k}" for k, each in enumerate(rest))
    passed = "".join(f", a{k}" for k in range(len(rest)))
    call = f"{function.cpp}(x, *static_cast<{fixed.cpp} const*>(record){passed})"
    caller = f"[](const void* record, {first.cpp} x{taken}) {{ return {call}; }}"
    return Value(f"{kind.cpp}({caller}, {function.tag}, {record})", kind)


def _floating(value: Value) -> str:
    return f"double({value.code})" if value.kind == INT else value.code


class Expressions:
    """Those of a module. `Statements` adds a function's variables."""

    def __init__(self, names: Mapping[str, Meaning]) -> None:
        self.names = ChainMap(dict(names), BUILT_IN)
        self.called: list[tuple[Function, ast.Call]] = []
        self.bound: list[Function] = []
        self.kernels: list[Function] = []  # the functions that it has run in lanes

    def meaning(self, node: ast.expr) -> Meaning:
        if not isinstance(node, ast.Name):
            return self.value(node)
        if node.id not in self.names:
            raise Refusal(node, f"`{node.id}` is not defined in the compiled subset")
        return self.names[node.id]

    def kind(self, node: ast.expr) -> Kind:
        """That which an annotation names."""
        if isinstance(node, ast.Name) and isinstance(found := self.meaning(node), Kind):
            return found
        if isinstance(node, ast.Subscript) and isinstance(node.value, ast.Name):
            match self.meaning(node.value), node.slice:
                case "tuple", ast.Tuple(elts=items) if 2 <= len(items) <= 4:
                    return several([self.kind(item) for item in items])
                case "Callable", ast.Tuple(elts=[ast.List(elts=[first, *rest]), result]):
                    return bound([self.kind(each) for each in (first, *rest)], self.kind(result))
                case "Sequence", ast.Name() as name:
                    item = self.kind(name)
                    if item == REAL or (isinstance(item, Record) and all(f.kind == REAL for f in item.fields)):
                        return table_of(item)
        raise Refusal(node, f"`{ast.unparse(node)}` is no type of the compiled subset")

    def value(self, node: ast.expr) -> Value:
        if (rule := getattr(self, f"_{type(node).__name__}", None)) is None:
            raise outside(node)
        return rule(node)

    def as_kind(self, node: ast.expr, kind: Kind) -> str:
        """An int serves as a Real. A Real is no Complex, whose root may differ, unless it is a literal >= 0."""
        if isinstance(node, ast.IfExp):
            either = self.as_kind(node.body, kind), self.as_kind(node.orelse, kind)
            return f"({self.as_kind(node.test, BOOL)} ? {either[0]} : {either[1]})"
        if isinstance(node, ast.Tuple) and isinstance(kind, Several) and len(node.elts) == len(kind.items):
            return f"{kind.cpp}{{{', '.join(map(self.as_kind, node.elts, kind.items))}}}"
        if kind == COMPLEX and (number := literal(node)) is not None and number >= 0:
            return f"Complex({self.as_kind(node, REAL)})"
        return self.converted(self.value(node), kind, node)

    def converted(self, value: Value, kind: Kind, node: ast.expr) -> str:
        if kind == REAL and value.kind in (INT, REAL):
            return f"Real({_floating(value)})"  # a literal is a plain double in any precision
        if value.kind != kind:
            hint = "; use complex_of" * (kind == COMPLEX and value.kind in NUMBERS) + "; compare it" * (kind == BOOL)
            raise Refusal(node, f"`{ast.unparse(node)}` has the type {value.kind.name}, not {kind.name}{hint}")
        return value.code

    def among(self, node: ast.expr, *kinds: Kind) -> Value:
        if (found := self.value(node)).kind not in kinds:
            wanted = " or ".join(kind.name for kind in kinds)
            raise Refusal(node, f"`{ast.unparse(node)}` has the type {found.kind.name}, not {wanted}")
        return found

    def _Constant(self, node: ast.Constant) -> Value:
        match node.value:
            case bool(flag):
                return Value(str(flag).lower(), BOOL)
            case int(count) if count <= 2**53:
                return Value(f"Int({count})", INT)
            case float(number) if math.isfinite(number):
                return Value(repr(number), REAL)
        raise outside(node)

    def _Name(self, node: ast.Name) -> Value:
        if not isinstance(found := self.meaning(node), Value):
            raise Refusal(node, f"`{node.id}` is no value; to pass a function, give it its record with `bind`")
        return found

    def _Attribute(self, node: ast.Attribute) -> Value:
        owner = self.meaning(node.value)
        if isinstance(owner, Choice) and node.attr in owner.members:
            return Value(f"{owner.cpp}::{node.attr}_", owner)
        for field in owner.kind.fields if isinstance(owner, Value) and isinstance(owner.kind, Record) else ():
            if field.name == node.attr:
                return Value(f"{owner.code}.{node.attr}_", field.kind)  # type: ignore[union-attr]
        raise Refusal(node, f"`{ast.unparse(node.value)}` has no field `{node.attr}`")

    def _Subscript(self, node: ast.Subscript) -> Value:
        whole = self.value(node.value)
        if not (whole.kind == FLOATS or isinstance(whole.kind, Table)) or (literal(node.slice) or 0) < 0:
            raise Refusal(node, "only a Sequence or Floats is read by position, and that counts from 0")
        return Value(f"{whole.code}[{self.as_kind(node.slice, INT)}]", getattr(whole.kind, "item", REAL))

    def _Tuple(self, node: ast.Tuple) -> Value:
        if not 2 <= len(node.elts) <= 4:
            raise Refusal(node, "a tuple has two to four items; for more, use a record")
        kind = several([self.value(item).kind for item in node.elts])
        return Value(self.as_kind(node, kind), kind)

    def _UnaryOp(self, node: ast.UnaryOp) -> Value:
        if isinstance(node.op, ast.Not):
            return Value(f"(!{self.as_kind(node.operand, BOOL)})", BOOL)
        if not isinstance(node.op, ast.USub):
            raise outside(node)
        operand = self.among(node.operand, *NUMBERS)
        return Value(f"(-{operand.code})", operand.kind)

    def _BinOp(self, node: ast.BinOp) -> Value:
        left, right = self.among(node.left, *NUMBERS), self.among(node.right, *NUMBERS)
        kind, number = max(left.kind, right.kind, key=NUMBERS.index), literal(node.right)
        if isinstance(node.op, ast.FloorDiv | ast.Mod):
            if kind != INT or number is None or number <= 0:
                raise Refusal(node, "// and % take an int, and on their right a literal int above 0")
            name = "quotient" if isinstance(node.op, ast.FloorDiv) else "remainder"
            return Value(f"floored_{name}<{number}>({left.code})", INT)
        if isinstance(node.op, ast.Pow):
            if right.kind == COMPLEX or (kind == INT and (number is None or number < 0)):
                raise Refusal(node, "an exponent is an int or a Real, and that of an int is a literal >= 0")
            if left.kind == INT and isinstance(number, float):
                raise Refusal(node, _ROUNDED)
            base = f"Real({_floating(left)})" if kind == REAL else left.code
            return Value(f"power({base}, {right.code if right.kind == INT else f'Real({right.code})'})", kind)
        if (sign := ARITHMETIC.get(type(node.op))) is None:
            raise outside(node)
        if kind == INT and sign == "/" and not (number and math.log2(abs(number)).is_integer()):
            raise Refusal(node, _ROUNDED)
        if kind == INT and sign != "/":
            return Value(f"({left.code} {sign} {right.code})", INT)
        return Value(f"({_floating(left)} {sign} {_floating(right)})", COMPLEX if kind == COMPLEX else REAL)

    def _BoolOp(self, node: ast.BoolOp) -> Value:
        joint = " && " if isinstance(node.op, ast.And) else " || "
        return Value(f"({joint.join(self.as_kind(each, BOOL) for each in node.values)})", BOOL)

    def _compared(self, first: ast.expr, op: ast.cmpop, second: ast.expr) -> str:
        left, sign = self.value(first), COMPARISONS.get(type(op))
        if isinstance(op, ast.In | ast.NotIn) and isinstance(second, ast.Tuple) and isinstance(left.kind, Choice):
            tests = ["false", *(f"{left.code} == {self.as_kind(each, left.kind)}" for each in second.elts)]
            return f"{'!' * isinstance(op, ast.NotIn)}({' || '.join(tests)})"
        if sign is None:
            raise Refusal(first, "`in` asks whether a choice is in a tuple, and `is` is outside the compiled subset")
        if sign in ("==", "!=") and (left.kind == BOOL or isinstance(left.kind, Choice)):
            return f"{left.code} {sign} {self.as_kind(second, left.kind)}"
        both = [self.among(each, *(NUMBERS if sign in ("==", "!=") else (INT, REAL))) for each in (first, second)]
        kind = max((each.kind for each in both), key=NUMBERS.index)
        return f" {sign} ".join(each.code if each.kind == kind else f"{kind.cpp}({_floating(each)})" for each in both)

    def _Compare(self, node: ast.Compare) -> Value:
        tests = map(self._compared, [node.left, *node.comparators], node.ops, node.comparators)
        return Value(f"({' && '.join(tests)})", BOOL)

    def _IfExp(self, node: ast.IfExp) -> Value:
        first, second = self.value(node.body).kind, self.value(node.orelse).kind
        kind = max(first, second, key=NUMBERS.index) if first in NUMBERS and second in NUMBERS else first
        return Value(self.as_kind(node, kind), kind)

    def matched(self, node: ast.Call, parameters: Sequence[Parameter]) -> dict[str, ast.expr]:
        """The arguments of a call, by the names of their parameters."""
        name = ast.unparse(node.func)
        if len(node.args) > len(parameters):
            raise Refusal(node, f"`{name}` takes at most {len(parameters)} arguments")
        given = {parameter.name: argument for parameter, argument in zip(parameters, node.args, strict=False)}
        for keyword in node.keywords:
            if keyword.arg in given or keyword.arg not in [parameter.name for parameter in parameters]:
                raise Refusal(node, f"`{name}` cannot be given `{ast.unparse(keyword)}`")
            given[str(keyword.arg)] = keyword.value
        if lacking := [each.name for each in parameters if each.name not in given and each.default is None]:
            raise Refusal(node, f"`{name}` needs `{lacking[0]}`")
        return given

    def _arguments(self, node: ast.Call, parameters: Sequence[Parameter]) -> list[str]:
        given = self.matched(node, parameters)
        return [self.as_kind(given[p.name], p.kind) if p.name in given else str(p.default) for p in parameters]

    def _primitive(self, node: ast.Call, primitive: Primitive) -> Value:
        given = [self.value(argument) for argument in node.args]
        if primitive.rounds and all(value.kind == INT for value in given):
            raise Refusal(node, _ROUNDED)
        for takes, result in primitive.forms:
            pairs = list(zip(given, takes, strict=False))
            if len(given) == len(takes) and all(v.kind == k or (v.kind, k) == (INT, REAL) for v, k in pairs):
                codes = [self.converted(value, kind, node) for value, kind in pairs]
                if primitive.without_example:
                    return Value(primitive.without_example.format(*codes[:-1]), result)
                return Value(f"{primitive.cpp}({', '.join(codes)})", result)
        forms = " or ".join(f"({', '.join(kind.name for kind in takes)})" for takes, _ in primitive.forms)
        raise Refusal(node, f"`{ast.unparse(node.func)}` takes {forms}")

    def _bind(self, node: ast.Call) -> Value:
        function = self.meaning(node.args[0])
        if not isinstance(function, Function) or len(function.parameters) < 2:
            raise Refusal(node, "`bind` takes the name of a compiled function, and its second argument")
        if (fixed := function.parameters[1].kind).room > BOUND_ROOM:
            raise Refusal(node, f"what is bound must fit in {BOUND_ROOM} real numbers, and hold no function")
        self.called.append((function, node))
        self.bound.append(function)
        return binding(function, self.as_kind(node.args[1], fixed))

    def in_lanes(self, node: ast.Call, name: ast.expr, record: ast.expr) -> tuple[Function, str]:
        """The function that `along` or `fill` is given, and its record."""
        function = self.meaning(name)
        if not isinstance(function, Function) or [each.kind for each in function.parameters][:-1] != [REAL]:
            raise Refusal(node, f"`{ast.unparse(node.func)}` takes the name of a function of a Real and a record")
        self.called.append((function, node))
        self.kernels.append(function)
        return function, self.as_kind(record, function.parameters[1].kind)

    def _fill(self, node: ast.Call) -> Value:
        function, record = self.in_lanes(node, *node.args[1:3])
        if function.result != REAL:
            raise Refusal(node, "`fill` takes a function that returns a Real")
        out, x, count = map(self.as_kind, [node.args[0], *node.args[3:]], [FLOATS, FLOATS, INT])
        self.called.append((_WRITER, node))
        return Value(f"fill<{function.cpp}, {function.tag}>({out}, {record}, {x}, {count})", INT)

    def _Call(self, node: ast.Call) -> Value:
        if isinstance(node.func, ast.Attribute) and node.func.attr == "_replace" and not node.args:
            old = self.value(node.func.value)
            if isinstance(old.kind, Record):
                kept = [field._replace(default=f"{old.code}.{field.name}_") for field in old.kind.fields]
                return Value(f"{old.kind.cpp}{{{', '.join(self._arguments(node, kept))}}}", old.kind)
        match self.meaning(node.func), len(node.args), bool(node.keywords):
            case Function() as function, _, _:
                self.called.append((function, node))
                arguments = self._arguments(node, function.parameters)
                return Value(f"{function.cpp}({', '.join(arguments)})", function.result)
            case Record() as record, _, _:
                return Value(f"{record.cpp}{{{', '.join(self._arguments(node, record.fields))}}}", record)
            case Value(code, Bound() as kind), _, False:
                parameters = [Parameter(f"argument {k + 1}", each) for k, each in enumerate(kind.takes)]
                return Value(f"{code}({', '.join(self._arguments(node, parameters))})", kind.result)
            case Primitive() as primitive, _, False:
                return self._primitive(node, primitive)
            case "bind", 2, False:
                return self._bind(node)
            case "fill", 5, False:
                return self._fill(node)
            case "len", 1, False if isinstance((table := self.value(node.args[0])).kind, Table):
                return Value(f"{table.code}.count", INT)
            case "min" | "max" as name, count, False if count > 1:
                given = [self.among(each, INT, REAL) for each in node.args]
                common = INT if all(each.kind == INT for each in given) else REAL
                codes = (self.converted(each, common, node) for each in given)
                return Value(reduce(lambda a, b: f"python_{name}({a}, {b})", codes), common)
        raise outside(node)
