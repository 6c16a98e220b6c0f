"""The ways in which a computation is refused."""


class AccuracyError(ArithmeticError):
    """A result could not be computed to its documented accuracy, so none is returned."""


class TooManyDigits(ValueError):
    """A working precision is past what some formula can afford."""
