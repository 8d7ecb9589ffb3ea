"""A place for one run at a time: the near end of a warden process."""

import logging
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

from ...core.machine import APART, free_memory
from .store import RunRecord
from .task import Task
from .warden import COMPILING, failure


def memory_share(runs_at_once: int) -> float:
    """Return the bytes that each run may take by default."""
    return 0.8 * free_memory() / runs_at_once


class Slot:
    def __init__(self) -> None:
        self._warden: Any = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def run(self, task: Task, memory_limit: float, stopped: Callable[[], bool]) -> RunRecord:
        """Do a run in a process of its own. Once `stopped()`, it gets a moment to hand in what it has."""
        if self._warden is None or self._warden.poll() is not None:
            self._start()
        with tempfile.TemporaryDirectory(prefix="mipsched-", ignore_cleanup_errors=True) as folder:
            return self._run(task, memory_limit, stopped, Path(folder, "stop"))

    def _run(
        self, task: Task, memory_limit: float, stopped: Callable[[], bool], stop_file: Path
    ) -> RunRecord:
        with suppress(OSError):  # a dead warden shows below
            pickle.dump((task, memory_limit, stop_file), self._warden.stdin)
            self._warden.stdin.flush()
        stopping = False
        while True:
            if not stopping and stopped():
                stopping = True
                stop_file.touch()
            try:
                reply = self._replies.get(timeout=0.1)
            except queue.Empty:
                continue
            if reply == COMPILING:
                _announce_compilation()
                continue
            if reply is None or reply["outcome"] == "interrupted" or stopping:
                self.close()
            return reply or failure("interrupted" if stopping else "killed", "its parent process was ended")

    def close(self) -> None:
        if self._warden is not None:
            self._warden.kill()
            self._warden.wait()
            with suppress(OSError):
                self._warden.stdin.close()
            self._warden = None

    def _start(self) -> None:
        self.close()
        self._warden = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.warden", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # A pool of BLAS threads would not survive the fork, and would take other runs' cores.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(_search_path())},
            **APART,  # Ctrl-C reaches the study alone, which passes it on
        )
        self._replies = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(self._warden.stdout, self._replies), daemon=True).start()


def _search_path() -> list[str]:
    """Return this process's import path, so that the runs find the same packages and plug-ins."""
    return [folder or os.curdir for folder in sys.path]


def _listen(stream: IO[bytes], replies: "queue.SimpleQueue[Any]") -> None:
    try:
        with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                replies.put(pickle.load(stream))
    finally:
        replies.put(None)


@cache
def _announce_compilation() -> None:
    logging.getLogger("mipsched").warning(
        "Compiling for this machine. This happens once and does not count toward the time limit."
    )
