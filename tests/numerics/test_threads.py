"""Large calls under a system that refuses threads, under Ctrl-C, and while the interpreter closes."""

import _thread
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import besseldist as bd
from besseldist.numerics.engine import threads

pytestmark = pytest.mark.skipif(not bd.compiled, reason="it needs the compiled engine's speed")
LONG_CALL = 'bd.DickeyFuller("t", np.linspace(-9, -1, 20_000), 1, trend="ct").cdf(-3)'  # it takes many minutes


@pytest.fixture(autouse=True)
def _four_threads():
    before = bd.set_threads(4)
    yield
    bd.set_threads(before)


def large_calls():
    return [bd.U1(np.linspace(-9, 2, 5000)).sf(4), bd.U1().ppf(np.linspace(0, 1, 5000))]


def script(code):
    opening = "import threading, time, numpy as np, besseldist as bd; bd.set_threads(3); bd.U1().cdf(1)\n"
    done = subprocess.run([sys.executable, "-c", opening + code], capture_output=True, text=True, timeout=90)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("allowed", [0, 1, 3])
def test_results_do_not_depend_on_how_many_threads_the_system_allows(monkeypatch, allowed):
    asked, start = [], _thread.start_new_thread

    def rationed(*arguments):
        asked.append(arguments)
        if len(asked) > allowed:
            raise RuntimeError("can't start new thread")
        return start(*arguments)

    monkeypatch.setattr(threads, "_helpers", threads._Helpers())
    monkeypatch.setattr(_thread, "start_new_thread", rationed)
    shared = large_calls()
    assert len(asked) >= max(allowed, 1)
    bd.set_threads(1)
    assert_array_equal(shared, large_calls())


def test_sharing_returns_only_once_every_row_is_written():
    written, caller = np.zeros(40, dtype=int), threading.get_ident()

    def work(first, last):
        time.sleep(0.002 if threading.get_ident() == caller else 0.2)
        written[first:last] += 1
        return last - first

    assert threads.share(work, 40) == 40
    assert_array_equal(written, 1)


@pytest.mark.parametrize("missing", [0, 50])
def test_ctrl_c_ends_a_long_call_in_every_thread(missing):
    law = bd.DickeyFuller("t", np.linspace(-9, -1, 20_000), 1, trend="ct")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    began = time.monotonic()
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        law.cdf(np.where(np.arange(20_000) < missing, np.nan, -3))
    signal.signal(signal.SIGINT, before)
    assert np.isfinite(large_calls()[0]).all()  # the helpers are free again
    assert time.monotonic() - began < 20  # left alone it takes many minutes, and would raise only then


def test_a_daemon_thread_in_a_long_call_lets_the_program_end():
    assert (
        script(f"threading.Thread(target=lambda: {LONG_CALL}, daemon=True).start(); time.sleep(1); print(1)") == "1\n"
    )


def test_a_thread_that_outlives_the_main_one_can_compute():
    late = "lambda: (threading.main_thread().join(), print(bd.U1(np.linspace(-9, 2, 5000)).sf(4).sum()))"
    assert float(script(f"threading.Thread(target={late}).start()")) == large_calls()[0].sum()
