"""Sharing the rows of a large call between threads. No row's result depends on which thread computes it."""

import _thread
import os
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from queue import SimpleQueue
from time import perf_counter
from typing import Any

from ...arguments import whole

_WORTH_SHARING = 5e-4  # seconds of work; waking a thread and handing it the GIL takes a third of this
_CHUNK = 5e-3  # seconds of work that a thread takes at a time
_MAX_THREADS = 1024
_cap: int | None = None


class _Job:
    """Rows that threads take a range at a time, each sized by how long the thread's last one took."""

    def __init__(self, work: Callable[[int, int], int], first: int, count: int, each: float, threads: int) -> None:
        self._work: Callable[[int, int], int] | None = work
        self._next, self._count, self._each = first, count, each
        self._largest = max(1, (count - first) // (4 * threads))
        self._changed, self._busy, self._total = threading.Condition(), 0, 0
        self._problem: BaseException | None = None

    def drain(self) -> None:
        each = self._each
        while True:
            with self._changed:
                work, first = self._work, self._next
                last = min(first + max(1, min(int(_CHUNK / each), self._largest)), self._count)
                if work is None or first == last:
                    return
                self._next, self._busy = last, self._busy + 1
            began, found, problem = perf_counter(), 0, None
            try:
                found = work(first, last)
            except BaseException as raised:
                problem = raised
            with self._changed:
                self._total, self._busy, self._problem = self._total + found, self._busy - 1, self._problem or problem
                if self._problem:
                    self._work = None
                self._changed.notify()
            each = max(perf_counter() - began, 1e-7) / (last - first)

    def finish(self) -> int:
        """Work alongside the helpers, and return only once none of them is still writing."""
        try:
            self.drain()
            with self._changed:
                while self._busy and not self._problem:
                    self._changed.wait(0.1)  # on Windows only a timed wait lets Ctrl-C through
            if self._problem:
                raise self._problem
            return self._total
        finally:
            self._work = None


class _Helpers:
    """Threads that wait for tasks. The interpreter does not wait for them at exit, as it would for a pool's."""

    def __init__(self) -> None:
        self.tasks: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self.count = 0

    def _serve(self) -> None:
        for task in iter(self.tasks.get, None):
            task()

    def gather(self, wanted: int) -> int:
        """Start threads until there are this many, and say how many of those the system allowed."""
        with suppress(RuntimeError, MemoryError):  # it may be at a limit, or the interpreter may be closing
            while self.count < wanted:
                _thread.start_new_thread(self._serve, ())
                self.count += 1
        return min(wanted, self.count)


class Workers(Executor):
    """An executor on as many threads as one call may use. If the system allows none, it works in the caller's."""

    def __init__(self) -> None:
        self._helpers, self._submitted = _Helpers(), 0

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()

        def task() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(fn(*args, **kwargs))
                except BaseException as problem:
                    future.set_exception(problem)

        self._submitted += 1
        if self._helpers.gather(min(self._submitted, thread_count())):
            self._helpers.tasks.put(task)
        else:
            future.set_result(fn(*args, **kwargs))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """The threads end once the tasks before them are done. Wait on the futures for those."""
        for _ in range(self._helpers.count):
            self._helpers.tasks.put(None)


_helpers = _Helpers()


def _forget_helpers() -> None:
    global _helpers
    _helpers = _Helpers()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_helpers)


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
    """The sum of work(first, last) over ranges that cover `count` rows.

    This thread starts alone, on `probe` rows and then on ever more, until their time shows that the rest are worth
    sharing. So a cheap opening, such as one of NaNs, does not leave it alone with costly rows.
    """
    total, first, size = 0, 0, probe
    while count - first > size + 1:
        began = perf_counter()
        total += work(first, first + size)
        first, each = first + size, max(perf_counter() - began, 1e-7) / size
        if (count - first) * each > _WORTH_SHARING and (threads := thread_count()) > 1:
            job = _Job(work, first, count, each, threads)
            for _ in range(_helpers.gather(threads - 1)):
                _helpers.tasks.put(job.drain)
            return total + job.finish()
        size = min(8 * size, max(1, int(_CHUNK / each)))
    return total + work(first, count)
