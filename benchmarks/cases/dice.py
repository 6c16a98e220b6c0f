"""Random parameters: log-uniform, and often degenerate."""

import math

import numpy as np


def short(x):
    """Rounded to 24 bits, so that small multiples of it, and a product of two, are exact."""
    mantissa, power = math.frexp(x)
    return math.ldexp(round(mantissa * 2**24), power - 24)


class Dice:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def size(self, low, high):
        """Between these powers of ten."""
        return short(10 ** self.rng.uniform(low, high))

    def pick(self, *items):
        return items[self.rng.integers(len(items))]

    def maybe(self, low, high):
        return self.pick(0.0, self.size(low, high), self.size(low, high), self.size(max(low, -1), min(high, 1)))

    def drift(self, high=3):
        return self.pick(-1, 1) * self.maybe(-8, high)

    def near(self, x):
        return x * self.size(*self.pick((-0.02, 0.02), (-0.3, 0.3), (-2, 2)))

    def deviation(self):
        """In standard deviations: mostly in the bulk, and at times far out."""
        return self.rng.standard_normal() * self.pick(1, 1, 2, 6)

    def around(self, centre, spread):
        """A point of a positive law."""
        return float(centre) * math.exp(self.deviation() * min(float(spread / centre), 0.5))

    def tail(self):
        return self.pick(("cdf", False), ("sf", True))

    def process(self, high=3, highest_start=2):
        """A drift and a start."""
        delta = self.pick(self.drift(high), self.drift(high), -self.size(-1, 1), self.size(-1, 0.5))
        return delta, "stationary" if delta < 0 and self.pick(0, 0, 1) else self.maybe(-6, highest_start)
