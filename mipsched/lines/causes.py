"""What each job of a schedule waited for last. Following these causes back explains why an order is late."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..core.schedule import Schedule
from .check import Inspection, Use, Visit, ready_at
from .instance import Plant

Kind = Literal[
    "fixed start", "release", "link", "line", "crew", "tool", "shift", "greatest lag", "due window"
]


class Cause(NamedTuple):
    """With `shift` the job or its setup may not pause. With the last two kinds, it was put off on purpose."""

    kind: Kind
    name: str | None = None
    """Of the line, the crew or the tool."""
    job: int | None = None
    """The index of the job that was in the way. A crew that is simply not at work has none."""


def waited_for(plant: Plant, schedule: Schedule) -> list[Cause | None]:
    """Return a cause for each job by its index, or None where nothing stood in its way."""
    inspection = Inspection(plant, schedule)
    for _ in inspection.violations():
        pass
    linked_from: dict[int, list[tuple[int, int]]] = {j: [] for j in range(plant.size)}
    for j, links in enumerate(plant.links_into):
        for i, link in links:
            if link.max_lag is not None:
                linked_from[i].append((j, link.max_lag + ready_at(link, inspection.visits[i])))
    ends = {
        kind: {name: sorted(own, key=lambda use: use.end) for name, own in uses.items()}
        for kind, uses in (("crew", inspection.crew_uses), ("tool", inspection.tool_uses))
    }
    return [next(_causes(inspection, j, ends, linked_from[j]), None) for j in range(plant.size)]


def _causes(
    inspection: Inspection,
    j: int,
    uses: dict[str, dict[str, list[Use]]],
    must_start_by: list[tuple[int, int]],
) -> Iterator[Cause]:
    plant, visit = inspection.plant, inspection.visits[j]
    job, line, sheet = visit.job, visit.line, visit.sheet

    def is_just_before(time: int, moment: int) -> bool:
        return time <= moment and not sheet.between(time, moment)

    def index(other: Visit | None) -> int | None:
        return plant.position[str(other.job.id)] if other else None

    if job.start is not None:
        yield Cause("fixed start")
    for i, link in plant.links_into[j]:
        earlier = inspection.visits[i]
        ends_with_it = link.percent < 100 and is_just_before(earlier.end + link.min_lag - 1, visit.end - 1)
        if ends_with_it or is_just_before(ready_at(link, earlier) + link.min_lag, visit.start):
            yield Cause("link", None, i)
    if job.release and is_just_before(job.release, visit.start):
        yield Cause("release")
    if sheet.between(visit.before.end if visit.before else 0, visit.start) <= visit.setup_time:
        yield Cause("line", line.id, index(visit.before))
    needs: list[tuple[Kind, str, int]] = [("crew", crew, visit.start) for crew in job.crew]
    if is_just_before(visit.setup_end, visit.start):
        needs += [("crew", crew, visit.setup_start) for crew in line.setup_crew if visit.setup_time]
        needs += [("tool", tool, visit.setup_start) for tool in job.tools]
    for kind, name, moment in needs:
        own = uses[kind][name]
        if (k := bisect_right(own, moment, key=lambda use: use.end)) and is_just_before(
            own[k - 1].end, moment
        ):
            yield Cause(kind, name, index(own[k - 1].visit))
        if kind == "crew" and is_just_before(
            int((times := plant.staffing[name][0])[times <= moment][-1]), moment
        ):
            yield Cause(kind, name)
    for later, latest in must_start_by:
        if inspection.visits[later].start == latest:
            yield Cause("greatest lag", None, later)
    if job.earliness_weight and visit.end <= job.due:
        yield Cause("due window")
    begins = visit.start if line.setups_pause else visit.setup_start
    if not (job.pausable and line.setups_pause) and not sheet.between(begins - 1, begins):
        yield Cause("shift", line.id)
