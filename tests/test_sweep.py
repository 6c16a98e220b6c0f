"""A seeded slice of the sweep that `make accuracy` runs in full, and planted faults that it must catch."""

import ast
import inspect
import math
from collections import Counter
from functools import cache, partial
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sweep
from cases import CASES, Case, Check
from cases.dice import Dice
from references import Declined, contours, series, stopped
from references.forms import Form
from references.galerkin import Process

import besseldist as bd

LAWS = {
    "U1": bd.U1,
    "U1(trend=)": bd.U1,
    "KPSS": bd.KPSS,
    "BesselArea, free": bd.BesselArea,
    "BesselArea, pinned": bd.BesselArea,
    "QuadraticForm": bd.QuadraticForm,
    "DickeyFuller coefficient": bd.DickeyFuller,
    "DickeyFuller t-ratio": bd.DickeyFuller,
    "DickeyFuller(nobs=) coefficient": bd.DickeyFuller,
    "DickeyFuller(nobs=) t-ratio": bd.DickeyFuller,
    "KPSS(nobs=)": bd.KPSS,
    "QuadraticRatio": bd.QuadraticRatio,
    "StoppingTime": bd.StoppingTime,
    "JointLaw": bd.JointLaw,
    "StationaryModel": bd.StationaryModel,
}
CONTINUOUS = [bd.U1, bd.KPSS, bd.BesselArea, bd.QuadraticForm, bd.DickeyFuller, bd.QuadraticRatio]
ON_THE_LINE = [*CONTINUOUS, bd.StoppingTime]
# For the rows that are not named after a law and its methods: the owners of the functions, and their names.
TARGETS = {
    "DickeyFuller at 0": ([bd.DickeyFuller], ["cdf", "sf"]),
    "QuadraticForm.from_matrix": ([bd.QuadraticForm], ["cdf"]),
    "arrays of parameters": (CONTINUOUS, ["cdf", "sf", "pdf"]),
    "entropy": (ON_THE_LINE, ["entropy"]),
    "expect": (ON_THE_LINE, ["expect"]),
    "float64, beside `enclose`": ([bd.U1], ["cdf"]),
    "`dps`, beside `enclose`": ([bd.U1], ["cdf"]),
    "large arrays": (CONTINUOUS, ["cdf", "sf", "pdf", "ppf", "isf"]),
    "logcdf, logsf, logpdf": (CONTINUOUS, ["logcdf", "logsf", "logpdf"]),
    "median, interval": (ON_THE_LINE, ["median", "interval"]),
    "moments": (ON_THE_LINE, ["stats", "mean", "var", "std", "moment"]),
    "rvs": (ON_THE_LINE, ["rvs"]),
    "U1.from_ar1": ([bd.U1], ["cdf"]),
    "with dps": (CONTINUOUS, ["cdf", "sf", "pdf", "ppf", "isf"]),
}
# From docs/accuracy.md, for the rows whose names start so. The others are promised 1e-12.
PROMISES = {
    ("rvs", "JointLaw: rvs"): 0.03,  # what a sample can show
    ("mse_criterion", "DickeyFuller(nobs=) t-ratio"): 1e-6,
    ("KPSS(nobs=)", "QuadraticRatio"): 1e-10,
    ("expect", "entropy"): 1e-9,
    ("DickeyFuller", "JointLaw: cdf", "JointLaw: laplace", "JointLaw: bessel_pdf", "efficiency_ratios"): 1e-10,
    ("QuadraticForm", "StoppingTime", "special", "U1(trend=)", "large arrays", "moments", "mse_constants"): 1e-11,
    ("JointLaw: moment", "JointLaw: bessel_moment", "JointLaw: mean", "JointLaw: cov", "log", "median"): 1e-11,
    ("float64",): 1e-11,
    ("with dps", "`dps`"): 1e-16,
}
ROWS = sorted({case.function for case in CASES})
MOST_CHECKS = 60  # in which a fault must be caught


def targets(row):
    if row in TARGETS:
        return TARGETS[row]
    if ": " in row:
        law, methods = row.split(": ")
        return [LAWS[law]], methods.split(", ")
    module, _, function = row.rpartition(".")
    return [getattr(bd, module) if module else bd], [function]


@cache
def drawn(row, seed):
    cases = [case for case in CASES if case.function == row]
    shares, dice = np.array([case.share for case in cases]), Dice([7, seed])
    return sweep.draw(cases[dice.rng.choice(len(cases), p=shares / shares.sum())], dice)[0]


