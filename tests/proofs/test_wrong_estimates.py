"""An estimate only steers a proof. Given a wrong one, each proof refuses or still holds the value."""

import signal
from fractions import Fraction

import mpmath as mp
import pytest
from flint import acb, arb

import besseldist as bd
from besseldist.numerics.engine.balls import ball_integral, balls
from besseldist.proofs import enclosure, quantiles
from besseldist.report import summaries

EXPONENTIAL = bd.QuadraticForm(1, 2)
with mp.workdps(60):
    MEDIAN, TAIL = Fraction(str(2 * mp.log(2))), mp.exp(-10)


@pytest.mark.parametrize("error", ["1e-20", "-1e-20", "0.5", "-0.5"])
@pytest.mark.parametrize("method", ["ppf", "isf"])
def test_a_quantile_that_is_off_on_either_side_is_refused(method, error, monkeypatch):
    monkeypatch.setattr(quantiles, "_estimates", lambda *_: iter([MEDIAN * (1 + Fraction(error))]))
    with pytest.raises(bd.AccuracyError):
        bd.enclose(getattr(EXPONENTIAL, method), 0.5, dps=20)


@pytest.mark.parametrize("error", ["1e-21", "-1e-21"])
def test_a_quantile_that_is_near_enough_is_enclosed_after_a_wrong_one(error, monkeypatch):
    monkeypatch.setattr(quantiles, "_estimates", lambda *_: iter([MEDIAN * 2, MEDIAN * (1 + Fraction(error))]))
    lower, upper = bd.enclose(EXPONENTIAL.median, dps=20)
    with mp.workdps(60):
        assert lower < 2 * mp.log(2) < upper


@pytest.mark.parametrize("estimate", [2, 19, 25, 60])
def test_a_stopping_times_wrong_quantile_is_corrected_or_refused(estimate, monkeypatch):
    law = bd.StoppingTime(0, 20)  # the median of chi-square with 21 degrees of freedom is the first above 20
    monkeypatch.setattr(bd.StoppingTime, "_precise_quantile", lambda *_: estimate)
    if abs(estimate - 22) < 8:
        assert bd.enclose(law.median) == (22, 22)
    else:
        with pytest.raises(bd.AccuracyError, match="too far off"):
            bd.enclose(law.median)


@pytest.mark.parametrize("log_size", [-200.0, 0.0, 100.0, None])
def test_a_wrong_size_costs_a_tail_only_time(log_size, monkeypatch):
    monkeypatch.setattr(enclosure, "_guessed", lambda *_: log_size)
    lower, upper = bd.enclose(EXPONENTIAL.sf, 20, dps=25)
    with mp.workdps(60):
        assert lower < TAIL < upper < lower * (1 + mp.mpf("1e-25"))


@pytest.mark.parametrize("radius", [1e-9, 2.0])
def test_a_ball_that_stays_too_wide_is_refused(radius):
    with pytest.raises(bd.AccuracyError):
        enclosure._narrowed(lambda aim: arb(1, radius), 10, None)
    assert enclosure._narrowed(lambda aim: arb(1, 1e-9), 8, None).contains(1)


@pytest.mark.parametrize(("lower", "upper", "shown"), [("1.2341", "1.2344", "1.234"), ("1.2341", "1.2346", "1.23")])
def test_only_digits_that_both_bounds_share_are_called_proven(lower, upper, shown, monkeypatch):
    monkeypatch.setattr(summaries, "enclose", lambda *_, dps: bd.Enclosure(mp.mpf(lower), mp.mpf(upper)))
    assert summaries.proven_digits(EXPONENTIAL.ppf, "0.5", 4) == shown


@pytest.mark.parametrize("problem", [KeyboardInterrupt, ZeroDivisionError])
def test_an_exception_within_arbs_integral_comes_out_as_itself(problem):
    calls = []

    def integrand(x, _):
        calls.append(x)
        if len(calls) == 5:
            raise problem
        return acb(x).exp()

    with balls(100), pytest.raises(problem):
        ball_integral(integrand, arb(30), arb(1e-20))
    assert len(calls) == 5


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer")
def test_ctrl_c_during_a_proven_moment_is_a_keyboard_interrupt():
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        with pytest.raises(KeyboardInterrupt):
            bd.enclose(bd.U1().mean, dps=1000)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
