"""Changes a plan as little as will do: held operations keep their places, and the rest makes room.

What comes out may break rules, such as a deadline. The checker says which.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from ...core.schedule import Schedule
from ...single_machine.instance import START
from ..model.book import Placement, Previous
from .floor import Floor, Pins, PlantFloor
from .ripples import Draft, open_a_gap, take_routes_along, timed_together


def held_places(floor: PlantFloor, pins: Pins) -> dict[int, tuple[int, int]]:
    """Return the line and start of each job that is running, frozen, fixed or pinned."""
    fixed = ((j, job.start) for j, job in enumerate(floor.instance.jobs) if job.start is not None)
    return {j: (int(floor.runs[:, j].argmax()), start) for j, start in fixed} | dict(pins)


def made_room(floor: PlantFloor, schedule: Schedule, pins: Pins, lines: Collection[str]) -> Schedule:
    """Return a plan of all jobs that is close to a schedule of some. The others go where they are due.

    Where each line can be timed alone, only these `lines` are.
    """
    draft, held = _draft_of(floor, schedule), held_places(floor, pins)
    for job, place in held.items():
        draft.line[job], draft.start[job] = place
    if floor.is_coupled:
        take_routes_along(floor, draft, range(len(floor.jobs)), held, held)
        return timed_together(floor, draft, held)
    return _with_lines_timed(floor, schedule, draft, held, lines)


def moved(floor: PlantFloor, schedule: Schedule, pins: Pins, job: int, line: int, wanted: int) -> Schedule:
    """Return the plan with a job at the first start from `wanted` that the held ones and its route leave."""
    draft, held = (
        _draft_of(floor, schedule),
        held_places(floor, {j: at for j, at in pins.items() if j != job}),
    )
    left, was = int(draft.line[job]), int(draft.start[job])
    start = _clear_of_the_held(floor, held, job, line, wanted)
    draft.line[job], draft.start[job] = line, start
    if floor.is_coupled:
        open_a_gap(floor, draft, held, job, was if left == line else start)
        take_routes_along(floor, draft, [job], [job], held)
        return timed_together(floor, draft, held)
    touched = floor.lines[left], floor.lines[line]
    return _with_lines_timed(floor, schedule, draft, held | {job: (line, start)}, touched)


def _with_lines_timed(
    floor: PlantFloor, schedule: Schedule, draft: Draft, held: Pins, lines: Collection[str]
) -> Schedule:
    timed = (
        row
        for m, name in enumerate(floor.lines)
        if name in lines
        for row in _timed_alone(floor, m, draft, held)
    )
    return Schedule([*(row for row in schedule.rows if row["machine"] not in lines), *timed])


def _draft_of(floor: PlantFloor, schedule: Schedule) -> Draft:
    plant = floor.instance
    lines, starts, cleaned = [-1] * plant.size, [0] * plant.size, [False] * plant.size
    for row in schedule.rows:
        j = plant.position[str(row["job"])]
        lines[j], starts[j], cleaned[j] = (
            plant.line_position[row["machine"]],
            row["start"],
            bool(row.get("cleaned")),
        )
    draft = Draft(np.array(lines), np.array(starts, np.int64), np.array(cleaned))
    lengths = floor.length[draft.line, range(plant.size)] * (draft.line >= 0)
    if not lengths.all():
        from ...lines.coupled.drafts import latest_starts

        load, latest = np.bincount(np.maximum(draft.line, 0), lengths, len(floor.lines)), latest_starts(plant)
        last = max(int(draft.start.max()), floor.book.now)
        for j in np.flatnonzero(lengths == 0).tolist():
            draft.line[j] = m = np.argmin(np.where(floor.runs[:, j], load + floor.length[:, j], np.inf))
            draft.start[j] = max(min(latest[j], last), plant.jobs[j].release)
            load[m] += floor.length[m, j]
    return draft


def _changeover(floor: Floor, line: int, before: int, job: int) -> int:
    return max(int(floor.changeovers(line, before, job)[0]), 0)


def _clear_of_the_held(floor: PlantFloor, held: Pins, job: int, line: int, wanted: int) -> int:
    time, length = floor.working_time[line], int(floor.length[line, job])
    ready, before = int(time.before(wanted)), START
    others = () if floor.is_outside(line) else sorted((at, j) for j, (m, at) in held.items() if m == line)
    free = 0
    for at, other in others:
        end = floor.soonest_end(line, job, max(ready, free + _changeover(floor, line, before, job)))
        if end + _changeover(floor, line, job, other) <= (begins := int(time.before(at))):
            break
        free, before = max(free, begins) + int(floor.length[line, other]), other
    end = floor.soonest_end(line, job, max(ready, free + _changeover(floor, line, before, job)))
    return int(time.start_at(end - length))


def _timed_alone(floor: PlantFloor, line: int, draft: Draft, held: Pins) -> list[dict[str, object]]:
    """Keep a line's sequence, but for what no longer fits before a held job. Idle time closes up, unless an
    order would then be early."""
    plant, time, length = floor.instance, floor.working_time[line], floor.length[line].tolist()
    jobs = np.flatnonzero(draft.line == line)
    jobs = jobs[np.argsort(draft.start[jobs], kind="stable")]
    wanted = time.before(draft.start[jobs]) + floor.length[line, jobs]
    not_early = np.where(plant.dates.early_weight[jobs], time.before(plant.dates.due_from[jobs] - 1) + 1, 0)
    is_held = np.isin(jobs, list(held))
    least = np.maximum(
        np.where(is_held, wanted, np.minimum(wanted, not_early)), plant.end_windows[0][line, jobs]
    )
    soonest, setups = dict(zip(jobs.tolist(), least.tolist(), strict=True)), plant.setup_time[line]
    family, placed = [*plant.family.tolist(), int(plant.first_family[line])], [(START, 0)]

    def end_after(job: int, before: int, free: int) -> int:
        end = max(free + max(int(setups[family[before], family[job]]), 0) + length[job], soonest[job])
        return end if plant.pausable[job] else floor.soonest_end(line, job, end - length[job])

    def fits_before(job: int, other: int) -> bool:
        return end_after(other, job, end_after(job, *placed[-1])) <= soonest[other]

    waiting = jobs[~is_held].tolist()[::-1]
    for other in jobs[is_held].tolist():
        while waiting and draft.start[waiting[-1]] <= draft.start[other] and fits_before(waiting[-1], other):
            placed.append((waiting[-1], end_after(waiting.pop(), *placed[-1])))
        placed.append((other, end_after(other, *placed[-1])))
    while waiting:
        placed.append((waiting[-1], end_after(waiting.pop(), *placed[-1])))
    order, ends = np.array(placed[1:], np.int64).reshape(-1, 2).T
    times = zip(
        order.tolist(), floor.starts(line, order, ends).tolist(), time.end_at(ends).tolist(), strict=True
    )
    return [
        {"job": plant.jobs[j].id, "machine": floor.lines[line], "start": a, "end": b} for j, a, b in times
    ]


def follow_on(floor: Floor, placed: Mapping[int, Placement]) -> None:
    """Have a solve of `floor` start from these places, and on a tie stay near them."""
    previous = floor.book.previous or Previous({}, [], 0, frozenset())
    floor.book = floor.instance.book = replace(floor.book, previous=previous._replace(placed=dict(placed)))  # type: ignore[union-attr]
