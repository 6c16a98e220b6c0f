"""From a function's body to C++ that runs it for several points at once.

Where lanes part ways, each way is run in turn with the other lanes switched off, and a store becomes a selection.
So each lane gets what the plain function would give it.
"""

import ast
from collections.abc import Iterator
from dataclasses import dataclass

from .expressions import literal
from .kinds import INT, Kind, Refusal, Value
from .lane_expressions import LaneExpressions, Pattern, Program
from .lane_kinds import MASK, parts_of
from .statements import BY_VALUE, Statements, without_docstring

Loop = ast.For | ast.While
Path = tuple[tuple[ast.stmt, str], ...]
"""The blocks that enclose a place, from the outside in. Each is a statement's "body" or its "orelse"."""
_NONE = f"{MASK}(false)"


def _placed(body: list[ast.stmt], path: Path = ()) -> Iterator[tuple[ast.AST, Path]]:
    """Each statement and each name, with its path. A loop's variable belongs to its body."""
    for node in body:
        yield node, path
        for field, child in ast.iter_fields(node):
            if field in ("body", "orelse"):
                yield from _placed(child, (*path, (node, field)))
                continue
            inner = (*path, (node, "body")) if isinstance(node, ast.For) and field == "target" else path
            for each in child if isinstance(child, list) else [child]:
                if isinstance(each, ast.AST):
                    yield from ((name, inner) for name in ast.walk(each) if isinstance(name, ast.Name))


def _common(a: Path, b: Path) -> Path:
    return a[: next((k for k, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))]


def _loop_of(path: Path) -> int:
    """The place in a path of the loop that a `break` there would leave."""
    return max(k for k, (node, field) in enumerate(path) if isinstance(node, Loop) and field == "body")


@dataclass
class _OpenLoop:
    """The masks of the lanes that have left by `break`, and that wait after a `continue`."""

    broken: str
    waiting: str


