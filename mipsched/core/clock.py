"""A clock that stands still while kernels are compiled, so that no time limit pays for that."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_depth = 0
_paused_at = 0.0
_paused_for = 0.0
_kernels = 0
_expected: list[None] = []


def now() -> float:
    """Return monotonic seconds, less those spent compiling."""
    with _lock:
        return (_paused_at if _depth else time.monotonic()) - _paused_for


def compiling() -> bool:
    """Say whether any thread is compiling a kernel."""
    return _depth > 0


def compiled_so_far() -> tuple[int, float]:
    """Return how many kernels this process has compiled, and the seconds that it has spent on that."""
    return _kernels, time.monotonic() - now()


def compiling_soon() -> bool:
    """Say whether any thread is compiling, or is about to."""
    return compiling() or bool(_expected)


@contextmanager
def compilation_expected() -> Iterator[None]:
    """Mark work that only fills the time before a compilation. The clock goes on."""
    _expected.append(None)
    try:
        yield
    finally:
        _expected.pop()


def begin_compilation() -> None:
    """Stop the clock, and announce the first compilation. Calls may nest."""
    global _depth, _paused_at
    with _lock:
        _depth += 1
        first = _depth == 1 and not _paused_for
        if _depth == 1:
            _paused_at = time.monotonic()
    if first:
        logging.getLogger("mipsched").warning(
            "Compiling for this machine. This happens once and does not count toward the time limit."
        )


def end_compilation() -> None:
    """Let the clock go on once no compilation is left."""
    global _depth, _paused_for, _kernels
    with _lock:
        _depth, _kernels = _depth - 1, _kernels + 1
        if not _depth:
            _paused_for += time.monotonic() - _paused_at
