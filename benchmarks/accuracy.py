"""Measure each function's peak error of rounding in float64, against itself at more digits, over its stated range.

    python benchmarks/accuracy.py [GROUP ...]

The sweep is seeded. It cannot see a wrong formula; sweep.py can. It prints a table in docs/accuracy.md.
"""

import sys
from collections import defaultdict

import mpmath
import numpy as np

import besseldist as bd

DPS = 18
errors = defaultdict(list)


def note(name, found, precise, size=None):
    """Record the error as a share of `size`, which by default is the value itself."""
    size = abs(precise) if size is None else size
    if size > 1e-300:
        errors[name].append(float(abs(found - precise) / size))


def compare(name, function, *arguments, **options):
    note(name, function(*arguments, **options), function(*arguments, **options, dps=DPS))


def drift_and_start(rng, stationary=0.0):
    delta = rng.choice([rng.uniform(-100, 100), rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 2), 0])
    x0 = rng.choice([0, rng.uniform(0, 10), 10 ** rng.uniform(-2, 1)])
    return delta, "stationary" if delta < 0 and rng.random() < stationary else x0


def sweep_law(law, rng, deepest, fitted=False, name=""):
    """Both tails, the density and the quantiles, at one deep and one shallow probability on each side."""
    name, p = name or type(law).__name__, 10 ** -np.array([rng.uniform(0.3, deepest), rng.uniform(0.3, 4)])
    whole = hasattr(law, "pmf")
    density = law.pmf if whole else law.pdf
    for tail, inverse in (law.cdf, law.ppf), (law.sf, law.isf):
        for q, x in zip(p, inverse(p), strict=True):
            if x == 0:  # the quantile underflows
                continue
            precise, slope = tail(x, dps=DPS), density(x, dps=DPS)
            note(f"`{name}` cdf, sf", tail(x), precise)
            note(f"`{name}` {'pmf' if whole else 'pdf'}", density(x), slope)
            if not whole:
                size = abs(x) + (law.std() if law.support() == (-np.inf, np.inf) else 0)
                note(f"`{name}` ppf, isf", q / slope, precise / slope, size)
            if fitted:  # a point that is asked for often enough goes through the fit
                many = np.ones(200)
                note(f"`{name}` cdf, sf, large arrays", tail(x * many)[0], precise)
                note(f"`{name}` pdf, large arrays", density(x * many)[0], slope)
                note(
                    f"`{name}` ppf, isf, large arrays",
                    inverse(q * many)[0],
                    x - (precise - q) / slope * (1 if tail == law.cdf else -1),
                )


def u1(rng):
    for _ in range(150):
        sweep_law(bd.U1(*drift_and_start(rng, 0.3)), rng, 300, fitted=True)
    for _ in range(12):
        law = bd.U1(*drift_and_start(rng, 0.3))
        for found, precise in zip(law.stats(), law.stats(dps=DPS), strict=True):
            note("`U1` mean, var", found, precise)


def joint(rng):
    for k in range(400):
        law = bd.JointLaw(*drift_and_start(rng))
        t = law.stopping_time.ppf(rng.random()) * np.exp(rng.normal() * rng.choice([0, 0.3]))
        z = max(law.delta + 2 * rng.normal(), -(law.x0**2 + t) / 2 + 10 ** rng.uniform(-8, 0))
        compare("`JointLaw` pdf", law.pdf, z, t)
        if k < 8:
            compare("`JointLaw` cdf", law.cdf, z, t)
            compare("`JointLaw` moment, bessel_moment", law.moment, *rng.integers(1, 4, 2))
            compare("`JointLaw` moment, bessel_moment", law.bessel_moment, *rng.integers(0, 4, 2))
            compare("`JointLaw` laplace, bessel_pdf", law.laplace, *rng.uniform(0, 1, 2))
            compare("`JointLaw` laplace, bessel_pdf", law.bessel_pdf, law.bessel_moment(1, 0) / 2)


def quadratic(rng):
    for _ in range(100):
        n = rng.choice([1, 2, 3, 5, 20])
        weights = 10 ** rng.uniform(-rng.choice([1, 3, 12]), 0, n) * rng.choice([1, rng.choice([1, -1])], n)
        df, nc = rng.choice([1, 1, 2, 0.3, 5, 1000], n), rng.choice([0, 0, 1, 100], n)
        law = bd.QuadraticForm(weights, df, nc, rng.choice([0, 0, 0, 1, 1e-4]))
        sweep_law(law, rng, 300)
        plain = bd.QuadraticForm(weights, df, nc)
        q = plain.ppf(rng.random())
        note("`imhof` (absolute)", bd.imhof(q, weights, df, nc), plain.sf(q, dps=DPS), 1)


