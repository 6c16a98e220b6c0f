"""The library's one exception."""


class AccuracyError(ArithmeticError):
    """A result could not be computed to its documented accuracy, so none is returned."""
