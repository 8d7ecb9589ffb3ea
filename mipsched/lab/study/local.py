"""Runs on this machine's cores."""

import logging
import queue
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from itertools import islice

from ...core.budget import Budget
from ...core.machine import cores
from .slot import Slot, memory_share
from .store import RunRecord
from .task import Task


class LocalPool:
    def __init__(self, workers: int) -> None:
        self.width = workers

    def runs(
        self, tasks: list[Task], memory_limit: float | None, budget: Budget
    ) -> Iterator[tuple[Task, RunRecord] | None]:
        """Yield each run as it ends, and None now and then while none does."""
        self.width = width = min(self.width, len(tasks))
        limit = memory_limit or memory_share(width)
        free: queue.SimpleQueue[Slot] = queue.SimpleQueue()
        for slot in (slots := [Slot() for _ in range(width)]):
            free.put(slot)
        abandoned = threading.Event()

        def run(task: Task) -> tuple[Task, RunRecord]:
            slot = free.get()
            try:
                return task, slot.run(task, limit, lambda: budget.expired or abandoned.is_set())
            finally:
                free.put(slot)

        waiting, threads = iter(tasks), ThreadPoolExecutor(width)
        try:
            running = {threads.submit(run, task) for task in islice(waiting, width)}
            while running:
                done, running = wait(running, 0.5, FIRST_COMPLETED)
                yield from (future.result() for future in done)
                if not done:
                    yield None
                if not budget.expired:
                    running |= {threads.submit(run, task) for task in islice(waiting, len(done))}
        finally:
            abandoned.set()
            threads.shutdown()
            for slot in slots:
                slot.close()


def warn_if_crowded(runs_at_once: int, threads: int, available: int | None = None, where: str = "") -> None:
    """Warn if the runs together want more threads than there are cores."""
    available = available or cores()
    if runs_at_once * threads > available:
        logging.getLogger("mipsched").warning(
            f"warning: {runs_at_once} runs at once with {threads} thread(s) each oversubscribe the "
            f"{available} cores{where}. Times and time limits will not be comparable."
        )
