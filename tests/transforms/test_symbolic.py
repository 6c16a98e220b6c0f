from itertools import product

import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import besseldist as bd
from besseldist import symbolic as sy
from besseldist.transforms.ornstein import Area, end_square, weighted

POINT = {sy.g: 0.7, sy.t: 1.25, sy.x: 0.5, sy.y: 1.5, sy.dim: 2.5, sy.alpha: 0.25, sy.delta: -0.75}


def value(expression, **more):
    return complex(expression.subs(POINT | {getattr(sy, name): x for name, x in more.items()}).evalf(30))


def feynman_kac_residual(u, drift):
    """(u_t - generator u + g x u) / u, for dq = drift dt + 2 sqrt(q) dW."""
    log_x = sp.simplify(sp.diff(u, sy.x) / u)
    return sp.diff(u, sy.t) / u - drift * log_x - 2 * sy.x * (log_x**2 + sp.diff(log_x, sy.x)) + sy.g * sy.x


@pytest.mark.parametrize(
    ("transform", "drift", "at_zero"),
    [
        (sy.area_transform(), 1 + 2 * sy.delta * sy.x, 1),
        (sy.joint_laplace(), sy.dim, sp.exp(-sy.alpha * sy.x)),
    ],
)
def test_the_transforms_solve_their_feynman_kac_equations(transform, drift, at_zero):
    residual = sp.expand(feynman_kac_residual(transform, drift))
    assert sp.simplify(sp.cancel(sp.together(residual))) == 0
    assert sp.simplify(transform.subs(sy.t, 0) - at_zero) == 0


def test_the_bridge_kernel_solves_its_feynman_kac_equation():
    u = sy.pair_transform()
    residual = sp.diff(u, sy.t) - sy.dim * sp.diff(u, sy.x) - 2 * sy.x * sp.diff(u, sy.x, 2) + sy.g * sy.x * u
    relative = sp.lambdify([sy.g, sy.t, sy.x, sy.y, sy.dim], residual / u, "mpmath")
    with mpmath.workdps(45):
        for dim, t in product([0.5, 3], ["1/3", 2]):
            assert abs(relative(*map(mpmath.mpf, (2, t, 0.5, 3, dim)))) < 1e-35


def test_the_stationary_transform_is_the_mean_over_the_start():
    fixed = sp.lambdify(sy.x, sy.area_transform().subs({k: x for k, x in POINT.items() if k != sy.x}), "mpmath")
    mean = mpmath.quad(lambda x0: fixed(x0**2) * mpmath.npdf(x0, 0, 1.5**-0.5), [-mpmath.inf, 0, mpmath.inf])
    assert_allclose(value(sy.area_transform(stationary=True)), float(mean), rtol=1e-12)


@pytest.mark.parametrize("stationary", [False, True])
def test_the_numerical_transforms_agree_with_the_expressions(stationary):
    for g in 0.7, 0.3 + 0.4j:
        law = weighted(np.complex128(g), Area(t=1.25, delta=-0.75, start_square=0.5, is_stationary=stationary))
        mass = np.exp(law.exponent) * law.base
        assert_allclose(mass, value(sy.area_transform(stationary), g=g), rtol=1e-13)
        assert_allclose(mass * end_square(law), value(sy.density_transform(stationary), g=g), rtol=1e-13)


def test_besq_agrees_with_the_expressions():
    assert_allclose(bd.besq.transition_pdf(1.5, 0.5, 1.25, 2.5), value(sy.transition_pdf()), rtol=1e-12)
    assert_allclose(bd.besq.bridge_laplace(0.7, 0.5, 1.5, 1.25, 2.5), value(sy.bridge_laplace()), rtol=1e-12)
    assert_allclose(bd.besq.joint_laplace(0.25, 0.7, 0.5, 1.25, 2.5), value(sy.joint_laplace()), rtol=1e-12)


def test_the_null_law_agrees_with_its_closed_forms():
    assert_allclose(bd.U1().mean(), float(sy.null_mean()), rtol=1e-12)
    assert_allclose(bd.U1().moment(3), float(sy.null_moment(3).evalf()), rtol=1e-12)
    assert_allclose(bd.JointLaw().bessel_moment(3, 0), float(sy.null_bessel_moment(3)), rtol=1e-11)
    series = sy.null_sf().subs(sy.t, 2).replace(sp.oo, 8).doit()
    assert_allclose(bd.U1().sf(2), float(series), rtol=1e-12)


def test_the_printed_triple_series_sums_to_the_moment():
    delta, x, total = 0.02, 1 / 256, 0
    for n, j, l in product(range(4), repeat=3):
        if n + j + l < 4:
            kernel = sp.lambdify(sy.s, sy.series_kernel(n, j + 1, l + 1).subs(sy.v, 1), "mpmath")
            integral = mpmath.quad(lambda r, f=kernel: 8 * r**7 * f(r**8), [0, 1])
            total += (
                x**n * (delta / 2) ** (j + l) * (-1) ** j * integral / (mpmath.fac(n) * mpmath.fac(j) * mpmath.fac(l))
            )
    expected = float(total * mpmath.exp(-delta * (x + delta) / 2))  # to the fourth order in delta and x
    assert_allclose(bd.JointLaw(delta, 1 / 16).bessel_moment(0, 1, method="series"), expected, rtol=1e-6)


@pytest.mark.parametrize(("n", "j", "l"), [(0, 0, 0), (1, 1, 0), (0, 1, 2), (2, 2, 1)])
def test_the_kernel_k_integrates_to_a_derivative_of_the_transform_in_time(n, j, l):
    """Jin and Nagai's (11), whose derivative in beta brings down -t."""
    derivative = sp.diff(sy.joint_laplace(), sy.x, n, sy.alpha, j).subs({sy.x: 0, sy.alpha: 0, sy.dim: 1, sy.g: 0.7})
    wanted = mpmath.quad(sp.lambdify(sy.t, (-sy.t) ** l * derivative, "mpmath"), [0, 2, 10, 90])
    kernel = sp.lambdify(sy.s, sy.transform_kernel(n, j, l).subs(sy.g, 0.7), "mpmath")
    assert mpmath.quad(lambda u: 4 * u**3 * kernel(u**4), [0, 1]) == pytest.approx(wanted, rel=1e-11)
