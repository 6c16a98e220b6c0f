"""Each continuous law at random parameters, beside its reference."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from references import stopped, transforms
from references.contours import cumulants, invert
from references.forms import Form, Ladders
from references.galerkin import Process

import besseldist as bd

from .dice import short


class Subject(NamedTuple):
    source: str
    value: Callable  # of "cdf", "sf" or "pdf", and a point
    point: Callable
    rtol: float
    spread: float = 0.0  # of a law on the whole line, whose quantiles are judged against it
    transform: Callable | None = None
    far: Callable | None = None  # a point where a tail may have underflowed
    parameters: tuple = ()  # those that may be arrays


def u1(d, trend="n"):
    (delta, x0), v = d.process(*((3, 2) if trend == "n" else (1.5, 1))), d.pick(1.0, d.size(-3, 3), d.size(-1, 1))
    centre = float(bd.U1(delta, x0, v, trend=trend).typical_time())
    parameters = {"delta": delta, "x0": x0, "v": v}
    return Subject(
        f"bd.U1({delta}, {x0!r}, {v}, trend={trend!r})",
        partial(stopped.u1, **parameters) if trend == "n" else partial(stopped.detrended_u1, **parameters, trend=trend),
        lambda: d.around(centre, min(centre / 3, 2 * math.sqrt(v))),
        1e-12 if trend == "n" else 1e-11,
        far=(lambda: (centre + math.sqrt(v)) * d.size(0.5, 3)) if trend == "n" else None,
        parameters=(delta, x0, v),
    )


def detrended_u1(d):
    return u1(d, d.pick("c", "ct"))


def positive(d, source, transform, scale, parameters=()):
    mean, variance = cumulants(transform, scale)
    return Subject(
        source,
        lambda kind, x, **more: invert(transform, x, kind, **more),
        lambda: d.around(mean, variance**0.5),
        1e-12,
        transform=transform,
        far=lambda: float(mean) * d.size(-5, -0.5),
        parameters=parameters,
    )


def kpss(d):
    trend = d.pick("c", "ct")
    return positive(d, f"bd.KPSS({trend!r})", partial(transforms.kpss, trend=trend), 1)


def area_parameters(d, high):
    t = d.size(-2, 2)
    return d.pick(d.size(-3, high), d.size(-1, 1)), t * d.maybe(-8, high), t, short(d.drift(1.3) / t)


def free_area(d):
    dim, x, t, delta = parameters = area_parameters(d, 5)
    transform = partial(transforms.free_area, dim=dim, x=x, t=t, delta=delta)
    return positive(d, f"bd.BesselArea{parameters}", transform, t * t * math.exp(max(2 * delta * t, 0)), parameters)


def pinned(d, dim, x, t, delta, y):
    parameters = dim, x, t, delta, y
    return positive(d, f"bd.BesselArea{parameters}", transforms.pinned_area(*parameters), t * t, parameters)


def pinned_area(d):
    dim, x, t, delta = area_parameters(d, 3.7)
    return pinned(d, dim, x, t, delta, d.pick(t * d.maybe(-8, 3.7), d.near(x + dim * t)))


def calm_area(d):
    """A pinned variance process whose own volatility is small."""
    dim, t = d.size(4, 8), d.size(-2, 0.7)
    x = short(dim * d.size(-1, 0.3))
    return pinned(d, dim, x, t, -d.maybe(-1, 0.7), short(x * d.size(*d.pick((-0.002, 0.002), (-0.5, 0.5)))))


def any_form(d):
    """Weights of both signs on different scales."""
    size, span, scale = d.pick(1, 2, 2, 3, 3, 5, 8, 8, 40), d.pick(0.5, 2, 2, 4, 12), d.pick(1, d.size(-20, 20))
    signs, most = d.pick((1,), (1, -1), (1, -1), (1, -1), (-1,)), d.pick(0.5, 2, 3.5, 5)
    return Form(
        [d.pick(*signs) * scale * d.size(-span, 0) for _ in range(size)],
        [d.pick(1.0, d.size(-0.5, most), d.size(most - 1, most)) for _ in range(size)],
        [d.pick(0.0, 0.0, d.size(-3, most), d.size(most - 1, most)) for _ in range(size)],
        d.pick(0.0, 0.0, scale * d.size(-3, 2)),
        d.pick(0.0, 0.0, 0.0, scale * d.drift(2)),
    )


def opposed_form(d):
    """A few large terms against many small ones, which act as a shift until far out on a contour."""
    ratio, df, sign = d.size(-3, -0.5), d.size(1.2, 2.7), d.pick(1, -1)
    many = min(short(df / ratio * d.size(-0.7, 0.7)), 2e5)
    central = d.pick(many, many, 1.0)
    return Form([sign, -sign * ratio], [df, central], [d.pick(0.0, 0.0, d.size(0, 2)), many - central])


def long_form(d):
    """Hundreds of terms, as a kernel's eigenvalues."""
    power, signs = d.pick(0.5, 1, 2), d.pick((1,), (1, -1))
    weights = [short(d.pick(*signs) / k**power) for k in range(1, int(d.size(2, 2.8)))]
    return Form(weights, [d.pick(1.0, 3.0)] * len(weights), [d.pick(0.0, 0.5)] * len(weights))


