"""The laws of the statistics of Kwiatkowski, Phillips, Schmidt and Shin (1992)."""

from __future__ import annotations

from functools import wraps
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from ..hints import Mpf, Numbers
from ..numerics.engine.model import Formula
from ..process import TRENDS, trend_terms
from ..transforms.kpss import Kpss, kpss_density, kpss_odds
from .continuous import ContinuousLaw
from .examples import with_own_examples
from .sizes import finite_class, sample_sizes


@with_own_examples('KPSS("c")', 0.4)
class KPSS(ContinuousLaw[float, Mpf]):
    r"""The law of the KPSS statistic for a series that is stationary about a mean or a line.

    .. math:: \int_0^1 V^2,

    where V is a Brownian bridge, or for a line one of the second level.

    Parameters
    ----------
    trend
        "c" for a level, which is also the law of Cramer and von Mises's statistic, or "ct" for a line.
    nobs
        For the exact law of `kpss_test(y, lags=0)` on so many independent normal values. It runs from 3, or 4 with a
        line, to ten million, and may be an array. By default it is infinite.

    Notes
    -----
    The relative error is 1e-12 or less in the density and in both tails, down to 1e-300. With `nobs` it is 1e-10,
    down to 1e-30, and the support is bounded.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.KPSS().isf(0.05):.5f} {bd.KPSS('ct').sf(8.75):.4e}")
    0.46136 1.0753e-76
    >>> print(f"{bd.KPSS(nobs=30).sf(0.45):.6f}")
    0.054010
    """

    trend: Literal["c", "ct"]
    nobs: Any = None
    _odds: ClassVar[Formula]
    _density: ClassVar[Formula]
    _odds, _density = kpss_odds, kpss_density

    def __init__(self, trend: Literal["c", "ct"] = "c", *, nobs: Numbers | None = None) -> None:
        terms = trend_terms(trend, ("c", "ct"))
        self._freeze(trend=trend, **({} if nobs is None else {"nobs": sample_sizes(nobs, terms + 2)}))

    if not TYPE_CHECKING:

        @wraps(__init__, assigned=())  # so that `help` shows the real signature
        def __new__(cls, *others, nobs=None, **options):
            """A finite sample has a law of another class, which stays out of sight."""
            if nobs is None:
                return super().__new__(cls)
            from .finite_ratios import FiniteKPSS

            return super().__new__(finite_class(cls, FiniteKPSS))

    def _record(self) -> Kpss:
        return Kpss(terms=TRENDS.index(self.trend))

    def _bulk(self) -> tuple[float, float]:
        return (0.12, 0.1) if self.trend == "c" else (0.055, 0.035)
