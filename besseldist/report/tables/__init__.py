"""Everything in the `tables/` folder. The library writes these files and never reads them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ...arguments import choice
from ..output import write_whole
from . import laws, papers
from .recipe import Recipe

RECIPES = {recipe.name: recipe for recipe in [*laws.RECIPES, *papers.RECIPES]}


def index() -> str:
    """The folder's README."""
    lines = [
        "# Tables",
        "",
        "`besseldist tables` writes these files, and `--format latex` writes them as LaTeX.",
        "Negative `delta` is stationary. The papers are listed in `docs/mathematics.md`.",
        "Every digit of `u1_quantiles.csv` is proven. The other tables' errors are only estimated.",
        "",
        "| file | content | columns | method |",
        "|---|---|---|---|",
        *(f"| `{r.name}.csv` | {r.content} | {', '.join(r.columns)} | {r.method} |" for r in RECIPES.values()),
    ]
    return "\n".join(lines) + "\n"


def chosen(names: Sequence[str] = ()) -> list[Recipe]:
    return [RECIPES[choice("table", name, RECIPES)] for name in names or RECIPES]


def write_tables(
    folder: Path,
    recipes: Sequence[Recipe],
    form: str = "csv",
    progress: Callable[[int], object] = lambda count: None,
) -> list[Path]:
    """Compute these tables and write them, with the index, as "csv", "json" or "latex"."""
    suffix = {"latex": "tex"}.get(choice("format", form, ("csv", "json", "latex")), form)
    readme = folder / "README.md"
    # The folder may be a project's own, with a README that is not ours to replace.
    ours = not readme.exists() or readme.read_bytes().startswith(b"# Tables\n\n`besseldist tables`")
    written = [write_whole(readme if ours else folder / "TABLES.md", index())]
    for recipe in recipes:
        written.append(write_whole(folder / f"{recipe.name}.{suffix}", getattr(recipe.table(progress), form)()))
    return written
