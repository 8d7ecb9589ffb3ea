"""Moves earliness and tardiness onto the arcs, so that every schedule costs at least its tour.

Split each job's penalty into a part for its incoming arc and a part for its outgoing one, and let
every arc pick the best times for its own two jobs. Any split gives a valid matrix. A good one
charges the arc for the machine time between the jobs, so that a long setup or a jump in time is
dear, and makes a job's two arcs agree on when it runs. The bound is ours.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import tsp
from ...core.budget import Budget
from ...numerics.compiled import leaf
from ...paths.grid import Grid
from ..instance import START, SingleMachine
from ..search.dispatch import by_apparent_cost
from .capacity import CapacityMultipliers, best_capacity_multipliers, least_setup_cost
from .grid import lay_out

_MOST_WORK = 6e9
"""Arcs times steps in one full matrix: a few seconds."""
_NEVER = 2**59
_LARGEST_COST = 2**48
"""Sums of this many still fit a double exactly, as the tour solver needs."""
_ROUNDS = 28
"""Of tilting the split. The steps shrink as one over the round, and gain little after these."""
_LIKELY_ARCS = 12
"""Between full matrices, only so many arcs out of each job are costed anew: the assignment uses no others."""


class ArcCosts(NamedTuple):
    """A schedule costs at least `constant` plus its closed tour in `matrix`, where `START` comes last."""

    matrix: np.ndarray
    constant: int
    floor: int
    """A bound that holds whatever the tour."""


@leaf
def _least_sums(
    leaving: np.ndarray, entering: np.ndarray, gaps: np.ndarray, jobs: np.ndarray, sums: np.ndarray
) -> None:
    """For each of `jobs`, find the least `leaving[t - gap] + entering[job, t]`."""
    for job in jobs:
        later, least = entering[job, gaps[job] :], _NEVER
        for t in range(len(later)):
            least = min(least, leaving[t] + later[t])
        sums[job] = least


class _Split:
    def __init__(self, instance: SingleMachine, grid: Grid, capacity: CapacityMultipliers) -> None:
        self.grid, self.n = grid, len(grid.jobs)
        times = grid.times()
        at_end = np.interp(times, capacity.knots, capacity.total)
        self.penalty = np.minimum(grid.penalty.T, 2 * _NEVER).astype(np.int64, order="C")
        self.entering = self.penalty // 2
        for job, length in enumerate(instance.arrays.length[grid.jobs]):
            self.entering[job] += (
                (at_end + np.interp(times - length, capacity.knots, capacity.total)) / 2
            ).astype(np.int64)
        self._setups = np.pad(grid.cost.astype(np.int64), ((0, 0), (0, 1)))
        self._timing = np.zeros((self.n + 1, self.n + 1), np.int64)

    def _leaving(self, job: int) -> np.ndarray:
        return self.penalty[job] - self.entering[job] if job < self.n else np.zeros(self.grid.steps, np.int64)

    def costs(self, budget: Budget, heads: np.ndarray | None = None) -> np.ndarray | None:
        """Return the matrix. Given `heads`, a row of jobs for each node, only those arcs are costed anew."""
        for tail, sums in enumerate(self._timing):
            if budget.expired:
                return None
            by_then = np.minimum.accumulate(self._leaving(tail))
            jobs = np.arange(self.n) if heads is None else heads[tail]
            _least_sums(by_then, self.entering, self.grid.gap[tail], jobs, sums)
            sums[START] = by_then[-1]
        return np.minimum(self._timing + self._setups, 4 * _LARGEST_COST)

    def reconcile(self, successors: list[int], steps: np.ndarray) -> None:
        """Tilt each job's split against the disagreement of its two arcs in an assignment."""
        enters_at, leaves_at = np.zeros((2, self.n + 1), np.int64)
        for tail, head in enumerate(successors):
            leaving = self._leaving(tail)
            if head < self.n and (gap := self.grid.gap[tail, head]) < len(leaving):
                latest = (np.minimum.accumulate(leaving)[:-gap] + self.entering[head, gap:]).argmin()
                enters_at[head], leaving = latest + gap, leaving[: latest + 1]
            leaves_at[tail] = leaving.argmin()
        t = np.minimum(np.arange(self.grid.steps), self.grid.steps - 3 * self.grid.gap.max())
        if np.isinf(
            self.grid.beyond
        ).all():  # the grid holds every schedule, so the split may change anywhere
            t = np.arange(self.grid.steps)
        narrowest = 2 * self.grid.gap.min(axis=0).mean()
        for job, step in enumerate(steps):
            apart = enters_at[job] - leaves_at[job]
            width = max(abs(apart), narrowest)
            ramp = np.clip((t - (enters_at[job] + leaves_at[job]) / 2) / width, -0.5, 0.5)
            self.entering[job] += (step * apart / width * ramp).astype(np.int64)


