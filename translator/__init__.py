"""Translate the modules marked `# compiled` into C++, or refuse with a file and a line.

docs/compiled.md gives the subset of Python that it accepts. This is a step of the build, and imports none of the
library.
"""

import ast
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

from .expressions import binding
from .kinds import BOOL, BOUND_ROOM, INT, REAL, Choice, Function, Kind, Meaning, Record, Refusal, Table
from .lanes import Lanes
from .modules import Module, reading
from .vocabulary import SCALAR

PACKAGE = Path(__file__).parents[1] / "besseldist"
NATIVE = PACKAGE / "numerics" / "engine" / "native"
MARK = "# compiled\n"
_SCALAR = Path("numerics/engine/scalar.py")


def _is_marked(path: Path) -> bool:
    return path.is_file() and path.read_text("utf-8", "replace").startswith(MARK)


class Package:
    """Its compiled modules, each after those that it imports."""

    def __init__(self, folder: Path = PACKAGE) -> None:
        self.folder, self.modules, self._open = folder, dict[Path, Module](), set[Path]()
        for path in filter(_is_marked, sorted(folder.rglob("*.py"))):
            self._module(path)

    def _module(self, path: Path) -> Module:
        if path not in self.modules:
            self._open.add(path)
            with reading(path):
                compile(source := path.read_bytes(), path, "exec")  # Python's own checks come first
                dotted = ".".join(path.relative_to(self.folder.parent).with_suffix("").parts)
                self.modules[path] = Module(dotted, ast.parse(source), partial(self._imported, path))
            self._open.remove(path)
        return self.modules[path]

    def _imported(self, importer: Path, node: ast.ImportFrom) -> dict[str, Meaning]:
        base = importer.parents[min(node.level, len(importer.parents)) - 1]
        path = base.joinpath(*str(node.module).split(".")).with_suffix(".py")
        if path == self.folder / _SCALAR:
            return SCALAR
        if not _is_marked(path) or path in self._open:
            cause = "imports this one" if path in self._open else "is not marked `# compiled`"
            raise Refusal(node, f"the module `{node.module or '.'}` {cause}")
        return self._module(path).defined

    def text(self) -> str:
        """Every function, and for a build with lanes their versions for those."""
        tags = (function.tag for module in self.modules.values() for _, function in module.functions.values())
        texts = [f"namespace bd {{ enum Tag {{{', '.join(tags)}}}; }}"]
        for path, module in self.modules.items():
            with reading(path):
                texts.append(module.text())
        return "\n".join([*texts, "#ifdef BESSELDIST_LANES", Lanes(self.modules).text(), "#endif"])

    def formulas(self) -> Iterator[tuple[str, Function]]:
        """The public functions of a point, a law's record and a depth, which Python can ask the engine for."""
        for module in self.modules.values():
            for name, (_, function) in module.functions.items():
                match [parameter.kind for parameter in function.parameters], function.result.name:
                    case [point, Record() as record, depth], "Estimate" if point == depth == REAL and name[0] != "_":
                        if _is_plain(record) and record.room <= BOUND_ROOM:
                            yield f"{module.dotted}.{name}", function


def _is_plain(kind: Kind) -> bool:
    """Whether it can be handed over from Python."""
    if isinstance(kind, Record):
        return all(_is_plain(field.kind) for field in kind.fields)
    return kind in (BOOL, INT, REAL) or isinstance(kind, Choice | Table)


def _loaded(kind: Kind, cells: Iterator[int], tables: Iterator[int]) -> str:
    """A record from its numbers and its tables, in the order in which `model.py` lays them out."""
    if isinstance(kind, Record):
        return f"{kind.cpp}{{{', '.join(_loaded(field.kind, cells, tables) for field in kind.fields)}}}"
    if isinstance(kind, Table):
        return f"as_table<{kind.item.cpp}>(tables[{next(tables)}])"
    return f"cells[{next(cells)}]" if kind == REAL else f"{kind.cpp}(Int(leading(cells[{next(cells)}])))"


def _entry(name: str, function: Function) -> str:
    cells, tables = count(), count()
    loaded = binding(function, _loaded(function.parameters[1].kind, cells, tables)).code
    loader = f"[](const Real* cells, const Table<Real>* tables) {{ return {loaded}; }}"
    return f'{{"{name}", {next(cells)}, {next(tables)}, {loader}}},'


def engine_source() -> str:
    """The whole of an engine, whose precision or lanes a macro chooses."""
    package = Package()
    # `loading.py` holds the sources to these sums, so that it notices an edit made since the build.
    paths = [*package.modules, *sorted(NATIVE.glob("*.hpp"))]
    sums = {path.relative_to(PACKAGE).as_posix(): zlib.crc32(path.read_bytes().replace(b"\r", b"")) for path in paths}
    return "\n".join(
        [
            '#include "vocabulary.hpp"',
            package.text(),
            "namespace bd {\n#ifndef BESSELDIST_LANES",
            "static const Listed<numerics_::estimate_::Estimate_> FORMULAS[] = {",
            *(_entry(name, function) for name, function in package.formulas()),
            "};\n#endif\nstatic const Source SOURCES[] = {",
            *(f'{{"{name}", {total}ul}},' for name, total in sums.items()),
            '};\n}\n#include "module.hpp"\n',
        ]
    )