class LaneStatements(LaneExpressions):
    def __init__(self, plain: Statements, pattern: Pattern, program: Program) -> None:
        parameters = plain.function.parameters
        self.given = {each.name for each, varies in zip(parameters, pattern, strict=True) if varies}
        super().__init__(plain, set(self.given), program)
        self.paths = dict(_placed(plain.node.body))
        # The innermost block that holds all the uses of a variable. No lane outside it will ask for its value.
        self.homes: dict[str, Path] = {each.name: () for each in parameters}
        for node, path in self.paths.items():
            if isinstance(node, ast.Name):
                self.homes[node.id] = _common(self.homes.get(node.id, path), path)
        self.parting: set[ast.stmt] = set()  # the branches and loops at which lanes may part ways
        while self._find_what_varies():
            pass
        self.loops: dict[ast.stmt, _OpenLoop] = {}
        self.returns_early = any(isinstance(n, ast.Return) and self._parts(path) for n, path in self.paths.items())

    def _parts(self, path: Path) -> bool:
        return any(node in self.parting for node, _ in path)

    def _is_selected(self, target: ast.Name) -> bool:
        """Whether a store must spare the lanes that are switched off."""
        return self._parts(self.paths[target][len(self.homes[target.id]) :])

    def _stores(self, node: ast.AST) -> Iterator[tuple[ast.expr, ast.expr]]:
        """What a statement stores to, each with the expression on which the stored value depends."""
        match node:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                yield from zip(targets, values, strict=True)
            case ast.Assign([ast.Tuple(targets)], value):
                yield from ((target, value) for target in targets)
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                yield target, value
            case ast.AugAssign(target, op, value):
                yield target, ast.copy_location(ast.BinOp(target, op, value), node)
            case ast.For(target, ast.Call(ast.Name("range"), limits)):
                yield target, limits[0] if len(limits) > 1 else ast.Constant(0)
            case ast.For(target, over):
                yield target, over

    def _find_what_varies(self) -> bool:
        """One pass, which says whether it found more."""
        known = len(self.varying) + len(self.parting)
        for node, path in self.paths.items():
            for target, value in self._stores(node):
                assert isinstance(target, ast.Name)  # `Module.text` refuses a kernel that writes to an array
                if target.id != "_" and (self.varies(value) or self._is_selected(target)):
                    self.varying.add(target.id)
            if isinstance(node, ast.If | Loop) and self.varies(node.iter if isinstance(node, ast.For) else node.test):
                self.parting.add(node)
            if isinstance(node, ast.Break | ast.Continue) and self._parts(path[_loop_of(path) :]):
                self.parting.add(path[_loop_of(path)][0])
        return len(self.varying) + len(self.parting) > known

    def _type(self, name: str) -> str:
        kind = self.plain.variables[name]
        return self.program.kinds.name(kind, self.plain.node) if name in self.varying else kind.cpp

    def definition(self, name: str) -> tuple[str, str]:
        """The function's head and its body."""
        function, taken, opening = self.plain.function, [f"{MASK} m"], []
        for each, kind, _ in function.parameters:
            if each in self.varying - self.given:
                taken.append(f"const {kind.cpp}& {each}_given")
                opening.append(
                    f"{self._type(each)} {each}_ = {self.spread(Value(f'{each}_given', kind), self.plain.node)};"
                )
            elif (each in self.varying or kind.room > BY_VALUE) and each not in self.plain.stored:
                taken.append(f"const {self._type(each)}& {each}_")
            else:
                taken.append(f"{self._type(each)} {each}_")
        result = self.program.kinds.name(function.result, self.plain.node)
        opening += [
            f"{self._type(each)} {each}_{{}};" for each in list(self.plain.variables)[len(function.parameters) :]
        ]
        lines = ["{", f"{result} result{{}};", *opening, self.block(self.plain.node.body), "return result;", "}"]
        return f"{result} {name}({', '.join(taken)})", "\n".join(lines)

    def _may_switch_off(self, node: ast.stmt) -> bool:
        """Whether it can leave fewer lanes on than it found."""
        for each in ast.walk(node):
            if isinstance(each, ast.Return) and self._parts(self.paths[each]):
                return True
            if isinstance(each, ast.Break | ast.Continue):
                loop, _ = self.paths[each][_loop_of(self.paths[each])]
                if loop in self.parting and len(self.paths[loop]) < len(self.paths[node]):
                    return True
        return False

    def block(self, body: list[ast.stmt]) -> str:
        text = ""
        for node in reversed(without_docstring(body)):
            rest = f"if (any(m)) {{\n{text}}}\n" if text and self._may_switch_off(node) else text
            text = f"{getattr(self, f'_{type(node).__name__}')(node)}\n{rest}"
        return text

    def _kind_for(self, target: ast.Name, value: ast.expr) -> Kind:
        return self.plain.value(value).kind if target.id == "_" else self.plain.variables[target.id]

    def _store(self, target: ast.expr, value: Value, varies: bool) -> str:
        assert isinstance(target, ast.Name)
        if target.id not in self.varying:
            return "" if target.id == "_" else f"{target.id}_ = {value.code};"
        code = value.code if varies else self.spread(value, target)
        return (
            f"{target.id}_ = select(m, {code}, {target.id}_);"
            if self._is_selected(target)
            else f"{target.id}_ = {code};"
        )

    def _Assign(self, node: ast.Assign | ast.AnnAssign | ast.AugAssign) -> str:
        if (
            isinstance(node, ast.Assign)
            and isinstance(node.targets[0], ast.Tuple)
            and not isinstance(node.value, ast.Tuple)
        ):
            kind, varies = self.plain.value(node.value).kind, self.varies(node.value)
            pairs = zip(node.targets[0].elts, parts_of(kind), strict=True)
            stores = [self._store(target, Value(f"held.{part}", each), varies) for target, (part, each) in pairs]
            return f"{{ auto held = {self.as_needed(node.value, kind)}; {' '.join(stores)} }}"
        held, stores = [], []
        for k, (target, value) in enumerate(self._stores(node)):
            assert isinstance(target, ast.Name)
            kind = self._kind_for(target, value)
            held.append(f"auto held{k} = {self.as_needed(value, kind)};")
            stores.append(self._store(target, Value(f"held{k}", kind), self.varies(value)))
        return f"{{ {' '.join(held + stores)} }}"

    _AnnAssign = _AugAssign = _Assign

    def _Pass(self, _: ast.Pass | ast.Expr) -> str:
        """With no array to write to, a call in a statement of its own does nothing."""
        return ";"

    _Expr = _Pass

    def _Return(self, node: ast.Return) -> str:
        assert node.value
        code = self.code(node.value, self.plain.function.result)
        if self._parts(self.paths[node]):
            return f"result = select(m, {code}, result), m = {_NONE};"
        return f"return select(m, {code}, result);" if self.returns_early else f"return {code};"

    def _If(self, node: ast.If) -> str:
        body, otherwise = self.block(node.body), self.block(node.orelse)
        if node not in self.parting:
            return f"if ({self.plain.value(node.test).code}) {{\n{body}}} else {{\n{otherwise}}}"
        opening = f"{MASK} test = {self.code(node.test)}, other = m & !test;\nm = m & test;"
        second = f"std::swap(m, other);\nif (any(m)) {{\n{otherwise}}}\n" * bool(otherwise)
        return f"{{ {opening}\nif (any(m)) {{\n{body}}}\n{second}m = m | other; }}"

    def _loop(self, node: Loop, opening: str, test: str, step: str, first: str) -> str:
        """`test` is a mask if the loop's lanes may part ways, and otherwise a bool. `first` opens each pass."""
        depth = len(self.paths[node])
        self.loops[node] = loop = _OpenLoop(f"broken{depth}", f"waiting{depth}")
        body, otherwise = self.block(node.body), self.block(node.orelse)
        if node not in self.parting:
            head = f"bool {loop.broken} = false;\nfor (; {'any(m) && ' * self.returns_early}{test}; {step})"
            return f"{{ {opening} {head} {{\n{first}\n{body}}}\nif (!{loop.broken} && any(m)) {{\n{otherwise}}} }}"
        lines = [
            f"{{ {opening} {MASK} {loop.broken}(false), ended(false);",
            f"for (; any(m); {step}) {{",
            f"{MASK} test = {test}, {loop.waiting}(false);",
            "ended = ended | (m & !test), m = m & test;",
            "if (!any(m)) break;",
            f"{first}\n{body}m = m | {loop.waiting}; }}",
            f"m = ended;\nif (any(m)) {{\n{otherwise}}}",
            f"m = m | {loop.broken}; }}",
        ]
        return "\n".join(lines)

    def _While(self, node: ast.While) -> str:
        test = self.code(node.test) if node in self.parting else self.plain.value(node.test).code
        return self._loop(node, "", test, "", "")

    def _For(self, node: ast.For) -> str:
        k, end = f"k{len(self.paths[node])}", f"end{len(self.paths[node])}"
        if not (isinstance(node.iter, ast.Call) and self.plain.meaning(node.iter.func) == "range"):
            if isinstance(node.iter, ast.Call) and self.plain.meaning(node.iter.func) == "along":
                raise Refusal(node, "this already runs in vector lanes, so it cannot use `along`")
            table, test = self.plain.value(node.iter), f"{k} < {end}.count"
            first = self._store(node.target, Value(f"{end}[{k}]", table.kind.item), varies=False)  # type: ignore[attr-defined]
            opening = f"auto {end} = {table.code}; Int {k} = 0;"
            return self._loop(node, opening, f"{MASK}({test})" if node in self.parting else test, f"++{k}", first)
        limits = node.iter.args
        start, stop = limits[:2] if len(limits) > 1 else (ast.Constant(0), limits[0])
        step = literal(limits[2]) or 0 if len(limits) == 3 else 1
        opening = f"auto {k} = {self.as_needed(start, INT)}; auto {end} = {self.as_needed(stop, INT)};"
        test = f"{k} {'<' if step > 0 else '>'} {end}"
        first = self._store(node.target, Value(k, INT), self.varies(start))
        return self._loop(
            node, opening, f"{MASK}({test})" if node in self.parting else test, f"{k} = {k} + {step}", first
        )

    def _Break(self, node: ast.Break | ast.Continue) -> str:
        path, is_break = self.paths[node], isinstance(node, ast.Break)
        loop, _ = path[_loop_of(path)]
        masks = self.loops[loop]
        if loop not in self.parting:
            return f"{masks.broken} = true; break;" if is_break else "continue;"
        leaving = masks.broken if is_break else masks.waiting
        return f"{leaving} = {leaving} | m, m = {_NONE};"

    _Continue = _Break
