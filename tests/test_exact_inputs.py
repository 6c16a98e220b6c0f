"""With `dps`, a decimal string is that decimal. Each expected value is a closed form in mpmath."""

from fractions import Fraction

import mpmath
import pytest
from mpmath import erfc, exp, mpf, ncdf, pi, sinh, sqrt

import besseldist as bd

DPS = 22
CASES = {
    "U1 level and point": (
        lambda: bd.U1(v="0.3").sf("9.1", dps=DPS),
        lambda: sqrt(2) * erfc(mpf("9.1") / sqrt(mpf("2.4"))),
    ),
    "U1 mean": (
        lambda: bd.U1(v=Fraction(1, 3)).mean(dps=DPS),
        lambda: sqrt(mpf(8) / 3) * mpmath.gamma(1.25) / mpmath.gamma(0.75),
    ),
    "U1 drift and start": (  # under so strong a drift the mean is x0^2 less than -2 delta - 3 / (2 delta)
        lambda: bd.U1("-20.1", "0.3").mean(dps=DPS),
        lambda: mpf("40.2") + 3 / mpf("40.2") - mpf("0.09"),
    ),
    "joint margin": (
        lambda: bd.JointLaw("0.1", v="0.3").cdf("0.7", mpmath.inf, dps=DPS),
        lambda: ncdf(mpf("0.67") / sqrt("0.3")),
    ),
    "Bessel density": (
        lambda: bd.JointLaw().bessel_pdf("0.1", dps=DPS),
        lambda: 2 ** mpf(0.25) * sqrt("0.1") * exp(mpf("-0.005")) / mpmath.gamma(0.75),
    ),
    "quadratic form": (
        lambda: bd.QuadraticForm(["0.1", Fraction(1, 10)], ["0.7", "1.3"], loc="0.2").sf("0.9", dps=DPS),
        lambda: exp(mpf("-3.5")),
    ),
    "quadratic form's interval": (
        lambda: bd.QuadraticForm([], normal_sd="0.1").interval("0.9", dps=DPS)[1],
        lambda: sqrt("0.02") * mpmath.erfinv("0.9"),
    ),
    "quadratic form's density at 0": (
        lambda: bd.QuadraticForm("0.1", 2, "0.3").pdf(0, dps=DPS),
        lambda: 5 * exp(mpf("-0.15")),
    ),
    "imhof": (lambda: bd.imhof("0.7", ["0.1"], 2, dps=DPS), lambda: exp(mpf("-3.5"))),
    "stopping time": (
        lambda: bd.StoppingTime("0.1", "4.09", "0.09", "0.3").cdf(2, dps=DPS),
        lambda: ncdf(mpf("-1.97")) + ncdf(mpf("-2.03")),
    ),
    "Dickey-Fuller": (
        lambda: bd.DickeyFuller(x0="0.1").sf(0, dps=DPS),
        lambda: ncdf(mpf("0.1") - sqrt("1.01")) + ncdf(-mpf("0.1") - sqrt("1.01")),
    ),
    "s": (
        lambda: bd.special.s("0.3", 0, 0, 1, "0.1", dps=DPS),
        lambda: mpf("0.1") / sqrt(2 * pi * mpf("0.027")) * exp(-1 / mpf(60)),
    ),
    "transition": (lambda: bd.besq.transition_pdf("0.1", 0, "0.3", 2, dps=DPS), lambda: exp(-1 / mpf(6)) / mpf("0.6")),
    "bridge": (
        lambda: bd.besq.bridge_laplace("0.005", 0, 0, "0.3", "0.2", dps=DPS),
        lambda: (mpf("0.03") / sinh(mpf("0.03"))) ** mpf("0.1"),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_inputs_are_not_rounded(name):
    found, expected = CASES[name]
    value = found()
    with mpmath.workdps(40):
        assert abs(value / expected() - 1) < mpf(10) ** -DPS
