"""The data of a single-machine problem."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.records import natural_number, whole_number

START = -1
"""The index of the machine's start, a dummy job that ends at time 0. It is each matrix's last row."""

MAX_JOBS = 10_000
MAX_HORIZON = 10**12
MAX_COST = 2**61


@dataclass(frozen=True)
class Job:
    id: str | int
    processing_time: int
    release: int = 0
    due: int = 0
    due_from: int = field(default=None)  # type: ignore[assignment]
    """Where the due window opens; by default at `due`."""
    earliness_weight: int = 0
    tardiness_weight: int = 1

    def __post_init__(self) -> None:
        if self.due_from is None:
            object.__setattr__(self, "due_from", self.due)
        for name in ("processing_time", "earliness_weight", "tardiness_weight"):
            self._validate(name, natural_number)
        for name in ("release", "due", "due_from"):
            self._validate(name, whole_number)
        # The machine is not free before time 0, so an earlier release means 0.
        object.__setattr__(self, "release", max(self.release, 0))
        if self.due_from > self.due:
            raise InputError(f"job {self.id}: due_from {self.due_from} is after due {self.due}")

    def _validate(self, name: str, convert: Callable[[Any], int]) -> None:
        try:
            object.__setattr__(self, name, convert(getattr(self, name)))
        except ValueError as failure:
            raise InputError(f"job {self.id}: {name}: {failure}") from None

    def penalty(self, end: int) -> int:
        """The cost of earliness or tardiness if the job ends at `end`."""
        early, late = max(0, self.due_from - end), max(0, end - self.due)
        return self.earliness_weight * early + self.tardiness_weight * late


class Arrays(NamedTuple):
    """An instance as 64-bit arrays, for kernels. The matrices have the row `START`."""

    length: np.ndarray
    release: np.ndarray
    due_from: np.ndarray
    due: np.ndarray
    early_weight: np.ndarray
    late_weight: np.ndarray
    setup_time: np.ndarray
    setup_cost: np.ndarray


class SingleMachine:
    """Jobs, known by their positions from 0, and the setups between them. Treat it as read-only.

    `setup_time[i, j]` and `setup_cost[i, j]` are paid when job `j` directly follows `i`, which may
    be `START`. Weights and costs are whole: the user's, times `cost_scale`.
    """

    problem = "single-machine"

    def __init__(
        self,
        jobs: Iterable[Job],
        setup_times: Any = None,
        setup_costs: Any = None,
        initial_setup_times: Any = None,
        initial_setup_costs: Any = None,
        *,
        name: str = "",
        cost_scale: int = 1,
    ) -> None:
        self.jobs = tuple(jobs)
        self.name = name
        self.cost_scale = cost_scale
        self.size = len(self.jobs)
        if not 1 <= self.size <= MAX_JOBS:
            raise InputError(f"jobs: there must be between 1 and {MAX_JOBS:,}, found {self.size:,}")
        self.position: dict[str, int] = {}
        """Each job's index, by its id as text."""
        for index, job in enumerate(self.jobs):
            if (first := self.position.setdefault(str(job.id), index)) != index:
                raise InputError(f"jobs[{index}].id: duplicate id {job.id!r}, already used by jobs[{first}]")
        self.setup_time = _setups(self.size, setup_times, initial_setup_times, "setup_times")
        self.setup_cost = _setups(self.size, setup_costs, initial_setup_costs, "setup_costs")
        self._refuse_overflow()

    def __repr__(self) -> str:
        return f"<SingleMachine {self.name!r}: {self.size} jobs>"

    @cached_property
    def horizon(self) -> int:
        """A time by which every order has a best timing that is complete."""
        # Only earliness makes waiting worthwhile, so a job that it costs nothing never causes any.
        waits = (max(job.release, job.due_from if job.earliness_weight else 0) for job in self.jobs)
        work = sum(job.processing_time for job in self.jobs) + sum(self.setup_time.max(axis=0).tolist())
        return max(waits) + work

    @cached_property
    def arrays(self) -> Arrays:
        names = ("processing_time", "release", "due_from", "due", "earliness_weight", "tardiness_weight")
        columns = [np.array([getattr(job, name) for job in self.jobs], np.int64) for name in names]
        return Arrays._make([*columns, self.setup_time, self.setup_cost])

    def _refuse_overflow(self) -> None:
        span = max(self.horizon, *(abs(date) for job in self.jobs for date in (job.due, job.due_from)))
        if span > MAX_HORIZON:
            raise InputError(
                f"the times reach {span:,}, past the limit of {MAX_HORIZON:,} that keeps sums from "
                "overflowing 64 bits. Use a larger unit of time"
            )
        weight = sum(max(job.earliness_weight, job.tardiness_weight) for job in self.jobs)
        worst = 2 * max(span, 1) * weight + sum(self.setup_cost.max(axis=0).tolist())
        if worst > MAX_COST:
            raise InputError(
                f"a schedule could cost {worst:.1e}, which could overflow 64 bits. "
                "Use smaller weights and setup costs, or a larger unit of time"
            )


def _setups(n: int, between: Any, initial: Any, name: str) -> np.ndarray:
    matrix = np.zeros((n + 1, n), np.int64)
    if between is not None:
        if not isinstance(between, list | tuple | np.ndarray) or len(between) != n:
            raise InputError(
                f"{name}: expected a {n} x {n} matrix for {n} jobs, found {_extent(between, 'rows')}"
            )
        for i, row in enumerate(between):
            matrix[i] = _row(n, row, f"{name}[{i}]")
        np.fill_diagonal(matrix, 0)
    if initial is not None:
        matrix[START] = _row(n, initial, f"initial_{name}")
    return matrix


def _row(n: int, values: Any, place: str) -> Any:
    if not isinstance(values, list | tuple | np.ndarray) or len(values) != n:
        raise InputError(f"{place}: expected {n} values, one for each job, found {_extent(values, 'values')}")
    whole = values.dtype.kind == "i" if isinstance(values, np.ndarray) else set(map(type, values)) == {int}
    if whole:
        array = np.asarray(values)
        if array.ndim == 1 and array.dtype.kind == "i" and array.min() >= 0:
            return array
    checked = []
    for j, value in enumerate(values):
        try:
            checked.append(natural_number(value))
        except ValueError as failure:
            raise InputError(f"{place}[{j}]: {failure}") from None
    return checked


def _extent(values: Any, unit: str) -> str:
    return f"{len(values)} {unit}" if isinstance(values, list | tuple | np.ndarray) else "no list"
