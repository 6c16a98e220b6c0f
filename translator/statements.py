"""From a function's body to C++. Each variable has one type, and is given a value on every path to each use."""

import ast
from collections.abc import Mapping

from .expressions import Expressions, literal
from .kinds import BOOL, FLOATS, INT, REAL, Function, Meaning, Refusal, Several, Table, Value, outside

Assigned = set[str] | None
"""The variables that surely have a value, or None at a place that is never reached."""
BY_VALUE = 4  # the room of the largest record that is passed as a copy


def _meet(*paths: Assigned) -> Assigned:
    reached = [path for path in paths if path is not None]
    return set.intersection(*reached) if reached else None


def without_docstring(body: list[ast.stmt]) -> list[ast.stmt]:
    """A string that stands alone does nothing, wherever it is."""
    return [s for s in body if not (isinstance(s, ast.Expr) and isinstance(getattr(s.value, "value", None), str))]


class Statements(Expressions):
    def __init__(self, node: ast.FunctionDef, function: Function, names: Mapping[str, Meaning]) -> None:
        super().__init__(names)
        self.function, self.node = function, node
        self.variables = {parameter.name: parameter.kind for parameter in function.parameters}
        stored = (name for name in ast.walk(node) if isinstance(name, ast.Name) and isinstance(name.ctx, ast.Store))
        self.stored = {name.id for name in stored}
        self.assigned: Assigned = set(self.variables)
        self.breaks: list[tuple[str, list[Assigned]]] = []  # of each open loop: what marks a break, and its paths
        self.alone: set[ast.expr] = set()  # the expressions that are all that their statements evaluate
        self.count = 0  # of the temporaries

    def meaning(self, node: ast.expr) -> Meaning:
        if not isinstance(node, ast.Name) or not (node.id in self.stored or node.id in self.variables):
            return super().meaning(node)
        if node.id == "_" or node.id not in (self.assigned or ()):
            raise Refusal(node, f"`{node.id}` may have no value here")
        return Value(f"{node.id}_", self.variables[node.id])

    def definition(self) -> tuple[str, str]:
        """The function's head and its body."""
        body, parameters = self.block(self.node.body), self.function.parameters
        if self.assigned is not None:
            raise Refusal(self.node, f"`{self.node.name}` may end without returning")
        self.assigned = set(self.variables)  # for the version in lanes, which asks about each expression again
        self.function.calls = {function for function, _ in self.called}
        taken = (
            f"const {kind.cpp}& {name}_" if kind.room > BY_VALUE and name not in self.stored else f"{kind.cpp} {name}_"
            for name, kind, _ in parameters
        )
        declared = "".join(f"{kind.cpp} {name}_;\n" for name, kind in list(self.variables.items())[len(parameters) :])
        return f"{self.function.result.cpp} {self.node.name}_({', '.join(taken)})", f"{{\n{declared}{body}}}\n"

    def block(self, body: list[ast.stmt]) -> str:
        lines = []
        for node in without_docstring(body):
            if self.assigned is None:
                raise Refusal(node, "this line is never reached")
            if (rule := getattr(self, f"_{type(node).__name__}", None)) is None:
                raise outside(node)
            try:
                lines.append(f"{rule(node)}\n")
            except RecursionError:
                raise Refusal(node, "this is nested too deeply; split it") from None
        return "".join(lines)

    def _temporary(self) -> str:
        self.count += 1
        return f"t{self.count}"

    def _value_for(self, target: ast.expr, node: ast.expr) -> Value:
        if isinstance(target, ast.Name) and target.id != "_" and (kind := self.variables.get(target.id)):
            return Value(self.as_kind(node, kind), kind)
        return self.value(node)

    def _store(self, target: ast.expr, value: Value) -> str:
        if isinstance(target, ast.Subscript) and self.value(target.value).kind == FLOATS:
            place, self.function.writes = self.value(target), True
            return f"{place.code} = {self.converted(value, place.kind, target)};"
        if not isinstance(target, ast.Name):
            raise Refusal(target, f"`{ast.unparse(target)}` cannot be changed; a record has `_replace`")
        if target.id == "_":
            return f"(void) {value.code};"
        kind = self.variables.setdefault(target.id, value.kind)
        if value.kind != kind and (value.kind, kind) != (INT, REAL):
            raise Refusal(target, f"`{target.id}` has the type {kind.name}, and is given a {value.kind.name}")
        self.assigned = (self.assigned or set()) | {target.id}
        return f"{target.id}_ = {self.converted(value, kind, target)};"

    def _Assign(self, node: ast.Assign) -> str:
        target, *more = node.targets
        self.alone.add(node.value)
        if more:
            raise outside(node)
        if not isinstance(target, ast.Tuple):
            return self._store(target, self._value_for(target, node.value))
        if isinstance(node.value, ast.Tuple) and len(node.value.elts) == len(target.elts):
            found = {self._temporary(): each for each in map(self._value_for, target.elts, node.value.elts)}
            parts = [Value(name, each.kind) for name, each in found.items()]
        else:
            name, whole = self._temporary(), self.value(node.value)
            if not isinstance(whole.kind, Several) or len(whole.kind.items) != len(target.elts):
                raise Refusal(node, f"a {whole.kind.name} cannot be unpacked into {len(target.elts)} names")
            found, parts = {name: whole}, [Value(f"{name}.item{k}", kind) for k, kind in enumerate(whole.kind.items)]
        held = " ".join(f"{each.kind.cpp} {name} = {each.code};" for name, each in found.items())
        return f"{{ {held} {' '.join(map(self._store, target.elts, parts))} }}"

    def _AnnAssign(self, node: ast.AnnAssign) -> str:
        if node.value is None:
            raise outside(node)
        self.alone.add(node.value)
        kind = self.kind(node.annotation)
        return self._store(node.target, Value(self.as_kind(node.value, kind), kind))

    def _AugAssign(self, node: ast.AugAssign) -> str:
        return self._store(
            node.target, self.value(ast.copy_location(ast.BinOp(node.target, node.op, node.value), node))
        )

    def _Expr(self, node: ast.Expr) -> str:
        if not isinstance(node.value, ast.Call):
            raise outside(node)
        self.alone.add(node.value)
        return f"{self.value(node.value).code};"

    def _Return(self, node: ast.Return) -> str:
        if node.value is None:
            raise Refusal(node, "a compiled function returns a value")
        self.alone.add(node.value)
        code, self.assigned = self.as_kind(node.value, self.function.result), None
        return f"return {code};"

    def _If(self, node: ast.If) -> str:
        test, before = self.as_kind(node.test, BOOL), self.assigned
        body, after, self.assigned = self.block(node.body), self.assigned, before
        otherwise = self.block(node.orelse)
        self.assigned = _meet(after, self.assigned)
        return f"if ({test}) {{\n{body}}}" + f" else {{\n{otherwise}}}" * bool(otherwise)

    def _loop(self, node: ast.For | ast.While, head: str, first: str, exhausted: Assigned) -> str:
        """`first` opens each pass, and `exhausted` is what has a value if the loop ends with no break."""
        broke, self.function.loops = self._temporary(), True
        self.breaks.append((f"{broke} = true; " * bool(node.orelse), []))
        text = f"{head} {{\n{first}\n{self.block(node.body)}}}"
        (_, broken), self.assigned = self.breaks.pop(), exhausted
        if node.orelse:
            text = f"bool {broke} = false;\n{text}\nif (!{broke}) {{\n{self.block(node.orelse)}}}"
        self.assigned = _meet(self.assigned, *broken)
        return text

    def _While(self, node: ast.While) -> str:
        endless = isinstance(node.test, ast.Constant) and node.test.value is True
        return self._loop(node, f"while ({self.as_kind(node.test, BOOL)})", "", None if endless else self.assigned)

    def _For(self, node: ast.For) -> str:
        k, end, before, over = self._temporary(), self._temporary(), self.assigned, node.iter
        if isinstance(over, ast.Call) and isinstance(over.func, ast.Name) and self.meaning(over.func) == "range":
            step = literal(over.args[2]) if len(over.args) == 3 else 1
            if not 1 <= len(over.args) <= 3 or over.keywords or not step:
                raise Refusal(over, "`range` takes up to three ints, and its step is a literal other than 0")
            limits = [self.as_kind(argument, INT) for argument in over.args]
            start, stop = limits[:2] if len(limits) > 1 else ("0", limits[0])
            head = f"for (Int {k} = {start}, {end} = {stop}; {k} {'<' if step > 0 else '>'} {end}; {k} += {step})"
            return self._loop(node, head, self._store(node.target, Value(k, INT)), before)
        if isinstance(over, ast.Call) and isinstance(over.func, ast.Name) and self.meaning(over.func) == "along":
            if len(over.args) != 5 or over.keywords:
                raise Refusal(over, "`along` takes a function, its record, a first point, a ratio and a count")
            function, record = self.in_lanes(over, *over.args[:2])
            kinds = function.cpp, function.tag, function.result.cpp, function.parameters[1].kind.cpp
            given = record, *map(self.as_kind, over.args[2:], [REAL, REAL, INT])
            head = f"for (Along<{', '.join(kinds)}> {k}({', '.join(given)}); {k}.has_more();)"
            return self._loop(node, head, self._store(node.target, Value(f"{k}.next()", function.result)), before)
        table = self.value(over)
        if not isinstance(table.kind, Table):
            raise Refusal(over, "a loop runs over a range or a Sequence, or `along` points")
        head = f"{table.kind.cpp} {end} = {table.code};\nfor (Int {k} = 0; {k} < {end}.count; ++{k})"
        return self._loop(node, head, self._store(node.target, Value(f"{end}[{k}]", table.kind.item)), before)

    def _Break(self, node: ast.Break) -> str:
        mark, paths = self.breaks[-1]
        paths.append(self.assigned)
        self.assigned = None
        return f"{mark}break;"

    def _Continue(self, node: ast.Continue) -> str:
        self.assigned = None
        return "continue;"

    def _Pass(self, node: ast.Pass) -> str:
        return ";"
