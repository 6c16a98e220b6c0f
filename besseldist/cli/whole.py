"""The commands' work on a sample that has ended. With no --trend, each also tries a linear trend."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import besseldist as bd

from ..display import Result, shown
from ..notices import is_in_use, quietly
from . import options as opt
from .printing import fields_of, paragraph, show_result

# The options that each test takes, beside the trend, the lags and alpha.
_OPTIONS = {
    "adf": ("alternative", "criterion", "max_lags", "method", "replicates", "seed"),
    "gls": ("alternative", "criterion", "max_lags", "method", "replicates", "seed"),
    "pp": ("statistic", "method", "replicates", "seed"),
    "kpss": (),
}
TESTS = tuple(_OPTIONS)
_SOURCES = {"limit": "the limit law", "exact": "the exact law", "bootstrap": "a bootstrap"}


def check_options(test: str | None, given: dict[str, Any]) -> None:
    name = test or "adf"
    opt.refuse(f"--test {name}", **{option: True for option in given if option not in _OPTIONS[name]})


def _with_a_trend(procedure: Callable[[Any], Any], trend: str | None) -> Any:
    """Its result with a linear trend, if no terms were given and the series allows one."""
    with suppress(ValueError), quietly():
        return procedure("ct") if trend is None else None
    return None


@dataclass(frozen=True)
class _BothTests(Result):
    """Neither test says what the series is, since the conclusion weighs the two."""

    pair: Any
    with_trend: Any

    def title(self) -> str:
        test = self.pair.unit_root
        return (test.series or "The series") + ("" if test.date is None else f", to {shown(test.date)}")

    def table(self) -> list[list[Any]]:
        def column(test: Any) -> list[Any]:
            percent = f"{100 * test.alpha:g}%"
            bounds = tuple(bound for name, bound in test.critical_values.items() if name.split()[0] == percent)
            null = "stationarity" if test.alternative == "unit root" else "a unit root"
            found = [test.name, null, test.decision, test.statistic, bounds, test._shown_pvalue, _SOURCES[test.method]]
            return [*found, test.lags, test.nobs, test.beta_hat]

        labels = ["", "null hypothesis", "decision", "statistic", "critical value", "p-value", "p-value from", "lags"]
        columns = [[*labels, "observations", "estimate of beta"], *map(column, filter(None, self.pair.tests))]
        rows = [list(row) for row in zip(*columns, strict=True)]
        if self.with_trend:
            rows.append(["p-value with a trend", *(test and test._shown_pvalue for test in self.with_trend.tests)])
        return [row[: len(columns)] for row in rows]

    def remarks(self) -> list[str]:
        test, kpss = self.pair.tests
        notes = [*test._caveats(), *test.notes, *(kpss.notes if kpss else ())]
        further = "For how long a shock lasts, run 'besseldist persistence'."
        if test.decision != "reject" and not (self.pair.is_explosive or is_in_use("--diff")):
            further += " To test the differences, add --diff."
        return [*(f"Note: {note}" for note in notes), further]


def _pair(y: Any, test: Any) -> Any:
    """KPSS beside a test of a unit root. It keeps only its own notes: the other test has examined the series."""
    from ..inference.fixed_sample.conclusion import Pair
    from ..inference.fixed_sample.kpss import is_about_lags

    try:
        with quietly():
            kpss = bd.kpss_test(y, "ct" if test.trend.startswith("ct") else "c", alpha=test.alpha)
    except ValueError as problem:
        return Pair(replace(test, notes=(*test.notes, f"There is no KPSS test: {problem}.")), None, y.to_numpy())
    own = [note.replace("--lags", "--test kpss --lags") for note in kpss.notes if is_about_lags(note)]
    return Pair(test, replace(kpss, notes=tuple(own)), y.to_numpy())


def _show_both(y: Any, result: Any, trended: Any, form: opt.Form) -> None:
    from ..inference.fixed_sample.conclusion import conclusion

    pair, with_trend = _pair(y, result), trended and _pair(y, trended)
    found = conclusion(pair, with_trend)
    with_trend = with_trend if with_trend and not with_trend.agrees_with(pair) else None
    if form == opt.Form.table:
        print(paragraph(found), _BothTests(pair, with_trend).summary(), sep="\n\n")
        return

    def kpss(each: Any) -> Any:
        return each.kpss and fields_of(each.kpss)

    other = with_trend and fields_of(with_trend.unit_root) | {"kpss": kpss(with_trend)}
    show_result(pair.unit_root, form, kpss=kpss(pair), conclusion=found, with_trend=other)


def _show_beside(result: Any, trended: Any, words: Callable[[Any], str] | None, form: opt.Form, *remarks: str) -> None:
    """A result, and after it that with a trend, if `words` are given because the two differ."""
    after = [f"With a linear trend (--trend ct) the result differs. {words(trended)}"] if words else []
    after = after or ["A linear trend does not change that."] * bool(trended)
    show_result(result, form, *map(paragraph, [*after, *remarks]), with_trend=fields_of(trended) if words else None)


def show_test(y: Any, test: str | None, trend: str | None, lags: Any, form: opt.Form, **options: Any) -> Any:
    """Print it, and return the result. With no test named, KPSS stands beside Dickey and Fuller's."""
    from ..inference.fixed_sample.conclusion import beside_one_test

    def run(terms: Any) -> Any:
        if test in ("kpss", "pp"):
            return (bd.kpss_test if test == "kpss" else bd.phillips_perron_test)(y, terms, lags, **options)
        return bd.dickey_fuller_test(y, terms, lags, gls=test == "gls", **options)

    def words(other: Any) -> str:
        return f"{other._verdict()} The statistic is then {shown(other.statistic)}, with p = {shown(other.pvalue)}."

    result, trended = run("c" if trend is None else trend), _with_a_trend(run, trend)
    if test is None:
        _show_both(y, result, trended, form)
    else:
        differs = trended and trended.decision != result.decision
        _show_beside(result, trended, words if differs else None, form, *beside_one_test(y.to_numpy()))
    return result


def show_persistence(estimate: Callable[[Any], Any], trend: str | None, form: opt.Form) -> None:
    """The two differ if one says of beta = 1 what the other does not, or an interval misses the other's half-life."""

    def words(other: Any) -> str:
        return f"{other._verdict()} Beta is then {other.beta_hat:.4g}."

    result, trended = estimate("c" if trend is None else trend), _with_a_trend(estimate, trend)
    shortest, longest = result.half_life_interval
    differs = trended and (
        [end < 1 for end in result.confidence_interval] != [end < 1 for end in trended.confidence_interval]
        or not shortest <= trended.half_life <= longest
    )
    _show_beside(result, trended, words if differs else None, form)
