"""The constants of the detrended transform, derived by SymPy from the density of a path.

docs/mathematics.md takes the same steps by hand. A path is X = Y + p, where p is a sum of `terms` Legendre
polynomials on [0, 1], and Y is orthogonal to them and has the ends E - O and E + O.
"""

from functools import cache

import numpy as np
import pytest
import sympy as sp

from besseldist.transforms.frame import frame_of, gls_line, gls_slope_bound
from besseldist.transforms.ornstein import Process


def library_frame(delta, x0, stationary, terms, gls=False):
    """The factor exp(constant - ee E^2 - 2 eo E O - oo O^2 + e E + o O) / pi, as (ee, eo, oo, e, o, constant)."""
    frame = frame_of(Process(np.float64(delta), np.float64(x0), stationary), terms, gls)
    return frame.ee, frame.eo, frame.oo, frame.e, frame.o, frame.constant


def library_gls_line(terms):
    """The GLS series less Y, as E's and O's share of the first Legendre coefficient, and then of the second."""
    mean, slope = gls_line(frame_of(Process(np.float64(0), np.float64(0)), terms, is_gls=True))
    return mean.e, mean.o, slope.e, slope.o


s, E, O, S, delta, slope = sp.symbols("s E O S delta slope", real=True)
C_BAR = sp.Rational(-27, 2)  # the alternative at which Elliott, Rothenberg and Stock fit a line
DRIFTS = [sp.Rational(text) for text in ("-31/2", "-7/4", "-1/8", "0", "3/8", "5/2", "9")]
STARTS = [sp.Rational(text) for text in ("0", "5/4", "-3/8")]


def legendre(n):
    return sp.legendre(n, 2 * s - 1)


def integral(polynomial):
    """Over [0, 1]."""
    others = sorted(polynomial.free_symbols - {s}, key=str)
    antiderivative = sp.Poly(sp.ring([s, *others], sp.QQ)[0](polynomial).as_expr(), s, *others).integrate(s)
    return sp.sympify(antiderivative.eval(s, 1)).as_expr()


def residual(terms, modes):
    """The general Y with the given ends and so many further Legendre modes, and the coefficients of those."""
    first, second, *free = sp.symbols(f"y:{modes + 2}", real=True)
    path = sum(factor * legendre(terms + n) for n, factor in enumerate([first, second, *free]))
    return path.subs(sp.solve([path.subs(s, 0) - (E - O), path.subs(s, 1) - (E + O)], [first, second])), free


def energy(path, drift):
    """-2 log of the density of a path of dX = drift X dt + dW, but for Ito's constant."""
    return integral((path.diff(s) - drift * path) ** 2)


def integrated_out(form, variables):
    """The integral of exp(-form / 2) over these variables is sqrt(mass) exp(-rest / 2). This gives rest and mass."""
    if not variables:
        return form, sp.Integer(1)
    precision = sp.hessian(form, variables) / 2
    at_zero = dict.fromkeys(variables, 0)
    pull = sp.Matrix([form.diff(each).subs(at_zero) / 2 for each in variables])
    rest = form.subs(at_zero) - (pull.T * precision.inv() * pull)[0]
    return sp.expand(rest), (2 * sp.pi) ** len(variables) / precision.det()


@cache
def coupling(terms):
    """The energy of X from X_0 = S, less the part that is Y's alone; and the coefficients of p that stay free."""
    y, _ = residual(terms, 3)
    factors = sp.symbols(f"c:{terms}", real=True)
    path = y + sum(factor * legendre(n) for n, factor in enumerate(factors))
    form = energy(path, delta) - integral(y.diff(s) ** 2 + delta**2 * y**2)
    fixed = factors[0] if terms else S  # with no polynomial, the start is Y's own
    start = sp.solve(path.subs(s, 0) - S, fixed, dict=True)[0]
    return sp.expand(form.subs(start)), factors[1:], S.subs(start)


@cache
def norm_square(terms):
    """The square of the kernel's constant, which gives Brownian motion from a fixed start the mass 1."""
    y, modes = residual(terms, 3)
    between_ends, _ = integrated_out(energy(y, 0), modes)
    form, free, _ = coupling(terms)
    total = (between_ends + form).subs(delta, 0)
    if terms == 0:  # the start is E - O, and fixing it leaves O alone
        return 1 / integrated_out(total.subs(E, O), [O])[1]
    return 1 / integrated_out(total.subs(S, 0), [E, O, *free])[1]


def derived_frame(drift, x0, stationary, terms):
    """What `library_frame` should give."""
    form, free, start = coupling(terms)
    form, mass = form.subs(delta, drift), norm_square(terms)
    if stationary:
        variance = -1 / (2 * drift)
        form, mass = form + start**2 / variance, mass / (2 * sp.pi * variance)
        free = (*free, S) if terms else free
    else:
        form = form.subs(S, x0)
    rest, more = integrated_out(form, free)
    half = sp.Poly(rest / 2, E, O).coeff_monomial
    constant = sp.log(sp.pi**2 * mass * more) / 2 - half(1)
    return [float(each) for each in (half(E**2), half(E * O) / 2, half(O**2), -half(E), -half(O), constant)]


