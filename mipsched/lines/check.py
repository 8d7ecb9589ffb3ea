"""The checker. It reads the rules off the data, counts working time by itself, and uses no method's code."""

from bisect import bisect_right
from collections import Counter
from itertools import accumulate
from typing import NoReturn

from ..core.errors import ScheduleFault, Violation
from ..core.schedule import Cost, Schedule, in_user_units, whole_field
from .instance import FORBIDDEN, Line, Order, Plant


class _Timesheet:
    """Counts a line's working time up to any moment, however late."""

    def __init__(self, line: Line) -> None:
        calendar = line.calendar
        self._available = line.available
        self._period, self._open = (calendar.period or 1, calendar.open) if calendar.open else (1, ((0, 1),))
        self._open_so_far = [0, *accumulate(end - start for start, end in self._open)]
        self._closed = calendar.closed
        self._closed_so_far = [0, *accumulate(self._shifts(b) - self._shifts(a) for a, b in self._closed)]

    def _shifts(self, time: int) -> int:
        periods, rest = divmod(time, self._period)
        begun = bisect_right(self._open, (rest,))
        to_come = max(0, self._open[begun - 1][1] - rest) if begun else 0
        return periods * self._open_so_far[-1] + self._open_so_far[begun] - to_come

    def worked(self, time: int) -> int:
        """The working time before `time`, plus a constant."""
        time = max(time, self._available)
        begun = bisect_right(self._closed, (time,))
        shifts = self._shifts(max(time, self._closed[begun - 1][1]) if begun else time)
        return shifts - self._closed_so_far[begun]


def check(plant: Plant, schedule: Schedule) -> Cost:
    """Return the cost, with the time spent on changeovers as the tie-break, or raise ScheduleFault."""
    totals: Counter[str] = Counter()
    for m, runs in enumerate(runs_by_line(plant, schedule)):
        line, before, free = plant.lines[m], int(plant.first_family[m]), 0
        sheet, previous = _Timesheet(line), None
        for start, end, j in runs:
            job, family = plant.jobs[j], int(plant.family[j])
            _check_job(job, line, sheet, start, end)
            setup, jobs = int(plant.setup_time[m][before, family]), [job, *filter(None, [previous])]
            other = "job {1}" if previous else "the line's first family"
            if setup == FORBIDDEN:
                sentence = "follows " + other + ", but the changeover from {old} to {new} is forbidden"
                _fail(
                    "forbidden changeover",
                    sentence,
                    jobs,
                    line,
                    {},
                    old=plant.families[before],
                    new=job.family,
                )
            if start < free:
                sentence = "starts at {start}, before " + other + " ends at {free}"
                _fail("overlap", sentence, jobs, line, {"start": start, "free": free})
            if (between := sheet.worked(start) - sheet.worked(free)) < setup:
                sentence = "starts at {start}, which leaves {given} of working time after "
                sentence += other + " for a setup of {needed}"
                _fail("setup", sentence, jobs, line, {"start": start}, given=between, needed=setup)
            totals["earliness_cost"] += job.earliness_weight * max(0, job.due_from - end)
            totals["tardiness_cost"] += job.tardiness_weight * max(0, end - job.due)
            totals["setup_cost"] += int(plant.setup_cost[m][before, family])
            totals["line_cost"] += job.line_costs.get(line.id, 0)
            totals["setup_time"] += setup
            before, free, previous = family, end, job
    setup_time = totals.pop("setup_time")
    figures = {name: in_user_units(value, plant.cost_scale) for name, value in totals.items()}
    if not plant.line_cost.any():
        del figures["line_cost"]
    return Cost((totals.total(),), figures, tie_break=setup_time)


def runs_by_line(plant: Plant, schedule: Schedule) -> list[list[tuple[int, int, int]]]:
    """Return each line's (start, end, job) by start, or raise ScheduleFault unless each job runs once."""
    unscheduled = dict(plant.position)
    runs: list[list[tuple[int, int, int]]] = [[] for _ in plant.lines]
    for number, row in enumerate(schedule.rows, 1):
        name, line = str(row.get("job")), str(row.get("machine"))
        if name not in unscheduled:
            cause = "runs twice" if name in plant.position else "is not in the instance"
            raise ScheduleFault(f"row {number}: job {name} {cause}")
        if line not in plant.line_position:
            cause = "is missing" if row.get("machine") is None else f"{line} is not a line of the instance"
            raise ScheduleFault(f"job {name}: machine {cause}")
        start, end = whole_field(row, "start", f"job {name}"), whole_field(row, "end", f"job {name}")
        runs[plant.line_position[line]].append((start, end, unscheduled.pop(name)))
    if unscheduled:
        more = f" and {len(unscheduled) - 1} more" if len(unscheduled) > 1 else ""
        raise ScheduleFault(f"the schedule leaves out job {next(iter(unscheduled))}{more}")
    return [sorted(own) for own in runs]


def _fail(
    rule: str, sentence: str, jobs: list[Order], line: Line, times: dict[str, int], **facts: object
) -> NoReturn:
    ids = tuple(str(job.id) for job in jobs)
    raise ScheduleFault.of(Violation(rule, "job {0} on {line} " + sentence, ids, line.id, times, facts))


def _check_job(job: Order, line: Line, sheet: _Timesheet, start: int, end: int) -> None:
    def fail(rule: str, sentence: str, limit: int | None = None, **facts: object) -> NoReturn:
        times = {"start": start, "end": end} | ({} if limit is None else {"limit": limit})
        _fail(rule, sentence, [job], line, times, **facts)

    length = job.duration_on(line.id)
    if length is None:
        fail("line", "cannot run on this line")
    if start < job.release:
        fail("release", "starts at {start}, before its release at {limit}", job.release)
    if job.start is not None and start != job.start:
        fail("fixed start", "starts at {start}, but its start is fixed at {limit}", job.start)
    if job.deadline is not None and end > job.deadline:
        fail("deadline", "ends at {end}, after its deadline at {limit}", job.deadline)
    begun, done = sheet.worked(start), sheet.worked(end)
    if sheet.worked(start + 1) == begun:
        fail("calendar", "starts at {start}, when the line does not work")
    if done - begun != length:
        sentence = "gets {given} of working time from {start} to {end}, but takes {needed}"
        fail("duration", sentence, given=done - begun, needed=length)
    if sheet.worked(end - 1) == done:
        fail("duration", "ends at {end}, but is complete before the line stops")
    if not job.pausable and end - start != length:
        fail("may not pause", "pauses between {start} and {end}, but may not")
