"""Join the modules marked `# compiled` into one Cython source.

Their text goes through unchanged, but for what Cython cannot read from Python's own annotations:

- a function becomes a C function that needs no GIL, a NamedTuple a struct, and a Callable alias a pointer;
- a module's constants become C constants, and its imports are dropped, since all the names now share one scope;
- a variable that is given a comparison is declared a C truth value, and a float literal is a `Real`;
- `a, b = row[:2]` becomes `a, b = row[0], row[1]`.
"""

import ast
import zlib
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parent / "besseldist"
NATIVE = PACKAGE / "numerics" / "native"
MARK = "# compiled\n"
_C_TYPES = {"float": "Real", "int": "long", "bool": "bint"}
_BY_REFERENCE = {"Row": "const Row&", "Problem": "const Problem&"}
_DIRECTIVES = "language_level=3, cdivision=True, infer_types=True, auto_pickle=False"
_FORMULA = ["Real", "Row", "float", "Estimate"]


def sources() -> list[Path]:
    return [path for path in sorted(PACKAGE.rglob("*.py")) if path.read_text("utf-8").startswith(MARK)]


def _fingerprints() -> dict[str, int]:
    """What `numerics/loading.py` holds the sources to, so that it notices an edit made since the build."""
    paths = [*sources(), *sorted(NATIVE.glob("*.hpp")), *sorted(NATIVE.glob("*.pxi"))]
    return {path.relative_to(PACKAGE).as_posix(): zlib.crc32(path.read_bytes().replace(b"\r", b"")) for path in paths}


def _c_type(annotation: ast.expr) -> str:
    if isinstance(annotation, ast.Subscript):  # tuple[...]
        return f"({', '.join(map(_c_type, annotation.slice.elts))})"
    return _C_TYPES.get(annotation.id, annotation.id)


def _argument_type(annotation: ast.expr) -> str:
    return _BY_REFERENCE.get(_c_type(annotation), _c_type(annotation))


class _Rows(ast.NodeTransformer):
    def visit_Assign(self, node: ast.Assign) -> ast.Assign:
        cut = node.value
        if isinstance(cut, ast.Subscript) and isinstance(cut.slice, ast.Slice):
            places = range(cut.slice.lower.value if cut.slice.lower else 0, cut.slice.upper.value)
            node.value = ast.Tuple([ast.Subscript(cut.value, ast.Constant(k)) for k in places])
        return self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        return ast.Call(ast.Name("literal"), [node], []) if isinstance(node.value, float) else node

    def visit_Name(self, node: ast.Name) -> ast.Name:
        """Each value that is thrown away may have a type of its own."""
        return ast.Name(f"_{node.lineno}_{node.col_offset}") if node.id == "_" else node


def _is_truth(value: ast.expr) -> bool:
    if isinstance(value, ast.IfExp):
        return _is_truth(value.body)
    negation = isinstance(value, ast.UnaryOp) and isinstance(value.op, ast.Not)
    return negation or isinstance(value, ast.Compare | ast.BoolOp) or type(getattr(value, "value", None)) is bool


def _is_leaf(name: str, functions: dict[str, ast.FunctionDef]) -> bool:
    """Whether no loop is reached from a function, so that it is small enough to inline."""
    inside = list(ast.walk(functions[name]))
    called = {node.id for node in inside if isinstance(node, ast.Name) and node.id in functions}
    return not any(isinstance(node, ast.For | ast.While) for node in inside) and all(
        _is_leaf(f, functions) for f in called
    )


def _function(node: ast.FunctionDef, inline: bool) -> str:
    kinds = (_argument_type(a.annotation) for a in node.args.args)
    arguments = ", ".join(f"{kind} {a.arg}" for kind, a in zip(kinds, node.args.args, strict=True))
    statements = node.body[1:] if ast.get_docstring(node) else node.body
    pairs = (pair for inner in ast.walk(node) if isinstance(inner, ast.Assign) for pair in _assigned(inner))
    declared = [f"cdef bint {name}" for name in sorted({name for name, value in pairs if _is_truth(value)})]
    body = "\n".join(declared + [ast.unparse(_Rows().visit(each)) for each in statements]).replace("\n", "\n    ")
    return f"cdef {'inline ' * inline}{_c_type(node.returns)} {node.name}({arguments}) noexcept nogil:\n    {body}\n"


def _assigned(node: ast.Assign) -> list[tuple[str, ast.expr]]:
    (target,) = node.targets
    both = isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple)
    pairs = zip(target.elts, node.value.elts, strict=True) if both else [(target, node.value)]
    return [(name.id, value) for name, value in pairs if isinstance(name, ast.Name)]


def _is_formula(node: ast.FunctionDef) -> bool:
    signature = [*(a.annotation for a in node.args.args), node.returns]
    return not node.name.startswith("_") and list(map(ast.unparse, signature)) == _FORMULA


def joined() -> str:
    types, constants, functions, formulas, names = {}, [], {}, [], []
    for path in sources():
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.FunctionDef):
                names.append(node.name)
                functions[node.name] = node
                formulas += [(module, node.name)] * _is_formula(node)
            elif isinstance(node, ast.ClassDef):
                names.append(node.name)
                fields = [(_c_type(f.annotation), f.target.id) for f in node.body if isinstance(f, ast.AnnAssign)]
                text = f"cdef struct {node.name}:\n" + "".join(f"    {kind} {name}\n" for kind, name in fields)
                types[node.name] = text, [kind for kind, _ in fields]
            elif isinstance(node, ast.AnnAssign):  # Name: TypeAlias = Callable[[...], Result]
                arguments, result = node.value.slice.elts
                kinds = [_c_type(result), *map(_c_type, arguments.elts)]
                taken = ", ".join(map(_argument_type, arguments.elts))
                text = f"ctypedef {kinds[0]} (*{node.target.id})({taken}) noexcept nogil\n"
                types[node.target.id] = text, kinds
            elif isinstance(node, ast.Assign):
                for name, value in _assigned(node):
                    names.append(name)
                    if isinstance(value, ast.IfExp):  # it depends on the precision
                        constants.append(f"cdef Real {name} = {ast.unparse(value)}")
                    else:
                        kind = "long" if isinstance(ast.literal_eval(value), int) else "Real"
                        constants.append(f'cdef extern from *:\n    const {kind} {name} "({ast.unparse(value)})"')
    if twice := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"compiled modules share one scope, and define these names twice: {sorted(twice)}")

    order = TopologicalSorter({name: [kind for kind in uses if kind in types] for name, (_, uses) in types.items()})
    dispatch = "".join(f"    if number == {k}: return {name}\n" for k, (_, name) in enumerate(formulas))
    return "\n".join(
        [
            f"# cython: {_DIRECTIVES}",
            (NATIVE / "prelude.pxi").read_text("utf-8"),
            *constants,
            *(types[name][0] for name in order.static_order()),
            *(_function(node, _is_leaf(name, functions)) for name, node in functions.items()),
            f"SOURCES = {_fingerprints()}",
            f"FORMULAS = {[f'{module}.{name}' for module, name in formulas]}",
            f"cdef Formula formula_numbered(int number) except NULL:\n{dispatch}    raise IndexError(number)\n",
            (NATIVE / "entry.pxi").read_text("utf-8"),
        ]
    )
