"""One verdict from a test of a unit root and the KPSS test, whose null hypotheses are opposite."""

from dataclasses import dataclass
from functools import cached_property

from ...hints import Array
from ...notices import is_in_use, option
from ..results import ABOUT, ASSUMING, FixedSampleResult
from ..symptoms import explosion

_WRONG_SIDE = 0.995  # a p-value against stationarity


@dataclass(frozen=True, eq=False)
class Pair:
    """The two tests with the same deterministic terms. `kpss` is None if that test could not be run."""

    unit_root: FixedSampleResult
    kpss: FixedSampleResult | None
    values: Array

    @property
    def tests(self) -> tuple[FixedSampleResult, FixedSampleResult | None]:
        return self.unit_root, self.kpss

    @cached_property
    def is_explosive(self) -> bool:
        """A test does not see an explosion that oscillates, and can mistake a drift for one that does not."""
        found = explosion(self.values)
        return found is not None and (found.oscillates or self._grows)

    @property
    def _grows(self) -> bool:
        """Against stationarity, the statistic must lie far out on the other side."""
        test = self.unit_root
        if test.alternative == "stationary":
            return test.statistic > 0 and (test.pvalue or 0) > _WRONG_SIDE
        return test.decision == "reject" and test.statistic > 0

    def agrees_with(self, other: "Pair") -> bool:
        return self._finding("stationary") == other._finding("stationary")

    def finding(self) -> str:
        return self._finding("stationary" + ABOUT.get(self.unit_root.trend, ""))

    def _finding(self, stationary: str) -> str:
        test, kpss = self.tests
        no_root = test.decision == "reject"
        if self.is_explosive:
            return "the series grows faster than a unit root allows, so it is explosive"
        if self._grows:
            return "the series grows fast enough to be mildly explosive, but a drift or a second unit root can do that"
        if no_root and (test.alternative == "explosive" or test.statistic > test.critical_values.get("10% upper", 0)):
            return "the unit root is rejected on the explosive side, but with an estimate below 1, so be wary of it"
        if kpss is None:
            found = f"is {stationary}" if no_root else "may have a unit root"
            return f"by the one test that could be run, the series {found}"
        if test.alternative == "explosive":
            by_kpss = "is not" if kpss.decision == "reject" else "may be"
            return f"nothing shows that the series is explosive, and by KPSS it {by_kpss} stationary"
        return {
            (True, False): f"both tests point to a series that is {stationary}",
            (False, True): "both tests point to a unit root, or to a root too near 1 to tell from it",
            (True, True): (
                "the tests conflict, since a unit root and stationarity are both rejected, which a break in the mean, "
                "a trend, a slow return to the mean or a negative moving average can cause"
            ),
            (False, False): "neither test rejects, so the data cannot tell a unit root from stationarity",
        }[no_root, kpss.decision == "reject"]


def conclusion(pair: Pair, with_trend: Pair | None = None) -> str:
    """It names the deterministic terms that it assumed, and what a linear trend gave, if one was tried."""
    test = pair.unit_root
    found = f"Conclusion: {ASSUMING[test.trend]}, at the {100 * test.alpha:g}% significance level {pair.finding()}."
    if with_trend and with_trend.agrees_with(pair):
        found += " A linear trend does not change that."
    elif with_trend:
        found += f" With a linear trend ({option('trend', 'ct')}), {with_trend.finding()}."
    return found + _by_logarithm(pair.values) * pair.is_explosive


def beside_one_test(y: Array) -> list[str]:
    """What to say of an explosion, for which a single test may have no hypothesis."""
    if (found := explosion(y)) is None:
        return []
    return [
        f"A plain fit shows that the series is explosive, with a root of modulus {found.modulus:.3g}. That overrules "
        f"any verdict of stationarity or of a unit root.{_by_logarithm(y)}"
    ]


def _by_logarithm(y: Array) -> str:
    return " If it grows by a percentage, test its logarithm (--log)." * bool(y.min() > 0 and not is_in_use("--log"))
