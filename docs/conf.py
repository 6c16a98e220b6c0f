"""Sphinx settings: the manual's pages, and reference pages from the docstrings."""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

import besseldist

project, release = "besseldist", besseldist.__version__
author = copyright = "The besseldist developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_show_sourcelink = "furo", False
autodoc_typehints, autodoc_member_order, napoleon_use_ivar = "none", "alphabetical", True
autodoc_default_options = {"members": True}
html_math_renderer, myst_enable_extensions = "mathml", ["dollarmath"]
napoleon_use_param = False  # so that parameters that are described together stay together
nb_execution_mode = "off"  # the notebooks are stored with their outputs, and a test runs them
default_role, myst_heading_anchors = "code", 3

# A wide formula scrolls, and its number stays in view.
_NUMBERED = (
    '<div id="equation-{number}" style="display: flex; align-items: center; gap: 1em; margin: 1em 0">'
    '<div style="flex: 1; overflow: auto hidden; padding: 0.2em 0">{formula}</div><span>({number})</span></div>'
)


def _outside_links(app: Any, name: str, source: list[str]) -> None:
    """A link to the tables' index works in a checkout, but that page is no part of the site."""
    source[0] = re.sub(r"\[([^]]*)\]\(\.\./tables/README\.md\)", r"\1", source[0])


def _formula(writer: Any, node: Any) -> None:
    """As MathML, which a browser draws with no script and no network. Docutils knows no \\tag, so it is set here."""
    tex, _, tag = node.astext().partition(r"\tag{")
    formula = tex2mathml(tex, isinstance(node, nodes.math_block))
    writer.body.append(_NUMBERED.format(formula=formula, number=tag.partition("}")[0]) if tag else formula)
    raise nodes.SkipNode


def setup(app: Any) -> None:
    here = Path(app.srcdir)  # Sphinx reads nothing outside it
    shutil.rmtree(here / "notebooks", ignore_errors=True)
    shutil.copytree(here.parent / "notebooks", here / "notebooks", ignore=shutil.ignore_patterns(".*"))
    app.add_html_math_renderer("mathml", (_formula, None), (_formula, None))
    app.connect("source-read", _outside_links)
