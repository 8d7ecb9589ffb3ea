"""Does the runs of a plan that its folder lacks."""

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, NamedTuple

from ...core.atomic import PathLike
from ...core.budget import Budget
from ...core.errors import InputError
from .cluster import ClusterPool
from .local import LocalPool, warn_if_crowded
from .plan import StudyPlan, read_plan
from .store import RunRecord, Store
from .task import REPEATED, Task

if TYPE_CHECKING:
    from .results import Results


class Progress(NamedTuple):
    done: int
    total: int
    seconds_left: float
    """An estimate, from the share of its limit that each method has used so far."""
    task: Task | None = None
    record: RunRecord | None = None
    """The run that has just ended, if one has."""


def run(
    file: PathLike,
    out: PathLike,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    data: PathLike | None = None,
    retry_failed: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> "Results":
    """Do the missing runs of a study file, write the report into `out`, and return all the runs.

    Ctrl-C ends the study and returns what there is, with `signal` set.
    """
    return execute(read_plan(file, data), out, workers, scheduler, retry_failed, progress)


def missing(plan: StudyPlan, out: PathLike, retry_failed: bool = False) -> list[Task]:
    """Return the runs that the folder lacks, or holds only as interrupted."""
    store = Store(out)
    store.require_ours()

    def wanted(key: str) -> bool:
        outcome = (store.record(key) or {}).get("outcome")
        return outcome != "finished" if retry_failed else outcome in (None, *REPEATED)

    return [task for key, task in {task.key: task for task in plan.tasks}.items() if wanted(key)]


def execute(
    plan: StudyPlan,
    out: PathLike,
    workers: int = 1,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> "Results":
    """Do the missing runs, write the report, and return all the runs."""
    if workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}")
    store, budget = Store(out), Budget()
    in_main_thread = threading.current_thread() is threading.main_thread()
    with store.owned():
        store.begin(plan)

        def perform(tasks: list[Task], total: int) -> None:
            if not tasks or budget.signal:
                return
            if not scheduler:
                warn_if_crowded(min(workers, len(tasks)), max(task.contender.threads for task in tasks))
            pool = ClusterPool(scheduler) if scheduler else LocalPool(workers)
            with budget.ended_by_signals() if in_main_thread else nullcontext():
                _work_through(plan, tasks, total, pool, store, budget, progress or (lambda _: None))

        perform(missing(plan, out, retry_failed), len({task.key for task in plan.tasks}))
        from .results import load, write_runs

        results = load(out)
        unproved = set(results.runs.instance[~results.runs.best_proven])
        wanted = replace(plan, tasks=[task for task in plan.references if task.case.label in unproved])
        if references := missing(wanted, out, retry_failed):
            perform(references, len(references))
            results = load(out)
        write_runs(results)
        results.signal = budget.signal
        if not budget.signal:
            from .reporting import write_report

            write_report(results)
    return results


def _work_through(
    plan: StudyPlan,
    tasks: list[Task],
    total: int,
    pool: LocalPool | ClusterPool,
    store: Store,
    budget: Budget,
    progress: Callable[[Progress], object],
) -> None:
    forecast = _Forecast(tasks)
    done, last_ended = total - len(tasks), 0.0
    runs: Any = pool.runs(tasks, plan.memory_limit, budget)
    with closing(runs):
        for ended in runs:
            task, record = ended or (None, None)
            if task and record:
                store.save(task.key, record | _request(task))
                forecast.learn(task, record)
                done, last_ended = done + (record["outcome"] != "interrupted"), budget.elapsed
            left = max(0.0, forecast.seconds(pool.width) - (budget.elapsed - last_ended))
            progress(Progress(done, total, left, task, record))


def _request(task: Task) -> RunRecord:
    contender = task.contender
    asked = ("name", "time_limit", "threads", "warm_start", "warm_start_time")
    return {
        "instance_hash": task.case.hash,
        "seed": task.seed,
        **{name: getattr(contender, name) for name in asked},
        "formulation_hash": contender.file and contender.file.digest,
        "ended": datetime.now(UTC).isoformat(timespec="seconds"),
    }


class _Forecast:
    """Expects a run to take as long as the same method's did at the same size, or else its whole limit."""

    def __init__(self, tasks: list[Task]) -> None:
        self._left = Counter(map(self._group, tasks))
        self._expected = {self._group(task): task.contender.time_limit for task in tasks}
        self._seen: Counter[tuple[str, int]] = Counter()

    @staticmethod
    def _group(task: Task) -> tuple[str, int]:
        return task.contender.label, task.case.size

    def learn(self, task: Task, record: RunRecord) -> None:
        group = self._group(task)
        self._left[group] -= 1
        self._seen[group] += 1
        self._expected[group] += (record.get("wall_time", 0) - self._expected[group]) / self._seen[group]

    def seconds(self, width: int) -> float:
        work = sum(count * self._expected[group] for group, count in self._left.items())
        return work / max(1, min(width, self._left.total()))
