"""Runs on a Dask cluster. Each worker thread keeps a slot, so a crash never takes a worker down."""

import logging
import os
import pickle
import queue
import socket
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

from ... import __version__
from ...core.budget import Budget
from ...core.errors import Refusal, missing_extra
from ...core.machine import cores
from .local import warn_if_crowded
from .slot import Slot, memory_share
from .store import RunRecord
from .task import Task
from .warden import failure

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 2.0
_here = threading.local()


class ClusterPool:
    def __init__(self, address: str) -> None:
        self.address = address
        self.width = 1
        self._workers: dict[str, Any] | None = None
        self._at_once = 1

    def runs(
        self, tasks: list[Task], memory_limit: float | None, budget: Budget
    ) -> Iterator[tuple[Task, RunRecord] | None]:
        """Yield each run as it ends, and None now and then while none does."""
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        running: dict[Any, Task] = {}
        waiting, threads = iter(tasks), max(task.contender.threads for task in tasks)
        with closing(self._connect()) as client:
            while not budget.expired:
                self._survey(client, threads)
                # Only a few wait at the scheduler, since each carries its instance.
                for task in islice(waiting, max(0, 2 * self.width + 2 - len(running))):
                    arguments = pickle.dumps(task), memory_limit, self._at_once
                    with self._cluster_faults():
                        future = client.submit(_on_worker, *arguments, pure=False)
                        future.add_done_callback(ended.put)
                    running[future] = task
                if not running:
                    return
                try:
                    future = ended.get(timeout=0.5)
                except queue.Empty:
                    yield None
                else:
                    yield running.pop(future), self._record(future)

    def _connect(self) -> Any:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError:
            raise missing_extra("--scheduler", "dask") from None
        try:
            # A client that fails to connect takes half a minute to give up, and ends in a traceback.
            socket.create_connection(get_address_host_port(self.address), _CONNECT_SECONDS).close()
            return Client(self.address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as fault:
            raise Refusal(f"--scheduler {self.address}: no Dask scheduler answers there: {fault}") from None

    def _survey(self, client: Any, threads: int) -> None:
        """Follow the workers as they come and go."""
        with self._cluster_faults():
            workers = client.nthreads()
        if workers == self._workers:
            return
        self._workers, self.width = workers, max(1, sum(workers.values()))
        if not workers:
            logging.getLogger("mipsched").warning("Waiting for Dask workers.")
            return
        slots: Counter[str] = Counter()
        hosts: dict[str, set[int]] = {}
        with self._cluster_faults():
            answers = client.run(_describe_worker, on_error="ignore")
        for address, answer in answers.items():
            if answer[0] != __version__:
                raise Refusal(f"the worker {address} has mipsched {answer[0]}, and this is {__version__}")
            host = address.rpartition(":")[0]
            slots[host] += workers.get(address, 0)
            hosts.setdefault(host, set()).update(answer[1])
        for host, count in slots.items():
            warn_if_crowded(count, threads, len(hosts[host]), f" of {host}")
        self._at_once = max([1, *slots.values()])

    def _record(self, future: Any) -> RunRecord:
        from distributed import KilledWorker

        with self._cluster_faults():
            try:
                return future.result()
            except KilledWorker:
                return failure("killed", "every worker that took it died")

    @contextmanager
    def _cluster_faults(self) -> Iterator[None]:
        """Any call to Dask may be the first to find the scheduler gone."""
        try:
            yield
        except Exception as fault:
            cause = str(fault).partition("\n")[0].rstrip(".")
            raise Refusal(
                f"--scheduler {self.address}: the cluster failed ({type(fault).__name__}: {cause}). "
                "The finished runs are stored, and the same command goes on from them"
            ) from None


def _describe_worker() -> tuple[str, list[int]]:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(cores())
    return __version__, list(usable)


def _on_worker(task: bytes, memory_limit: float | None, at_once: int) -> RunRecord:
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def cancelled() -> bool:
        return getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled"

    if timer := getattr(_here, "closing", None):
        timer.cancel()
        timer.join()
    else:
        _here.slot = Slot()
    try:
        return _here.slot.run(pickle.loads(task), memory_limit or memory_share(at_once), cancelled)
    finally:
        # A worker outlives the study, and should not keep its processes.
        _here.closing = threading.Timer(_IDLE_SECONDS, _here.slot.close)
        _here.closing.daemon = True
        _here.closing.start()
