"""How far the tabulated p-values of statsmodels and arch lie from the exact ones: two tables in docs/accuracy.md."""

import numpy as np
from arch.unitroot.unitroot import kpss_crit, mackinnonp
from statsmodels.tsa import adfvalues

import besseldist as bd

print("| statistic | exact p-value | statsmodels / exact | arch / exact |\n|---|--:|--:|--:|")
for t in -2, -3, -4, -5, -6, -8:
    exact = bd.DickeyFuller(trend="c").cdf(t)
    ratios = (f"{tabulated(t, 'c') / exact:.3g}" for tabulated in (adfvalues.mackinnonp, mackinnonp))
    print(f"| t = {t}, with a constant | {exact:.3e} | {' | '.join(ratios)} |")
for x in 0.2, 0.5, 1, 2:
    exact, clipped = bd.KPSS().sf(x), np.interp(x, [0.347, 0.463, 0.574, 0.739], [0.1, 0.05, 0.025, 0.01])
    print(f"| KPSS = {x}, about a mean | {exact:.3e} | {clipped / exact:.3g} | {kpss_crit(x, 'c')[0] / exact:.3g} |")

print("\n| t-ratio | exact p-value | t | limit law | statsmodels' p-value | MacKinnon's critical value |")
print("|---|--:|--:|--:|--:|--:|")
for trend, terms in ("c", "a constant"), ("ct", "a line"):
    for nobs, level in (25, 0.05), (25, 0.01), (25, 0.001), (100, 0.05), (100, 0.001), (500, 0.05):
        t, critical = bd.DickeyFuller(trend=trend, nobs=nobs).ppf(level), adfvalues.mackinnoncrit(1, trend, nobs)
        tabulated = {0.01: f"{critical[0]:.4f}", 0.05: f"{critical[1]:.4f}"}.get(level, "")
        others = f"{bd.DickeyFuller(trend=trend).cdf(t):.3g} | {adfvalues.mackinnonp(t, trend):.3g} | {tabulated}"
        print(f"| {terms}, n = {nobs} | {level} | {t:.4f} | {others} |")
