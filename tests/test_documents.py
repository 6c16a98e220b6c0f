"""The notebooks and the manual's commands run. The manual's Python examples are doctests."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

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
def test_a_notebook_runs_and_is_stored_with_its_pictures(path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")

    def outputs(notebook):
        return [output for cell in notebook.cells for output in cell.get("outputs", [])]

    def pictures(notebook):
        return sum("image/png" in output.get("data", {}) for output in outputs(notebook))

    stored, fresh = nbformat.read(path, 4), nbclient.execute(nbformat.read(path, 4))
    assert pictures(fresh) == pictures(stored) > 0
    assert not any(output.get("name") == "stderr" for output in outputs(stored))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_documented_command_runs(command):
    shutil.copy(bd.example_path(), "data.csv")
    assert main(shlex.split(command)) == 0


def test_the_manual_names_every_public_object_and_links_only_to_what_exists():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in dir(bd) if name not in manual and name != "__version__"] == []
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
