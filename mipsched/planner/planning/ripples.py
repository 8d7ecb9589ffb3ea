"""Makes room in a plant whose lines depend on each other, by routes, crews or tools."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...core.schedule import Schedule
from .floor import Pins, PlantFloor

_MOST_ROUNDS = 8
"""Of clearing the way for held operations. Each round can push other work into the next of them."""
_MOST_HANDOVERS = 400
"""Of tools that are put off in one round. Each takes a timing: a millisecond or two for 2,000 operations."""
_TIMINGS_A_ROUND, _MOST_EFFORT = 15, 150_000
"""What a round itself counts as, and the timings times jobs after which no further one begins."""


class Draft(NamedTuple):
    """By job, where it is wanted. That need not be possible."""

    line: np.ndarray
    start: np.ndarray
    cleaned: np.ndarray


def open_a_gap(floor: PlantFloor, draft: Draft, held: Pins, job: int, was: int) -> None:
    """What a job has passed on its line moves up into its room, and what it covers goes after it."""
    line, start = int(draft.line[job]), int(draft.start[job])
    time, others = floor.working_time[line], np.flatnonzero(draft.line == line)
    for j in () if floor.is_outside(line) else others[draft.start[others] <= start].tolist():
        if j in held or j == job:
            continue
        begins = int(time.before(draft.start[j]))
        if draft.start[j] > was:
            draft.start[j] = time.start_at(max(begins - floor.length[line, job], 0))
        elif begins + floor.length[line, j] > time.before(start):
            draft.start[j] = start + 1


def take_routes_along(
    floor: PlantFloor, draft: Draft, later: Iterable[int], sooner: Iterable[int], held: Pins
) -> None:
    """Draw forward the operations before those that may be `sooner`, and put off those after the `later`."""
    plant, (line, start, _) = floor.instance, draft
    drawn = set(sooner)
    for j in reversed(plant.link_order):
        for i, link in plant.links_into[j] if j in drawn else ():
            time = floor.working_time[line[i]]
            room = time.before(start[j] - link.min_lag) - link.part_of(floor.length[line[i], i])
            if (
                i not in held
                and (latest := max(time.start_at(max(room, 0)), plant.jobs[i].release)) < start[i]
            ):
                start[i] = latest
                drawn.add(i)
    changed = drawn.union(later)
    for j in plant.link_order:
        for i, link in plant.links_into[j] if j not in held else ():
            if i in changed or j in changed:
                time = floor.working_time[line[i]]
                ready = (
                    time.end_at(time.before(start[i]) + link.part_of(floor.length[line[i], i])) + link.min_lag
                )
                if ready > start[j]:
                    start[j] = ready
                    changed.add(j)


def timed_together(floor: PlantFloor, draft: Draft, held: Pins) -> Schedule:
    """Return times at which no job starts sooner than in the draft, and a held one no later if it can."""
    from ...lines.coupled.drafts import schedule_of_draft

    best: tuple[tuple[int, int], np.ndarray] | None = None
    effort = 0
    for _ in range(_MOST_ROUNDS):
        placed, handovers = _placed(floor, draft, held)
        effort += (handovers + _TIMINGS_A_ROUND) * len(placed)
        late = [j for j, (_, at) in held.items() if placed["start"][j] > at]
        harm = sum(j in floor.book.running for j in late), len(late)
        best = min(best or (harm, placed), (harm, placed), key=lambda each: each[0])
        if effort > _MOST_EFFORT and not best[0][0]:
            break
        ways = {
            i: (int(draft.line[i]), int(draft.start[i]))
            for j in late
            for i in _late_before(floor, draft, placed, j)
        }
        guarded = {**ways, **held}
        if not (
            pushed := {k for j in (*late, *ways) for k in _out_of_the_way(floor, draft, placed, j, guarded)}
        ):
            break
        take_routes_along(floor, draft, pushed, (), held)
    assert best is not None
    return schedule_of_draft(floor.instance, best[1])


def _late_before(floor: PlantFloor, draft: Draft, placed: np.ndarray, job: int) -> list[int]:
    """Return the earlier operations of a job's route that have been pushed, and may be what delays it."""
    route = [job]
    for j in route:  # the list grows
        route += [
            i
            for i, _ in floor.instance.links_into[j]
            if placed["start"][i] > draft.start[i] and i not in route
        ]
    return route[1:]