def is_caught(row, owners, name, fault):
    """Whether an answer that meets an outside reference turns into a wrong number, under fault(function)."""
    for check in (drawn(row, seed) for seed in range(MOST_CHECKS)):
        if isinstance(check.wanted, str) or f".{name}(" not in check.call:
            continue
        with pytest.MonkeyPatch.context() as patch:
            for owner in owners:
                patch.setattr(owner, name, fault(getattr(owner, name)))
            verdict, reason = sweep.judge(check)
        if verdict == "wrong" and reason.startswith("gave") and sweep.judge(check)[0] == "right":
            return True
    return False


@pytest.mark.parametrize(
    ("row", "name"),
    [
        pytest.param(row, name, marks=[pytest.mark.slow] * (row == "DickeyFuller t-ratio: ppf, isf"))
        for row in ROWS
        for name in targets(row)[1]
    ],
)
def test_an_error_of_ten_times_the_promise_is_caught(row, name):
    factor = 1 + 10 * next((promise for starts, promise in PROMISES.items() if row.startswith(starts)), 1e-12)
    times = partial(mp.fmul, exact=True) if "dps" in row else np.multiply

    def fault(function):
        return lambda *given, **named: times(function(*given, **named), factor)

    assert is_caught(row, targets(row)[0], name, fault)


def test_every_numerical_method_and_function_has_a_planted_fault():
    planted = {(owner, name) for row in ROWS for owner in targets(row)[0] for name in targets(row)[1]}
    public = {(module, name) for module in (bd.besq, bd.special) for name in module.__all__}
    public |= {(law, name) for law in LAWS.values() for name, _ in inspect.getmembers(law, inspect.isfunction)}
    missing = {(owner, name) for owner, name in public - planted if not name.startswith("_")}
    assert {name for _, name in missing} <= {"support", "to_scipy", "typical_time"}


def test_a_doubled_joint_density_is_caught_at_every_point(monkeypatch):
    density = bd.besq.joint_pdf
    monkeypatch.setattr(bd.besq, "joint_pdf", lambda *given: 2 * density(*given))
    checks = [drawn("besq.joint_pdf", seed) for seed in range(10)]
    assert {sweep.judge(check)[0] for check in checks if check.wanted > sweep.TINY} == {"wrong"}


IGNORED = [
    ("U1: cdf, sf", "U1", {"delta": 0, "x0": 0, "v": 1}),
    ("U1: pdf", "U1", {"delta": 0, "x0": 0, "v": 1}),
    ("U1(trend=): cdf, sf", "U1", {"delta": 0, "x0": 0, "v": 1, "trend": "c"}),
    ("U1(trend=): pdf", "U1", {"x0": 0, "trend": "ct"}),
    ("U1(trend=): ppf, isf", "U1", {"trend": "n"}),
    ("KPSS: pdf", "KPSS", {"trend": "c"}),
    ("BesselArea, free: cdf, sf", "BesselArea", {"dim": 1, "x": 0, "t": 1, "delta": 0}),
    ("BesselArea, pinned: pdf", "BesselArea", {"dim": 1, "x": 0, "t": 1, "delta": 0, "y": None}),
    ("QuadraticForm: pdf", "QuadraticForm", {"df": 1, "nc": 0, "normal_sd": 0, "loc": 0}),
    ("StoppingTime: pmf", "StoppingTime", {"beta": 1, "x0": 0, "sigma": 1}),
    ("JointLaw: pdf", "JointLaw", {"delta": 0, "x0": 0, "v": 1}),
    ("JointLaw: cdf", "JointLaw", {"delta": 0, "x0": 0, "v": 1}),
    ("DickeyFuller coefficient: cdf, sf", "DickeyFuller", {"statistic": "t", "delta": 0, "x0": 0, "gls": False}),
    ("DickeyFuller coefficient: pdf", "DickeyFuller", {"x0": 0, "trend": "c", "gls": False}),
    ("DickeyFuller coefficient: ppf, isf", "DickeyFuller", {"trend": "n"}),
    ("DickeyFuller(nobs=) coefficient: pdf", "DickeyFuller", {"delta": 0, "x0": 0, "gls": False, "nobs": None}),
    ("KPSS(nobs=): cdf, sf", "KPSS", {"trend": "c", "nobs": 1000}),
    ("QuadraticRatio: pdf", "QuadraticRatio", {"mean": None, "cov": None}),
    ("DickeyFuller t-ratio: cdf, sf", "DickeyFuller", {"statistic": "coefficient", "delta": 0, "x0": 0, "trend": "c"}),
]


