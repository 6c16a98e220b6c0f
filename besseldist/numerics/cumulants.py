"""From cumulants to moments."""

import math
from collections.abc import Sequence
from typing import Any


def last_moment(cumulants: Sequence[Any]) -> Any:
    """The moment whose order is the number of these cumulants, in their precision."""
    moments: list[Any] = [1]
    for n in range(1, len(cumulants) + 1):
        moments.append(sum(math.comb(n - 1, k) * cumulants[k] * moments[n - 1 - k] for k in range(n)))
    return moments[-1]
