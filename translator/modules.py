"""From a module to a C++ namespace: its imports, records, choices, constants and functions."""

import ast
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .expressions import Expressions, literal
from .kinds import Choice, Function, Meaning, Parameter, Record, Refusal, Value, outside
from .statements import Statements, without_docstring
from .vocabulary import STANDARD

Importer = Callable[[ast.ImportFrom], dict[str, Meaning]]
"""It gives the names of the module that a relative import means."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """A refusal within it names this file."""
    try:
        yield
    except Refusal as refusal:
        refusal.path = refusal.path or str(path)
        raise
    except SyntaxError as error:
        raise Refusal(error, error.msg, str(path)) from None


class Module(Expressions):
    def __init__(self, dotted: str, tree: ast.Module, importer: Importer) -> None:
        super().__init__({})
        self.dotted, self.importer = dotted, importer
        self.namespace = "::".join(["bd", *(f"{part}_" for part in dotted.split(".")[1:])])
        self.defined: dict[str, Meaning] = self.names.maps[0]  # type: ignore[assignment]
        self.declarations: list[str] = []
        self.functions: dict[str, tuple[ast.FunctionDef, Function]] = {}
        for node in ast.walk(tree):
            name = str(getattr(node, "id", None) or getattr(node, "name", None) or getattr(node, "arg", ""))
            if not name.isascii() or name.startswith("__"):
                raise Refusal(node, "a name is in ASCII, and opens with at most one underscore")
        for node in without_docstring(tree.body):
            self._take(node)
        self.bodies = [Statements(node, function, self.defined) for node, function in self.functions.values()]
        self.definitions = [body.definition() for body in self.bodies]

    def _define(self, node: ast.AST, name: str, meaning: Meaning) -> None:
        if name in self.defined:
            raise Refusal(node, f"`{name}` is defined twice")
        self.defined[name] = meaning

    def _take(self, node: ast.stmt) -> None:
        match node:
            case ast.ImportFrom():
                self._import(node)
            case ast.FunctionDef(decorator_list=[]):
                self._function(node)
            case ast.ClassDef(bases=[base], keywords=[], decorator_list=[]) if self.meaning(base) == "NamedTuple":
                self._record(node)
            case ast.ClassDef(bases=[base], keywords=[], decorator_list=[]) if self.meaning(base) == "Enum":
                self._choice(node)
            case ast.AnnAssign(ast.Name(name), hint, ast.expr() as alias) if self.meaning(hint) == "TypeAlias":
                self._define(node, name, self.kind(alias))
            case ast.AnnAssign(ast.Name(name), hint, ast.expr() as value):
                self._declare(node, name, Value(self.as_kind(self._constant(value), self.kind(hint)), self.kind(hint)))
            case ast.Assign([ast.Name(name)], value):
                self._declare(node, name, self.value(self._constant(value)))
            case _:
                raise outside(node)

    def _declare(self, node: ast.stmt, name: str, value: Value) -> None:
        self.declarations.append(f"static const auto {name}_ = {value.code};")
        self._define(node, name, Value(f"::{self.namespace}::{name}_", value.kind))

    def _constant(self, node: ast.expr) -> ast.expr:
        calls = (inner for inner in ast.walk(node) if isinstance(inner, ast.Call))
        if not all(isinstance(self.meaning(call.func), Record) for call in calls):
            raise Refusal(node, "a constant or a default calls no function, since it would keep one precision")
        return node

    def _import(self, node: ast.ImportFrom) -> None:
        standard: dict[str, Meaning] = {name: name for name in STANDARD.get(str(node.module), ())}
        names = self.importer(node) if node.level else standard
        for alias in node.names:
            if alias.name not in names:
                raise Refusal(node, f"a compiled module cannot import `{alias.name}` from `{node.module}`")
            self._define(node, alias.asname or alias.name, names[alias.name])

    def _parameter(self, node: ast.AST, name: str, annotation: ast.expr | None, default: ast.expr | None) -> Parameter:
        if annotation is None:
            raise Refusal(node, f"`{name}` needs a type")
        kind = self.kind(annotation)
        return Parameter(name, kind, None if default is None else self.as_kind(self._constant(default), kind))

    def _function(self, node: ast.FunctionDef) -> None:
        taken = node.args
        if taken.vararg or taken.kwarg or taken.posonlyargs or taken.kwonlyargs:
            raise Refusal(node, "the parameters of a compiled function have no * or /")
        defaults = [None] * (len(taken.args) - len(taken.defaults)) + taken.defaults
        parameters = [self._parameter(a, a.arg, a.annotation, d) for a, d in zip(taken.args, defaults, strict=True)]
        result = self._parameter(node, f"the result of {node.name}", node.returns, None).kind
        self.functions[node.name] = node, Function(f"::{self.namespace}::{node.name}_", parameters, result)
        self._define(node, node.name, self.functions[node.name][1])

    def _record(self, node: ast.ClassDef) -> None:
        fields: dict[str, Parameter] = {}
        for each in without_docstring(node.body):
            if not (isinstance(each, ast.AnnAssign) and isinstance(each.target, ast.Name)) or each.target.id in fields:
                raise Refusal(each, "a record holds only fields, each with a name of its own and a type")
            read = {name.id for name in ast.walk(each) if isinstance(name, ast.Name)}
            defaults = {name for name, field in fields.items() if field.default}
            if each.target.id.startswith("_") or read & defaults or (defaults and each.value is None):
                raise Refusal(each, "a field has a public name; those with defaults come last, and name no other field")
            fields[each.target.id] = self._parameter(each, each.target.id, each.annotation, each.value)
        members = "".join(f" {field.kind.cpp} {name}_;" for name, field in fields.items())
        self.declarations.append(f"struct {node.name}_ {{{members} }};")
        room = sum(field.kind.room for field in fields.values())
        self._define(node, node.name, Record(node.name, f"::{self.namespace}::{node.name}_", room, (*fields.values(),)))

    def _choice(self, node: ast.ClassDef) -> None:
        members: dict[str, int] = {}
        for each in without_docstring(node.body):
            match each:
                case ast.Assign([ast.Name(name)], value) if type(number := literal(value)) is int and abs(number) < 1e9:
                    if name not in members and number not in members.values() and name.isupper() and name[0] != "_":
                        members[name] = number
                        continue
            raise Refusal(each, "each member of a choice has a name in capitals and a small int of its own")
        self.declarations.append(f"enum class {node.name}_ {{{', '.join(f'{n}_ = {k}' for n, k in members.items())}}};")
        self._define(node, node.name, Choice(node.name, f"::{self.namespace}::{node.name}_", 1, (*members,)))

    def text(self) -> str:
        heads = []
        for body, (head, _) in zip(self.bodies, self.definitions, strict=True):
            heads.append(f"static {'BESSELDIST_INLINE ' * body.function.is_small()}{head}")
            for callee, call in body.called:  # C++ evaluates the parts of an expression in any order
                is_bound = callee in body.bound + body.kernels
                if (is_bound or call not in body.alone) and any(each.writes for each in (callee, *callee.reached())):
                    raise Refusal(call, "a function that writes to an array is called in a statement of its own")
        bodies = (f"{head} {body}" for head, (_, body) in zip(heads, self.definitions, strict=True))
        lines = [*self.declarations, *(f"{head};" for head in heads), *bodies]
        return "\n".join([f"namespace {self.namespace} {{", *lines, "}\n"])
