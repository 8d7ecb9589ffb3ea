"""The data of a mill: looms, their tasks, and the crews that set them up."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.notebooks import ShownInNotebooks
from ..core.records import natural_number, whole_number

MAX_TASKS = 100_000
MAX_TASKS_A_LOOM = 2_000
MAX_PROFESSIONS = 20
MAX_HORIZON = 10**12
MAX_COST = 2**56


@dataclass(frozen=True)
class Task:
    id: str | int
    processing_time: int
    due: int = 0
    priority: int = 1
    after_major: bool = False


@dataclass(frozen=True, eq=False)
class Loom:
    id: str | int
    tasks: Sequence[Task]
    minor_setups: Any = None
    """`[i][j][p]` is how long profession `p` works between tasks `i` and `j`. An array, once in a mill."""
    available: int = 0
    major_setup: int = 0

    @property
    def sides(self) -> tuple[list[int], list[int]]:
        """The indices of the tasks before the major setup, and of those after it."""
        after = [index for index, task in enumerate(self.tasks) if task.after_major]
        return [index for index, task in enumerate(self.tasks) if not task.after_major], after

    @property
    def longest_run(self) -> int:
        """The most time that its tasks and setups can take if it never waits for a crew."""
        setups = self.minor_setups.sum(axis=2).max(axis=0, initial=0).tolist()
        return sum(task.processing_time for task in self.tasks) + sum(setups) + self.major_setup


class Mill(ShownInNotebooks):
    """Looms and crews, validated. Treat it as read-only. A task's id need be unique only on its loom."""

    problem = "looms"
    cost_scale = 1

    def __init__(
        self, looms: Iterable[Loom], crews: Iterable[int], major_crew: int = 1, *, name: str = ""
    ) -> None:
        self.name = name
        self.crews = tuple(_number(size, f"crews[{p}]") for p, size in enumerate(crews))
        self.major_crew = _number(major_crew, "major_crew")
        if len(self.crews) > MAX_PROFESSIONS:
            raise InputError(f"crews: the limit is {MAX_PROFESSIONS} professions, found {len(self.crews)}")
        self.looms = tuple(self._validated(loom) for loom in looms)
        if len(self.looms) > MAX_TASKS:
            raise InputError(f"looms: the limit is {MAX_TASKS:,} looms, found {len(self.looms):,}")
        _require_unique("looms", (loom.id for loom in self.looms))
        self.size = sum(len(loom.tasks) for loom in self.looms)
        if not 1 <= self.size <= MAX_TASKS:
            raise InputError(f"looms: there must be between 1 and {MAX_TASKS:,} tasks, found {self.size:,}")
        work = sum(loom.longest_run for loom in self.looms)
        self.horizon = max(loom.available for loom in self.looms) + work
        """A time by which any schedule without needless waiting is complete."""
        self._refuse_overflow()

    def __repr__(self) -> str:
        return f"<Mill {self.name!r}: {len(self.looms)} looms, {self.size} tasks>"

    def _validated(self, loom: Loom) -> Loom:
        place = f"loom {loom.id}"
        if len(loom.tasks) > MAX_TASKS_A_LOOM:
            raise InputError(f"{place}: the limit is {MAX_TASKS_A_LOOM:,} tasks, found {len(loom.tasks):,}")
        tasks = tuple(_task(task, f"{place}, task {task.id}") for task in loom.tasks)
        _require_unique(f"{place}: tasks", (task.id for task in tasks))
        major = _number(loom.major_setup, f"{place}: major_setup")
        waiting = next((task for task in tasks if task.after_major), None)
        if waiting and not major:
            raise InputError(
                f"{place}, task {waiting.id}: after_major is set, but the loom has no major setup. "
                "Give the loom a major_setup above 0, or drop after_major"
            )
        if major and not self.major_crew:
            whose = f"{place}, task {waiting.id}" if waiting else place
            raise InputError(f"{whose}: the major setup takes {major}, but major_crew has size 0")
        table = _setup_table(loom, len(self.crews))
        for p, size in enumerate(self.crews):
            if not size and table[:, :, p].any():
                i, j = np.argwhere(table[:, :, p])[0]
                raise InputError(
                    f"{place}, task {tasks[j].id}: its setup after task {tasks[i].id} needs crew {p + 1} "
                    f"for {table[i, j, p]}, but that crew has size 0"
                )
        return Loom(loom.id, tasks, table, _number(loom.available, f"{place}: available"), major)

    def _refuse_overflow(self) -> None:
        tasks = [task for loom in self.looms for task in loom.tasks]
        span = max(self.horizon, *(abs(task.due) for task in tasks))
        if span > MAX_HORIZON:
            raise InputError(
                f"the times reach {span:,}, past the limit of {MAX_HORIZON:,} that keeps sums from "
                "overflowing 64 bits. Use a larger unit of time"
            )
        if (worst := 2 * max(span, 1) * sum(task.priority for task in tasks)) > MAX_COST:
            raise InputError(
                f"a schedule could cost {worst:.1e}, which could overflow 64 bits. "
                "Use smaller priorities, or a larger unit of time"
            )


def _number(value: Any, place: str, convert: Callable[[Any], int] = natural_number) -> int:
    try:
        return convert(value)
    except ValueError as failure:
        raise InputError(f"{place}: {failure}") from None


def _task(task: Task, place: str) -> Task:
    return replace(
        task,
        processing_time=_number(task.processing_time, f"{place}: processing_time"),
        due=_number(task.due, f"{place}: due", whole_number),
        priority=_number(task.priority, f"{place}: priority"),
    )


def _require_unique(place: str, ids: Iterable[str | int]) -> None:
    seen: dict[str, int] = {}
    for index, name in enumerate(ids):
        if (first := seen.setdefault(str(name), index)) != index:
            raise InputError(f"{place}[{index}].id: duplicate id {name!r}, already used at [{first}]")


def _setup_table(loom: Loom, professions: int) -> np.ndarray:
    tasks, given = loom.tasks, loom.minor_setups
    table = np.zeros((len(tasks), len(tasks), professions), np.int64)
    if given is None:
        return table
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, list | tuple) and len(given) < len(tasks):
        culprit = f", task {tasks[len(given)].id}"
    else:
        culprit = f", after its last task {tasks[-1].id}" if tasks else ""
    _require_length(given, len(tasks), f"loom {loom.id}{culprit}: minor_setups", "rows, one for each task")
    for i, row in enumerate(given):
        place = f"loom {loom.id}, task {tasks[i].id}"
        _require_length(row, len(tasks), f"{place}: minor_setups[{i}]", "entries, one for each task")
        for j, steps in enumerate(row):
            plain = type(steps) is list and len(steps) == professions
            if not (plain and all(type(time) is int and 0 <= time <= MAX_HORIZON for time in steps)):
                entry = f"{place} to task {tasks[j].id}: minor_setups[{i}][{j}]"
                _require_length(steps, professions, entry, "times, one for each crew")
                for p, time in enumerate(steps):
                    _number(time, f"{entry}[{p}]")
        table[i] = row
        table[i, i] = 0
    return table


def _require_length(values: Any, length: int, place: str, what: str) -> None:
    found = len(values) if isinstance(values, list | tuple | np.ndarray) else "no list"
    if found != length:
        raise InputError(f"{place}: expected {length} {what}, found {found}")
