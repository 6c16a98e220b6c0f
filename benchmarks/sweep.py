"""Count right, loud and wrong answers, against references that share no code with the library.

    python benchmarks/sweep.py [COUNT [SEED]]

Parameters are log-uniform, far past the documented ranges, and often degenerate. An answer is right if it meets
its function's documented accuracy, and loud if it is an AccuracyError. Where no closed form exists the reference is
an identity, and each of its sides is allowed that accuracy. It prints the table in docs/accuracy.md.
"""

import math
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import mpmath as mp
import numpy as np
import references as ref
from mpmath import mpf

import besseldist as bd

TINY = 1e-300
CASES = []


def case(share):
    """A case gives a name, a call, a function for the reference, a relative tolerance, and perhaps an absolute one."""

    def register(draw):
        CASES.extend([draw] * share)
        return draw

    return register


class Dice:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def size(self, low, high):
        """Between these powers of ten. It has 24 bits, so that small multiples of it are exact."""
        mantissa, power = math.frexp(10 ** self.rng.uniform(low, high))
        return math.ldexp(round(mantissa * 2**24), power - 24)

    def pick(self, *items):
        return items[self.rng.integers(len(items))]

    def maybe(self, low, high):
        return self.pick(0.0, self.size(low, high), self.size(low, high), self.size(max(low, -1), min(high, 1)))

    def drift(self, high=3):
        return self.pick(-1, 1) * self.maybe(-8, high)

    def near(self, x):
        return x * self.size(*self.pick((-0.02, 0.02), (-0.3, 0.3), (-2, 2)))

    def tail(self):
        return self.pick(("cdf", False), ("sf", True))


def exact(*numbers):
    return [mpf(x) for x in numbers]


def rounded(x):
    return float(np.float32(x)) if 1e-30 < abs(x) < 1e30 else float(x)


@case(12)
def squared_bessel(d):
    t, dim = d.size(-6, 6), d.pick(d.size(-16, 4), d.size(-1, 1))
    x = t * d.maybe(-12, 3.5)
    y, gamma, alpha = d.near(x + dim * t), d.size(-12, 5) / t**2, d.maybe(-12, 8) / t
    name, reference, arguments = d.pick(
        ("transition_pdf", ref.transition_density, (y, x, t, dim)),
        ("bridge_laplace", ref.bridge_transform, (gamma, x, d.pick(0.0, y, y), t, dim)),
        ("joint_laplace", ref.joint_transform, (alpha, gamma, x, t, dim)),
    )
    return f"besq.{name}", lambda: getattr(bd.besq, name)(*arguments), lambda: reference(*exact(*arguments)), 1e-12


@case(3)
def end_and_area(d):
    t, dim, x = d.size(-3, 3), d.size(-4, 3.5), d.maybe(-6, 3)
    y = rounded(d.near(x + dim * t))
    v = rounded(d.near((x + y + dim * t / 2) * t / 2.5))
    pdf = bd.besq.joint_pdf
    return "besq.joint_pdf", lambda: pdf(y, v, x, t, dim), lambda: 27 * pdf(3 * y, 9 * v, 3 * x, 3 * t, dim), 2e-12


@case(8)
def equal_weights(d):
    weight, df, nc, (tail, upper) = (
        d.size(-200, 200),
        d.pick(1.0, d.size(-4, 3)),
        d.pick(0.0, d.maybe(-10, 1.3)),
        d.tail(),
    )
    parts, sign, x = d.pick(1, 2, 8), d.pick(1, -1), weight * d.near(df + nc) * d.pick(1, 1, 1, d.size(-60, 0))
    law = bd.QuadraticForm([sign * weight] * parts + [0], df / parts, nc / parts)
    return (
        "QuadraticForm tails",
        lambda: getattr(law, tail)(sign * x),
        lambda: ref.chi_square_tail(mpf(df), mpf(nc), mpf(x) / weight, upper == (sign > 0)),
        1e-12,
    )


@case(8)
def distinct_weights(d):
    scale, span, (tail, upper) = d.size(-100, 100), d.pick(1, 4, 30), d.tail()
    weights = list({d.pick(1, 1, -1) * scale * d.size(-span, 0) for _ in range(d.pick(2, 3, 6))})
    x = d.pick(0.0, d.near(2 * sum(weights)), d.pick(*weights) * d.size(-8, 3))

    def reference(upper=upper):
        return ref.exponentials_tail(exact(*weights), mpf(x), upper)

    if d.pick(*range(8)) == 0:
        return "imhof", lambda: bd.imhof(x, weights, 2), lambda: reference(True), 0, 1e-10
    return "QuadraticForm tails", lambda: getattr(bd.QuadraticForm(weights, 2), tail)(x), reference, 1e-12