def form_source(form):
    if isinstance(form, Ladders):
        rungs = f"{form.offset} / ({form.offset} + np.arange({form.rungs}))"
        weights = f"np.outer({form.weights}, {rungs}).ravel()"
        df, nc = (f"np.repeat({each}, {form.rungs})" for each in (form.df, form.nc))
    else:
        weights, (df, nc) = form.weights, (each[0] if len(set(each)) == 1 else each for each in (form.df, form.nc))
    return f"bd.QuadraticForm({weights}, {df}, {nc}, {form.normal_sd}, loc={form.loc})"


def of_form(d, form):
    mean, sd = form.bulk()
    one_sided = not form.normal_sd and min(form.weights) * max(form.weights) > 0
    side = math.copysign(1, form.weights[0])

    def point():
        return form.loc + side * d.around(abs(mean - form.loc), sd) if one_sided else mean + sd * d.deviation()

    def far():
        return mean + (side if one_sided else d.pick(1, -1)) * sd * d.size(1.3, 4)

    spread = 0 if one_sided and not form.loc else sd
    return Subject(form_source(form), form.at, point, 1e-11, spread, form.transform, far)


def quadratic_form(d):
    return of_form(d, d.pick(*[any_form] * 30, *[opposed_form] * 10, long_form)(d))


def narrow_form(d):
    """So many degrees of freedom that the spread is tiny beside the mean."""
    size, many = d.pick(1, 2, 3), d.size(5, 11)
    weights = [1.0] + [d.pick(1, 1, -1) * d.size(-2, 0) for _ in range(size - 1)]
    df, nc = ([short(many * d.size(-1, 0)) for _ in weights] for _ in range(2))
    return of_form(d, Form(weights, df, d.pick(nc, [0.0] * size)))


def vast_form(d):
    """Up to 100,000 distinct weights, of one sign or both. They are rounded, so `dps` has no reference."""
    weights = d.pick([1.0], [1.0, -d.size(-2, 0)], [-1.0, d.size(-2, 0)])
    df, nc = [d.pick(1.0, d.size(-1, 1)) for _ in weights], [d.maybe(-2, 1) for _ in weights]
    form = Form(weights, df, nc, d.pick(0.0, 0.0, d.size(-1, 1)))
    return of_form(d, Ladders(form, int(d.size(2, 4.7)), d.pick(1, int(d.size(0, 4)))))


def dickey_fuller_process(d):
    delta = d.pick(0.0, -d.size(-1, 1.3), -d.size(0, 1.3), -d.size(1.3, math.log10(120)), d.size(-0.5, math.log10(6)))
    x0 = "stationary" if delta < 0 and d.pick(0, 0, 1) else d.pick(0.0, d.size(-1, 0.5), d.size(-1, 0.5))
    return Process(
        delta, x0, *d.pick(*[(trend, False) for trend in ("n", "c", "ct", "ctt")], ("c", True), ("ct", True))
    )


def dickey_fuller_source(statistic, process):
    return (
        f"bd.DickeyFuller({statistic!r}, {process.delta}, {process.x0!r}, trend={process.trend!r}, gls={process.gls})"
    )


def dickey_fuller(d, statistic):
    process = dickey_fuller_process(d)
    paths, power = process.paths(60), 0.5 if statistic == "t" else 1

    def point(spread=None):
        z, area = paths.draw(d.rng, spread or d.pick(1, 1, 1, 0.5, 2))
        return z / area**power

    lower, _, upper = sorted(point(1) for _ in range(99))[24::25]
    value = process.t_ratio if statistic == "t" else process.coefficient
    return Subject(dickey_fuller_source(statistic, process), value, point, 1e-10, (upper - lower) / 2)


def coefficient(d):
    return dickey_fuller(d, "coefficient")


def t_ratio(d):
    return dickey_fuller(d, "t")