def _grid_for(instance: SingleMachine, capacity: CapacityMultipliers) -> Grid | None:
    data = instance.arrays
    # Past the last date and the last change in the split, waiting only costs. The split stays level
    # over the grid's last three gaps, so no arc's best times lie beyond the grid.
    settled = max(capacity.knots[-1], data.due_from.max(), data.release.max()) + data.length.max()
    horizon = int(1.05 * settled + 4 * (data.length.max() + instance.time_table.between.max() + 1))
    grid = lay_out(instance, horizon, max_states=int(min(1.4e7, _MOST_WORK / instance.size)))
    return grid if grid and len(grid.jobs) == instance.size else None


def best_matrix(
    instance: SingleMachine,
    grid: Grid,
    capacities: Sequence[CapacityMultipliers],
    rounds: int,
    budget: Budget,
) -> np.ndarray | None:
    """Cost the grid's arcs by the best of `capacities`, then refine the split `rounds` times."""
    n, finite = len(grid.jobs), grid.penalty < np.inf
    largest = max(
        grid.cost.max(), np.max(grid.penalty, where=finite, initial=0), *(t.total[-1] for t in capacities)
    )
    if n < 2 or largest >= min(_LARGEST_COST, 2**56 / n):
        return None
    best = None
    for capacity in capacities:
        split = _Split(instance, grid, capacity)
        if (matrix := split.costs(budget)) is not None:
            assignment = tsp.assignment_bound(matrix)
            if best is None or assignment.value > best[0].value:
                best = assignment, matrix, split
    if best is None:
        return None
    assignment, first, split = best
    scale = np.sort(assignment.reduced_costs[:n, :n], axis=1)[:, min(4, n - 2)]
    scale = np.minimum(scale, 10 * min(np.median(scale), _LARGEST_COST / 1000))
    for done in range(rounds):
        split.reconcile(assignment.successors, 0.5 / (1 + done / 8) * scale)
        likely = np.argsort(assignment.reduced_costs[:, :n], axis=1, kind="stable")[:, :_LIKELY_ARCS]
        if (estimate := split.costs(budget, np.ascontiguousarray(likely))) is None:
            break
        assignment = tsp.assignment_bound(estimate)
    last = split.costs(budget) if rounds else None
    return last if last is not None and tsp.assignment_bound(last).value > best[0].value else first


def job_multipliers(matrix: np.ndarray) -> np.ndarray:
    """Return the sum of each job's two assignment duals: no cycle of jobs costs less than their sum."""
    duals = matrix - tsp.assignment_bound(matrix).reduced_costs
    jobs = np.arange(len(matrix) - 1)
    others = np.roll(jobs, 1)
    return (duals[jobs, others] + duals[START, jobs] - duals[START, others]).astype(float)


def arc_costs(instance: SingleMachine, budget: Budget | None = None) -> ArcCosts:
    """Return the best matrix found. Where the times do not fit a grid, its arcs hold only setup costs."""
    budget = budget or Budget()
    capacity = best_capacity_multipliers(instance, by_apparent_cost(instance), budget)
    floor = capacity.bound + least_setup_cost(instance)
    grid = _grid_for(instance, capacity)
    matrix = best_matrix(instance, grid, [capacity], _ROUNDS, budget) if grid else None
    if matrix is None:
        return ArcCosts(np.pad(instance.setup_cost, ((0, 0), (0, 1))), capacity.bound, floor)
    return ArcCosts(matrix, 0, floor)