@case(3)
def with_a_normal_term(d):
    w, loc = d.size(-50, 50), d.pick(0.0, 0.0, d.size(-3, 3))
    s = w * d.size(-8, 4)
    x = loc + d.pick(-s * d.size(-2, 1.5), d.near(2 * w + s))

    def reference():  # of an exponential and a normal
        z, k = (mpf(x) - loc) / s, mpf(s) / (2 * w)
        return mp.exp(k * k / 2 - k * z) * mp.ncdf(z - k) / (2 * w)

    return "QuadraticForm pdf", lambda: bd.QuadraticForm([w], 2, 0, s, loc=loc).pdf(x), reference, 1e-12


@case(4)
def exponential_quantile(d):
    w, p, (name, upper) = d.size(-250, 300), d.size(-300, -0.1), d.pick(("ppf", False), ("isf", True))
    law = bd.QuadraticForm([w, w])
    return (
        "QuadraticForm quantiles",
        lambda: getattr(law, name)(p),
        lambda: -2 * mpf(w) * (mp.log(p) if upper else mp.log1p(-p)),
        1e-11,
    )


@case(4)
def rank_one(d):
    n = d.pick(2, 3, 5)
    half, (root, mean, linear) = d.rng.integers(-2, 3, (n, n)), d.rng.integers(-2, 3, (3, n))
    matrix, root[0] = (half + half.T).astype(float), 1
    matrix[0, 0] += d.pick(0, 0, 2.0**-40, 2.0**30)
    x, exactly = d.pick(0.0, 1.0, d.drift(1.5)), np.vectorize(Fraction)(matrix)
    a, b, c = (
        root @ exactly @ root,
        2 * root @ exactly @ mean + int(linear @ root),
        mean @ exactly @ mean + int(linear @ mean),
    )
    if a == b == 0:
        return None
    return (
        "QuadraticForm.from_matrix",
        lambda: bd.QuadraticForm.from_matrix(matrix, mean, np.outer(root, root), linear=linear).cdf(x),
        lambda: ref.parabola_cdf(a, b, c - Fraction(x)),
        1e-10,
    )


@case(3)
def null_u1(d):
    v, (tail, upper) = d.size(-100, 100), d.tail()
    t = math.sqrt(v) * d.size(-0.8, 1.9)
    return (
        "U1 tails",
        lambda: getattr(bd.U1(v=v), tail)(t),
        lambda: ref.area_tail(mpf(1), v / mpf(t) ** 2, not upper),
        1e-12,
    )


def process(d, high=3, highest_start=2):
    delta = d.drift(high)
    return delta, "stationary" if delta < 0 and d.pick(0, 0, 1) else d.maybe(-6, highest_start)


def rescaled(law, delta, x0, v, **more):
    """The same process with time nine times as slow."""
    return law(delta, x0, v, **more), law(Fraction(delta) / 9, x0 if x0 == "stationary" else 3 * x0, 81 * v, **more)


@case(8)
def u1_as_an_area(d):
    delta, x0, v, upper = d.drift(4), d.maybe(-6, 3), d.size(-4, 4), d.pick(False, True)
    law = bd.U1(delta, x0, v)
    t = d.near(law.typical_time())
    area = bd.BesselArea(1, x0 * x0, t, delta)
    return "U1 tails", lambda: (law.sf if upper else law.cdf)(t), lambda: (area.cdf if upper else area.sf)(v), 2e-12


@case(10)
def u1_scaling(d):
    trend, name = d.pick("n", "c", "ct"), d.pick("cdf", "sf", "pdf")
    law, slower = rescaled(bd.U1, *process(d), d.size(-3, 3), trend=trend)
    t, label = (
        rounded(d.near(law.typical_time())),
        "U1 with a trend" if trend != "n" else f"U1 {'pdf' if name == 'pdf' else 'tails'}",
    )
    return (
        label,
        lambda: getattr(law, name)(t),
        lambda: getattr(slower, name)(9 * t) * (9 if name == "pdf" else 1),
        2e-12 if trend == "n" else 2e-11,
    )


@case(2)
def kpss(d):
    trend, (tail, upper) = d.pick("c", "ct"), d.tail()
    trend = trend if upper else "c"
    v = d.size(-1.3, 2.1 if trend == "c" else 1.5) if upper else d.size(-3.7, -0.5)

    def reference():
        return ref.kpss_sf(trend, mpf(v)) if upper else ref.cramer_von_mises_cdf(mpf(v))

    if d.pick(0, 1):
        return "KPSS", lambda: getattr(bd.KPSS(trend), tail)(v), reference, 1e-12
    law = bd.U1(0, d.maybe(-3, 6), 9 * v, trend=trend)
    return "U1 with a trend", lambda: (law.cdf if upper else law.sf)(3), reference, 1e-11


