import ast
import subprocess
import sys
from pathlib import Path

import pytest

import besseldist as bd

PACKAGE = Path(bd.__file__).parent
LAYERS = [
    {"numerics", "display"},
    {"transforms", "special", "besq"},
    {"simulate"},
    {"laws"},
    {"inference"},
    {"report"},
    {"cli", "__main__"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}


def imported_layers(path):
    package = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [*package[: len(package) - node.level + 1], *(node.module.split(".") if node.module else [])]
            yield from [base[0]] if base else (alias.name for alias in node.names if alias.name != "__version__")


def test_imports_point_down_the_layers():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        assert all(RANK[layer] <= RANK[own] for layer in imported_layers(path)), path


def test_the_simulator_imports_no_formula():
    assert set(imported_layers(PACKAGE / "simulate.py")) == {"numerics"}


def test_the_laws_and_tests_load_no_heavy_library():
    code = (
        "import sys, besseldist as bd; bd.U1().ppf(0.5); bd.JointLaw().pdf(0, 1); bd.sequential_test([0, 1, 3], 9);"
        "print([name for name in ('matplotlib', 'sympy', 'pandas') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_every_public_name_resolves_and_is_documented():
    assert all(getattr(bd, name).__doc__ for name in dir(bd))
    with pytest.raises(AttributeError, match="U2"):
        bd.U2  # noqa: B018
