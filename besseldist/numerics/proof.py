"""An inverse Laplace transform as a ball that is certain to hold it. docs/mathematics.md has the proof.

The sum runs along a hyperbola right of 0, so no singularity has to be located. Balls bound its rounding, and the
transform's real values bound its step and its cut. Plain floats only choose the contour, the step and the cut.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from flint import acb, arb

from .engine.balls import balls
from .errors import AccuracyError

_STEERING_BITS = (192, 768, 3072)  # the bounds need few digits, unless the transform cancels
_GUARD_BITS = 40
_MAX_BITS = 20_000
_MAX_WORK = 4e6  # evaluations of a simple transform at a few dozen digits: some minutes
_STRIP_SHARE = 0.94  # of the half-angle: the last curve of the strip must still bend left
_LONGEST_STEP = 2.0
_SLAB_RATIO = math.sqrt(2)
_NEAR_SLABS, _FAR_SLAB_RATIO = 100, 256.0  # further on, a form at the level 0 falls only as a power
_MAX_SLABS = 4000
_FLATTENINGS = 7  # halvings of the sector's sine


def _nothing(c: arb, least: arb, most: arb) -> arb:
    return arb(0)


class Majorant(NamedTuple):
    """A bound on one term of a transform: |G| <= |F| |F_mirrored| factor. Each function gives a logarithm.

    `main` is F at a real point > 0, and F obeys (88). `factor(c, least, most)` bounds the rest in the sector about c,
    where least <= |g| <= most. It does not rise with `least`, and rises with `most` at most as most^`growth`.
    `mirrored` is the modulus of the transform of a form with negative weights. `far(c, y)`, if there is one, bounds
    the whole term where |Im g| >= y and Re g <= c, and falls at least as y^-(1 + `decay`).
    """

    main: Callable[[arb], arb]
    factor: Callable[[arb, arb, arb], arb] = _nothing
    growth: arb | int = 0
    mirrored: Callable[[acb], arb] | None = None
    far: Callable[[arb, arb], arb] | None = None
    decay: arb | int = 0


class Integrand(NamedTuple):
    """A transform G for Im g >= 0, to be inverted at a `level` >= 0, and a majorant for each of its terms.

    G is positive from 0 to `upper`, and analytic but for the real axis outside that. `cost` is in simple transforms.
    """

    transform: Callable[[acb], acb]
    level: arb
    majorants: Sequence[Majorant]
    upper: arb | None = None
    cost: float = 1.0


class Hyperbolas(NamedTuple):
    """The curves c + b (k - sin(a - i u)), for 0 < a < asin(k). They lie in the sector about c. All three are exact."""

    c: arb
    b: arb
    k: arb

    @property
    def angle(self) -> arb:
        """The a of the curve that is summed."""
        return self.k.asin() / 2

    @property
    def strip(self) -> arb:
        return self.angle * _STRIP_SHARE

    def length(self, q: arb) -> arb:
        """It bounds the length of any curve of the strip, right of Re g = c - q. Equation (91)."""
        return 2 * (q + self.k * self.b) / (self.angle - self.strip).sin()

    def height(self, q: arb) -> arb:
        """The least |Im g| in the sector, left of Re g = c - q."""
        return q * (1 - self.k * self.k).sqrt() / self.k

    def moduli(self, first: arb, last: arb) -> tuple[arb, arb]:
        """The least and the most |g| on those curves, between Re g = c - first and c - last."""
        return self.height(first).max(self.c * (1 - self.k * self.k).sqrt()), self.c + self.length(last)


class Slab(NamedTuple):
    """Bounds on the integral of |exp(g v) G(g) dg| along any curve of the strip: `within` the part that ends at
    Re g = c - `edge`, and `beyond` it."""

    edge: arb
    within: arb
    beyond: arb


def _slabs_of(majorant: Majorant, v: arb, curves: Hyperbolas) -> Iterator[Slab]:
    """Equations (92) to (94). The first slab is the part right of c."""
    c, b, k = curves
    at_c, zero = majorant.main(c), arb(0)

    def concave(q: arb) -> arb:
        return (c - q) * v + (1 + k) * at_c - k * majorant.main(c + q / k)

    def mirrored(q: arb, y: arb = zero) -> arb:
        return majorant.mirrored(acb(c - q, y)) if majorant.mirrored else zero

    def integral(log_peak: arb, first: arb, last: arb) -> arb:
        return (log_peak + majorant.factor(c, *curves.moduli(first, last))).exp() * curves.length(last)

    def by_far(first: arb, last: arb) -> arb:
        if majorant.far is None or first == 0:
            return arb("inf")
        return ((c - first) * v + majorant.far(c, curves.height(first))).exp() * curves.length(last)

    right = c + k * b
    on_axis = (c * v + at_c + mirrored(zero)).max(right * v + majorant.main(right) + mirrored(-k * b))
    yield Slab(zero, integral(on_axis, zero, zero).upper(), arb("inf"))

    first, last = zero, (k * b / 4).mid()
    at_first, at_last, convex_first = c * v + at_c, concave(last), mirrored(zero)
    for taken in count():
        following = (last * (_SLAB_RATIO if taken < _NEAR_SLABS or not majorant.far else _FAR_SLAB_RATIO)).mid()
        at_following, convex_last = concave(following), mirrored(last)
        backward = at_last - (at_following - at_last) * (last - first) / (following - last)
        drop = convex_last - mirrored(last, curves.height(first))
        peak = (backward + convex_first).max(at_last + convex_last) - drop
        within = min(integral(peak, first, last).upper(), by_far(first, last).upper())

        ratio = 2 ** (1 + arb(majorant.growth)) * ((at_last - at_first) * last / (last - first)).exp()
        beyond = 2 * integral(at_last + convex_last, last, 2 * last) if ratio <= 0.5 else arb("inf")
        if majorant.far:
            beyond = min(beyond.upper(), (by_far(last, 2 * last) / (1 - 2 ** -arb(majorant.decay))).upper())
        yield Slab(last, within, beyond.upper())
        first, last, at_first, at_last, convex_first = last, following, at_last, at_following, convex_last


def slabs(integrand: Integrand, curves: Hyperbolas) -> Iterator[Slab]:
    """For all the terms together, from the vertex leftward without end."""
    for each in zip(*(_slabs_of(term, integrand.level, curves) for term in integrand.majorants), strict=True):
        yield Slab(each[0].edge, sum((s.within for s in each), arb(0)), sum((s.beyond for s in each), arb(0)))


class Rule(NamedTuple):
    """The nodes u = (n + 1/2) `step`, as far as Re g = c - `cut`. `whole` bounds the integral of the modulus along any
    curve of the strip, and `left_out` its part beyond the cut."""

    curves: Hyperbolas
    step: float
    cut: arb
    whole: arb
    left_out: arb

    @property
    def nodes(self) -> int:
        _, b, k = self.curves
        reach = ((self.cut / b + k) / self.curves.angle.sin()).acosh() / self.step
        return math.ceil(float(reach.upper())) + 1

    def error_of_step(self) -> arb:
        """Equation (90)."""
        return self.whole / (arb.pi() * (2 * arb.pi() * self.curves.strip / self.step).expm1())

    def error_of_cut(self) -> arb:
        """Equation (95)."""
        return self.left_out / (2 * arb.pi())


def midpoint_sum(integrand: Integrand, rule: Rule) -> arb:
    """Equation (89), with its rounding."""
    c, b, k = rule.curves
    centre, (sine, cosine) = c + b * k, (b * each for each in rule.curves.angle.sin_cos())
    total, step = arb(0), arb(rule.step)
    for n in range(rule.nodes):
        sinh, cosh = (step * (n + 0.5)).sinh_cosh()
        g = acb(centre - sine * cosh, cosine * sinh)
        total += ((g * integrand.level).exp() * integrand.transform(g) * acb(-sine * sinh, cosine * cosh)).imag
    return total * step / arb.pi()


def enclosed(integrand: Integrand, rule: Rule) -> arb:
    """The sum, widened by each of its errors."""
    return midpoint_sum(integrand, rule) + arb(0, (rule.error_of_step() + rule.error_of_cut()).upper())


def _log(x: arb) -> float:
    return float(x.upper().log()) if x.is_finite() else math.inf


class _Imprecise(Exception):
    """A real value of the transform has no digits at this precision."""


class Valley:
    """log(exp(g v) G(g) / g^p) along the real axis, which only chooses the contour. Its place s is about log g.

    The power keeps its lowest point off 0.
    """

    def __init__(self, integrand: Integrand) -> None:
        self._integrand, self._known = integrand, dict[float, arb]()
        self._power = 1 + max(float(term.growth) for term in integrand.majorants)
        start = -_log(integrand.level) if integrand.level > 0 else 0.0
        self.place, self.width = self._lowest(
            min(start, math.inf if integrand.upper is None else _log(integrand.upper))
        )

    def point(self, s: float) -> arb:
        upper = self._integrand.upper
        return (1 / (arb(-s).exp() + (0 if upper is None else 1 / upper.lower()))).mid()

    def _height(self, s: float) -> arb:
        if s not in self._known:
            g = self.point(s)
            self._known[s] = (
                g * self._integrand.level + self._integrand.transform(acb(g)).real.log() - self._power * g.log()
            )
            if not self._known[s].rad() < 1e-6:
                raise _Imprecise
        return self._known[s]

    def _rise(self, s: float, start: float) -> float:
        return float(self._height(s) - self._height(start))

    def _lowest(self, middle: float) -> tuple[float, float]:
        left, right = middle - 1, middle + 1
        for _ in range(400):
            if not left < middle < right:  # the valley is narrower than float64 can resolve
                break
            rises = self._rise(left, middle), self._rise(right, middle)
            if min(rises) < -0.1:  # downhill, in ever longer strides
                if rises[0] < rises[1]:
                    left, middle, right = left - min(2 * (middle - left), 20), left, middle
                else:
                    left, middle, right = middle, right, right + min(2 * (right - middle), 20)
            elif max(rises) < 2:
                return middle, (right - left) / 2
            elif rises[0] > rises[1]:
                trial = (left + middle) / 2
                left, middle, right = (left, trial, middle) if self._rise(trial, middle) < 0 else (trial, middle, right)
            else:
                trial = (middle + right) / 2
                left, middle, right = (middle, trial, right) if self._rise(trial, middle) < 0 else (left, middle, trial)
        raise AccuracyError("no contour was found for a proof at this point")

    @property
    def log_size(self) -> float:
        """About that of the inverse, unless it cancels."""
        return (
            float(self._height(self.place))
            + (self._power + 1) * _log(self.point(self.place))
            + math.log(self.width / 4)
        )

    def side(self, direction: int, rise: float, furthest: float) -> arb:
        """A point at which it has risen by about so much."""
        near, far = 0.0, self.width
        while far < furthest and self._rise(self.place + direction * far, self.place) < rise:
            near, far = far, 2 * far
        far = min(far, furthest)
        for _ in range(3):
            half = (near + far) / 2
            near, far = (half, far) if self._rise(self.place + direction * half, self.place) < rise else (near, half)
        return self.point(self.place + direction * far)


def rule_for(integrand: Integrand, curves: Hyperbolas, log_error: float) -> Rule | None:
    """With the longest step and the earliest cut whose errors are each about exp(log_error), if there is one."""
    allowed, taken = arb(log_error).exp(), []
    for slab in slabs(integrand, curves):
        taken.append(slab)
        if not slab.within.is_finite():
            raise _Imprecise
        if slab.beyond < allowed:
            break
        if len(taken) > _MAX_SLABS:
            return None
    left_out = taken[-1].beyond
    whole = sum((slab.within for slab in taken), left_out)
    while len(taken) > 1 and left_out + taken[-1].within < 2 * allowed:
        left_out += taken.pop().within
    step = min(2 * math.pi * float(curves.strip) / max(_log(whole) - log_error, 1.0), _LONGEST_STEP)
    return Rule(curves, step, taken[-1].edge, whole, left_out) if step > 0 else None


def _bits_for(rule: Rule, log_error: float) -> float:
    return max(_log(rule.whole) - log_error, 0.0) / math.log(2) + _GUARD_BITS


def _work(rule: Rule, log_error: float) -> float:
    bits = _bits_for(rule, log_error)
    return rule.nodes * (1 + (bits / 800) ** 1.6) if bits < _MAX_BITS else math.inf


def _best_rule(integrand: Integrand, valley: Valley, log_error: float) -> Rule:
    """A wide span of the axis shortens the sum, at the price of some digits. Where the bound rises far above the
    valley, as a large noncentrality can make it, a sector nearer the vertical rises less."""
    depth = max(valley.log_size - log_error, 10.0)
    c, right = valley.side(-1, depth / 8, 1.5), valley.side(1, depth / 8, 8.0)
    best, least = None, math.inf
    for flattening in range(_FLATTENINGS + 1):
        k = arb(2) ** -(1 + flattening)
        curves = Hyperbolas(c, ((right - c) / k).mid(), k)
        if not (c > 0 and curves.b > 0 and (integrand.upper is None or c + k * curves.b < integrand.upper)):
            raise _Imprecise
        if (rule := rule_for(integrand, curves, log_error)) is None:
            break
        if (work := _work(rule, log_error)) < least:
            best, least = rule, work
        elif best is not None:
            break
        if _log(rule.whole) - valley.log_size < depth + 20:
            break
    if best is None or least * integrand.cost > _MAX_WORK:
        raise AccuracyError("a proof of so many digits at this point would take too long")
    return best


def proven_inverse(make: Callable[[], Integrand], log_error: Callable[[float], float]) -> arb:
    """A ball that holds the inverse. `make` gives the integrand at the current precision.

    The radius aims at exp(log_error(size)), where `size` is about the logarithm of the inverse.
    """
    for steering in _STEERING_BITS:
        with balls(steering):
            integrand = make()
            try:
                valley = Valley(integrand)
                rule = _best_rule(integrand, valley, (aim := log_error(valley.log_size)) - 0.7)
            except _Imprecise:
                continue
            bits, work = _bits_for(rule, aim), _work(rule, aim) * integrand.cost
        break
    else:
        raise AccuracyError("the transform cancels too much at this point for a proof")
    bits += math.log2(2 + abs(valley.log_size)) + (steering - _STEERING_BITS[0]) / 2
    for attempt in count(1):
        with balls(math.ceil(bits)):
            found = enclosed(make(), rule)
            if (excess := _log(found.rad()) - aim) <= 0:
                return found
        bits += _GUARD_BITS + (excess / math.log(2) if excess < math.inf else bits)
        if attempt == 4 or bits > _MAX_BITS or attempt * work > _MAX_WORK:
            break
    raise AccuracyError("the rounding of a proof at this point is still too large at the highest working precision")
