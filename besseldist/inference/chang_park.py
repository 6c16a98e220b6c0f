"""Chang and Park's (2004) t-ratio on the contour of a fixed sum of squares."""

import math
from typing import Any

from ..hints import Scalar
from . import regions
from .results import SequentialResult
from .sampler import Sampler


class _ChangPark(Sampler):
    _name = "Chang-Park test"

    def _judge(self) -> dict[str, Any]:
        ratio = self._fit.slope * math.sqrt(self._fit.information)
        if not self._stopped:
            return {"statistic": ratio if self._fit.nobs >= self.min_nobs else 0.0}
        tail = self._z_pvalue(ratio)
        each = regions.bound_level("t", self.alternative, self.alpha, 0.0)
        return {
            "statistic": ratio,
            "critical_values": self._critical_values("t", each, 0.0),
            "pvalue": regions.size_at("t", self.alternative, tail, 0.0),
            "decision": "reject" if tail < each else "do not reject",
        }


def chang_park_test(
    y: Any,
    c: Scalar,
    adjust: str = "none",
    lags: int = 0,
    *,
    alternative: str = "stationary",
    alpha: Scalar = 0.05,
    sigma: Scalar | None = None,
    min_nobs: int | None = None,
) -> SequentialResult:
    """The Dickey-Fuller t-ratio at the first N whose information reaches c, where it is standard normal.

    Parameters
    ----------
    c
        The information to stop at: the paper's n^2 c / sigma^2. It must be fixed before seeing the data,
        for a level taken from the sample gives the Dickey-Fuller law back.
    adjust
        "none"; "first" (12) or "mean" (13) for an intercept; "trend-first" (14) or "trend" (15) for a line.
    lags
        The number of lagged differences, p - 1 for an AR(p), up to 50.

    The other arguments are those of `sequential_test`. The minimum sample grows by 3 for each lag.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> bd.chang_park_test(y, c=2500, adjust="mean", lags=1).decision
    'reject'
    """
    return _ChangPark(c, alternative, alpha, sigma, adjust, lags, min_nobs)._finish(y)
