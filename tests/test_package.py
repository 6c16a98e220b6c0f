import ast
import dataclasses
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import besseldist as bd

PACKAGE = Path(bd.__file__).parent
LAYERS = [
    {"hints", "notices", "display", "old_paths"},
    {"arguments", "exact", "seeds"},
    {"numerics"},
    {"process"},
    {"transforms", "special", "besq", "symbolic"},
    {"simulate"},
    {"laws"},
    {"proofs"},
    {"reading"},
    {"inference"},
    {"report", "plots"},
    {"cli", "__main__", "__init__"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}


def imported_layers(source, package):
    """Relative or absolute. The package's own top level counts as the highest layer, since it reaches them all."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            base = ["besseldist", *package[: len(package) - node.level + 1]] if node.level else []
            names = [[*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names]
        else:
            names = [alias.name.split(".") for alias in node.names] if isinstance(node, ast.Import) else []
        for root, layer, *_ in ([*name, "__init__"] for name in names):
            if root == "besseldist" and layer != "__version__":
                yield layer if layer in RANK else "__init__"


def layers_used_by(part):
    paths = [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py")]
    return {
        layer
        for path in paths
        for layer in imported_layers(path.read_text("utf-8"), path.relative_to(PACKAGE).parts[:-1])
    }


def test_every_spelling_of_an_import_is_seen():
    source = "import besseldist.cli; from besseldist.laws import u1; from .. import report; from besseldist import U1"
    assert list(imported_layers(source, ("numerics",))) == ["cli", "laws", "report", "__init__"]


def test_imports_point_down_the_layers():
    assert {path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")} == set(RANK)
    for part, rank in RANK.items():
        assert all(RANK[layer] <= rank for layer in layers_used_by(part)), part


def test_the_simulator_and_the_reader_import_no_formula():
    assert layers_used_by("simulate") <= {"arguments", "exact", "hints", "numerics", "process", "seeds", "simulate"}
    assert layers_used_by("reading") <= {"arguments", "display", "hints", "notices", "reading"}


def test_the_public_modules_import_by_name():
    import besseldist.plots
    from besseldist.symbolic import null_mean

    assert (besseldist.plots.density, null_mean) == (bd.plots.density, bd.symbolic.null_mean)


def public_callables():
    for name in dir(bd):
        found = getattr(bd, name)
        if inspect.ismodule(found):
            yield from ((f"{name}.{each}", getattr(found, each)) for each in found.__all__ if name != "symbolic")
        elif callable(found):
            yield name, found
            if (
                inspect.isclass(found)
                and not dataclasses.is_dataclass(found)
                and not issubclass(found, Exception | tuple)
            ):
                members = inspect.getmembers(found, lambda member: inspect.isroutine(member) and callable(member))
                yield from ((f"{name}.{each}", member) for each, member in members if not each.startswith("_"))


def test_each_docstring_has_its_parameters_and_an_example():
    lacking = []
    for name, found in public_callables():
        if dataclasses.is_dataclass(found) or (inspect.isclass(found) and issubclass(found, Exception | tuple)):
            continue
        text = inspect.getdoc(found) or ""
        listed = set(re.findall(r"\w+", " ".join(re.findall(r"^[\w, *]+$", text.partition("Parameters")[2], re.M))))
        missing = set(inspect.signature(found).parameters) - listed - {"self"}
        lacking += [(name, missing)] * bool(missing or ">>>" not in text)
    assert lacking == []


def test_the_engine_is_compiled_where_that_is_required():
    assert bd.compiled or not os.environ.get("BESSELDIST_REQUIRE_COMPILED")
    code, plain = "import besseldist as bd; print(bd.compiled, bd.U1(-1, 0.5).sf(9))", {"BESSELDIST_UNCOMPILED": "1"}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | plain)
    compiled, value = done.stdout.split()
    assert (compiled, float(value)) == ("False", pytest.approx(bd.U1(-1, 0.5).sf(9), rel=1e-13))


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


def test_the_stub_exports_each_name_to_type_checkers_and_to_programs():
    lines = ast.parse((PACKAGE / "__init__.pyi").read_text("utf-8")).body
    imports = [line for line in lines if isinstance(line, ast.ImportFrom)]
    assert {line.level for line in imports} == {1}
    # A stub exports only what it imports in the form `name as name`.
    assert {alias.asname for line in imports for alias in line.names} == {*bd.__all__, "plots", "symbolic"}
