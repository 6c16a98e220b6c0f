"""One verdict from a test of a unit root and the KPSS test, whose null hypotheses are opposite."""

from ..results import FixedSampleResult

_ABOUT = {"c": " about a level", "ct": " about a line"}  # with other terms, the two tests differ in theirs
_WRONG_SIDE = 0.995  # a p-value against stationarity


def conclusion(unit_root: FixedSampleResult, kpss: FixedSampleResult | None) -> str:
    """One sentence. `kpss` is None if that test could not be run."""
    no_root, is_explosive = unit_root.decision == "reject", unit_root.statistic > 0
    stationary = "stationary" + _ABOUT.get(unit_root.trend, "")
    if no_root and (unit_root.alternative == "explosive" or (unit_root.alternative == "two-sided" and is_explosive)):
        found = "the series grows faster than a unit root allows, so it is explosive"
        if not is_explosive or (kpss and kpss.decision != "reject"):
            found = "the unit root is rejected on the explosive side, but narrowly or without KPSS, so be wary of it"
    elif unit_root.alternative == "stationary" and unit_root.pvalue and unit_root.pvalue > _WRONG_SIDE and is_explosive:
        found = (
            "the series is not stationary, and it seems to grow faster than a unit root allows, which "
            "--alternative explosive would test, and --log or --trend ct may explain"
        )
    elif kpss is None:
        found = (
            f"by the one test that could be run, the series {f'is {stationary}' if no_root else 'may have a unit root'}"
        )
    elif unit_root.alternative == "explosive":
        by_kpss = "is not" if kpss.decision == "reject" else "may be"
        found = f"nothing shows that the series is explosive, and by KPSS it {by_kpss} stationary"
    else:
        found = {
            (True, False): f"both tests point to a series that is {stationary}",
            (False, True): "both tests point to a unit root, or to a root too near 1 to tell from it",
            (True, True): (
                "the tests conflict, since a unit root and stationarity are both rejected, which a break in the level, "
                "a trend, a slow return to the mean or a negative moving average can cause"
            ),
            (False, False): (
                "neither test rejects, so the data cannot tell a unit root from stationarity, as happens when a series "
                "is short or its root is near 1"
            ),
        }[no_root, kpss.decision == "reject"]
    noted = "; read the notes above before you rely on it" * bool(unit_root.notes or (kpss and kpss.notes))
    return f"Conclusion: at the {100 * unit_root.alpha:g}% level {found}{noted}."
