"""Quadratic forms: dense grids in the bulk of general ones, and closed forms at extreme sizes."""

from fractions import Fraction
from functools import partial

import mpmath as mp
import numpy as np
from mpmath import mpf
from references import Declined, series
from references.forms import from_matrix

from . import Check, case, subjects

TAILS, DENSITY, QUANTILES = (f"QuadraticForm: {methods}" for methods in ("cdf, sf", "pdf", "ppf, isf"))


def grid(d, size):
    form = d.pick(subjects.any_form, subjects.opposed_form)(d)
    mean, sd = form.bulk()
    low, high = mean - sd * d.size(0, 0.6), mean + sd * d.size(0, 0.6)
    return form, np.linspace(low, high, size).tolist(), f"np.linspace({low}, {high}, {size})"


def dense_values(kinds, size, d):
    (form, points, source), kind = grid(d, size), d.pick(*kinds)
    return Check(f"{subjects.form_source(form)}.{kind}({source})", form.on_grid(kind, points), 1e-11)


case(TAILS, 8)(partial(dense_values, ("cdf", "sf"), 100))
case(DENSITY, 5)(partial(dense_values, ("pdf",), 100))
case("large arrays", 2)(partial(dense_values, ("cdf", "sf", "pdf"), 250))


@case(QUANTILES, 3)
def dense_quantiles(d):
    (form, points, _), (kind, upper) = grid(d, 30), d.tail()
    tails, densities = form.on_grid(kind, points), form.on_grid("pdf", points)
    levels = [float(tail) for tail in tails]
    wanted = [
        x + (p - tail) / f * (-1) ** upper for x, p, tail, f in zip(points, levels, tails, densities, strict=True)
    ]
    call = f"{subjects.form_source(form)}.{'isf' if upper else 'ppf'}({levels})"
    return Check(call, wanted, 1e-11, 1e-11 * form.bulk()[1])


@case(TAILS, 25)
def equal_weights(d):
    weight, df, nc = d.size(-200, 200), d.pick(1.0, d.size(-4, 3)), d.pick(0.0, d.maybe(-10, 1.3))
    parts, sign, (kind, upper) = d.pick(1, 2, 8), d.pick(1, -1), d.tail()
    x = weight * d.near(df + nc) * d.pick(1, 1, 1, d.size(-60, 0))
    return Check(
        f"bd.QuadraticForm({[sign * weight] * parts + [0]}, {df / parts}, {nc / parts}).{kind}({sign * x})",
        series.chi_square_tail(mpf(df), mpf(nc), mpf(x) / weight, upper == (sign > 0)),
        1e-12,
    )


def exponentials(d):
    scale, span = d.size(-100, 100), d.pick(1, 4, 30)
    weights = list({d.pick(1, 1, -1) * scale * d.size(-span, 0) for _ in range(d.pick(2, 3, 6))})
    return weights, d.pick(0.0, d.near(2 * sum(weights)), d.pick(*weights) * d.size(-8, 3))


@case(TAILS, 40)
def distinct_weights(d):
    (weights, x), (kind, upper) = exponentials(d), d.tail()
    wanted = series.exponentials_tail([mpf(w) for w in weights], mpf(x), upper)
    return Check(f"bd.QuadraticForm({weights}, 2).{kind}({x})", wanted, 1e-12)


@case("imhof", 3)
def imhof_of_exponentials(d):
    weights, x = exponentials(d)
    wanted = series.exponentials_tail([mpf(w) for w in weights], mpf(x), True)
    return Check(f"bd.imhof({x}, {weights}, 2)", wanted, 0, 1e-12)


@case("imhof", 4)
def imhof_of_any_form(d):
    form = d.pick(subjects.any_form, subjects.opposed_form)(d)._replace(normal_sd=0.0, loc=0.0)
    mean, sd = form.bulk()
    x = mean + sd * d.deviation()
    return Check(f"bd.imhof({x}, {form.weights}, {form.df}, {form.nc})", form.at("sf", x), 0, 1e-12)


@case(DENSITY, 20)
def exponential_and_normal(d):
    w, loc = d.size(-50, 50), d.pick(0.0, 0.0, d.size(-3, 3))
    s = w * d.size(-8, 4)
    x = loc + d.pick(-s * d.size(-2, 1.5), d.near(2 * w + s))
    z, k = (mpf(x) - loc) / s, mpf(s) / (2 * w)
    wanted = mp.exp(k * k / 2 - k * z) * mp.ncdf(z - k) / (2 * w)
    return Check(f"bd.QuadraticForm([{w}], 2, 0, {s}, loc={loc}).pdf({x})", wanted, 1e-12)


@case(QUANTILES, 20)
def exponential_quantile(d):
    w, p, upper = d.size(-250, 300), d.size(-300, -0.1), d.pick(False, True)
    wanted = -2 * mpf(w) * (mp.log(p) if upper else mp.log1p(-p))
    return Check(f"bd.QuadraticForm({[w, w]}).{'isf' if upper else 'ppf'}({p})", wanted, 1e-11)


@case("QuadraticForm.from_matrix", 15)
def rank_one(d):
    n = d.pick(2, 3, 5)
    half, (root, mean, linear) = d.rng.integers(-2, 3, (n, n)), d.rng.integers(-2, 3, (3, n))
    matrix, root[0] = (half + half.T).astype(float), 1
    matrix[0, 0] += d.pick(0, 0, 2.0**-40, 2.0**30)
    x, constant, exact = d.pick(0.0, 1.0, d.drift(1.5)), d.pick(0, -2, 1), np.vectorize(Fraction)(matrix)
    a, b = root @ exact @ root, 2 * root @ exact @ mean + int(linear @ root)
    if a == b == 0:
        raise Declined
    arrays = f"{matrix.tolist()}, {mean.tolist()}, {np.outer(root, root).tolist()}, linear={linear.tolist()}"
    return Check(
        f"bd.QuadraticForm.from_matrix({arrays}, constant={constant}).cdf({x})",
        series.parabola_cdf(a, b, mean @ exact @ mean + int(linear @ mean) + constant - Fraction(x)),
        1e-11,
    )


@case("QuadraticForm.from_matrix", 4)
def any_matrix(d):
    """Unsymmetric and indefinite, with a covariance that may be singular. Its entries are exact in float64."""
    n = d.pick(2, 3, 5, 8)
    matrix, root = d.rng.integers(-8, 9, (n, n)) / 4, d.rng.integers(-4, 5, (n, d.pick(n, n, n - 1))) / 2
    (mean, linear), constant = d.rng.integers(-4, 5, (2, n)) * d.pick(0, 0.25, 1), d.pick(0, 3)
    law, kind = subjects.of_form(d, from_matrix(matrix, mean, root, linear, constant)), d.pick("cdf", "sf", "pdf")
    if (wanted := law.value(kind, x := law.point())) < 1e-4:  # further out, the reference's rounded terms may show
        raise Declined
    arrays = f"{matrix.tolist()}, {mean.tolist()}, {(root @ root.T).tolist()}, linear={linear.tolist()}"
    return Check(f"bd.QuadraticForm.from_matrix({arrays}, constant={constant}).{kind}({x})", wanted, 1e-11)
