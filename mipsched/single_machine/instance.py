"""The data of a single-machine problem."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.notebooks import ShownInNotebooks
from ..core.records import natural_number, whole_number
from .amounts import amount, common_scale, scaled
from .setup_tables import START, SetupTable

MAX_JOBS = 10_000
MAX_HORIZON = 10**12
MAX_COST = 2**61
_WEIGHTS = ("earliness_weight", "tardiness_weight")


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
    """Either weight may be given with up to six decimals. An instance holds them scaled to whole numbers."""

    def __post_init__(self) -> None:
        if self.due_from is None:
            object.__setattr__(self, "due_from", self.due)
        self._validate("processing_time", natural_number)
        for name in _WEIGHTS:
            self._validate(name, amount)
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
    """An instance as 64-bit arrays. The matrices have the row `START`."""

    length: np.ndarray
    release: np.ndarray
    due_from: np.ndarray
    due: np.ndarray
    early_weight: np.ndarray
    late_weight: np.ndarray
    setup_time: np.ndarray
    setup_cost: np.ndarray


class SingleMachine(ShownInNotebooks):
    """Jobs, known by their positions from 0, and the setups between them. Treat it as read-only.

    `setup_time[i, j]` and `setup_cost[i, j]` are paid when job `j` directly follows `i`, which may
    be `START`. Weights and costs are whole: the user's, times `cost_scale`.

    With `families`, each job's index from 0, the matrices and initial setups are given by family, the
    diagonal included. They stay that small in `time_table` and `cost_table`.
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
        families: Any = None,
    ) -> None:
        self.jobs = tuple(jobs)
        weights = (getattr(job, weight) for job in self.jobs for weight in _WEIGHTS)
        scale = common_scale(weights, setup_costs=setup_costs, initial_setup_costs=initial_setup_costs)
        if scale > 1:
            self.jobs = tuple(
                replace(job, **{w: scaled(getattr(job, w), scale) for w in _WEIGHTS}) for job in self.jobs
            )
            setup_costs, initial_setup_costs = scaled(setup_costs, scale), scaled(initial_setup_costs, scale)
        self.name = name
        self.cost_scale = cost_scale * scale
        self.size = len(self.jobs)
        if not 1 <= self.size <= MAX_JOBS:
            raise InputError(f"jobs: there must be between 1 and {MAX_JOBS:,}, found {self.size:,}")
        self.position: dict[str, int] = {}
        """Each job's index, by its id as text."""
        for index, job in enumerate(self.jobs):
            if (first := self.position.setdefault(str(job.id), index)) != index:
                raise InputError(f"jobs[{index}].id: duplicate id {job.id!r}, already used by jobs[{first}]")
        given = (setup_times, initial_setup_times), (setup_costs, initial_setup_costs)
        self.time_table, self.cost_table = _setup_tables(self.size, families, *given)
        self._refuse_overflow()

    def __repr__(self) -> str:
        return f"<SingleMachine {self.name!r}: {self.size} jobs>"

    @cached_property
    def setup_time(self) -> np.ndarray:
        return self.time_table.by_job()

    @cached_property
    def setup_cost(self) -> np.ndarray:
        return self.cost_table.by_job()

    @cached_property
    def horizon(self) -> int:
        """A time by which every order has a best timing that is complete."""
        # Only earliness makes waiting worthwhile, so a job that it costs nothing never causes any.
        waits = (max(job.release, job.due_from if job.earliness_weight else 0) for job in self.jobs)
        work = sum(job.processing_time for job in self.jobs) + sum(self.time_table.most_before().tolist())
        return max(waits) + work

    @cached_property
    def arrays(self) -> Arrays:
        names = ("processing_time", "release", "due_from", "due", "earliness_weight", "tardiness_weight")
        columns = [np.array([getattr(job, name) for job in self.jobs], np.int64) for name in names]
        return Arrays._make([*columns, self.setup_time, self.setup_cost])

    @cached_property
    def dense_arrays(self) -> Arrays:
        """`arrays` for kernels that index the matrices by job, whatever memory that takes."""
        times, costs = np.asarray(self.setup_time), np.asarray(self.setup_cost)
        return self.arrays._replace(setup_time=times, setup_cost=costs)

    def _refuse_overflow(self) -> None:
        span = max(self.horizon, *(abs(date) for job in self.jobs for date in (job.due, job.due_from)))
        if span > MAX_HORIZON:
            raise InputError(
                f"the times reach {span:,}, past the limit of {MAX_HORIZON:,} that keeps sums from "
                "overflowing 64 bits. Use a larger unit of time"
            )
        weight = sum(max(job.earliness_weight, job.tardiness_weight) for job in self.jobs)
        worst = 2 * max(span, 1) * weight + sum(self.cost_table.most_before().tolist())
        if worst > MAX_COST:
            raise InputError(
                f"a schedule could cost {worst:.1e}, which could overflow 64 bits. "
                "Use smaller weights and setup costs, or a larger unit of time"
            )


def _setup_tables(n: int, families: Any, times: tuple[Any, Any], costs: tuple[Any, Any]) -> list[SetupTable]:
    """Take the matrix and the initial setups of each amount."""
    given = [each for each in (*times, *costs) if each is not None]
    if families is not None:
        family, noun = np.array(_row(n, families, "families")), "family"
    else:
        family, noun = np.arange(n) if given else np.zeros(n, np.int64), "job"
    sized = [len(each) for each in given if isinstance(each, list | tuple | np.ndarray)]
    count = max(int(family.max()) + 1, *(sized[:1] if families is not None else ()), 1)
    used, family = np.unique(family if given else 0 * family, return_inverse=True)
    tables = []
    for name, (between, initial) in (("setup_times", times), ("setup_costs", costs)):
        matrix = _matrix(count if given else 1, between, initial, name, noun)
        if len(used) < matrix.shape[1]:
            matrix = np.ascontiguousarray(matrix[np.ix_(np.append(used, START), used)])
        tables.append(table := SetupTable(np.append(family, START), matrix))
        matrix[table.lone, table.lone] = 0
    return tables


def _matrix(n: int, between: Any, initial: Any, name: str, noun: str) -> np.ndarray:
    if between is not None and (not isinstance(between, list | tuple | np.ndarray) or len(between) != n):
        owners = "jobs" if noun == "job" else "families"
        raise InputError(
            f"{name}: expected a {n} x {n} matrix for {n} {owners}, found {_extent(between, 'rows')}"
        )
    matrix = np.zeros((n + 1, n), np.int64)
    for i, row in enumerate(() if between is None else between):
        matrix[i] = _row(n, row, f"{name}[{i}]", noun)
    if initial is not None:
        matrix[START] = _row(n, initial, f"initial_{name}", noun)
    return matrix


def _row(n: int, values: Any, place: str, noun: str = "job") -> Any:
    if not isinstance(values, list | tuple | np.ndarray) or len(values) != n:
        raise InputError(
            f"{place}: expected {n} values, one for each {noun}, found {_extent(values, 'values')}"
        )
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