@case(4)
def area_from_zero(d):
    t, dim, (tail, upper) = d.size(-30, 30), d.size(-3, 1.8), d.tail()
    if d.pick(0, 1):
        v = t * t * d.size(-3, 2.1)
        return (
            "BesselArea",
            lambda: getattr(bd.BesselArea(2, 0, t, y=0), tail)(v),
            lambda: ref.bridge_area_tail(mpf(v) / mpf(t) ** 2, upper),
            1e-12,
        )
    v = t * t * min(d.near(dim / 2), 10 + dim)
    return (
        "BesselArea",
        lambda: getattr(bd.BesselArea(dim, 0, t), tail)(v),
        lambda: ref.area_tail(mpf(dim), mpf(v) / mpf(t) ** 2, upper),
        1e-12,
    )


def an_area(d):
    return d.size(-3, 4.5), d.maybe(-8, 5), d.size(-2, 2), d.drift(1), d.pick(None, d.maybe(-8, 5))


@case(6)
def area_scaling(d):
    (dim, x, t, delta, y), (tail, _) = an_area(d), d.tail()
    law, slower = bd.BesselArea(dim, x, t, delta, y), bd.BesselArea(dim, 3 * x, 3 * t, Fraction(delta) / 3, y and 3 * y)
    span = t / (1 + abs(delta) * t)
    v = rounded(d.near((x + (y or 0) + dim * t) * span / 2))
    return "BesselArea", lambda: getattr(law, tail)(v), lambda: getattr(slower, tail)(9 * v), 2e-12


@case(1)
def area_mean(d):
    dim, x, t, delta, _ = an_area(d)
    delta = min(delta, 300 / t)  # beyond that the mean overflows

    def reference():
        grown = ref.end_variance(mpf(delta), t)
        return x * grown + dim * ((grown - t) / (2 * delta) if delta else mpf(t) ** 2 / 2)

    return "moments", lambda: bd.BesselArea(dim, x, t, delta).mean(), reference, 1e-10


@case(6)
def stopping_time(d):
    (tail, upper), sigma = d.tail(), d.size(-20, 20)
    if d.pick(0, 1):  # white noise
        c = d.size(-6, 4)
        x0, n = sigma * math.sqrt(c) * d.maybe(-5, -0.01) * (d.pick(0, 1)), max(2, round(d.near(c)))
        x0 = x0 if x0 * x0 < c * sigma * sigma else 0.0
        law = bd.StoppingTime(0, c, x0, sigma)
        return (
            "StoppingTime",
            lambda: getattr(law, tail)(n),
            lambda: ref.gamma_tail(mpf(n - 1) / 2, (c - (mpf(x0) / sigma) ** 2) / 2, not upper),
            1e-12,
        )
    beta, x0 = d.drift(2), d.maybe(-6, 1)
    c, side = x0 * x0 + d.near(1 + (beta * x0) ** 2), 1 if upper else -1
    shift, room = Fraction(beta) * Fraction(x0), Fraction(c) - Fraction(x0) ** 2
    law = bd.StoppingTime(beta, c, x0 * sigma, sigma)
    return (
        "StoppingTime",
        lambda: getattr(law, tail)(2),
        lambda: ref.parabola_cdf(side, 2 * side * shift, side * (shift * shift - room)),
        1e-12,
    )


@case(2)
def dickey_fuller_sign(d):
    (delta, x0), statistic, (tail, upper) = (d.drift(1.5), d.maybe(-4, 0.7)), d.pick("t", "coefficient"), d.tail()
    if (trend := d.pick("n", "n", "c", "ct", "ctt")) != "n":
        laws = [bd.DickeyFuller(each, delta, x0, trend=trend) for each in ("t", "coefficient")]
        return (
            "DickeyFuller with a trend",
            lambda: getattr(laws[0], tail)(0),
            lambda: getattr(laws[1], tail)(0),
            2e-10,
            1e-40,
        )

    def reference():  # the statistic has the sign of X_1^2 - x0^2 - 1
        mean, spread, edge = x0 * mp.exp(delta), mp.sqrt(ref.end_variance(mpf(delta))), mp.hypot(x0, 1)
        low, high = (-edge - mean) / spread, (edge - mean) / spread
        return mp.ncdf(low) + mp.ncdf(-high) if upper else ref.normal_between(low, high)

    return "DickeyFuller", lambda: getattr(bd.DickeyFuller(statistic, delta, x0), tail)(0), reference, 1e-10, 1e-40


@case(1)
def density_is_slope(d):
    trend = d.pick("n", "n", "c", "ct", "ctt")
    options = {"trend": trend, "gls": trend in ("c", "ct") and d.pick(False, True)}
    law = bd.DickeyFuller(d.pick("t", "coefficient"), *process(d, 1, 0.3), **options)
    x, (nodes, weights) = -d.size(-1, 0.9), np.polynomial.legendre.leggauss(5)

    def reference():
        return law.cdf(x - 0.002) + 0.001 * weights @ law.pdf(x - 0.001 + 0.001 * nodes)

    return "DickeyFuller" + " with a trend" * (trend != "n"), lambda: law.cdf(x), reference, 2e-10, 1e-40


