# compiled
"""What is left of a path's density once its start and its least-squares polynomial are integrated out.

Write X = Y + p on [0, 1], where p has `terms` Legendre terms and Y is orthogonal to them. In the density of the path,
Y meets p only through E = (Y_1 + Y_0) / 2 and O = (Y_1 - Y_0) / 2. So what is left is a Gaussian factor in (E, O).

A series detrended by GLS is Y plus a line whose coefficients are linear in (E, O).
"""

from typing import NamedTuple

from ..numerics.engine.scalar import Real, like, log, noise
from .ornstein import Process


class Frame(NamedTuple):
    """The factor exp(constant - ee E^2 - 2 eo E O - oo O^2 + e E + o O). The constant has these roundings."""

    delta: Real
    terms: int
    is_gls: bool = False
    ee: Real = 0
    eo: Real = 0
    oo: Real = 0
    e: Real = 0
    o: Real = 0
    constant: Real = 0
    roundings: float = 0.0


class Shares(NamedTuple):
    """e E + o O."""

    e: Real
    o: Real


class _Form(NamedTuple):
    """A quadratic form in E, O and the start S: -2 log of a density."""

    ee: Real
    eo: Real
    oo: Real
    es: Real
    os: Real
    ss: Real


def _integrated_out(form: _Form, e: Real, o: Real, s: Real, pivot: Real) -> _Form:
    """The form that is left by a variable with the square term `pivot` and these cross terms. Equation (23)."""
    return _Form(
        ee=form.ee - e * e / pivot,
        eo=form.eo - e * o / pivot,
        oo=form.oo - o * o / pivot,
        es=form.es - e * s / pivot,
        os=form.os - o * s / pivot,
        ss=form.ss - s * s / pivot,
    )


def frame_of(process: Process, terms: int, is_gls: bool = False) -> Frame:
    """With no terms the start must be stationary. Equations (23) to (26)."""
    delta, x0 = process.delta, process.x0
    if terms == 0:
        return Frame(delta, terms, is_gls, ee=-delta, oo=-delta, constant=log(-2 * delta) / 2)
    # The rows of the matrix above (23). `mass` is M, and each pivot is a p.
    dd = delta * delta
    form, mass = _Form(ee=dd, eo=-dd, oo=dd - 4 * delta, es=-dd, os=dd - 2 * delta, ss=dd), like(12.0, delta)
    if terms > 1:
        e, o, s, pivot = -dd, dd - 4 * delta + 4, dd - 2 * delta, 4 * (dd / 3 - delta + 1)  # the row of c_1
        form, mass = _integrated_out(form, e, o, s, pivot), 240 / pivot
        if terms > 2:
            share = dd / pivot  # c_1 meets c_2 in -delta^2, so integrating it out adds this share of its row
            e, o, s, pivot = dd + 12 + share * e, share * o - dd, share * s - dd, 12 + dd * 6 / 5 - dd * share
            form, mass = _integrated_out(form, e, o, s, pivot), 28 * mass / pivot
    if process.is_stationary:
        pivot = form.ss - 2 * delta
        form, mass, x0 = _integrated_out(form, form.es, form.os, form.ss, pivot), -2 * delta * mass / pivot, 0
    return Frame(
        delta,
        terms,
        is_gls,
        ee=form.ee / 2,
        eo=form.eo / 2,
        oo=form.oo / 2,
        e=-form.es * x0,
        o=-form.os * x0,
        constant=(log(mass) - form.ss * x0 * x0) / 2,
        roundings=noise(dd * x0 * x0),
    )


def has_mean(frame: Frame) -> bool:
    """Whether a start gives the two ends a mean."""
    return frame.e != 0 or frame.o != 0


def gls_line(frame: Frame) -> tuple[Shares, Shares]:
    """The two Legendre coefficients of the GLS series less Y: its mean and its slope. Equations (31) and (32)."""
    zero, one = like(0.0, frame.delta), like(1.0, frame.delta)
    if frame.terms == 1:
        return Shares(-one, one), Shares(zero, zero)
    r = 58 * one / 301  # 14.5 / 75.25, from Elliott, Rothenberg and Stock's c = -13.5
    share = 0.75 * (1 - r)
    return Shares(share - 1, 1 - r - share), Shares(share, -r - share)


def gls_end(frame: Frame) -> Shares:
    """The GLS series at time 1. Equation (33)."""
    _, slope = gls_line(frame)
    return Shares(2 * slope.e, 2 + 2 * slope.o)


def gls_slope_bound(example: Real) -> Real:
    """The largest V_1^2 / int V^2 after GLS detrending with a line: 3 ((1 - r) / r)^2. Equation (34)."""
    return 3 * like(243**2, example) / 58**2
