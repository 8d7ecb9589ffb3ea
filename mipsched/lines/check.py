"""The checker. It reads the rules off the data, counts working time by itself, and uses no method's code."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..core.errors import ScheduleFault, Violation
from ..core.schedule import Cost, Row, Schedule, in_user_units, whole_field
from .instance import FORBIDDEN, Plant
from .records import Line, Link, Order
from .timesheet import Timesheet


@dataclass
class Visit:
    """A job on its line. The fields from `before` on are known once the inspection has passed it."""

    job: Order
    line: Line
    sheet: Timesheet
    start: int
    end: int
    before: "Visit | None" = None
    setup_start: int = 0
    setup_end: int = 0
    setup_time: int = 0
    setup_cost: int = 0
    is_cleaned: bool = False


class Use(NamedTuple):
    """So many people or copies that a job or its setup takes from `start` to `end`."""

    start: int
    end: int
    amount: int
    visit: Visit


def check(plant: Plant, schedule: Schedule) -> Cost:
    """Return the cost, with the time spent on changeovers as the tie-break, or raise ScheduleFault."""
    inspection = Inspection(plant, schedule)
    for violation in inspection.violations():
        raise ScheduleFault.of(violation)
    totals: Counter[str] = Counter()
    for visit in inspection.visits.values():
        job = visit.job
        totals["earliness_cost"] += job.earliness_weight * max(0, job.due_from - visit.end)
        totals["tardiness_cost"] += job.tardiness_weight * max(0, visit.end - job.due)
        totals["setup_cost"] += visit.setup_cost
        totals["line_cost"] += job.line_costs.get(visit.line.id, 0)
    figures = {name: in_user_units(value, plant.cost_scale) for name, value in totals.items()}
    if not plant.line_cost.any():
        del figures["line_cost"]
    return Cost((totals.total(),), figures, sum(visit.setup_time for visit in inspection.visits.values()))


def violations(plant: Plant, schedule: Schedule) -> list[Violation]:
    """Return every rule that a schedule breaks. Raises ScheduleFault unless it holds each job once."""
    return list(Inspection(plant, schedule).violations())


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


def _broken(
    rule: str,
    sentence: str,
    visit: Visit,
    other: Visit | None = None,
    limit: int | None = None,
    **facts: object,
) -> Violation:
    """The sentence may name the job's `start` and `end`, and a `limit` on the clock."""
    jobs = tuple(str(each.job.id) for each in (visit, other) if each)
    times = {"start": visit.start, "end": visit.end} | ({} if limit is None else {"limit": limit})
    return Violation(rule, "job {0} on {line} " + sentence, jobs, visit.line.id, times, facts)


