import mpmath as mp
import numpy as np
import pytest
from flint import acb

from besseldist.numerics.engine.balls import balls
from besseldist.numerics.engine.scalar import EPS
from besseldist.numerics.functions import bessel_k

POINTS = np.outer(
    [1e-200, 1e-9, 0.1, 0.9, 1.7, 4, 9.9, 30, 1e3, 1e12], np.exp(1j * np.array([0, 0.7, -1.5, 2.4]))
).ravel()


def exact(z):
    z = mp.mpc(z)
    return mp.exp(z) * mp.besselk(0, z), z * mp.exp(z) * mp.besselk(1, z)


@pytest.mark.parametrize("depth", [8.0, 25.0, 40.0])
def test_it_is_within_the_error_that_it_claims(depth):
    with mp.workdps(30):
        for z in POINTS:
            *found, roundings = bessel_k(z, np.float64(depth), True)
            assert roundings * EPS < 10 * np.exp(-depth) + 1e-13, z
            for value, wanted in zip(found, exact(z), strict=True):
                assert abs(value / wanted - 1) < roundings * EPS, z


def test_a_ball_is_tight():
    with balls(150), mp.workdps(60):
        for z in POINTS[2::3]:
            for value, wanted in zip(bessel_k(acb(z), 100.0, True), exact(z), strict=False):
                assert abs(value / acb(str(wanted.real), str(wanted.imag)) - 1) < 1e-42, z
