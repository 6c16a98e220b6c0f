"""The laws against SciPy, mpmath and PyFENG. Every timing builds a new law, so set-up counts."""

from itertools import count

import numpy as np
import pyfeng
from scipy import stats
from scipy.stats.sampling import NumericalInversePolynomial
from timing import DELTA, X0, one_thread, peak_bytes, race, show, talbot

import besseldist as bd

RNG = np.random.default_rng(0)
GAMMA = stats.gamma(3.5)


def in_talbots(work, job, target=None, each=1, rounds=7):
    ours, peer = race(job, talbot, rounds=rounds)
    show(f"{work} / Talbot", ours / each, peer, target)


def u1():
    def law():
        return bd.U1(DELTA, X0)

    assert abs(talbot() / law().sf(2.5) - 1) < 1e-10
    for name, ends, targets in [
        ("cdf", (0.01, 8), {1: 0.5, 100: 3, 1000: 3, 10_000: 0.7}),
        ("ppf", (0.001, 0.999), {1: 2, 100: 3, 1000: 1, 10_000: 0.5, 10**6: 0.1}),
    ]:
        for n, target in targets.items():
            x = np.linspace(*ends, n)
            times = race(lambda: getattr(law(), name)(x), lambda: getattr(GAMMA, name)(x), repeat=1 + 20 * (n < 10**5))
            show(f"U1.{name} at {n:,} / gamma.{name}", *times, target)
    x = np.linspace(0.01, 8, 10**6)
    show("U1.cdf at a million / norm.cdf", *race(lambda: law().cdf(x), lambda: stats.norm.cdf(x)), 0.25)
    sampler = NumericalInversePolynomial(law(), center=2.5, domain=(0, np.inf), random_state=RNG)
    with one_thread():
        times = race(lambda: law().rvs(10**6, RNG), lambda: sampler.rvs(10**6))
    show("a million U1 draws, one thread / NumericalInversePolynomial", *times, 1.5)
    drifts = np.linspace(-10, 0, 10_000)
    in_talbots("U1.sf, each of 10,000 parameter sets", lambda: bd.U1(drifts, X0).sf(4.2), 1 / 400, 10_000)
    in_talbots("U1.mean", lambda: law().mean(), 0.2)
    for t in 0.7, 2.5, 9.0:
        show(
            f"U1.sf({t}) at 50 digits / Talbot at 50", *race(lambda: law().sf(t, dps=50), lambda: talbot(t, 50)), 1 / 6
        )
        times = race(lambda: bd.U1().sf(t, dps=50), lambda: talbot(t, 50), rounds=4, repeat=5)
        show("the same under the null", *times, 0.01)
    for name, ends, target in ("cdf", (0.01, 8), 1.05), ("ppf", (0.001, 0.999), 1.6):
        x = np.linspace(*ends, 10**7)
        peak = peak_bytes(lambda: getattr(law(), name)(x)) + x.nbytes
        show(f"peak memory, U1.{name} at ten million / input + output", peak / 1e6, 2 * x.nbytes / 1e6, target, "MB")


def proofs():
    def peer():
        return talbot(dps=50)

    def law():
        return bd.U1(DELTA, X0)

    for work, job, target in [
        ("a U1 probability", lambda: bd.enclose(law().sf, 2.5, dps=50), 1),
        ("one of 1e-10, which is 1 less the other tail", lambda: bd.enclose(law().cdf, 0.235, dps=50), 1),
        ("one of 1e-290", lambda: bd.enclose(law().cdf, 0.0405, dps=50), None),
        ("a U1 quantile", lambda: bd.enclose(law().ppf, "0.95", dps=50), 4),
        ("a null U1 quantile", lambda: bd.enclose(bd.U1().ppf, "0.95", dps=50), 4),
        ("a joint density", lambda: bd.enclose(bd.JointLaw(DELTA, X0).pdf, 0, 2.5, dps=50), None),
        (
            "the same from a stationary start",
            lambda: bd.enclose(bd.JointLaw(DELTA, "stationary").pdf, 0, 2.5, dps=50),
            None,
        ),
    ]:
        show(f"{work}, proven / Talbot, at 50 digits", *race(job, peer, rounds=5), target)


