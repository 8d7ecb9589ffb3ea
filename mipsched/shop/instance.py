"""A shop: jobs of operations, machines with setups by family, and precedences with lags."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..core.errors import InputError, unknown_name
from ..core.notebooks import ShownInNotebooks
from .paths import PositiveCycle, earliest_times

EDGE = -1
"""Stands for a machine's state before its first operation and after its last."""

OBJECTIVES = ("makespan", "setups", "makespan,setups", "setups,makespan")
SETUP_PARTS: dict[str, Any] = {
    "setup_times": np.s_[:EDGE, :EDGE],
    "initial_setup_times": np.s_[EDGE, :EDGE],
    "teardown_times": np.s_[:EDGE, EDGE],
}
"""Where each field of a `Machine` lies in its table of `Shop.setups`."""
MAX_OPERATIONS = 100_000
MAX_FAMILIES = 5_000
_LONGEST_HORIZON = 2**44
_NAMED_IN_A_CYCLE = 12

Id = str | int


@dataclass(frozen=True)
class Operation:
    """`durations` has one entry for each machine that can do it. Machines and families are indices."""

    id: Id
    durations: Mapping[int, int]
    family: int = 0
    min_lag: int = 0
    """The least time since the end of the job's previous operation."""
    max_lag: int | None = None


@dataclass(frozen=True)
class Job:
    id: Id
    operations: Sequence[Operation]
    release: int = 0
    deadline: int | None = None
    open: bool = False
    """Whether the operations may run in any order. They still run one at a time."""


@dataclass(frozen=True, eq=False)
class Machine:
    """Times by family; None means all zero. A row of `setup_times` is the family before."""

    id: Id
    setup_times: Any = None
    initial_setup_times: Any = None
    teardown_times: Any = None


class Precedence(NamedTuple):
    """Bounds the time from the end of one operation to the start of another, both as indices."""

    before: int
    after: int
    min_lag: int = 0
    max_lag: int | None = None