def altered(parameter, change):
    def fault(law):
        def build(*given, **named):
            arguments = inspect.signature(law.__init__).bind(None, *given, **named).arguments
            del arguments["self"]
            return law(**arguments | {parameter: change(arguments.get(parameter))})

        return build

    return fault


@pytest.mark.parametrize(
    ("row", "law", "parameter", "value"),
    [
        pytest.param(row, law, *pair, marks=[pytest.mark.slow] * (row == "JointLaw: cdf"))
        for row, law, fixed in IGNORED
        for pair in fixed.items()
    ],
)
def test_an_ignored_parameter_is_caught(row, law, parameter, value):
    assert is_caught(row, [bd], law, altered(parameter, lambda _: value))


@pytest.mark.parametrize(("row", "law"), [(row, law) for row, law, fixed in IGNORED if "x0" in fixed])
def test_an_ignored_stationary_start_is_caught(row, law):
    assert is_caught(row, [bd], law, altered("x0", lambda x0: 0 if x0 in ("stationary", None) else x0))


@pytest.mark.parametrize("part", range(3))
def test_no_answer_is_wrong_and_few_are_refused(part):
    verdicts = Counter(sweep.trial([100 + part, k]).verdict for k in range(100))
    assert verdicts["wrong"] == 0
    assert verdicts["loud"] <= 1


@pytest.mark.parametrize(
    ("call", "wanted", "verdict"),
    [
        ("np.nan", 1, "wrong"),
        ("np.nan", 0, "wrong"),
        ("np.inf", 1, "wrong"),
        ("1e-200", 0, "wrong"),
        ("[1, 2, 3 + 1e-11]", [1, 2, 3], "wrong"),
        ("[1, 2]", [1, 2, 3], "wrong"),
        ("bd.U1(v=-1)", 1, "wrong"),
        ("[1, 2, 3 + 1e-12]", [1, 2, 3], "right"),
    ],
)
def test_every_value_is_judged(call, wanted, verdict):
    assert sweep.judge(Check(call, wanted, 1e-12))[0] == verdict


def test_identities_and_declined_references_are_counted_apart(monkeypatch):
    draws = iter([None, None, Check("1", 1, 0), Check("1", "2", 0), Check("1", "1", 0)])

    def draw(dice):
        if (check := next(draws)) is None:
            raise Declined
        return check

    monkeypatch.setattr(sweep, "CASES", [Case("one", 1, draw)])
    assert "| one | 1 | 0 | 0 | 1 | 2 | 1 / 0 / 1 |" in sweep.table([sweep.trial(seed) for seed in range(3)])


def test_the_references_do_not_import_the_library():
    for path in Path(series.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not any(name in ast.unparse(node) for name in ("besseldist", "cases", "sweep")), path


def test_the_references_agree_with_each_other():
    form, weights = Form([1, -0.02], [50, 2000], [0, 3]), [1, -0.25, 0.125]
    with mp.workdps(series.DPS):
        partial_fractions = series.exponentials_tail([mp.mpf(w) for w in weights], mp.mpf(30), True)
        assert abs(Form(weights, [2] * 3, [0] * 3).at("sf", 30) / partial_fractions - 1) < 1e-15
        assert abs(form.at("cdf", -12.7) / form.on_grid("cdf", [-12.7])[0] - 1) < 1e-15
        assert abs(Process(-3, 1).area("pdf", 0.3) / stopped.u1("pdf", 1, -3, 1, 0.3) - 1) < 1e-12
        assert abs(Process(0, 0, "ct").area("sf", 0.3) / series.kpss_sf("ct", mp.mpf(0.3)) - 1) < 1e-12
    assert Process(0, 0).coefficient("cdf", 0) == pytest.approx(math.erf(0.5**0.5), rel=1e-11)


def test_a_reference_declines_where_it_cannot_converge():
    with pytest.raises(Declined):
        contours.invert(lambda g: -g, 1)  # a point mass has no density
    with pytest.raises(Declined):
        Form([1], [1], [0]).on_grid("cdf", [1])  # its transform falls too slowly
    with pytest.raises(Declined):
        Process(-1e5, 0, "c").area("cdf", 5e-6)  # no polynomial here follows such a path