@case(4)
def joint(d):
    (delta, x0), v = process(d, 2, 1.3), d.size(-2, 2)
    law, slower = rescaled(bd.JointLaw, delta, x0, v)
    z, t = rounded(delta * v + math.sqrt(v) * d.drift(1)), rounded(d.near(law.typical_time()))
    if d.pick(0, 1, 1):
        return "JointLaw pdf", lambda: law.pdf(z, t), lambda: 81 * slower.pdf(9 * z, 9 * t), 2e-11
    if d.pick(0, 1):
        return "JointLaw cdf", lambda: law.cdf(z, t), lambda: slower.cdf(9 * z, 9 * t), 2e-10
    return (
        "JointLaw cdf",
        lambda: law.cdf(z, law.stopping_time.isf(1e-45)),
        lambda: mp.ncdf((z - mpf(delta) * v) / mp.sqrt(v)),
        1e-10,
        1e-44,
    )


@case(3)
def quantile_is_inverse(d):
    law = d.pick(bd.U1(*process(d), d.size(-3, 3), trend=d.pick("n", "c", "ct")), bd.BesselArea(*an_area(d)))
    p, (inverse, tail) = d.size(d.pick(-3, -300), -0.3), d.pick((law.ppf, law.cdf), (law.isf, law.sf))

    def reference():  # one step of Newton's method from the answer
        x = inverse(p)
        if not TINY < x < 1 / TINY:
            return x if (tail(min(max(x, TINY), 1 / TINY)) > p) == ((x < 1) == (tail == law.cdf)) else math.nan
        return x + (p - mpf(tail(x))) / mp.exp(law.logpdf(x)) * (1 if tail == law.cdf else -1)

    return "quantiles", lambda: inverse(p), reference, 1e-10


@case(3)
def special(d):
    t, v = d.size(-3, 3), d.size(-2, 1.3)
    z, v = t * d.size(-4, 1), v * t * t
    if d.pick(0, 1):
        mu = d.drift(1)

        def reference():  # a parabolic cylinder function
            a = z / mp.sqrt(v)
            return mpf(v) ** (-mpf(mu) / 2 - 1) * mp.exp(-a * a / 4) * mp.pcfd(mpf(mu) + 1, a) / mp.sqrt(2 * mp.pi)

        return "special.s", lambda: bd.special.s(v, mu, 0, t, z), reference, 1e-11
    return (
        "special.es",
        lambda: bd.special.es(v, 0, 1, t, z, 0),
        lambda: ref.summed(lambda k: 2 * ref.passage_density(mpf(v), z + (2 * k + 1) * mpf(t))),
        1e-11,
    )


def trial(seed):
    """The function's name, the outcome, and the seconds that the call took."""
    d = Dice(seed)
    with mp.workdps(ref.DPS):
        while not (drawn := d.pick(*CASES)(d)):
            pass
        name, call, reference, rtol, *atol = drawn
        began = time.perf_counter()
        try:
            found, took = call(), time.perf_counter() - began
            wanted = mpf(reference())
        except bd.AccuracyError:
            return name, "loud", time.perf_counter() - began
        except mp.libmp.NoConvergence:
            return trial([*seed, 0])
        if (
            found == float(wanted)
            or abs(found - wanted) <= max(rtol * abs(wanted), *atol, 0)
            or max(abs(found), abs(wanted)) < TINY
        ):
            return name, "right", took
    print(f"wrong: {name} at the seed {seed} gave {found!r}, not {float(wanted)!r}", file=sys.stderr)
    return name, "wrong", took


if __name__ == "__main__":
    size, seed = ([int(word) for word in sys.argv[1:]] + [100_000, 0][len(sys.argv) - 1 :])[:2]
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(trial, [[seed, k] for k in range(size)], chunksize=100))
    counts = Counter(outcome[:2] for outcome in outcomes) + Counter(("all", outcome[1]) for outcome in outcomes)
    print("| function | right | loud | wrong | refused |\n|---|--:|--:|--:|--:|")
    for name in [*sorted({outcome[0] for outcome in outcomes}, key=str.lower), "all"]:
        right, loud, wrong = (counts[name, outcome] for outcome in ("right", "loud", "wrong"))
        print(f"| {name} | {right:,} | {loud:,} | {wrong} | {loud / (right + loud + wrong):.1%} |")
    print(f"\nThe slowest call took {max(outcome[2] for outcome in outcomes):.1f} s.")
    sys.exit(counts["all", "wrong"] > 0)
