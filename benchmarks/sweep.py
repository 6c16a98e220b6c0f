"""Count right, loud and wrong answers, against references that share no code with the library.

    python benchmarks/sweep.py [COUNT [SEED]]

An answer is right if it meets its function's documented accuracy, and loud if it is an AccuracyError. A reference that
cannot confirm its own value declines, and the input is drawn again. Identities, which compare the library with itself,
are counted apart, and so are the values that `enclose` proves, since it shares their transforms. It prints
the table in docs/accuracy.md, and before it each call that is wrong, loud or slow.
`trial(seed)` repeats one.
"""

import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import mpmath as mp
import numpy as np
from cases import (  # noqa: F401
    CASES,
    classical,
    continuous,
    efficiency,
    expectations,
    finite,
    forms,
    functions,
    identities,
    integrals,
    proven,
    stopping,
)
from cases.dice import Dice
from references import Declined, series

import besseldist as bd

COUNT = 30_000
TINY = 1e-300  # below this the promise ends
SLOW = 5.0  # seconds
MOST_DRAWS = 200  # for one input, beyond which a case's reference is taken to be broken


class Outcome(NamedTuple):
    function: str
    verdict: str
    source: str  # of the expected value: "reference", "identity" or "proof"
    values: int
    declined: int
    seconds: float


def run(source):
    return eval(source, {"bd": bd, "np": np, "Fraction": Fraction})


def listed(values):
    return np.ravel(np.array(values, dtype=object)).tolist()


def draw(case, dice):
    """A check, and how many were declined before it."""
    with mp.workdps(series.DPS), np.errstate(all="ignore"):  # an overflow fails a reference's own check
        for declined in range(MOST_DRAWS):
            try:
                return case.draw(dice), declined
            except (Declined, mp.libmp.NoConvergence):
                continue
    raise RuntimeError(f"a reference for {case.function} declines everything")


def is_close(found, wanted, check):
    return (
        found == float(wanted) == mp.inf
        or abs(found - wanted) <= max(check.rtol * abs(wanted), check.atol)
        or (abs(found) < TINY and abs(wanted) < TINY)
    )


def judge(check):
    """The verdict, and what led to it."""
    try:
        found = listed(run(check.call))
        wanted = listed(run(check.wanted) if isinstance(check.wanted, str) else check.wanted)
    except bd.AccuracyError as error:
        return "loud", f"raised {error!r}"
    except Exception as error:
        return "wrong", f"raised {error!r}"
    if len(found) != len(wanted):
        return "wrong", f"gave {len(found)} values, not {len(wanted)}"
    with mp.workdps(series.DPS):
        for index, one, right in zip(count(), map(mp.mpf, found), map(mp.mpf, wanted)):
            if not is_close(one, right, check):
                digits = 45 if 0 < check.rtol < 1e-15 else 17
                return "wrong", f"gave {mp.nstr(one, digits)} at index {index}, not {mp.nstr(right, digits)}"
    return "right", "was right"


def trial(seed):
    dice, shares = Dice(seed), np.array([case.share for case in CASES])
    case = CASES[dice.rng.choice(len(CASES), p=shares / shares.sum())]
    check, declined = draw(case, dice)
    began = time.perf_counter()
    verdict, reason = judge(check)
    seconds, identity = time.perf_counter() - began, isinstance(check.wanted, str)
    if verdict != "right" or seconds > SLOW:
        label, call = "slow" if verdict == "right" else verdict, check.call + f" == {check.wanted}" * identity
        print(f"{label} at the seed {seed}, in {seconds:.1f} s: {call} {reason}", file=sys.stderr, flush=True)
    source = "identity" if identity else "proof" if check.by_proof else "reference"
    return Outcome(case.function, verdict, source, len(listed(check.wanted)), declined, seconds)


def row(name, outcomes):
    counts = Counter((each.source, each.verdict) for each in outcomes)
    outside, *others = (
        [counts[source, verdict] for verdict in ("right", "loud", "wrong")]
        for source in ("reference", "identity", "proof")
    )
    values = sum(each.values for each in outcomes if each.source == "reference")
    cells = [f"{number:,}" for number in (*outside, values, sum(each.declined for each in outcomes))]
    cells += [" / ".join(f"{number:,}" for number in each) * any(each) for each in others]
    return f"| {name} | {' | '.join(cells)} |"


def table(outcomes):
    names = sorted({each.function for each in outcomes}, key=str.lower)
    return "\n".join(
        [
            "| function | right | loud | wrong | values | redrawn | identities: right / loud / wrong | by proof |",
            "|---|--:|--:|--:|--:|--:|--:|--:|",
            *(row(name, [each for each in outcomes if each.function == name]) for name in names),
            row("all", outcomes),
        ]
    )


if __name__ == "__main__":
    size, seed = ([int(word) for word in sys.argv[1:]] + [COUNT, 0][len(sys.argv) - 1 :])[:2]
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(trial, [[seed, k] for k in range(size)], chunksize=20))
    print(f"{table(outcomes)}\n\nThe slowest call took {max(each.seconds for each in outcomes):.1f} s.")
    sys.exit(any(each.verdict == "wrong" for each in outcomes))