def integrals():
    in_talbots("DickeyFuller.cdf", lambda: bd.DickeyFuller().cdf(-2), 0.5)
    in_talbots("the same with a drift and a start", lambda: bd.DickeyFuller("t", DELTA, X0).cdf(-2), 0.5)
    in_talbots("the same with a stationary start", lambda: bd.DickeyFuller("t", DELTA, "stationary").cdf(-2), 1)
    for trend, gls in ("c", False), ("ct", False), ("ctt", False), ("ct", True):
        in_talbots(
            f"DickeyFuller.cdf, trend {trend}{', GLS' * gls}",
            lambda: bd.DickeyFuller(trend=trend, gls=gls).cdf(-3),
            0.3,
        )
    in_talbots("trend ct, with a drift", lambda: bd.DickeyFuller("t", -10, trend="ct").cdf(-3), 1)
    for trend in "c", "ct":
        in_talbots(
            f"trend {trend}, with a drift and a start", lambda: bd.DickeyFuller("t", DELTA, X0, trend=trend).cdf(-3), 1
        )
    in_talbots("trend c, with delta=-20 and x0=1", lambda: bd.DickeyFuller("t", -20, 1, trend="c").cdf(-4))
    in_talbots("the coefficient, trend c", lambda: bd.DickeyFuller("coefficient", trend="c").cdf(-14.1), 0.03)
    ratios = np.linspace(-5, 2, 200)
    in_talbots("the t density at 200 points, trend c", lambda: bd.DickeyFuller(trend="c").pdf(ratios), 20, rounds=4)
    in_talbots("DickeyFuller().rvs(1000)", lambda: bd.DickeyFuller().rvs(1000, 1), 50, rounds=3)
    in_talbots("JointLaw.cdf", lambda: bd.JointLaw(DELTA, X0).cdf(-1, 3), 1)
    in_talbots("the same with a stationary start", lambda: bd.JointLaw(DELTA, "stationary").cdf(-1, 3), 20)
    z, t = np.meshgrid(np.linspace(-3, 3, 200), np.linspace(0.05, 7, 200))
    in_talbots("a point of a 200 x 200 joint density", lambda: bd.JointLaw(DELTA, X0).pdf(z, t), 1 / 200, z.size, 3)


def finite():
    for nobs in 25, 500, 10**7:
        for trend in "n", "c", "ct":
            work = f"the exact t-ratio, n = {nobs:,}, trend {trend}"
            in_talbots(work, lambda: bd.DickeyFuller(trend=trend, nobs=nobs).cdf(-3), 20, rounds=3)
        in_talbots(
            "its coefficient, trend c", lambda: bd.DickeyFuller("coefficient", trend="c", nobs=nobs).cdf(-12), 0.5
        )
        sizes = count(nobs, -1 if nobs > 25 else 1)  # each new size has a support to find
        in_talbots("KPSS, at a new size", lambda: bd.KPSS(nobs=next(sizes)).sf(0.4), 0.5)
    in_talbots("the exact t-ratio, n = 6, trend c", lambda: bd.DickeyFuller(trend="c", nobs=6).cdf(-3), 20, rounds=2)
    steps = np.diff(np.eye(50), axis=0)
    for name, build, low, high in [
        ("the exact t-ratio", lambda: bd.DickeyFuller(trend="c", nobs=50), -5, 1),
        ("its coefficient", lambda: bd.DickeyFuller("coefficient", trend="c", nobs=50), -30, 2),
        ("KPSS", lambda: bd.KPSS(nobs=50), 0.02, 1.5),
        ("a QuadraticRatio", lambda: bd.QuadraticRatio(steps.T @ steps, np.eye(50) - 1 / 50), 1, 3),
    ]:
        points = np.linspace(low, high, 10_000)
        in_talbots(f"each of 10,000 of {name}, n = 50", lambda: build().cdf(points), 0.01, len(points), rounds=2)


def others():
    for terms, target in (3, 1.5), (200, 6):
        weights, df, nc = RNG.uniform(0.1, 1, terms), RNG.integers(1, 4, terms), RNG.uniform(0, 1, terms)
        q = float(bd.QuadraticForm(weights, df, nc).ppf(0.9))
        times = race(lambda: bd.QuadraticForm(weights, df, nc).sf(q), lambda: GAMMA.cdf(q), repeat=20)
        show(f"QuadraticForm.sf, {terms} terms / gamma.cdf", *times, target)
    weights = RNG.uniform(0.1, 1, 100_000)
    jobs = (lambda w=w: bd.QuadraticForm(w).cdf(w.sum()) for w in (weights, weights[:10_000]))
    show("QuadraticForm.cdf, 100,000 terms / 10,000 terms", *race(*jobs), 15)
    show(
        "StoppingTime.mean at c = 1e8 / at 2500",
        *race(*(lambda c=c: bd.StoppingTime(1, c).mean() for c in (1e8, 2500))),
        5,
    )
    show(
        "StoppingTime.pmf / its cdf",
        *race(lambda: bd.StoppingTime(1, 1e8).pmf(20_000), lambda: bd.StoppingTime(1, 1e8).cdf(20_000), repeat=20),
    )
    in_talbots("KPSS.sf", lambda: bd.KPSS().sf(0.4), 0.03)
    # Heston's variance, with kappa = 2, theta = 0.04, xi = 0.3 and a start of 0.04, a year on.
    dim, x = 4 * 2 * 0.04 / 0.09, 4 * 0.04 / 0.09
    scale = -np.expm1(-2) / 2
    ends = scale * RNG.noncentral_chisquare(dim, x * np.exp(-2) / scale, 10_000)
    peer, starts = pyfeng.HestonMcChoiKwok2023PoisGe(0.04, vov=0.3, mr=2, theta=0.04), np.full(len(ends), 0.04)
    peer.configure(n_path=len(ends), kk=32, rn_seed=1, antithetic=False)

    def ours():
        return bd.BesselArea(dim, x, 1, -1, ends).rvs(random_state=1) * 0.09 / 4

    def theirs():
        return peer.cond_states_step(1.0, starts)[1]

    assert stats.ks_2samp(ours(), theirs()).pvalue > 1e-4  # they draw from one law
    with one_thread():
        times = race(ours, theirs)
    show("a BesselArea draw with its own y, one thread / Choi-Kwok", *np.divide(times, len(ends)), 3)