@dataclass(frozen=True, eq=False)
class Shop(ShownInNotebooks):
    """Operations are indexed job by job, from 0."""

    problem: ClassVar[str] = "shop"
    cost_scale: ClassVar[int] = 1

    jobs: Sequence[Job] = field(repr=False)
    machines: Sequence[Machine] = field(repr=False)
    families: Sequence[Id] = field(default=(1,), repr=False)
    precedences: Sequence[Precedence] = field(default=(), repr=False)
    """Those beside the order within each job."""
    no_wait: bool = False
    objective: str = "makespan"
    name: str = ""

    def __post_init__(self) -> None:
        self._check_parts()
        self._check_lags()
        if max(self.horizon, *(int(table.max()) for table in self._tables)) > _LONGEST_HORIZON:
            raise InputError("the times add up to more than 2**44, which could overflow. Use a coarser unit")

    @property
    def size(self) -> int:
        return len(self.jobs)

    @property
    def criteria(self) -> list[str]:
        return self.objective.split(",")

    @cached_property
    def operations(self) -> list[Operation]:
        return [operation for job in self.jobs for operation in job.operations]

    @cached_property
    def job_of(self) -> list[int]:
        return [index for index, job in enumerate(self.jobs) for _ in job.operations]

    @cached_property
    def members(self) -> list[range]:
        """The operations of each job."""
        ends = np.cumsum([0, *(len(job.operations) for job in self.jobs)]).tolist()
        return [range(first, last) for first, last in pairwise(ends)]

    @cached_property
    def candidates(self) -> list[list[int]]:
        """The operations that each machine can do."""
        found: list[list[int]] = [[] for _ in self.machines]
        for index, operation in enumerate(self.operations):
            for machine in operation.durations:
                found[machine].append(index)
        return found

    @cached_property
    def shortest(self) -> list[int]:
        return [min(operation.durations.values()) for operation in self.operations]

    @cached_property
    def links(self) -> list[Precedence]:
        """Every precedence: the order within jobs, with no waiting applied, and the rest."""
        within = []
        for job, members in zip(self.jobs, self.members, strict=True):
            for index in () if job.open else members[1:]:
                operation = self.operations[index]
                max_lag = 0 if self.no_wait else operation.max_lag
                within.append(Precedence(index - 1, index, operation.min_lag, max_lag))
        return [*within, *self.precedences]

    @cached_property
    def topological(self) -> list[int]:
        sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(self.operations)), ()))
        for link in self.links:
            sorter.add(link.after, link.before)
        try:
            return list(sorter.static_order())
        except CycleError as failure:
            raise InputError(f"the precedences form a cycle: {self._chain(failure.args[1][:-1])}") from None

    @cached_property
    def family(self) -> np.ndarray:
        """Each operation's family, and then `EDGE`, so that `family[EDGE]` is `EDGE`."""
        return np.array([*(operation.family for operation in self.operations), EDGE])

    @cached_property
    def setups(self) -> list[np.ndarray]:
        """For each machine, times from family to family. Row `EDGE` is initial, column `EDGE` teardown."""
        count, made = len(self.families), {}
        keys = [tuple(id(getattr(machine, part)) for part in SETUP_PARTS) for machine in self.machines]
        for key, machine in zip(keys, self.machines, strict=True):
            if key not in made:
                made[key] = table = np.zeros((count + 1, count + 1), np.int64)
                for part, place in SETUP_PARTS.items():
                    if (times := getattr(machine, part)) is not None:
                        table[place] = _times(times, table[place].shape, f"machine {machine.id}: {part}")
        return [made[key] for key in keys]

    @cached_property
    def _tables(self) -> list[np.ndarray]:
        return list({id(table): table for table in self.setups}.values())

    def setup(self, machine: int, before: int, after: int) -> int:
        """Return the time between two operations that follow one another directly. Either may be `EDGE`."""
        return int(self.setups[machine][self.family[before], self.family[after]])

    @cached_property
    def horizon(self) -> int:
        """No schedule that starts everything as early as its order allows ends later."""
        longest = np.max([table.max(axis=0) for table in self._tables], axis=0).tolist()
        work = sum(max(each.durations.values()) + longest[each.family] for each in self.operations)
        waits = max(job.release for job in self.jobs) + sum(link.min_lag for link in self.links)
        return work + waits + longest[EDGE]

    @cached_property
    def position(self) -> dict[tuple[str, str], int]:
        """The index of each operation, by the ids of its job and itself as text."""
        pairs = ((str(job.id), str(operation.id)) for job in self.jobs for operation in job.operations)
        return {pair: index for index, pair in enumerate(pairs)}

    @cached_property
    def machine_position(self) -> dict[str, int]:
        return {str(machine.id): index for index, machine in enumerate(self.machines)}

    def label(self, operation: int) -> str:
        return f"job {self.jobs[self.job_of[operation]].id} operation {self.operations[operation].id}"

    def _chain(self, cycle: list[int]) -> str:
        names = [self.label(operation) for operation in cycle[:_NAMED_IN_A_CYCLE]]
        more = [f"{len(cycle) - len(names)} more"] if len(cycle) > len(names) else []
        return " -> ".join([*names, *more, names[0]])

    def _check_parts(self) -> None:
        if self.objective not in OBJECTIVES:
            raise InputError(unknown_name("objective", self.objective, map(str, OBJECTIVES)))
        if not self.jobs:
            raise InputError("a shop needs at least one job")
        for what, count, limit in (
            ("operations", len(self.operations), MAX_OPERATIONS),
            ("families", len(self.families), MAX_FAMILIES),
        ):
            if count > limit:
                raise InputError(f"the shop has {count:,} {what}; the limit is {limit:,}")
        _distinct((job.id for job in self.jobs), "job")
        _distinct((machine.id for machine in self.machines), "machine")
        _distinct(self.families, "family")
        for job in self.jobs:
            _check_job(job, self.no_wait)
        for index, operation in enumerate(self.operations):
            if not operation.durations:
                raise InputError(f"{self.label(index)} has no machine")
            if not all(0 <= machine < len(self.machines) for machine in operation.durations):
                raise InputError(f"{self.label(index)} names a machine that the shop does not have")
            if not 0 <= operation.family < len(self.families):
                raise InputError(f"{self.label(index)} names a family that the shop does not have")
            if not all(isinstance(time, int) and time >= 0 for time in operation.durations.values()):
                raise InputError(f"{self.label(index)}: a duration must be a whole number, 0 or more")

    def _check_lags(self) -> None:
        count = len(self.operations)
        for before, after, least, most in self.links:
            if not (0 <= before < count and 0 <= after < count) or least < 0:
                raise InputError(
                    f"the precedence {before} -> {after} has a negative lag or no such operation"
                )
            if most is not None and most < least:
                limit = "no waiting is allowed" if self.no_wait and most == 0 else f"at most {most}"
                raise InputError(
                    f"the lags from {self.label(before)} to {self.label(after)} contradict each other: "
                    f"at least {least}, but {limit}"
                )
        order = [node for operation in self.topological for node in (2 * operation, 2 * operation + 1)]
        if all(link.max_lag is None for link in self.links):
            return
        # Node 2o is the start of operation o, and 2o + 1 its end.
        arcs = [(2 * a + 1, 2 * b, least) for a, b, least, _ in self.links]
        arcs += [(2 * b, 2 * a + 1, -most) for a, b, _, most in self.links if most is not None]
        for o, operation in enumerate(self.operations):
            arcs += [
                (2 * o, 2 * o + 1, self.shortest[o]),
                (2 * o + 1, 2 * o, -max(operation.durations.values())),
            ]
        try:
            earliest_times([0] * (2 * count), arcs, order)
        except PositiveCycle as cycle:
            involved = list(dict.fromkeys(node // 2 for node in cycle.nodes))
            raise InputError(f"the lags contradict each other along {self._chain(involved)}") from None


def _check_job(job: Job, no_wait: bool) -> None:
    if not job.operations:
        raise InputError(f"job {job.id} has no operations")
    if job.release < 0:
        raise InputError(f"job {job.id}: the release {job.release} is negative")
    _distinct((operation.id for operation in job.operations), f"job {job.id}: operation")
    if job.open and no_wait and len(job.operations) > 1:
        raise InputError(f"no waiting needs a fixed order of operations, but job {job.id} is open")
    for operation in job.operations if job.open else job.operations[:1]:
        if operation.min_lag or operation.max_lag is not None:
            raise InputError(
                f"job {job.id} operation {operation.id} has a lag, but no fixed operation before it. "
                "Give the lag in a precedence"
            )


def _distinct(ids: Iterable[Id], what: str) -> None:
    for name, count in Counter(map(str, ids)).items():
        if count > 1:
            raise InputError(f"{what} {name} is given {count} times")


def _times(values: Any, shape: tuple[int, ...], place: str) -> np.ndarray:
    try:
        times = np.asarray(values)
    except ValueError:
        raise InputError(f"{place}: the rows differ in length") from None
    if times.shape != shape:
        wanted, found = (" x ".join(map(str, each)) for each in (shape, times.shape))
        raise InputError(f"{place}: expected {wanted} entries, one for each family, found {found}")
    if times.dtype.kind not in "iu" or (times < 0).any():
        raise InputError(f"{place}: every time must be a whole number, 0 or more")
    return times
