"""Sphinx settings: the manual's pages, and reference pages from the docstrings."""

import re
from typing import Any

import besseldist

project, release = "besseldist", besseldist.__version__
author = copyright = "The besseldist developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_show_sourcelink = "furo", False
autodoc_typehints, autodoc_member_order, napoleon_use_ivar = "description", "alphabetical", True
autodoc_default_options = {"members": True}
default_role, myst_heading_anchors = "code", 3


def _outside_links(app: Any, name: str, source: list[str]) -> None:
    """A link to the tables' index works in a checkout, but that page is no part of the site."""
    source[0] = re.sub(r"\[([^]]*)\]\(\.\./tables/README\.md\)", r"\1", source[0])


def setup(app: Any) -> None:
    app.connect("source-read", _outside_links)