def _placed(floor: PlantFloor, draft: Draft, held: Pins) -> tuple[np.ndarray, int]:
    """Return a draft's times, and how often a tool had to be waited for.

    The search's timing does not see that an idle line keeps a tool for its next job. So whoever takes a
    copy too many is put off until one is free, from the first such moment on.
    """
    from ...lines.arrays import arrays_of
    from ...lines.coupled.drafts import plain_weights, state_of
    from ...lines.coupled.retiming import time_afresh
    from ...lines.coupled.state import PLACED
    from ...lines.coupled.tables import couplings_of

    plant, wish, weights = (
        floor.instance,
        np.zeros(floor.instance.size, PLACED),
        plain_weights(floor.instance),
    )
    wish["line"], wish["start"], wish["wants_cleaning"] = draft
    state, tables = state_of(plant, wish, weights), couplings_of(plant)
    placed, needs = state.placed, tables.job_need[:, len(plant.crews) :] > 0
    length, no_wishes = floor.length[draft.line, range(plant.size)], np.zeros(plant.size, np.int64)
    for handovers in range(_MOST_HANDOVERS):  # noqa: B007
        shortages = (
            _first_shortage(floor, placed, needs[:, k], tool.copies, held)
            for k, tool in enumerate(plant.tools)
        )
        if (shortage := min(filter(None, shortages), default=None)) is None:
            break
        _, job, free_at = shortage
        time, least = floor.working_time[draft.line[job]], placed["worked"] - length
        setup = time.before(placed["setup_end"][job]) - time.before(placed["setup_start"][job])
        least[job] = max(time.before(free_at) + setup, least[job] + 1)
        time_afresh(arrays_of(plant), tables, state, weights, no_wishes, least)
    return placed, handovers


def _first_shortage(
    floor: PlantFloor, placed: np.ndarray, needs: np.ndarray, copies: int, held: Pins
) -> tuple[int, int, int] | None:
    """Return when a tool is first short, the job that could wait, and when a copy is free for it."""
    jobs = np.flatnonzero(needs)
    jobs = jobs[np.lexsort((placed["start"][jobs], placed["line"][jobs]))]
    is_outside = np.array([floor.is_outside(m) for m in range(len(floor.lines))])[placed["line"][jobs]]
    takes = (placed["before"][jobs] < 0) | ~needs[placed["before"][jobs]] | is_outside
    takers, taken, returned = (
        jobs[takes],
        placed["setup_start"][jobs[takes]],
        placed["end"][jobs[np.roll(takes, -1)]],
    )
    out = np.searchsorted(np.sort(taken), taken, "right") - np.searchsorted(np.sort(returned), taken, "right")
    for at in np.sort(taken[out > copies]).tolist():
        holders = np.flatnonzero((taken <= at) & (at < returned))
        if free := [k for k in holders.tolist() if takers[k] not in held]:
            last = max(free, key=taken.__getitem__)
            return at, int(takers[last]), int(returned[holders[holders != last]].min())
    return None


def _out_of_the_way(floor: PlantFloor, draft: Draft, placed: np.ndarray, job: int, held: Pins) -> list[int]:
    """Put off what keeps a held job from its start: on its line, or else by a crew or a tool."""
    plant, (line, at), late = floor.instance, held[job], int(placed["start"][job])
    time, end = floor.working_time[line], floor.end_from(line, job, at)
    setup = int(time.before(placed["setup_end"][job]) - time.before(placed["setup_start"][job]))
    begins = int(time.start_at(max(time.before(at) - setup, 0)))
    needs = {*plant.jobs[job].crew, *plant.jobs[job].tools, *(plant.lines[line].setup_crew if setup else ())}
    near = np.flatnonzero((placed["end"] > begins) & (placed["setup_start"] < max(end, late))).tolist()
    free = [j for j in near if j not in held]
    in_line = [
        j for j in free if draft.line[j] == line and placed["start"][j] < late and not floor.is_outside(line)
    ]
    sharing = [
        j
        for j in free
        if placed["setup_start"][j] < end
        and needs & {*plant.jobs[j].crew, *plant.jobs[j].tools, *plant.lines[draft.line[j]].setup_crew}
    ]
    pushed = in_line or sorted(sharing, key=lambda j: placed["start"][j])[-1:]
    for j in pushed:
        draft.start[j] = max(draft.start[j], at + 1 if in_line else end)
    return pushed
