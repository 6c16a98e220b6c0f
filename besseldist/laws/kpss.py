"""The limit laws of the statistics of Kwiatkowski, Phillips, Schmidt and Shin (1992)."""

from typing import Literal

from ..hints import Mpf
from ..process import TRENDS, trend_terms
from ..transforms.kpss import Kpss, kpss_density, kpss_odds
from .continuous import ContinuousLaw


class KPSS(ContinuousLaw[float, Mpf]):
    r"""The law of the KPSS statistic for a series that is stationary about a level or a line.

    .. math:: \int_0^1 V^2,

    where V is a Brownian bridge, or for a line one of the second level.

    Parameters
    ----------
    trend
        "c" for a level, which is also the law of Cramer and von Mises's statistic, or "ct" for a line.

    Notes
    -----
    The relative error is 1e-12 or less in the density and in both tails, down to 1e-300.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.KPSS().isf(0.05):.5f} {bd.KPSS('ct').sf(8.75):.4e}")
    0.46136 1.0753e-76
    """

    trend: Literal["c", "ct"]
    _odds, _density = kpss_odds, kpss_density

    def __init__(self, trend: Literal["c", "ct"] = "c") -> None:
        trend_terms(trend, ("c", "ct"))
        self._freeze(trend=trend)

    def _record(self) -> Kpss:
        return Kpss(terms=TRENDS.index(self.trend))

    def _bulk(self) -> tuple[float, float]:
        return (0.12, 0.1) if self.trend == "c" else (0.055, 0.035)
