"""The plan that a search works on. It has times, and it may miss deadlines or use forbidden changeovers."""

from typing import NamedTuple

import numpy as np

from ...numerics.compiled import inlined, leaf
from ..arrays import Arrays, end_cost
from ..instance import Plant
from ..plan import Plan, Timed
from ..walks import TOTALS, Weights

PLACE = np.dtype(
    [
        *((name, np.int64) for name in ("end", "new_end", "excess")),
        *((name, np.float64) for name in ("end_cost", "setup_cost")),
        *((name, np.int32) for name in ("line", "position", "waits", "batch")),
    ],
    align=True,
)
"""Where a job stands. `excess` measures the rules that it breaks, and the costs include their penalty.
It `waits` if the line is idle before it. Neighbours with the same `batch` need no changeover."""


class State(NamedTuple):
    sequences: np.ndarray
    sizes: np.ndarray
    places: np.ndarray
    totals: np.ndarray
    best_sequences: np.ndarray
    best_sizes: np.ndarray


def state_of(plant: Plant, plan: Plan) -> State:
    """Return a state with this plan. Its costs are filled in by `account`."""
    shape = len(plant.lines), int(np.count_nonzero(plant.length, axis=1).max())
    sequences, sizes = np.zeros(shape, np.int64), np.array([len(line.jobs) for line in plan], np.int64)
    places, totals = np.zeros(plant.size, PLACE), np.zeros(1, TOTALS)
    for m, (jobs, ends) in enumerate(plan):
        sequences[m, : len(jobs)], places["end"][jobs] = jobs, ends
    places["batch"] = plant.family if plant.setup_time[0].shape[1] > 1 else np.arange(plant.size)
    totals["best_excess"] = np.iinfo(np.int64).max
    return State(sequences, sizes, places, totals, sequences.copy(), sizes.copy())


def plan_of(state: State) -> Plan:
    """Return the current plan, with its times."""
    lines = (jobs[:size].copy() for jobs, size in zip(state.sequences, state.sizes, strict=True))
    return [Timed(jobs, state.places["end"][jobs]) for jobs in lines]


def best_sequences(state: State) -> list[list[int]]:
    return [jobs[:size].tolist() for jobs, size in zip(state.best_sequences, state.best_sizes, strict=True)]


@inlined
def penalised_setup(time: int, cost: int, weights: Weights) -> float:
    """Return what the search charges for a changeover."""
    return cost + (weights.penalty * weights.breach if time < 0 else weights.setup_time * time)


@inlined
def penalised_end(data: Arrays, line: int, job: int, end: int, weights: Weights) -> float:
    """Return what the search charges for a job that ends at `end`."""
    over = end - data.tasks[line, job].last
    return end_cost(data, line, job, end) + (weights.penalty * (over + weights.breach) if over > 0 else 0.0)


@leaf
def account(data: Arrays, state: State, weights: Weights, line: int, first: int, stop: int) -> None:
    """Bring the places of a line's positions from `first` to `stop` up to date with their ends."""
    jobs, setups, totals = state.sequences[line], data.setups[data.lines[line].matrix], state.totals[0]
    family = data.tasks[line, jobs[first - 1]].family if first else data.lines[line].family
    free = state.places[jobs[first - 1]].end if first else 0
    for k in range(first, min(stop, state.sizes[line])):
        place, task = state.places[jobs[k]], data.tasks[line, jobs[k]]
        setup, over = setups[family, task.family], place.end - task.last
        totals.excess -= place.excess
        totals.cost -= place.end_cost + place.setup_cost - weights.penalty * place.excess
        place.excess = (over + weights.breach if over > 0 else 0) + (weights.breach if setup.time < 0 else 0)
        place.end_cost = penalised_end(data, line, jobs[k], place.end, weights)
        place.setup_cost = penalised_setup(setup.time, setup.cost, weights)
        totals.excess += place.excess
        totals.cost += place.end_cost + place.setup_cost - weights.penalty * place.excess
        place.line, place.position = line, k
        place.waits = place.end - task.length - max(setup.time, 0) > free
        family, free = task.family, place.end