def exact(rng):
    for _ in range(100):
        beta, c = (
            rng.choice([1, rng.uniform(-1, 1), rng.uniform(0.9, 1.1), rng.uniform(-3, 3)]),
            10 ** rng.uniform(0, 8),
        )
        x0 = "stationary" if abs(beta) < 1 and rng.random() < 0.3 else rng.choice([0, rng.random() * c**0.5])
        law = bd.StoppingTime(beta, c, x0)
        sweep_law(law, rng, 300)
        if (n := law.median()) < 1000:
            note("`StoppingTime` by Imhof (absolute)", law.cdf(n, method="imhof"), law.cdf(n, dps=DPS), 1)


def dickey_fuller(rng):
    for k in range(20):
        delta, x0 = rng.choice([rng.uniform(-50, 0), rng.uniform(-5, 5)]), rng.choice([0, rng.uniform(0, 3)])
        sweep_law(bd.DickeyFuller(["t", "coefficient"][k % 2], delta, x0), rng, 30)
        for found, precise in zip(bd.mse_constants(delta, x0), bd.mse_constants(delta, x0, dps=DPS), strict=True):
            note("`mse_constants`", found, precise)


def trends(rng):
    for _ in range(40):
        sweep_law(bd.U1(*drift_and_start(rng, 0.3), trend=str(rng.choice(["c", "ct"]))), rng, 300, name="U1(trend=)")
        sweep_law(bd.KPSS(str(rng.choice(["c", "ct"]))), rng, 300)
        x, y = 10 ** rng.uniform(-3, 3, 2) * rng.integers(2, size=2)
        sweep_law(bd.BesselArea(10 ** rng.uniform(-2, 3.7), x, 1, rng.uniform(-5, 5), rng.choice([None, y])), rng, 300)
    for k, (trend, gls) in enumerate([("c", False), ("ct", False), ("ctt", False), ("ct", True)]):
        law = bd.DickeyFuller(["t", "coefficient"][k % 2], rng.uniform(-20, 2), trend=trend, gls=gls)
        sweep_law(law, rng, 30, name="DickeyFuller(trend=)")


def special(rng):
    for _ in range(150):
        v, t = 10 ** rng.uniform(-1.5, 0.7), 10 ** rng.uniform(-0.6, 0.7)
        mu, nu, r, z, w = rng.uniform([-3, 0, 0, 0, 0], [6, 4, 2, 4, 3]) * [1, 1, rng.integers(2), 1, 1]
        for name, arguments in {
            "s": (v, mu, nu, t, z),
            "es": (v, mu, nu, t, r, z),
            "is_": (v, nu - 1, t, r, z, w),
        }.items():
            function = getattr(bd.special, name)
            note(f"`special.{name}`", function(*arguments), function(*arguments, method="series", dps=DPS))
        dim, x, gamma = 10 ** rng.uniform([-1.5, -3, -5], [2.5, 4, 2]) * [1, rng.integers(2), 1]
        y = (x + dim * t) * np.exp(rng.normal() * rng.choice([0.05, 1]))
        area = (x + y + dim * t / 2) * t / 2.5 * np.exp(rng.normal() * rng.choice([0.05, 1]))
        compare("`besq.transition_pdf`", bd.besq.transition_pdf, y, x, t, dim)
        compare("`besq.bridge_laplace`", bd.besq.bridge_laplace, gamma, x, y, t, dim)
        compare("`besq.joint_laplace`", bd.besq.joint_laplace, gamma / 3, gamma, x, t, dim)
        compare("`besq.joint_pdf`", bd.besq.joint_pdf, y, area, x, t, dim)


if __name__ == "__main__":
    mpmath.mp.dps = 30
    groups = {group.__name__: group for group in (u1, joint, quadratic, exact, dickey_fuller, trends, special)}
    for name in sys.argv[1:] or groups:
        groups[name](np.random.default_rng(0))
        for function, found in errors.items():
            print(f"| {function} | {len(found)} | {np.max(found):.0e} |", flush=True)
        errors.clear()
