"""Cox and Llatas's mean squared errors, and the stationary model."""

import mpmath as mp
from mpmath import mpf
from references import stopped

from . import Check, case


def process(d):
    return d.pick(0.0, -d.size(-2, 2), -d.size(-1, 1), d.size(-2, 0.8))


@case("mse_constants", 0.5)
def constants(d):
    delta = process(d)
    x0 = "stationary" if delta < 0 and d.pick(0, 0, 1) else d.maybe(-3, 0.5)
    return Check(f"bd.mse_constants{delta, x0}", stopped.mse_constants(delta, x0), 1e-11)


def criterion(constants, covariance, variance):
    """Q, for a score whose derivative has mean 1: from its covariance with the error, and its variance."""
    return (constants[0] - constants[1]) * covariance**2 + constants[1] * variance


@case("efficiency_ratios", 0.2)
def ratios(d):
    """The best score is a blend of the error and the likelihood's score, and Q is quadratic in the share."""
    delta, information = process(d), 1 + d.size(-2, 1.5)
    constants = stopped.mse_constants(delta, 0)

    def blend(share):
        rest = (1 - mpf(share)) / information
        return criterion(constants, share + rest, share**2 + 2 * share * rest + rest**2 * information)

    slope, curvature = (blend(1) - blend(-1)) / 2, (blend(1) + blend(-1)) / 2 - blend(0)
    least = blend(-slope / (2 * curvature))
    return Check(f"bd.efficiency_ratios{delta, information}", [blend(1) / least, blend(0) / least], 1e-10)


@case("mse_criterion", 0.2)
def huber(d):
    delta, x0, tuning, df = process(d), d.maybe(-1, 0.3), d.size(-0.5, 0.5), d.size(0.5, 1.5)
    errors, rate = d.pick("normal", "logistic", "t"), mp.pi / mp.sqrt(12)
    shape = {
        "normal": mp.npdf,
        "logistic": lambda z: mp.sech(rate * z) ** 2,
        "t": lambda z: (1 + z * z / (df - 2)) ** (-(df + 1) / 2),
    }[errors]
    with mp.workdps(15):
        slope, covariance, variance, mass = (
            mp.quad(lambda z: shape(z) * function(z), [0, tuning, 10, mp.inf])
            for function in (
                lambda z: z < tuning,
                lambda z: z * min(z, tuning),
                lambda z: min(z, tuning) ** 2,
                lambda z: 1,
            )
        )
    wanted = criterion(stopped.mse_constants(delta, x0), covariance / slope, variance * mass / slope**2)
    return Check(f"bd.mse_criterion('huber', {delta}, {errors!r}, df={df}, tuning={tuning}, x0={x0})", wanted, 1e-6)


@case("StationaryModel: mean, cov", 0.5)
def stationary_model(d):
    """By the delta method, from the long-run variance of the squares."""
    beta, c, kurtosis = d.pick(1, -1) * (1 - d.size(-4, 0)), d.size(1, 8), d.pick(3, 1 + d.size(-1, 1.5))
    variance, square = d.pick("known", "estimated"), mpf(beta) ** 2
    source, n = f"bd.StationaryModel{beta, c, variance, kurtosis}", c * (1 - square)
    if d.pick(0, 1):
        return Check(f"{source}.mean()", [beta, n], 1e-12)
    # An estimated variance takes out the part that comes from the errors' own squares.
    long_run = 2 * (1 + square) / (1 - square) + (kurtosis - 3 if variance == "known" else -2)
    return Check(f"{source}.cov()", [1 / mpf(c), -2 * beta, -2 * beta, n * long_run], 1e-12)
