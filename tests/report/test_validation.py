import pytest

import besseldist as bd
from besseldist.cli import main
from besseldist.report import validation


@pytest.mark.parametrize(("delta", "x0"), [(-3, 1), (4, 0), (-1, "stationary"), (0, 10)])
def test_a_correct_library_passes(delta, x0):
    assert [check.name for check in validation.validate(delta, x0, size=10_000) if not check.passed] == []


@pytest.mark.slow
def test_a_planted_wrong_law_fails_the_command(monkeypatch, capsys):
    monkeypatch.setattr(validation, "U1", lambda delta, x0, **more: bd.U1(delta - 0.1, x0, **more))
    assert main(["validate"]) == 1
    failed = [line for line in capsys.readouterr().out.splitlines() if "FAIL" in line]
    assert any(line.startswith("U1: mean") for line in failed)
    assert not any(line.startswith(("exact", "quadratic")) for line in failed)
