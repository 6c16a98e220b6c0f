"""A seeded slice of the sweep that `make accuracy` runs in full."""

from collections import Counter

import pytest
import sweep


@pytest.mark.parametrize("part", range(4))
def test_no_answer_is_wrong_and_few_are_refused(part):
    outcomes = Counter(sweep.trial([100 + part, k])[1] for k in range(300))
    assert outcomes["wrong"] == 0
    assert outcomes["loud"] <= 3


def test_a_wrong_answer_is_counted(monkeypatch):
    right = sweep.bd.besq.transition_pdf
    monkeypatch.setattr(sweep.bd.besq, "transition_pdf", lambda *given: right(*given) * (1 + 1e-11))
    monkeypatch.setattr(sweep, "CASES", [sweep.squared_bessel])
    assert {name for name, outcome, _ in map(sweep.trial, range(30)) if outcome == "wrong"} == {"besq.transition_pdf"}
