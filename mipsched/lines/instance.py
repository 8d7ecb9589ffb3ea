"""The data of a plant: lines, the orders to run on them, and setups between families."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import InputError, unknown_name
from ..core.notebooks import ShownInNotebooks
from ..core.records import natural_number
from ..single_machine.amounts import common_scale, scaled
from .calendars import FOREVER, WorkingTime
from .horizon import coupled_horizon, staffing_of
from .links import in_link_order, resolved_links
from .records import Crew, Line, Order, Tool
from .rules import CLASSIC_RULES, Rule

FORBIDDEN = -1
"""The setup time of a changeover that may not happen."""

START = -1
"""In place of the job before a line's first."""

MAX_JOBS = 10_000
MAX_LINES = 500
MAX_HORIZON = 10**12
MAX_SHIFTS = 10_000_000
"""Over all lines. So many take ten seconds to list, and a gigabyte."""
MAX_COST = 2**61


class Dates(NamedTuple):
    """Each job's due window on the clock, and its weights."""

    due_from: np.ndarray
    due: np.ndarray
    early_weight: np.ndarray
    late_weight: np.ndarray


class Plant(ShownInNotebooks):
    """Lines and jobs, both known by their positions from 0. Treat it as read-only.

    Matrices have a row for the family before and a column for the family after; a time of None or
    `FORBIDDEN` forbids the changeover. Weights and costs may be fractional. They are kept whole: the user's,
    times `cost_scale`.
    """

    problem = "lines"

    def __init__(
        self,
        lines: Iterable[Line],
        jobs: Iterable[Order],
        families: Sequence[str] | None = None,
        setup_times: Any = None,
        setup_costs: Any = None,
        *,
        name: str = "",
        cost_scale: int = 1,
        crews: Iterable[Crew] = (),
        tools: Iterable[Tool] = (),
    ) -> None:
        self.lines, self.jobs, self.crews, self.tools = tuple(lines), tuple(jobs), tuple(crews), tuple(tools)
        if (scale := _common_scale(self.lines, self.jobs, setup_costs)) > 1:
            self.lines = tuple(_scaled_line(line, scale) for line in self.lines)
            self.jobs, setup_costs = (
                tuple(_scaled_job(job, scale) for job in self.jobs),
                scaled(setup_costs, scale),
            )
        self.name, self.cost_scale, self.size = name, cost_scale * scale, len(self.jobs)
        self.line_position = _positions("lines", [line.id for line in self.lines], MAX_LINES)
        self.position = _positions("jobs", [job.id for job in self.jobs], MAX_JOBS)
        """Each job's index, by its id as text."""
        own = [matrix for line in self.lines for matrix in (line.setup_times, line.setup_costs)]
        has_matrix = any(matrix is not None for matrix in (setup_times, setup_costs, *own))
        if families is None and has_matrix:
            raise InputError(
                "families: a matrix of setups needs the list of families, in the order of its rows"
            )
        named = [each.family for each in (*self.jobs, *self.lines) if each.family is not None]  # type: ignore[attr-defined]
        self.families = tuple(dict.fromkeys(named) if families is None else families)
        self.has_matrix = has_matrix
        self.family, self.first_family = self._family_indices(has_matrix)
        """The matrices' index for each job, and the row that each line starts from."""
        count = len(self.families) if has_matrix else 0
        self.setup_time = self._matrices(count, "setup_times", setup_times)
        """A matrix for each line, with a last row of zeros for a start from no family."""
        self.setup_cost = self._matrices(count, "setup_costs", setup_costs)
        self.length, self.line_cost = self._by_line_and_job()
        """By line and job. A length of 0 means that the job cannot run there."""
        self.links_into = resolved_links(self.jobs, self.position)
        """By job, its links, each with the earlier job's index."""
        self.link_order = in_link_order(self.jobs, self.links_into)
        """The jobs, each after those that it is linked to."""
        self._refuse_unknown_resources()
        self.is_coupled = not self.rules <= CLASSIC_RULES
        """Whether a line's sequence alone no longer settles its times."""
        self.clock_horizon = None
        """Of a coupled plant, on the clock."""
        if self.is_coupled:
            setups = [times.max(axis=0)[self.family] for times in self.setup_time]
            self.clock_horizon = coupled_horizon(
                self.lines, self.jobs, self.crews, self.length, np.array(setups)
            )
            if self.clock_horizon.end > MAX_HORIZON:
                raise _too_long(self.clock_horizon.end)
        self._refuse_too_many_shifts()
        self.working_time = tuple(map(self._working_time, range(len(self.lines))))
        """Each line's, up to a horizon by which every sequence has a best timing that is complete."""
        self._refuse_overflow()
        self._refuse_short_crews()

    def time_text(self, time: int) -> str:
        """Return a time as a note for the user shows it."""
        return str(time)

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {self.size} jobs on {len(self.lines)} lines>"

    def changed(self, jobs: Iterable[Order] | None = None, lines: Iterable[Line] | None = None) -> "Plant":
        """Return the plant with other jobs, or with other lines in place of its own. Their
        costs are scaled."""
        own = zip(lines or self.lines, self.setup_time, self.setup_cost, strict=True)
        with_setups = [
            replace(line, setup_times=times[:-1], setup_costs=costs[:-1]) if self.has_matrix else line
            for line, times, costs in own
        ]
        shared: dict[str, Any] = {
            name: getattr(self, name) for name in ("name", "cost_scale", "crews", "tools")
        }
        return Plant(with_setups, jobs or self.jobs, self.families if self.has_matrix else None, **shared)

    @cached_property
    def rules(self) -> frozenset[Rule]:
        """The optional rules that it uses."""
        stops = any(line.calendar.has_shifts or line.calendar.closed for line in self.lines)
        uses = {
            Rule.CALENDARS: stops,
            Rule.DEADLINES: any(job.deadline is not None for job in self.jobs),
            Rule.FIXED_STARTS: any(job.start is not None for job in self.jobs),
            Rule.FORBIDDEN_CHANGEOVERS: any(map(self._forbids_a_changeover, range(len(self.lines)))),
            Rule.UNBROKEN_JOBS: stops and not self.pausable.all(),
            Rule.LINKS: any(self.links_into),
            Rule.GREATEST_LAGS: any(link.max_lag is not None for job in self.jobs for link in job.after),
            Rule.CREWS: any(job.crew for job in self.jobs) or any(line.setup_crew for line in self.lines),
            Rule.TOOLS: any(job.tools for job in self.jobs),
            Rule.CLEANING: any(line.cleaning for line in self.lines),
            Rule.UNBROKEN_SETUPS: any(
                not line.setups_pause and (line.calendar.has_shifts or line.calendar.closed)
                for line in self.lines
            ),
            Rule.UNLIMITED_LINES: any(line.unlimited for line in self.lines),
        }
        return frozenset(rule for rule, is_used in uses.items() if is_used)

    def _forbids_a_changeover(self, line: int) -> bool:
        used = np.unique(self.family[self.length[line] > 0])
        return bool(
            (self.setup_time[line][np.ix_([*used, self.first_family[line]], used)] == FORBIDDEN).any()
        )

    @cached_property
    def dates(self) -> Dates:
        names = ("due_from", "due", "earliness_weight", "tardiness_weight")
        return Dates._make(np.array([getattr(job, name) for job in self.jobs], np.int64) for name in names)

    @cached_property
    def staffing(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """By crew: time 0 and each change of its size up to the horizon, and its size from each on."""
        return {
            crew.id: staffing_of(crew, self.clock_horizon.end if self.clock_horizon else 0)
            for crew in self.crews
        }

    @cached_property
    def pausable(self) -> np.ndarray:
        return np.array([job.pausable for job in self.jobs], bool)

    @cached_property
    def end_windows(self) -> tuple[np.ndarray, np.ndarray]:
        """By line and job, the first and last end in working time that release, start and deadline allow."""
        fixed = np.array([job.start is not None for job in self.jobs])
        start = np.array([job.start or 0 for job in self.jobs], np.int64)
        release = np.maximum([job.release for job in self.jobs], start)
        deadline = np.array(
            [FOREVER if job.deadline is None else job.deadline for job in self.jobs], np.int64
        )
        first, last = np.zeros((2, *self.length.shape), np.int64)
        for line, time in enumerate(self.working_time):
            first[line] = time.before(release) + self.length[line]
            # One less than `first` if the line does not work at the fixed start.
            pinned = time.before(start + 1) - 1 + self.length[line]
            last[line] = np.minimum(time.before(deadline), np.where(fixed, pinned, FOREVER))
        return first, last

    def allowed_ends(self, line: int, job: int) -> np.ndarray:
        """Return the rows [first, last] of the ends in working time at which a job breaks no rule."""
        length, (first, last) = self.length[line, job], self.end_windows
        spans = np.array([[first[line, job], last[line, job] if length else -1]])
        if not self.pausable[job]:
            worked = self.working_time[line].worked
            spans = np.column_stack(
                [np.maximum(worked[:-1] + length, spans[0, 0]), np.minimum(worked[1:], spans[0, 1])]
            )
        return spans[spans[:, 0] <= spans[:, 1]]

    def end_costs(self, line: int, job: Any, ends: Any) -> Any:
        """What jobs cost on a line, setups apart, when they end at `ends` in its working time."""
        due_from, due, early_weight, late_weight = (column[job] for column in self.dates)
        clock = self.working_time[line].end_at(ends)
        early, late = np.maximum(due_from - clock, 0), np.maximum(clock - due, 0)
        return early_weight * early + late_weight * late + self.line_cost[line, job]

    @cached_property
    def identical_lines(self) -> list[list[int]]:
        """The lines in groups, within which they can trade places in any schedule."""
        groups: dict[object, list[int]] = {}
        for m, line in enumerate(self.lines):
            arrays = self.length[m].tobytes(), self.line_cost[m].tobytes()
            setups = id(self.setup_time[m]), id(self.setup_cost[m]), int(self.first_family[m])
            rules = frozenset(line.setup_crew.items()), line.cleaning, line.setups_pause, line.unlimited
            groups.setdefault((line.available, line.calendar, arrays, setups, rules), []).append(m)
        return list(groups.values())

    def _family_indices(self, has_matrix: bool) -> tuple[np.ndarray, np.ndarray]:
        index = _positions("families", self.families, MAX_JOBS + MAX_LINES) if self.families else {}
        if not has_matrix:
            return np.zeros(self.size, np.int64), np.ones(len(self.lines), np.int64)

        def find(owner: Order | Line, kind: str) -> int:
            if owner.family is None and kind == "job":
                raise InputError(f"job {owner.id}: family: with a matrix of setups, every job needs one")
            if owner.family is not None and owner.family not in index:
                raise InputError(f"{kind} {owner.id}: {unknown_name('family', owner.family, index)}")
            return len(index) if owner.family is None else index[owner.family]

        return (
            np.array([find(job, "job") for job in self.jobs], np.int64),
            np.array([find(line, "line") for line in self.lines], np.int64),
        )

    def _matrices(self, count: int, name: str, shared: Any) -> tuple[np.ndarray, ...]:
        """Lines with equal matrices get the same array."""
        distinct, chosen = [_matrix(count, shared, name, name)], []
        for line in self.lines:
            given = getattr(line, name)
            matrix = distinct[0] if given is None else _matrix(count, given, name, f"line {line.id}: {name}")
            matrix = np.zeros_like(matrix) if line.unlimited else matrix
            same = next(
                (known for known in distinct if known is matrix or np.array_equal(known, matrix)), None
            )
            if same is None:
                distinct.append(same := matrix)
            chosen.append(same)
        return tuple(chosen)

    def _by_line_and_job(self) -> tuple[np.ndarray, np.ndarray]:
        length, cost = np.zeros((2, len(self.lines), self.size), np.int64)
        for j, job in enumerate(self.jobs):
            length[:, j] = job.processing_time or 0
            for name, table in (("durations", length), ("line_costs", cost)):
                for line, value in (getattr(job, name) or {}).items():
                    if line not in self.line_position:
                        cause = unknown_name("line", line, self.line_position)
                        raise InputError(f"job {job.id}: {name}: {cause}")
                    table[self.line_position[line], j] = value
            runs_on = np.flatnonzero(length[:, j])
            if not len(runs_on):
                raise InputError(f"job {job.id}: no line runs it")
            if job.start is not None and len(runs_on) > 1:
                raise InputError(f"job {job.id}: a fixed start needs a single line in its durations")
            self._keep_lines_that_stay_clean(job, length[:, j])
            if not job.pausable:
                self._keep_shifts_that_fit(job, length[:, j])
        return length, cost

    @cached_property
    def _longest_runs(self) -> np.ndarray:
        return np.array([line.cleaning.every if line.cleaning else FOREVER for line in self.lines])

    def _keep_lines_that_stay_clean(self, job: Order, lengths: np.ndarray) -> None:
        m = int(np.argmax(lengths > 0))
        if (lengths > self._longest_runs)[lengths > 0].all():
            raise InputError(
                f"job {job.id} is longer than the time between two cleanings: it takes {lengths[m]} on "
                f"{self.lines[m].id}, which must be cleaned every {self._longest_runs[m]}"
            )
        lengths[lengths > self._longest_runs] = 0

    def _refuse_unknown_resources(self) -> None:
        crews, tools = (
            _positions(name, [each.id for each in listed], MAX_JOBS) if listed else {}
            for name, listed in (("crews", self.crews), ("tools", self.tools))
        )
        for place, crew, _ in self._crew_needs():
            if crew not in crews:
                raise InputError(f"{place}: {unknown_name('crew', crew, crews)}")
        for job in self.jobs:
            for tool in job.tools:
                if tool not in tools:
                    raise InputError(f"job {job.id}: tools: {unknown_name('tool', tool, tools)}")
                if not self.tools[tools[tool]].copies:
                    raise InputError(f"job {job.id}: tools: there is no copy of {tool}")

    def _crew_needs(self) -> list[tuple[str, str, int]]:
        needs = [(f"job {job.id}: crew", *need) for job in self.jobs for need in job.crew.items()]
        return needs + [
            (f"line {e.id}: setup_crew", *need) for e in self.lines for need in e.setup_crew.items()
        ]

    def _refuse_short_crews(self) -> None:
        most = {crew: int(sizes.max()) for crew, (_, sizes) in self.staffing.items()}
        for place, crew, count in self._crew_needs():
            if count > most[crew]:
                raise InputError(
                    f"{place}: it needs {count} of {crew}, but at most {most[crew]} are ever there"
                )

    def _keep_shifts_that_fit(self, job: Order, lengths: np.ndarray) -> None:
        shifts = np.array([line.calendar.longest_shift for line in self.lines])
        if (shifts < lengths)[lengths > 0].all():
            m = int(np.argmin(np.where(lengths > 0, lengths - shifts, np.inf)))
            raise InputError(
                f"job {job.id} may not pause and fits no shift: it takes {lengths[m]} on {self.lines[m].id}, "
                f"which works for at most {shifts[m]:.0f} without a stop"
            )
        lengths[shifts < lengths] = 0

    @cached_property
    def _last_wait(self) -> list[int]:
        """By line, the last date worth waiting for. Past it, a best timing starts each job when it can."""
        if self.clock_horizon:
            return [self.clock_horizon.end] * len(self.lines)
        dates = [
            max(job.release, job.start or 0, job.due_from if job.earliness_weight else 0) for job in self.jobs
        ]
        return np.where(self.length > 0, dates, 0).max(axis=1).tolist()

    def _refuse_too_many_shifts(self) -> None:
        """Count them ahead, since listing so many would take minutes."""
        if (last := max(self._last_wait)) > MAX_HORIZON:
            raise _too_long(last)
        spans = zip(self.lines, self._last_wait, self.length.sum(axis=1, dtype=float).tolist(), strict=True)
        shifts = [line.calendar.least_shifts(line.available, after, int(work)) for line, after, work in spans]
        if sum(shifts) > MAX_SHIFTS:
            raise InputError(
                f"the plan could span more than {MAX_SHIFTS:,} shifts over all lines. "
                "Look for a date far in the future"
            )

    def _working_time(self, m: int) -> WorkingTime:
        line, runs, after = self.lines[m], np.flatnonzero(self.length[m]), self._last_wait[m]
        setups = np.maximum(self.setup_time[m].max(axis=0), 0)[self.family[runs]]
        work = sum(self.length[m, runs].tolist()) + sum(setups.tolist())
        if rigid := self.length[m, ~self.pausable & (self.length[m] > 0)].tolist():
            # Such a job finds its shift within a period, unless downtime spoils that shift.
            period = line.calendar.open_per_period
            work += len(rigid) * period + len(line.calendar.closed) * 2 * (period + max(rigid))
        if (reach := max(after, line.available) + work) > MAX_HORIZON:
            raise _too_long(reach)
        try:
            return WorkingTime(line.calendar, line.available, after, max(work, 1))
        except InputError as failure:
            raise InputError(f"line {line.id}: {failure}") from None

    def _refuse_overflow(self) -> None:
        ends = (int(time.end_at(time.horizon)) for time in self.working_time)
        span = max(*ends, *(abs(date) for job in self.jobs for date in (job.due, job.due_from)))
        if span > MAX_HORIZON:
            raise _too_long(span)
        weight = sum(max(job.earliness_weight, job.tardiness_weight) for job in self.jobs)
        cleanings = (line.cleaning.cost for line in self.lines if line.cleaning)
        fixed = max([*cleanings, *(int(matrix.max()) for matrix in self.setup_cost)]) + int(
            self.line_cost.max()
        )
        if (worst := 2 * span * weight + self.size * fixed) > MAX_COST:
            raise InputError(
                f"a schedule could cost {worst:.1e}, which could overflow 64 bits. "
                "Use smaller weights and costs, or a larger unit of time"
            )


def _common_scale(lines: Sequence[Line], jobs: Sequence[Order], setup_costs: Any) -> int:
    amounts = (
        each
        for job in jobs
        for each in (job.earliness_weight, job.tardiness_weight, *job.line_costs.values())
    )
    own = {f"line {line.id}: setup_costs": line.setup_costs for line in lines}
    cleanings = (line.cleaning.cost for line in lines if line.cleaning)
    return common_scale([*amounts, *cleanings], setup_costs=setup_costs, **own)


def _scaled_line(line: Line, scale: int) -> Line:
    cleaning = line.cleaning and replace(line.cleaning, cost=scaled(line.cleaning.cost, scale))
    return replace(line, setup_costs=scaled(line.setup_costs, scale), cleaning=cleaning)


def _scaled_job(job: Order, scale: int) -> Order:
    return replace(
        job,
        earliness_weight=scaled(job.earliness_weight, scale),
        tardiness_weight=scaled(job.tardiness_weight, scale),
        line_costs={line: scaled(cost, scale) for line, cost in job.line_costs.items()},
    )


def _too_long(span: int) -> InputError:
    return InputError(
        f"the times reach {span:,}, past the limit of {MAX_HORIZON:,} that keeps sums from overflowing "
        "64 bits. Use a larger unit of time"
    )


def _positions(name: str, ids: Sequence[object], most: int) -> dict[str, int]:
    if not 1 <= len(ids) <= most:
        raise InputError(f"{name}: there must be between 1 and {most:,}, found {len(ids):,}")
    positions: dict[str, int] = {}
    for index, each in enumerate(ids):
        if (first := positions.setdefault(str(each), index)) != index:
            raise InputError(f"{name}[{index}]: duplicate id {each!r}, already used by {name}[{first}]")
    return positions


def _matrix(count: int, given: Any, name: str, place: str) -> np.ndarray:
    matrix = np.zeros((max(count, 1) + 1, max(count, 1)), np.int64)
    if given is None:
        return matrix
    if not isinstance(given, list | tuple | np.ndarray) or len(given) != count:
        raise InputError(f"{place}: expected a {count} x {count} matrix, a row for each family")
    may_forbid = name == "setup_times"
    for i, row in enumerate(given):
        if not isinstance(row, list | tuple | np.ndarray) or len(row) != count:
            raise InputError(f"{place}[{i}]: expected {count} values, one for each family")
        # Only an array can say FORBIDDEN: in a user's list, -1 is a mistake.
        least = FORBIDDEN if may_forbid and isinstance(row, np.ndarray) else 0
        whole = row.dtype.kind == "i" if isinstance(row, np.ndarray) else set(map(type, row)) == {int}
        if whole and (values := np.asarray(row)).dtype.kind == "i" and values.min() >= least:
            matrix[i] = values
            continue
        for j, value in enumerate(row):
            try:
                matrix[i, j] = FORBIDDEN if value is None and may_forbid else natural_number(value)
            except ValueError as failure:
                raise InputError(f"{place}[{i}][{j}]: {failure}") from None
    return matrix