def gls_slope(path):
    """The slope of the line through the start that leaves the least energy at the drift C_BAR."""
    return sp.solve(energy(path - path.subs(s, 0) - slope * s, C_BAR).diff(slope), slope)[0]


@pytest.mark.parametrize("terms", range(4))
def test_the_polynomial_meets_the_residual_only_through_its_ends(terms):
    form, free, _ = coupling(terms)
    assert form.free_symbols <= {E, O, S, delta, *free}


@pytest.mark.parametrize("terms", [1, 2, 3])
@pytest.mark.parametrize("drift", DRIFTS, ids=str)
def test_the_frame_of_a_fixed_start_is_what_the_polynomial_leaves(terms, drift):
    for x0 in STARTS:
        expected = derived_frame(drift, x0, False, terms)
        assert library_frame(drift, x0, False, terms) == pytest.approx(expected, rel=1e-12, abs=1e-13)


@pytest.mark.parametrize("terms", range(4))
@pytest.mark.parametrize("drift", [drift for drift in DRIFTS if drift < 0], ids=str)
def test_the_frame_of_a_stationary_start_is_what_the_polynomial_and_the_start_leave(terms, drift):
    expected = derived_frame(drift, 0, True, terms)
    assert library_frame(drift, 0, True, terms) == pytest.approx(expected, rel=1e-12, abs=1e-13)


@pytest.mark.parametrize("terms", [1, 2])
@pytest.mark.parametrize("stationary", [False, True])
def test_gls_has_the_frame_of_least_squares(terms, stationary):
    drift, x0 = DRIFTS[1], 0 if stationary else STARTS[1]
    expected = derived_frame(drift, x0, stationary, terms)
    assert library_frame(drift, x0, stationary, terms, gls=True) == pytest.approx(expected, rel=1e-12, abs=1e-13)


@pytest.mark.parametrize(
    ("terms", "stationary"), [(0, True), *((n, kind) for n in (1, 2, 3) for kind in (False, True))]
)
def test_the_frame_and_the_bessel_kernel_make_a_density_of_mass_one(terms, stationary):
    drift = DRIFTS[1]
    h = drift / 2  # at g = 0

    def bessel(n):
        return sp.hyper([], [n + sp.Rational(3, 2)], h**2 / 4).evalf(30)

    def k(n):
        return n * (n + 1) + 2 * h**2 * bessel(n) / ((2 * n + 1) * bessel(n - 1))

    ee, eo, oo, e, o, constant = library_frame(drift, 0 if stationary else STARTS[1], stationary, terms)
    first, second = (E, O) if terms % 2 == 0 else (O, E)
    exponent = constant - drift / 2 - ee * E**2 - 2 * eo * E * O - oo * O**2 + e * E + o * O
    rest, mass = integrated_out(2 * (k(terms) * first**2 + k(terms + 1) * second**2 - exponent), [E, O])
    total = sp.sqrt(mass / (bessel(terms - 1) * bessel(terms))) * sp.exp(-rest / 2) / sp.pi
    assert float(total) == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("terms", [1, 2])
def test_the_gls_series_is_the_residual_plus_the_gls_line(terms):
    y, _ = residual(terms, 3)
    path = y + sum(factor * legendre(n) for n, factor in enumerate(sp.symbols(f"c:{terms}", real=True)))
    # The first observation, which is not differenced, outweighs the rest in fitting the constant.
    series = path - path.subs(s, 0) - (gls_slope(path) * s if terms == 2 else 0)
    mean, tilt = ((2 * n + 1) * integral((series - y) * legendre(n)) for n in range(2))
    expected = mean.coeff(E), mean.coeff(O), tilt.coeff(E), tilt.coeff(O)
    line = expected[0] * E + expected[1] * O + (expected[2] * E + expected[3] * O) * legendre(1)
    assert sp.expand(series - y - line) == 0
    assert library_gls_line(terms) == pytest.approx([float(each) for each in expected], rel=1e-14, abs=0)


def test_the_gls_slope_bound_is_the_least_bound_on_the_end_over_the_area():
    # The fitted slope of a path from 0 is a V_1 + b int s V, and is 0 for a series that is already detrended.
    a, b = sp.symbols("a b")
    weights = sp.solve([a + b * integral(s * s**n) - gls_slope(s**n) for n in range(1, 6)], [a, b])
    # So V_1 = -(b / a) int s V, and Cauchy and Schwarz's inequality is sharp.
    bound = (weights[b] / weights[a]) ** 2 * integral(s**2)
    assert gls_slope_bound(np.float64(1)) == pytest.approx(float(bound), rel=1e-14)
