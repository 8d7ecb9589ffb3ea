"""The best times near those of a schedule, by a linear programme.

Each job and setup may shift for as long as it stays in its windows of working time, and as what is apart on a
line, a crew or a tool stays apart. All rules are then differences of two shifts, so the optimum is whole.
"""

from bisect import bisect_left
from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...core.errors import ScheduleFault
from ...core.schedule import Schedule
from ..calendars import FOREVER
from ..check import Inspection, Visit, check, ready_at
from ..instance import Plant


class _Programme:
    """The variables are each job's shift, then its setup's, then its earliness, then its tardiness."""

    def __init__(self, plant: Plant, visits: dict[int, Visit]) -> None:
        self.plant, self.visits, n = plant, visits, plant.size
        self.index = {id(visit): j for j, visit in visits.items()}
        self.low, self.high = np.repeat([-np.inf, 0], 2 * n), np.full(4 * n, np.inf)
        self.rows: list[tuple[int, int, int, int]] = []
        """Two variables, the first one's sign, and a limit on that one less the second."""

    def keep_apart(self, earlier: int, later: int, slack: int) -> None:
        self.rows.append((earlier, later, 1, slack))

    def limit(self, variable: int, low: float, high: float) -> None:
        self.low[variable], self.high[variable] = max(self.low[variable], low), min(self.high[variable], high)

    def hold_in_window(self, variable: int, visit: Visit, moments: Iterable[int]) -> None:
        """Keep these working moments in their windows."""
        time = self.plant.working_time[self.plant.line_position[visit.line.id]]
        for moment in moments:
            k = max(bisect_left(time.opens, moment + 1) - 1, 0)
            opens = int(time.opens[k])
            self.limit(
                variable,
                opens - moment,
                max(opens + int(time.worked[k + 1] - time.worked[k]) - 1 - moment, 0),
            )

    def setup_of(self, j: int) -> int:
        return j + self.plant.size * (self.visits[j].setup_time > 0)

    def add_job(self, j: int) -> None:
        visit, n, setup = self.visits[j], self.plant.size, self.setup_of(j)
        job = visit.job
        self.limit(
            j, job.release - visit.start, (FOREVER if job.deadline is None else job.deadline) - visit.end
        )
        self.limit(j, *((-np.inf, np.inf) if job.start is None else (0, 0)))
        self.hold_in_window(j, visit, (visit.start, visit.end - 1))
        if setup == j:
            self.limit(n + j, 0, 0)
        else:
            self.hold_in_window(setup, visit, (visit.setup_start, visit.setup_end - 1))
            self.keep_apart(setup, j, visit.start - visit.setup_end)
        if visit.before:
            self.keep_apart(self.index[id(visit.before)], setup, visit.setup_start - visit.before.end)
        self.rows += [(j, 2 * n + j, -1, visit.end - job.due_from), (j, 3 * n + j, 1, job.due - visit.end)]
        for i, link in self.plant.links_into[j]:
            earlier = self.visits[i]
            self.hold_in_window(i, earlier, [(ready := ready_at(link, earlier)) - 1])
            self.keep_apart(i, j, min(visit.start - ready, visit.end - earlier.end) - link.min_lag)
            if link.max_lag is not None:
                self.keep_apart(j, i, ready + link.max_lag - visit.start)

    def add_resource(self, uses: list[tuple[int, int, int, int]], changes: list[int]) -> None:
        """A use is its start and end, and the variables that move them. None passes `changes` in size."""
        uses.sort()
        starts = [use[0] for use in uses]
        for start, end, first, last in uses:
            soonest_end = FOREVER
            for other in uses[bisect_left(starts, end) :]:
                if other[0] >= soonest_end:
                    break
                soonest_end = min(soonest_end, other[1])
                self.keep_apart(last, other[2], other[0] - end)
            for variable, moment in ((first, start), (last, end - 1)):
                k = bisect_left(changes, moment + 1)
                self.limit(variable, changes[k - 1] - moment, changes[k] - 1 - moment)

    def shifts(self, seconds: float) -> np.ndarray | None:
        n, dates = self.plant.size, self.plant.dates
        first, second, sign, limits = np.array(self.rows, np.int64).T
        rows = np.arange(len(limits))
        entries = np.append(sign, -np.ones(len(rows))), (np.tile(rows, 2), np.append(first, second))
        # Among equal costs jobs start soon and setups late, by weights too small to outweigh a unit of cost.
        costs = np.concatenate([np.repeat([0.2 / n, -0.1 / n], n), dates.early_weight, dates.late_weight])
        limited = np.column_stack([self.low, np.minimum(self.high, 1e15)])
        matrix = sparse.csr_array(entries, (len(rows), 4 * n))
        found = linprog(
            costs, matrix, limits, bounds=limited, method="highs-ds", options={"time_limit": seconds}
        )
        return np.rint(found.x).astype(np.int64) if found.success else None


def _programme(plant: Plant, schedule: Schedule) -> _Programme:
    inspection = Inspection(plant, schedule)
    for violation in inspection.violations():
        raise ScheduleFault.of(violation)
    programme = _Programme(plant, visits := inspection.visits)
    for j in visits:
        programme.add_job(j)
    for crew, (changes, _) in plant.staffing.items():
        uses = [(v.start, v.end, j, j) for j, v in visits.items() if crew in v.job.crew]
        setups = (
            (v, plant.size + j) for j, v in visits.items() if crew in v.line.setup_crew and v.setup_time
        )
        uses += [(v.setup_start, v.setup_end, k, k) for v, k in setups]
        programme.add_resource(uses, [*changes.tolist(), FOREVER])
    for tool, held in inspection.tool_uses.items():
        uses = []
        for start, end, _, visit in held:
            j, before = programme.index[id(visit)], visit.before
            is_kept = before and tool in before.job.tools
            uses.append((start, end, programme.index[id(before)] if is_kept else programme.setup_of(j), j))
        programme.add_resource(uses, [-FOREVER, FOREVER])
    return programme


def shifted(plant: Plant, schedule: Schedule, seconds: float = 10.0) -> Schedule:
    """Return a valid schedule with the same sequences that costs no more, and ends no later than it must."""
    programme = _programme(plant, schedule)
    if (shifts := programme.shifts(max(seconds, 0.05))) is None:
        return schedule
    rows = []
    for row in schedule.rows:
        j = plant.position[str(row["job"])]
        visit, own = programme.visits[j], int(shifts[j])
        setup_start = visit.setup_start + int(shifts[programme.setup_of(j)])
        times = {"start": visit.start + own, "end": visit.end + own, "setup_start": setup_start}
        rows.append(row | times | {"cleaned": visit.is_cleaned})
    # Work that pauses may share a crew in turns, which the rows above do not see.
    try:
        is_better = check(plant, Schedule(rows)).objective <= check(plant, schedule).objective
    except ScheduleFault:
        return schedule
    return Schedule(rows) if is_better else schedule
