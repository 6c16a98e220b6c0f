"""What the sweep draws. A case is a function of the dice that gives a `Check`, or raises `Declined`."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Check(NamedTuple):
    """A call, as the source that is run, and its value or values. If they are source too, this is an identity.

    A value that is found `by_proof` shares its transform with the call.
    """

    call: str
    wanted: Any
    rtol: float
    atol: float = 0.0
    by_proof: bool = False


class Case(NamedTuple):
    function: str
    share: float
    draw: Callable


CASES = []


def case(function, share):
    """Put a case under a row of the table. It is drawn in proportion to its share."""

    def register(draw):
        CASES.append(Case(function, share, draw))
        return draw

    return register


def with_dps(call, dps):
    return f"{call.removesuffix(')')}, dps={dps})"