class Inspection:
    """One pass over a schedule. After `violations`, `visits` are by job, and the uses by crew and by tool."""

    def __init__(self, plant: Plant, schedule: Schedule, places_setups: bool = False) -> None:
        """Where no rule needs the setups' times, they are found only if it `places_setups`."""
        self._places_setups = places_setups or plant.is_coupled
        self.plant, self._runs = plant, runs_by_line(plant, schedule)
        self._rows = {str(row["job"]): row for row in schedule.rows}
        self.visits: dict[int, Visit] = {}
        self.crew_uses: dict[str, list[Use]] = defaultdict(list)
        self.tool_uses: dict[str, list[Use]] = defaultdict(list)

    def violations(self) -> Iterator[Violation]:
        plant = self.plant
        for m in range(len(plant.lines)):
            yield from self._on_line(m)
        for j, links in enumerate(plant.links_into):
            for i, link in links:
                yield from _of_link(link, self.visits[i], self.visits[j])
        for crew in plant.crews:
            shifts = [(shift.size, Timesheet(shift.calendar)) for shift in crew.all_shifts]
            sentence = "needs the crew {name} at {limit}, when {needed} are needed and {there} are there"
            yield from _of_capacity("crew", sentence, crew.id, self.crew_uses[crew.id], shifts)
        for tool in plant.tools:
            sentence = "holds the tool {name} at {limit}, when {needed} are held and there are {there}"
            yield from _of_capacity("tool", sentence, tool.id, self.tool_uses[tool.id], [(tool.copies, None)])

    def _on_line(self, m: int) -> Iterator[Violation]:
        plant, line, before = self.plant, self.plant.lines[m], None
        sheet, family = Timesheet(line.calendar, line.available), int(plant.first_family[m])
        run = line.cleaning.since if line.cleaning else 0
        for start, end, j in self._runs[m]:
            visit = self.visits[j] = Visit(plant.jobs[j], line, sheet, start, end, before, start, start)
            yield from _of_job(visit)
            if not line.unlimited:
                pair = family, int(plant.family[j])
                visit.setup_time, visit.setup_cost = (
                    int(plant.setup_time[m][pair]),
                    int(plant.setup_cost[m][pair]),
                )
                if visit.setup_time == FORBIDDEN:
                    sentence = (
                        f"follows {_previous(visit)}, but the changeover from {{old}} to {{new}} is forbidden"
                    )
                    names = {"old": plant.families[family], "new": visit.job.family}
                    yield _broken("forbidden changeover", sentence, visit, before, None, **names)
                    visit.setup_time = 0
                yield from _of_setup(visit, self._rows[str(visit.job.id)], self._places_setups)
                before, family = visit, pair[1]
            if line.cleaning:
                run = sheet.between(start, end) + (0 if visit.is_cleaned else run)
                if run > line.cleaning.every:
                    sentence = "ends after {given} of running, but the line must be cleaned every {needed}"
                    yield _broken("cleaning", sentence, visit, given=run, needed=line.cleaning.every)
            self._note_uses(visit)

    def _note_uses(self, visit: Visit) -> None:
        spans = (
            (visit.job.crew, visit.start, visit.end),
            (visit.line.setup_crew, visit.setup_start, visit.setup_end),
        )
        for people, start, end in spans:
            for crew, count in people.items():
                self.crew_uses[crew] += [
                    Use(*each, count, visit) for each in visit.sheet.stretches(start, end)
                ]
        for tool in visit.job.tools:
            since = visit.before.end if visit.before and tool in visit.before.job.tools else visit.setup_start
            self.tool_uses[tool].append(Use(since, visit.end, 1, visit))


def _previous(visit: Visit) -> str:
    return "job {1}" if visit.before else "the line's first family"


def _of_job(visit: Visit) -> Iterator[Violation]:
    job, sheet, start, end = visit.job, visit.sheet, visit.start, visit.end
    length = job.duration_on(visit.line.id)
    if length is None:
        yield _broken("line", "cannot run on this line", visit)
        return
    if start < job.release:
        yield _broken("release", "starts at {start}, before its release at {limit}", visit, limit=job.release)
    if job.start is not None and start != job.start:
        yield _broken(
            "fixed start", "starts at {start}, but its start is fixed at {limit}", visit, limit=job.start
        )
    if job.deadline is not None and end > job.deadline:
        yield _broken("deadline", "ends at {end}, after its deadline at {limit}", visit, limit=job.deadline)
    begun, done = sheet.worked(start), sheet.worked(end)
    if sheet.worked(start + 1) == begun:
        yield _broken("calendar", "starts at {start}, when the line does not work", visit)
    elif done - begun != length:
        sentence = "gets {given} of working time from {start} to {end}, but takes {needed}"
        yield _broken("duration", sentence, visit, given=done - begun, needed=length)
    elif sheet.worked(end - 1) == done:
        yield _broken("duration", "ends at {end}, but is complete before the line stops", visit)
    elif not job.pausable and end - start != length:
        yield _broken("may not pause", "pauses between {start} and {end}, but may not", visit)


