"""The notebooks and the manual's commands run. The manual's Python examples are doctests."""

import ast
import inspect
import re
import shlex
import shutil
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg

import besseldist as bd
from besseldist.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = sorted(
    {
        line
        for page in PAGES
        for block in re.findall(r"^```sh$(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        for line in re.findall(r"^besseldist (.*?)(?: +#.*)?$", block, re.M)
    }
)


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_notebook_runs_and_is_stored_with_its_pictures(path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")

    def outputs(notebook):
        return [output for cell in notebook.cells for output in cell.get("outputs", [])]

    def pictures(notebook):
        return sum("image/png" in output.get("data", {}) for output in outputs(notebook))

    stored, fresh = nbformat.read(path, 4), nbclient.execute(nbformat.read(path, 4))
    assert pictures(fresh) == pictures(stored) > 0
    assert not any(output.get("name") == "stderr" for output in outputs(stored))


@pytest.mark.parametrize(
    "command", [pytest.param(line, marks=[pytest.mark.slow] * (line == "validate")) for line in COMMANDS]
)
def test_a_documented_command_runs(command):
    shutil.copy(bd.example_path(), "data.csv")
    assert main(shlex.split(command)) == 0


API = re.sub(r"^```.*?^```", "", (ROOT / "docs" / "api.md").read_text("utf-8"), flags=re.M | re.S)
SIGNATURES = [
    (name, arguments)
    for name, arguments in re.findall(r"`([\w.]+)\(([^`]*)\)`", API)
    if name.partition(".")[0] in dir(bd) and "..." not in arguments
]


def test_each_public_name_opens_a_piece_of_code_on_the_api_page():
    named = {re.match(r"\w*", code)[0] for code in re.findall(r"`([^`]+)`", API)}
    assert set(dir(bd)) - named == {"__version__"}


@pytest.mark.parametrize(("name", "arguments"), SIGNATURES)
def test_a_signature_on_the_api_page_has_the_real_names_order_and_defaults(name, arguments):
    real = inspect.signature(reduce(getattr, name.split("."), bd)).parameters
    written = ast.parse(f"lambda {arguments}: 0", mode="eval").body.args
    positional, keywords = [each.arg for each in written.args], [each.arg for each in written.kwonlyargs]
    defaults = [
        *zip(positional[::-1], written.defaults[::-1], strict=False),
        *zip(keywords, written.kw_defaults, strict=True),
    ]
    assert positional == list(real)[: len(positional)]
    assert {key: real[key].default for key, _ in defaults} == {key: ast.literal_eval(value) for key, value in defaults}


def public_callables():
    for name in [*bd.__all__, "plots"]:
        found = getattr(bd, name)
        members = found.__all__ if inspect.ismodule(found) else dir(found) if inspect.isclass(found) else []
        for each in found, *(getattr(found, member) for member in members if not member.startswith("_")):
            if callable(each) and getattr(each, "__module__", None) and each.__module__.startswith("besseldist"):
                yield name, each


def test_help_names_each_type_and_does_not_spell_it_out():
    for name, found in public_callables():
        if not (inspect.isclass(found) and issubclass(found, Exception)):
            assert not re.search(r"fractions\.|numpy\.|matplotlib\.", str(inspect.signature(found))), (name, found)


def test_each_example_of_a_laws_method_calls_that_law():
    for name, found in public_callables():
        if hasattr(getattr(bd, name), "cdf") and inspect.isroutine(found) and not inspect.ismodule(getattr(bd, name)):
            examples = (found.__doc__ or "").partition(">>>")[2]
            assert "bd.U1" not in examples or f"bd.{name}" in examples, (name, found)


def test_the_manual_links_only_to_what_exists():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_durbin_watson_recipe_keeps_a_badly_scaled_regressor():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    recipe = re.search(r">>> X = .*?\n(.*?)>>> d = ", page, re.S)[1].replace(">>> ", "")
    names = {"np": np, "X": np.vander(np.arange(60) + 1960.0, 4)}
    exec(recipe, names)
    m, d = names["M"], names["D"]
    basis = linalg.null_space(np.vander(np.linspace(-1, 1, 60), 4).T)  # the same cubics, well scaled
    expected = bd.imhof(0, 1.8 - np.linalg.eigvalsh(basis.T @ d.T @ d @ basis))
    assert bd.QuadraticRatio(m @ d.T @ d @ m, m).cdf(1.8) == pytest.approx(expected, rel=1e-6)
