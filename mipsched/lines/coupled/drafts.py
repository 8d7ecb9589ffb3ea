"""Turns plans, sequences and nothing at all into a timed list, and such a list into a schedule."""

import heapq
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from ...core.schedule import Schedule
from ..arrays import arrays_of
from ..calendars import FOREVER
from ..instance import Plant
from ..scales import typical_length
from ..walks import Weights
from .retiming import choose_lines, time_afresh
from .state import PLACED, State, empty_state
from .tables import couplings_of, units_of
from .windows import heads_of

_QUEUEING = 2.0
"""Dispatching expects each later operation of an order to take so many times its duration."""


def plain_weights(plant: Plant) -> Weights:
    """Return weights that add nothing to the cost, and still count the rules that are broken."""
    return Weights(0.0, int(np.ceil(typical_length(plant))), 0.0)


def _listed(plant: Plant, times: np.ndarray, sequences: Sequence[Sequence[int]] = ()) -> np.ndarray:
    """Return the jobs by their units' `times`, after their links and, if possible, in their sequences."""
    units, head = {unit[0]: unit for unit in units_of(plant)}, couplings_of(plant).jobs["head"].tolist()
    linked = {k: {head[i] for j in unit for i, _ in plant.links_into[j]} - {k} for k, unit in units.items()}
    follows: dict[int, set[int]] = {k: set() for k in units}
    for line, jobs in zip(plant.lines, sequences, strict=False):
        for i, j in pairwise(() if line.unlimited else jobs):
            follows[head[j]] |= {head[i]} - {head[j]}
    while True:
        try:
            (sorter := TopologicalSorter({k: linked[k] | follows[k] for k in units})).prepare()
            break
        except CycleError as failure:
            arcs = [(i, j) for i, j in pairwise(failure.args[1]) if i in follows[j]]
            i, j = max(arcs, key=lambda arc: times[arc[0]] - times[arc[1]])
            follows[j].remove(i)
    ready, listed = list[tuple[float, int]](), []
    while sorter.is_active():
        for k in sorter.get_ready():
            heapq.heappush(ready, (float(times[k]), k))
        sorter.done(k := heapq.heappop(ready)[1])
        listed += units[k]
    return np.array(listed, np.int64)


def _timed(
    plant: Plant, state: State, weights: Weights, wishes: np.ndarray, least_starts: np.ndarray
) -> State:
    time_afresh(arrays_of(plant), couplings_of(plant), state, weights, wishes, least_starts)
    return state


def state_of(plant: Plant, draft: np.ndarray, weights: Weights, holds: bool = True) -> State:
    """Return a state with a draft's lines and sequences. If it `holds`, no job starts sooner than there."""
    by_start = np.argsort(draft["start"], kind="stable")
    sequences = [by_start[draft["line"][by_start] == m].tolist() for m in range(len(plant.lines))]
    state = empty_state(couplings_of(plant), _listed(plant, draft["start"], sequences))
    state.placed["line"], state.placed["wants_cleaning"] = draft["line"], draft["wants_cleaning"]
    starts = np.zeros(plant.size, np.int64)
    for m, jobs in enumerate(sequences if holds else ()):
        last = plant.end_windows[1][m, jobs] - plant.length[m, jobs]
        starts[jobs] = np.minimum(plant.working_time[m].before(draft["start"][jobs]), last)
    return _timed(plant, state, weights, draft["end"].copy(), starts)


def draft_of(plant: Plant, schedule: Schedule) -> np.ndarray:
    """Return the lines, times and cleanings of a schedule that has every job."""
    draft = np.zeros(plant.size, PLACED)
    for row in schedule.rows:
        own = draft[plant.position[str(row["job"])]]
        own["line"], own["start"], own["end"] = (
            plant.line_position[str(row["machine"])],
            row["start"],
            row["end"],
        )
        own["wants_cleaning"] = bool(row.get("cleaned"))
    return draft


def in_sequences(plant: Plant, sequences: Sequence[Sequence[int]], waits: bool) -> np.ndarray:
    """Return a draft with these sequences, if links allow. Jobs that would be early wait if it `waits`."""
    heads = heads_of(plant).start
    state = empty_state(couplings_of(plant), _listed(plant, heads, sequences))
    for m, jobs in enumerate(sequences):
        state.placed["line"][list(jobs)] = m
    zeros = np.zeros(plant.size, np.int64)
    state = _timed(plant, state, plain_weights(plant), zeros + FOREVER * waits, zeros)
    # Now that the list is in order of time, crews and tools go to those who come first.
    return _timed(plant, state, plain_weights(plant), zeros + FOREVER * waits, zeros).placed


def latest_starts(plant: Plant) -> np.ndarray:
    """Return about when each job must start for its own date and those of the jobs after it to be kept."""
    shortest = np.where(plant.length > 0, plant.length, FOREVER).min(axis=0)
    far = max(job.due for job in plant.jobs) + 1
    ends = [
        min(job.due if job.tardiness_weight else far, far if job.deadline is None else job.deadline)
        for job in plant.jobs
    ]
    starts = np.array(ends, float) - shortest
    for j in reversed(plant.link_order):
        starts[j] = starts[j] if plant.jobs[j].start is None else plant.jobs[j].start
        for i, link in plant.links_into[j]:
            starts[i] = min(starts[i], starts[j] - link.min_lag - _QUEUEING * link.part_of(shortest[i]))
    return starts


def dispatched(plant: Plant, times: np.ndarray) -> np.ndarray:
    """Return a draft in which the jobs go, in the order of `times`, to the line where they end first."""
    state, weights = empty_state(couplings_of(plant), _listed(plant, times)), plain_weights(plant)
    choose_lines(arrays_of(plant), couplings_of(plant), state, weights)
    return state.placed


def by_urgency(plant: Plant, hard_first: bool) -> np.ndarray:
    """Return times for `dispatched`. With `hard_first`, jobs with hard dates and those before them lead."""
    times = np.maximum(latest_starts(plant), heads_of(plant).start)
    is_hard = np.array([job.start is not None or job.deadline is not None for job in plant.jobs])
    for j in reversed(plant.link_order):
        is_hard[[i for i, _ in plant.links_into[j]]] |= is_hard[j]
    return times + hard_first * ~is_hard * (np.ptp(times) + 1)


def schedule_of_draft(plant: Plant, draft: np.ndarray) -> Schedule:
    """Return a timed draft's rows, line by line."""
    jobs = np.lexsort((draft["start"], draft["line"]))
    fields = draft[["line", "start", "end", "setup_start", "is_cleaned"]][jobs].tolist()
    return Schedule(
        [
            {"job": plant.jobs[j].id, "machine": plant.lines[m].id, "start": start, "end": end}
            | {"setup_start": setup_start, "cleaned": cleaned}
            for j, (m, start, end, setup_start, cleaned) in zip(jobs.tolist(), fields, strict=True)
        ]
    )
