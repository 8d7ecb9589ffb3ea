"""A process that does one run at a time, each in a child of its own, and holds it to its hard limits.

It imports the libraries once and forks, so a run starts in milliseconds. It runs no user's code itself.
It ends its child and itself when the process that started it is gone, however that died.
"""

import importlib
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from ...core import clock
from ...core.budget import Budget
from ...core.errors import MipschedError, Refusal
from ...core.machine import is_alive
from .environment import environment
from .store import RunRecord
from .task import Outcome, Task, hard_limit, perform

COMPILING = "compiling"

_POLL_SECONDS = 0.05
_STOP_SECONDS = 2.5
_LONGEST_COMPILATION = 1800
_OUTPUT_KEPT = 8000
# Forking is unsafe on macOS once system libraries are loaded, and Windows cannot.
_CONTEXT: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


def failure(outcome: Outcome, message: str) -> RunRecord:
    """Return the record of a run with no result."""
    return {"outcome": outcome, "message": message, "result": None}


class Warden:
    def __init__(self, owner: int, tell: Callable[[Any], None]) -> None:
        self._owner = psutil.Process(owner)
        self._tell = tell
        self._stop_at: float | None = None
        self._stop_file: Path
        signal.signal(signal.SIGTERM, self._stop_soon)

    def _stop_soon(self, *_: Any) -> None:
        self._stop_at = self._stop_at or time.monotonic() + _STOP_SECONDS

    def run(self, task: Task, memory_limit: float, stop_file: Path) -> RunRecord:
        """Once `stop_file` exists, the run hands in what it has. On Windows, a signal would kill it."""
        self._stop_file = stop_file
        _preload(task.contender.modules)
        about = {"environment": environment(), "memory_limit": memory_limit}
        with tempfile.TemporaryDirectory(prefix="mipsched-", ignore_cleanup_errors=True) as scratch:
            answers, answer = _CONTEXT.Pipe(duplex=False)
            compilation = _CONTEXT.RawArray("d", 2)  # the seconds spent on it, and whether it goes on
            self._stopping = _CONTEXT.RawValue("b", False)
            child = _CONTEXT.Process(
                target=_child, args=(task, Path(scratch), answer, compilation, self._stopping)
            )
            began = time.monotonic()
            child.start()
            answer.close()
            try:
                record = self._watch(child, answers, compilation, task.contender.time_limit, memory_limit)
            finally:
                _kill_group(child.pid)
                child.kill()
                child.join()
                answers.close()
            about |= {"wall_time": time.monotonic() - began - compilation[0], "output": _tail(Path(scratch))}
            return record | about

    def _watch(
        self, child: Any, answers: Any, compilation: Any, time_limit: float, memory_limit: float
    ) -> RunRecord:
        began, announced, memory = time.monotonic(), False, _Memory(child.pid)
        while not wait([answers, child.sentinel], _POLL_SECONDS) and child.is_alive():
            if not is_alive(self._owner):
                sys.exit()
            if memory.now() > memory_limit:
                return failure("out of memory", f"it passed the limit of {memory_limit / 2**30:.3g} GB")
            if compilation[1] and not announced:
                announced = True
                self._tell(COMPILING)
            excused = _LONGEST_COMPILATION if compilation[1] else compilation[0]
            if time.monotonic() - began - excused > hard_limit(time_limit):
                return failure("overran", f"it was still running after {hard_limit(time_limit):g} s")
            if self._stop_file.exists():
                self._stop_soon()
            if self._stop_at is not None:
                if time.monotonic() > self._stop_at:
                    return failure("interrupted", "")
                self._stopping.value = True
        with suppress(EOFError, OSError):
            if answers.poll():
                return answers.recv() | {"peak_memory": memory.peak or None}
        child.join(1)
        return _death(child.exitcode)


class _Memory:
    """The resident memory of a process and its descendants."""

    def __init__(self, pid: int) -> None:
        self._family = [psutil.Process(pid)]
        self._polls = self.peak = 0

    def now(self) -> int:
        self._polls += 1
        total = 0
        with suppress(psutil.Error):
            if self._polls % 10 == 0:  # listing descendants reads the whole process table
                self._family[1:] = self._family[0].children(recursive=True)
            for process in self._family:
                total += process.memory_info().rss
        self.peak = max(self.peak, total)
        return total


def _death(code: int | None) -> RunRecord:
    if code is None or code >= 0:
        return failure("crashed", f"its process exited with status {code}")
    names = {each.value: each.name for each in signal.Signals}
    name = names.get(-code, f"signal {-code}")
    from_outside = name in ("SIGKILL", "SIGTERM", "SIGHUP", "SIGINT")
    return failure("killed" if from_outside else "crashed", f"its process was ended by {name}")


def _child(task: Task, scratch: Path, answer: Any, compilation: Any, stopping: Any) -> None:
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
    with (scratch / "output").open("wb") as output:
        os.dup2(output.fileno(), 1)
        os.dup2(output.fileno(), 2)
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)
    _preload(task.contender.modules)
    budget = Budget(task.contender.time_limit)
    threading.Thread(target=_keep_in_touch, args=(compilation, stopping, budget), daemon=True).start()
    with budget.ended_by_signals():
        try:
            result = perform(task, budget, scratch)
            outcome = "interrupted" if result.signal else "finished"
            record = {"outcome": outcome, "message": " ".join(result.notes), "result": result.to_json()}
        except Refusal as refusal:
            record = failure("refused", str(refusal))
        except MemoryError:
            record = failure("out of memory", "the system refused it more")
        except BaseException as fault:
            traceback.print_exc()
            named = "" if isinstance(fault, MipschedError) else f"{type(fault).__name__}: "
            record = failure("crashed", f"{named}{fault}")
        with suppress(OSError):
            sys.stdout.flush()
        answer.send(record)
    os._exit(0)


def _keep_in_touch(compilation: Any, stopping: Any, budget: Budget) -> None:
    """Tell the warden about compilation, stop when it says so, and die with it."""
    warden: Any = multiprocessing.parent_process()
    earlier = time.monotonic() - clock.now()
    while not wait([warden.sentinel], _POLL_SECONDS):
        compiling = clock.compiling()
        compilation[0] = time.monotonic() - clock.now() - earlier
        compilation[1] = compiling
        if stopping.value:
            budget.interrupt(signal.SIGTERM)
    _kill_group(os.getpid())
    os._exit(1)


def _preload(modules: tuple[str, ...]) -> None:
    for name in modules:
        with suppress(ImportError):  # the run itself will say what is missing
            importlib.import_module(name)
    if compiled := sys.modules.get("mipsched.numerics.compiled"):
        compiled.stopped(np.zeros(1, np.uint8))  # Numba sets itself up on its first call


def _kill_group(leader: int) -> None:
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def _tail(scratch: Path) -> str:
    with suppress(OSError), (scratch / "output").open("rb") as output:
        output.seek(max(0, output.seek(0, os.SEEK_END) - _OUTPUT_KEPT))
        return output.read().decode(errors="replace")
    return ""


def serve(owner: int) -> None:
    """Answer each pickled (task, memory limit, stop file) on standard input with a pickled record."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def tell(message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError, psutil.NoSuchProcess):
        warden = Warden(owner, tell)
        while True:
            tell(warden.run(*pickle.load(requests)))
    os._exit(0)


if __name__ == "__main__":
    serve(int(sys.argv[1]))
