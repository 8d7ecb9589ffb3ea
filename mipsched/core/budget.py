"""The time that a piece of work may take, and the ways to end it early."""

import math
import signal
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from . import clock
from .errors import InputError


class Budget:
    """A deadline that starts now. A part of a budget ends when the whole does."""

    def __init__(self, seconds: float = math.inf, whole: "Budget | None" = None) -> None:
        self.seconds = seconds
        self._whole = whole
        self._started = clock.now()
        self._stopped = False
        self._signal: int | None = None

    @classmethod
    def from_limit(cls, time_limit: float) -> "Budget":
        """Return the budget for a limit that a user gave."""
        if not isinstance(time_limit, int | float | np.number) or not time_limit > 0:
            raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
        return cls(float(time_limit))

    @property
    def elapsed(self) -> float:
        return clock.now() - self._started

    @property
    def remaining(self) -> float:
        own = 0.0 if self._stopped else max(0.0, self.seconds - self.elapsed)
        return min(own, self._whole.remaining) if self._whole else own

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    @property
    def signal(self) -> int | None:
        """The number of the signal that ended this budget, if one did."""
        return self._signal or (self._whole.signal if self._whole else None)

    def part(self, seconds: float = math.inf) -> "Budget":
        return Budget(seconds, self)

    def stop(self) -> None:
        self._stopped = True

    def interrupt(self, number: int) -> None:
        self._signal = number
        self.stop()

    @cached_property
    def flag(self) -> np.ndarray:
        """An array that kernels poll with `compiled.stopped`; it is raised when the budget ends."""
        flag = np.array([self.expired], np.uint8)
        threading.Thread(target=_raise_at_end, args=(weakref.ref(self), flag), daemon=True).start()
        return flag

    @contextmanager
    def ended_by_signals(self) -> Iterator[None]:
        """Let Ctrl-C and SIGTERM end the budget rather than the process. For the main thread."""
        numbers = (signal.SIGINT, signal.SIGTERM)
        previous = [signal.signal(number, lambda got, _: self.interrupt(got)) for number in numbers]
        try:
            yield
        finally:
            for number, handler in zip(numbers, previous, strict=True):
                signal.signal(number, handler)


class ProcessorBudget(Budget):
    """Counts this process's own time, which a busy machine does not use up. For work that never waits.

    It outlasts the budget `signalled`, but shares its signals.
    """

    def __init__(self, seconds: float, signalled: Budget) -> None:
        super().__init__(seconds)
        self._signalled = signalled
        self._started = time.process_time()

    @property
    def elapsed(self) -> float:
        return math.inf if self._signalled.signal else time.process_time() - self._started

    @property
    def signal(self) -> int | None:
        return self._signalled.signal

    def interrupt(self, number: int) -> None:
        self._signalled.interrupt(number)


def _raise_at_end(budget: "weakref.ref[Budget]", flag: np.ndarray) -> None:
    while not getattr(budget(), "expired", True):
        time.sleep(0.01)
    flag[0] = 1
