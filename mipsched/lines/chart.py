"""A schedule as a Gantt chart: a lane a line, jobs coloured by family, and the time when lines are closed."""

from collections import defaultdict

from ..core.chart import Bar, Chart
from ..core.schedule import Schedule
from .check import Inspection, Visit
from .instance import Line, Plant

_MOST_LANES = 6


def chart(plant: Plant, schedule: Schedule) -> Chart:
    inspection, lanes, bars = Inspection(plant, schedule, places_setups=True), list[str](), []
    for _ in inspection.violations():
        pass
    colour = {family: index for index, family in enumerate(plant.families)}
    span = max(visit.end for visit in inspection.visits.values())
    by_line = defaultdict(list)
    for visit in inspection.visits.values():
        by_line[visit.line.id].append(visit)
    for line in plant.lines:
        for number, visits in enumerate(_lanes(by_line[line.id]) if line.unlimited else [by_line[line.id]]):
            lane, lanes = len(lanes), [*lanes, "" if number else line.id]
            bars += [Bar(lane, start, end, "idle") for start, end in closed_time(line, span)]
            for visit in visits:
                stretches, job = visit.sheet.stretches, visit.job
                bars += [Bar(lane, a, b, "setup") for a, b in stretches(visit.setup_start, visit.setup_end)]
                pieces, group = (
                    list(stretches(visit.start, visit.end)),
                    colour.get(job.family or "", len(colour)),
                )
                longest = max(pieces, key=lambda piece: piece[1] - piece[0])
                bars += [
                    Bar(lane, a, b, "job", str(job.id) if (a, b) == longest else "", group) for a, b in pieces
                ]
    return Chart(lanes, bars)


def _lanes(visits: list[Visit]) -> list[list[Visit]]:
    """Outside work overlaps. Past the last lane, it is drawn over that which ends first."""
    lanes: list[list[Visit]] = [[]]
    for visit in visits:
        first = min(lanes, key=lambda lane: lane[-1].end if lane else 0)
        if first and first[-1].end > visit.start and len(lanes) < _MOST_LANES:
            lanes.append(first := [])
        first.append(visit)
    return lanes


def closed_time(line: Line, until: int) -> list[tuple[int, int]]:
    """The stretches between time 0 and `until` in which a line does not work."""
    stops, stopped = [], 0
    for start, end in line.calendar.windows(line.available):
        if stopped < min(start, until):
            stops.append((stopped, min(start, until)))
        if (stopped := end) >= until:
            break
    return stops
