"""Holds any work to its budget, whether or not the work looks at the clock.

The work runs in a thread. The caller's thread stays free for signals and progress, and stops
waiting shortly after the budget ends: a solver deep in presolve cannot hold back the answer.
"""

import atexit
import contextvars
import ctypes
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from . import clock
from .errors import Interrupted, Refusal

if TYPE_CHECKING:
    from .budget import Budget

GRACE_SECONDS = 1.5
_TICK_SECONDS = 0.05
_SIGN_OF_LIFE_SECONDS = 0.03
"""Of processor time in one grace: more than threads that only poll will use."""
_abandoned: list[threading.Thread] = []

V = TypeVar("V")


class OutOfTime(BaseException):
    """Unwinds work whose budget has ended. It is no `Exception`, so users' code lets it pass."""


class _Grace:
    """The time that work gets after its budget. It is counted by the thread that waits for the work."""

    def __init__(self) -> None:
        self._began = self._alive_at = time.monotonic()
        self._used_before = self._used_when_alive = self._used()

    @staticmethod
    def _used() -> float:
        return time.process_time() - time.thread_time()

    def is_over(self, patient: bool) -> bool:
        now, used = time.monotonic(), self._used()
        if used - self._used_when_alive > _SIGN_OF_LIFE_SECONDS:
            self._alive_at, self._used_when_alive = now, used
        is_starved = used - self._used_before < GRACE_SECONDS and now - self._alive_at < GRACE_SECONDS
        return now - self._began > GRACE_SECONDS and not (patient and is_starved)


def supervise(
    work: Callable[[], object],
    budget: "Budget",
    tick: Callable[[], None] | None = None,
    patient: bool = False,
) -> None:
    """Do `work` until it ends or overstays `budget`, and raise what it raised. Ctrl-C ends the budget.

    If it is `patient`, the grace counts in processor time. A busy machine then gives the answer of an
    idle one, only later.
    """
    failures: list[BaseException] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except OutOfTime:
            pass
        except BaseException as failure:
            failures.append(failure)
        finally:
            finished.set()

    worker, grace = started(guarded), None
    while True:
        try:
            if finished.wait(_TICK_SECONDS):
                break
            if tick:
                tick()
            # A compilation that is cut off would have to start again on every run.
            if not budget.expired or (clock.compiling() and not budget.signal):
                grace = None
            elif grace is None:
                grace = _Grace()
            elif grace.is_over(patient and not budget.signal):
                _abandoned.append(worker)
                break
        except KeyboardInterrupt:
            budget.interrupt(signal.SIGINT)
        except BaseException as failure:
            # `tick` failed. The work must end before that is raised, or it would run on unseen.
            failures.insert(0, failure)
            tick = None
            budget.stop()
    if failures:
        raise failures[0]


def started(work: Callable[[], object]) -> threading.Thread:
    """Return a running thread that sees this one's context variables, such as a run's tuning."""
    thread = threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True)
    thread.start()
    return thread


def read_within(budget: "Budget", read: Callable[[], V], file: object) -> V:
    """Return what `read` gives, or raise Refusal if the limit or a signal ends it first."""
    found: list[V] = []
    supervise(lambda: found.append(read()), budget, patient=True)
    if found:
        return found[0]
    if budget.signal:
        raise Interrupted(f"{file}: interrupted while this was being read", budget.signal)
    raise Refusal(f"{file}: the time limit ended while this was being read. Give it a longer one")


@contextmanager
def cut_short_by(budget: "Budget") -> Iterator[None]:
    """Raise `OutOfTime` inside pure Python code that never polls, such as a user's model builder."""
    target = ctypes.c_ulong(threading.get_ident())
    left = threading.Event()
    leaving = threading.Lock()

    def watch() -> None:
        while not left.wait(_TICK_SECONDS):
            if budget.expired and not _is_loading_code(target.value):
                with leaving:
                    if not left.is_set():
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(OutOfTime))
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with leaving:
            left.set()


def _is_loading_code(thread: int) -> bool:
    """An import or a compilation that is cut off leaves its library broken for the whole process."""
    frame = sys._current_frames().get(thread)
    modules = (each.f_globals.get("__name__", "") for each, _ in traceback.walk_stack(frame)) if frame else ()
    return any(module.startswith(("importlib", "numba", "llvmlite")) for module in modules)


def work_left_running() -> bool:
    """Whether a solver that overstayed is still busy. A command then exits without waiting for it."""
    return any(thread.is_alive() for thread in _abandoned)


@atexit.register
def _wait_for_abandoned() -> None:
    # Native code that calls back into a finalised interpreter aborts the process.
    for thread in _abandoned:
        thread.join(timeout=30)
