"""One self-contained HTML page on the laws for a drift and a start."""

import base64
import html
from typing import Any

from .. import __version__
from ..laws.joint import JointLaw
from ..process import Start
from ..simulate.limits import limit_sample
from . import figures, validation
from .plots.style import render
from .summaries import PROBABILITIES, moment_table, quantile_table

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; margin-bottom: 0.2rem; }
h2 { font-size: 1.2rem; margin-top: 2rem; }
img { max-width: 100%; height: auto; display: block; margin: auto; }
img.square { width: 44rem; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; width: 100%; }
th, td { padding: 0.2rem 0.6rem; text-align: left; border-bottom: 1px solid #e1e5ea; white-space: nowrap; }
th { border-bottom: 2px solid #1c2430; }
.number { text-align: right; }
.pair { display: flex; flex-wrap: wrap; gap: 0 3rem; }
.pair > section { flex: 1 1 20rem; }
section { overflow-x: auto; }
.pass, .fail { padding: 0.5rem 0.8rem; border-left: 4px solid #009e73; background: #eef8f4; }
.fail { border-color: #d55e00; background: #fdf0e8; }
footer { margin: 2rem 0; color: #5b6675; font-size: 0.85rem; }
"""


def _picture(figure: Any, description: str, kind: str = "wide") -> str:
    data = base64.b64encode(render(figure, "png")).decode()
    return f'<img class="{kind}" alt="{html.escape(description)}" src="data:image/png;base64,{data}">'


def report_page(law: JointLaw, checks: list[validation.Check], seed: int, size: int | None = None) -> str:
    """The quantiles, moments and plots of `law`, each beside a simulation, and the outcome of `checks`.

    The simulation is the one behind those checks, so the page shows one simulated figure for each quantity.
    """
    size = validation.sample_size(law, size)
    sample = limit_sample(law, size, [seed, 0])
    start = law.x0 if Start.of(law.x0).stationary else f"{law.x0:g}"
    title = f"The law of U1 at \N{GREEK SMALL LETTER DELTA} = {law.delta:g}, x0 = {start}"
    # The null law is drawn too, where it is near enough to share the axes.
    shown = [law, JointLaw(0, law.x0)] if 0 < abs(law.delta) <= 5 and not Start.of(law.x0).stationary else [law]
    passed = all(check.passed for check in checks)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{title}</h1>
<p>Sample an AR(1) series with &beta; = 1 + &delta; / &radic;c until its observed Fisher information reaches c.
As c grows, the sample size over &radic;c tends to U, and &radic;c times the estimate of &beta; &minus; 1 tends
to Z. The simulated figures come from {size:,} such series, with seed {seed}.</p>
<div class="pair">
<section><h2>Quantiles of U</h2>{quantile_table(law.stopping_time, PROBABILITIES, sample=sample.u).html()}</section>
<section><h2>Moments</h2>{moment_table(law, sample=sample).html()}</section>
</div>
<h2>Density and distribution function of U</h2>
{_picture(figures.of_laws("both", shown, [sample]), "The density and the cdf of U, with the simulation")}
<h2>Joint density of Z and U</h2>
<p>Each contour is labelled with the probability that it encloses. The points are simulated.</p>
{_picture(figures.of_laws("contour", shown, [sample]), "Contours of the joint density of Z and U", "square")}
<h2>Validation</h2>
<p class="{"pass" if passed else "fail"}">{html.escape(validation.conclusion(checks))}</p>
<section>{validation.as_table(checks).html()}</section>
<footer>besseldist {__version__}</footer>
</body>
</html>
"""