def _of_setup(visit: Visit, row: Row, is_placed: bool) -> Iterator[Violation]:
    """Also finds the setup's span, if it `is_placed` by a rule or by the row."""
    line, sheet, start, before = visit.line, visit.sheet, visit.start, visit.before
    free = before.end if before else 0
    if (cleaned := row.get("cleaned")) not in (None, False, True):
        raise ScheduleFault(f"job {visit.job.id}: cleaned: expected true or false, found {cleaned!r}")
    if cleaned and not line.cleaning:
        yield _broken("cleaning", "comes after a cleaning, but the line has none", visit)
    elif cleaned and line.cleaning:
        visit.is_cleaned = True
        visit.setup_time = max(visit.setup_time, line.cleaning.time)
        visit.setup_cost = max(visit.setup_cost, line.cleaning.cost)
    time, is_given = visit.setup_time, row.get("setup_start") is not None
    if start < free:
        yield _broken(
            "overlap",
            f"starts at {{start}}, before {_previous(visit)} ends at {{limit}}",
            visit,
            before,
            free,
        )
    elif (between := sheet.between(free, start)) < time:
        sentence = "starts at {start}, which leaves {given} of working time after "
        sentence += _previous(visit) + " for a setup of {needed}"
        yield _broken("setup", sentence, visit, before, given=between, needed=time)
    elif time and (is_placed or is_given):
        begun = (
            whole_field(row, "setup_start", f"job {visit.job.id}")
            if is_given
            else sheet.last_start(start, time, free)
        )
        if begun < free or not sheet.between(begun, begun + 1) or sheet.between(begun, start) < time:
            sentence = (
                "has a setup of {needed} from {limit}, which does not fit the working time before {start}"
            )
            yield _broken("setup", sentence, visit, before, begun, needed=time)
            return
        visit.setup_start, visit.setup_end = begun, sheet.done_at(begun, time, start)
        if not line.setups_pause and visit.setup_end - begun != time:
            yield _broken(
                "setup may not pause", "has a setup from {limit} that pauses, but may not", visit, limit=begun
            )


def ready_at(link: Link, earlier: Visit) -> int:
    """Return the moment from which a link's lags count."""
    if link.percent == 100:
        return earlier.end
    part = -(-earlier.sheet.between(earlier.start, earlier.end) * link.percent // 100)
    return earlier.sheet.done_at(earlier.start, part, earlier.end)


def _of_link(link: Link, earlier: Visit, visit: Visit) -> Iterator[Violation]:
    ready = ready_at(link, earlier)
    if visit.start < ready + link.min_lag:
        sentence = "starts at {start}, but may follow job {1} only from {limit}"
        yield _broken("link", sentence, visit, earlier, ready + link.min_lag)
    elif visit.end < earlier.end + link.min_lag:
        sentence = "ends at {end}, but may end after job {1} only from {limit}"
        yield _broken("link", sentence, visit, earlier, earlier.end + link.min_lag)
    if link.max_lag is not None and visit.start > ready + link.max_lag:
        sentence = "starts at {start}, but must follow job {1} by {limit}"
        yield _broken("greatest lag", sentence, visit, earlier, ready + link.max_lag)


Shifts = Sequence[tuple[int, Timesheet | None]]
"""Sizes, each with the sheet of when it counts. With None it always does."""


def _shortage(shifts: Shifts, needed: int, start: int, end: int) -> tuple[int, int] | None:
    """Return the first moment at which fewer than `needed` are there, and how many are."""
    worked = [(size, sheet.between(start, end) if sheet else end - start) for size, sheet in shifts]
    if (throughout := sum(size for size, time in worked if time == end - start)) >= needed:
        return None
    if all(time in (0, end - start) for _, time in worked):
        return start, throughout
    middle = (start + end) // 2
    return _shortage(shifts, needed, start, middle) or _shortage(shifts, needed, middle, end)


def _of_capacity(rule: str, sentence: str, name: str, uses: list[Use], shifts: Shifts) -> Iterator[Violation]:
    """Blames the job that came last, once."""
    waiting, active, blamed = sorted(uses, key=lambda use: -use.start), list[Use](), set[object]()
    times = sorted({time for use in uses for time in (use.start, use.end)})
    for start, end in pairwise(times):
        while waiting and waiting[-1].start <= start:
            active.append(waiting.pop())
        active = [use for use in active if use.end > start]
        needed = sum(use.amount for use in active)
        if (
            needed
            and (short := _shortage(shifts, needed, start, end))
            and active[-1].visit.job.id not in blamed
        ):
            blamed.add(active[-1].visit.job.id)
            other = active[-2].visit if len(active) > 1 else None
            facts = {"name": name, "needed": str(needed), "there": str(short[1])}
            yield _broken(rule, sentence, active[-1].visit, other, short[0], **facts)
