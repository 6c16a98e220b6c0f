"""The commands' work on a sample that has ended."""

import textwrap
from dataclasses import replace
from typing import Any

import besseldist as bd

from . import options as opt
from .printing import fields_of, show_result

_FURTHER = (
    "For how long a shock lasts, run 'besseldist persistence' on the same file. If the data are still arriving and you "
    "will look more than once, a sequential test is the better tool: see --c, and 'besseldist design'."
)
# The options that each test takes, beside the trend, the lags and the level.
_OPTIONS = {
    "adf": ("alternative", "criterion", "max_lags", "method", "replicates", "seed"),
    "gls": ("alternative", "criterion", "max_lags", "method", "replicates", "seed"),
    "pp": ("statistic", "method", "replicates", "seed"),
    "kpss": (),
}
TESTS = tuple(_OPTIONS)


def check_options(test: str | None, given: dict[str, Any]) -> None:
    name = test or "adf"
    opt.refuse(f"--test {name}", **{option: True for option in given if option not in _OPTIONS[name]})


def _show_both(y: Any, result: Any, form: opt.Form) -> None:
    """Neither summary says what the series is, since the conclusion weighs the two."""
    from ..inference.fixed_sample.conclusion import conclusion

    try:
        kpss = bd.kpss_test(y, "ct" if result.trend.startswith("ct") else "c", alpha=result.alpha)
        told = [note.split(". ")[0] for note in result.notes]
        beside = replace(kpss, notes=tuple(n for n in kpss.notes if n.split(". ")[0] not in told))._beside_another()
    except ValueError as problem:
        kpss, beside = None, f"There is no KPSS test: {problem}."
    last = conclusion(result, kpss)
    if form == opt.Form.table:
        print(result._beside_another(), beside, *(textwrap.fill(text, 100) for text in (_FURTHER, last)), sep="\n\n")
    else:
        show_result(result, form, kpss=kpss and fields_of(kpss), conclusion=last)


def show_test(y: Any, test: str | None, trend: Any, lags: Any, form: opt.Form, **options: Any) -> Any:
    """Print it, and return the result. With no test named, KPSS stands beside Dickey and Fuller's."""
    if test in ("kpss", "pp"):
        result = (bd.kpss_test if test == "kpss" else bd.phillips_perron_test)(y, trend, lags, **options)
    else:
        result = bd.dickey_fuller_test(y, trend, lags, gls=test == "gls", **options)
    if test is None:
        _show_both(y, result, form)
    else:
        show_result(result, form)
    return result
