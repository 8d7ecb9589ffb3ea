"""One run: what it needs, and doing it. All of it can be sent to another machine."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ...bounding import bound_within
from ...core.budget import Budget
from ...core.problem import Instance
from ...core.result import Result
from ...files.results import read_result
from ...solving import WARM_START_SECONDS, solve_within, start_method
from ...variants import vary
from .cases import Case, unpacked
from .sources import Snapshot, with_files_at

Outcome = Literal["finished", "refused", "crashed", "overran", "out of memory", "killed", "interrupted"]

REPEATED: tuple[Outcome, ...] = ("killed", "interrupted")
"""These say nothing about the method, so the same command repeats them."""


@dataclass(frozen=True)
class Contender:
    """A method or bound with all its settings: one line of a report's tables."""

    label: str
    kind: Literal["method", "bound"]
    name: str
    options: dict[str, Any]
    time_limit: float
    threads: int
    warm_start: str | None = None
    warm_start_time: float | None = None
    file: Snapshot | None = None
    start_file: Snapshot | None = None
    option_files: dict[str, Snapshot] = field(default_factory=dict)
    """The files that the options name, by their spelling there."""
    identity: str = ""
    """Equal for contenders that differ in their label or warm start alone."""
    modules: tuple[str, ...] = ()
    """What to import before the clock starts."""


@dataclass(frozen=True)
class Task:
    key: str
    case: Case = field(repr=False)
    contender: Contender
    seed: int


def hard_limit(time_limit: float) -> float:
    """Return the seconds after which a run's process is ended."""
    return 1.1 * time_limit + 5


def perform(task: Task, budget: Budget, scratch: Path) -> Result:
    """Do the run, with its files restored under `scratch` if need be."""
    contender, instance = task.contender, unpacked(task.case.packed)
    if task.case.variant:
        instance = vary(instance, task.case.variant.restored(scratch / "variant"))
    name, start = contender.name, contender.warm_start
    if contender.file:
        prefix = name[: name.index(":") + 1] if contender.kind == "bound" else ""
        name = prefix + contender.file.restored(scratch / "method")
    if contender.start_file:
        start = contender.start_file.restored(scratch / "start")
    paths = {
        spelled: file.restored(scratch / f"option-{number}")
        for number, (spelled, file) in enumerate(contender.option_files.items())
    }
    options = with_files_at(contender.options, paths)
    common: dict[str, Any] = {"seed": task.seed, "threads": contender.threads, "options": options}
    if contender.kind == "bound":
        best = _start_of_bound(task, instance, start, budget) if start else None
        return bound_within(budget, instance, name, best=best, **common)
    return solve_within(
        budget, instance, name, warm_start=start, warm_start_time=contender.warm_start_time, **common
    )


def _start_of_bound(task: Task, instance: Instance, start: str, budget: Budget) -> Result:
    if start_method(instance, start) is None:
        return read_result(start)
    seconds = task.contender.warm_start_time or min(WARM_START_SECONDS, budget.seconds / 4)
    return solve_within(budget.part(seconds), instance, start, seed=task.seed, threads=task.contender.threads)
