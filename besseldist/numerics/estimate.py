"""Numbers with an error estimate, over a range far wider than float64's."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from flint import arb

from .arithmetic import Arithmetic, Number, ball, floats
from .inputs import Array


@dataclass
class Estimate:
    """An array of numbers exp(scale) * (value +- exp(log_error)).

    `scale` and `log_error` are float64. `value` is in the working precision, and `scale` counts as exact.
    A failed computation has a NaN in it, which no accuracy check passes.
    """

    scale: Array
    value: Array
    log_error: Array

    @classmethod
    def zeros(cls, shape: int | tuple[int, ...], ops: Arithmetic) -> Self:
        """Exact zeros, to be filled in."""
        return cls(np.full(shape, -np.inf), ops.real(np.zeros(shape)), np.full(shape, -np.inf))

    @classmethod
    def failures(cls, size: int, ops: Arithmetic) -> Self:
        """Numbers of which nothing is known, which sends each on to a higher precision."""
        return cls(np.zeros(size), ops.real(np.ones(size)), np.full(size, np.nan))

    @classmethod
    def from_log(cls, log: Number, ops: Arithmetic, error: Any = 0.0) -> Self:
        """exp(log), with a relative error of `error` beyond the rounding of `log`."""
        scale = floats(log)
        value = ops.exp(np.where(np.isfinite(scale), log - ops.real(scale), ops.real(0.0)))
        size = np.where(np.isfinite(scale), np.abs(scale), 0)
        return cls(scale, value, np.log(error + ops.eps * (2 + size)))

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.scale[index], self.value[index], self.log_error[index])

    def __setitem__(self, index: Any, other: "Estimate") -> None:
        self.scale[index], self.value[index] = other.scale, other.value
        self.log_error[index] = other.log_error

    def reshape(self, *shape: int) -> "Estimate":
        return Estimate(self.scale.reshape(shape), self.value.reshape(shape), self.log_error.reshape(shape))

    def log_bound(self, ops: Arithmetic) -> Array:
        """log(|value| + error), with the scale: how large each number could be."""
        return self.scale + np.logaddexp(ops.log_size(self.value), self.log_error)

    def log_relative_error(self, ops: Arithmetic) -> Array:
        return np.where(self.scale == -np.inf, -np.inf, self.log_error - ops.log_size(self.value))

    def log(self) -> Array:
        """The logarithm in float64, for hardware precisions."""
        return floats(self.scale + np.log(self.value))

    def times(self, factor: Number, ops: Arithmetic) -> "Estimate":
        value = self.value * factor
        return Estimate(np.broadcast_to(self.scale, value.shape), value, self.log_error + ops.log_size(factor))

    def times_exp(self, log: Number, ops: Arithmetic) -> "Estimate":
        """The product with exp(log), which may lie far outside float64's range."""
        scale = self.scale + floats(log)
        finite = np.isfinite(scale)
        rest = (ops.real(np.where(finite, self.scale, 0)) - ops.real(np.where(finite, scale, 0))) + log
        value = self.value * ops.exp(np.where(finite, rest, ops.real(0.0)))
        rounding = ops.log_size(value) + np.log(ops.eps * (1 + np.abs(np.where(finite, floats(log), 0))))
        return Estimate(scale, value, np.logaddexp(self.log_error, rounding))

    def over(self, other: "Estimate", ops: Arithmetic) -> "Estimate":
        relative = np.logaddexp(self.log_relative_error(ops), other.log_relative_error(ops))
        value = self.value / other.value
        quotient = Estimate(self.scale, value, relative + ops.log_size(value))
        return quotient.times_exp(-ops.real(other.scale), ops)

    def rescaled(self, scale: Array, ops: Arithmetic) -> "Estimate":
        """The same numbers on a new scale."""
        zero = self.scale == -np.inf
        shift = ops.real(np.where(zero, 0, self.scale)) - ops.real(np.where(zero, 0, scale))
        value = np.where(zero, ops.real(0.0), self.value * ops.exp(shift))
        log_error = np.where(zero, -np.inf, self.log_error + floats(shift))
        return Estimate(np.broadcast_to(scale, value.shape).copy(), value, log_error)

    def plus(self, other: "Estimate", ops: Arithmetic) -> "Estimate":
        scale = np.maximum(self.scale, other.scale)
        a, b = self.rescaled(scale, ops), other.rescaled(scale, ops)
        return Estimate(scale, a.value + b.value, np.logaddexp(a.log_error, b.log_error))

    def minus(self, other: "Estimate", ops: Arithmetic) -> "Estimate":
        return self.plus(Estimate(other.scale, -other.value, other.log_error), ops)

    def total(self, ops: Arithmetic) -> "Estimate":
        """The sum along the second axis."""
        scale = self.scale.max(axis=1, keepdims=True)
        terms = self.rescaled(scale, ops)
        return Estimate(scale[:, 0], terms.value.sum(axis=1), np.logaddexp.reduce(terms.log_error, axis=1))

    def odds(self, ops: Arithmetic) -> "Estimate":
        """p / (1 - p), for probabilities p."""
        rest = 1 - self.value * ops.exp(ops.real(np.maximum(self.scale, -1e15)))
        return Estimate(self.scale, self.value / rest, self.log_error - 2 * ops.log_size(rest))

    def probability(self, ops: Arithmetic) -> "Estimate":
        """The probability p of which these are the odds p / (1 - p)."""
        one = Estimate.from_log(ops.real(np.zeros(self.value.shape)), ops)
        return one.plus(self.reciprocal(ops), ops).reciprocal(ops)

    def reciprocal(self, ops: Arithmetic) -> "Estimate":
        return Estimate(-self.scale, 1 / self.value, self.log_error - 2 * ops.log_size(self.value))

    def balls(self) -> list[arb]:
        """Each number as a ball of the current precision that takes in its error."""
        parts: Iterable[Any] = zip(self.scale.flat, self.value.flat, self.log_error.flat, strict=True)
        return [
            arb(0) if scale == -np.inf else (ball(value) + spread(log_error)) * ball(scale).exp()
            for scale, value, log_error in parts
        ]


def spread(log_radius: float) -> arb:
    """The ball about 0 of radius exp(log_radius)."""
    return arb(0) if log_radius == -np.inf else arb(0, 1) * ball(log_radius).exp()
