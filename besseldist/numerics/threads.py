"""Sharing the rows of a large call between threads. No row's result depends on which thread computes it."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

from .inputs import whole

_WORTH_SHARING = 2e-4  # seconds of work; waking a thread takes a quarter of this
_CHUNK = 5e-3  # seconds of work that a thread takes at a time
_MAX_THREADS = 1024
_cap: int | None = None
_pool: ThreadPoolExecutor | None = None


def _forget_pool() -> None:
    global _pool
    _pool = None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_pool)


def set_threads(count: int | None) -> int | None:
    """Cap the threads that one call may use.

    Parameters
    ----------
    count
        The most threads, or None for the default: `BESSELDIST_NUM_THREADS` or `OMP_NUM_THREADS` if either is set,
        and otherwise every core.

    Returns
    -------
    int or None
        The cap that was in force, with which to restore it.

    Examples
    --------
    >>> import besseldist as bd
    >>> before = bd.set_threads(1)
    >>> bd.set_threads(before)
    1
    """
    global _cap
    before, _cap = _cap, None if count is None else whole("count", count, 1, _MAX_THREADS)
    return before


def thread_count() -> int:
    if _cap:
        return _cap
    for name in "BESSELDIST_NUM_THREADS", "OMP_NUM_THREADS":
        if (text := os.environ.get(name, "").partition(",")[0].strip()).isdecimal() and int(text) > 0:
            return min(int(text), _MAX_THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share(work: Callable[[int, int], int], count: int, probe: int = 1) -> int:
    """The sum of work(first, last) over ranges that cover `count` rows. The first `probe` rows are timed."""
    global _pool
    if count <= probe + 1:
        return work(0, count)
    began = perf_counter()
    total = work(0, probe)
    each = max(perf_counter() - began, 1e-7) / probe
    threads = thread_count() if (count - probe) * each > _WORTH_SHARING else 1
    chunk = max(1, min(int(_CHUNK / each), (count - probe) // (4 * threads) if threads > 1 else count))
    starts = iter(range(probe, count, chunk))

    def drain() -> int:
        return sum(work(first, min(first + chunk, count)) for first in starts)

    try:
        _pool = _pool or ThreadPoolExecutor(_MAX_THREADS, "besseldist")
        helpers = [_pool.submit(drain) for _ in range(threads - 1)]
    except RuntimeError:  # the interpreter is closing, or allows no more threads
        helpers = []
    try:
        return total + drain() + sum(helper.result() for helper in helpers if not helper.cancel())
    finally:
        deque(starts, maxlen=0)  # after Ctrl-C the helpers find nothing more to do
