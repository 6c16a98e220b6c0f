"""Chang and Park's (2004) t-ratio on the contour of a fixed sum of squares."""

from __future__ import annotations

from typing import Any

from ...hints import Adjustment, Alternative, Lags, Scalar, Vector
from ..results import SequentialResult
from . import regions
from .stopped import StoppedTest


class _ChangPark(StoppedTest):
    _name = "Chang-Park test"

    def _judge(self) -> dict[str, Any]:
        ratio = self._ratio
        if not self._stopped:
            return {"statistic": ratio}
        tail = self._z_pvalue(ratio)
        each = regions.bound_level("t", self.alternative, self.alpha, 0.0)
        return {
            "statistic": ratio,
            "critical_values": self._critical_values("t", each, 0.0),
            "pvalue": regions.size_at("t", self.alternative, tail, 0.0),
            "decision": "reject" if tail < each else "do not reject",
        }


def chang_park_test(
    y: Vector,
    c: Scalar,
    adjust: Adjustment = "none",
    lags: Lags = 0,
    *,
    alternative: Alternative = "stationary",
    alpha: Scalar = 0.05,
    sigma: Scalar | None = None,
    min_nobs: int | None = None,
) -> SequentialResult:
    """The Dickey-Fuller t-ratio at the first N whose information reaches c, where it is standard normal.

    Parameters
    ----------
    y
        The series, oldest first.
    c
        The information to stop at: the paper's n^2 c / sigma^2. It must be fixed before seeing the data,
        for a level taken from the sample gives the Dickey-Fuller law back.
    adjust
        "none"; "first" (12) or "mean" (13) for an intercept; "trend-first" (14) or "trend" (15) for a line.
    lags
        The number of lagged differences, p - 1 for an AR(p), up to 50; or "auto".
    alternative, alpha, sigma, min_nobs
        As for `sequential_test`.

    Returns
    -------
    SequentialResult
        The decision, which is "continue" if the data ended first.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> bd.chang_park_test(y, c=2500, adjust="mean", lags="auto").decision
    'do not reject'
    """
    return _ChangPark(c, alternative, alpha, sigma, adjust, lags, min_nobs)._finish(y)
