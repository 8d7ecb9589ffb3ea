"""One line of the job bound: its tables for `paths.families`, in working time and without rounding."""

import copy
from itertools import pairwise

import numpy as np

from ....core.budget import Budget
from ....paths.families import FamilyGrid, costs_to_go, empty_costs_to_go, graph_within
from ....paths.graph import Graph, empty_graph, trimmed
from ...arrays import arrays_of
from ...detours import matrices_among
from ...grid import end_cost_table, time_unit
from ...instance import Plant
from ..least_costs import least_costs_from

_FEW_RIGID = 0.3
"""A job that may not pause can wait at every stop, and a path may then repeat its whole batch. If their share
is below this, the bound is stronger with that rule relaxed."""


def urgency_keys(tasks: np.ndarray, dates: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return keys for `np.lexsort`. Jobs that tie while on time go in the order that they would when late.

    In any other, a path could turn back where they become late, and run some of them again.
    """
    return (
        tasks["first"],
        tasks["last"],
        -dates["late_weight"] / tasks["length"],
        dates["due_from"],
        dates["due"],
    )


def running_order(plant: Plant, line: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return a line's jobs by group and urgency, their groups, and the groups' setup times and costs."""
    runs = np.flatnonzero(plant.length[line])
    group, times, costs = matrices_among(plant, line, runs)
    tasks, dates = arrays_of(plant).tasks[line, runs], arrays_of(plant).dates[runs]
    order = np.lexsort((*urgency_keys(tasks, dates), group))
    return runs[order], group[order], times, costs


def precedes(plant: Plant, line: int, jobs: np.ndarray) -> np.ndarray:
    """For jobs of one group in `running_order`: whether the row's may be taken to run before the column's.

    They differ only in dates, and each of the first one's is the sooner. If both run on this line, trading
    places into that order moves no other job, breaks no rule and costs nothing.
    """
    tasks, dates = arrays_of(plant).tasks[line, jobs], arrays_of(plant).dates[jobs]
    before = np.triu(np.ones((len(jobs), len(jobs)), bool), 1)
    for column in (tasks["length"], tasks["rigid"], dates["early_weight"], dates["late_weight"]):
        before &= column[:, None] == column
    for column in (tasks["first"], tasks["last"], dates["due_from"], dates["due"]):
        before &= column[:, None] <= column
    return before


class JobLine:
    """Stands for `count` identical lines, up to a `horizon` in working time."""

    def __init__(self, plant: Plant, line: int, count: int, horizon: int) -> None:
        self.line, self.count, self.unit = line, count, time_unit(plant, line)
        self.jobs, group, times, costs = running_order(plant, line)
        jobs, steps = self.jobs, horizon // self.unit + 1
        self.escape = least_costs_from(plant, line, horizon + 1)
        """What each job costs at least if it ends on this line after the horizon."""
        penalty = end_cost_table(
            plant, line, jobs, horizon, self.unit, np.mean(~plant.pausable[jobs]) < _FEW_RIGID
        )
        rests = np.isfinite(penalty)
        rests[:, :-1] &= penalty[:, 1:] >= penalty[:, :-1]
        first_rest = rests.argmax(axis=1)
        first_of = np.searchsorted(group, np.arange(group[-1] + 2))
        banned = np.zeros((len(jobs), np.diff(first_of).max()), bool)
        is_bound_here = np.count_nonzero(plant.length[:, jobs], axis=0) == 1
        for first, stop in pairwise(first_of):
            before = precedes(plant, line, jobs[first:stop])
            between = (before * is_bound_here[first:stop]).astype(np.float32) @ before.astype(np.float32) > 0
            banned[first:stop, : stop - first] = before.T | between | np.eye(stop - first, dtype=bool)
        steps_of = np.minimum(np.where(np.isinf(times), 0, times) // self.unit, steps).astype(np.int64)
        self.grid = FamilyGrid(
            first_of,
            plant.length[line, jobs] // self.unit,
            penalty.T.copy(),
            steps_of,
            costs,
            first_rest,
            banned,
        )
        self.onward = empty_costs_to_go(self.grid)
        self.multipliers, self.shortest = np.zeros(len(jobs)), np.nan

    def coarser(self, factor: int, time_values: np.ndarray) -> "JobLine":
        """Return the line on steps so many times as long, on which good multipliers are found cheaply.

        What rounding takes from a job is charged at `time_values`, by job. That keeps costs close but not
        below the truth, so a coarse line proves nothing.
        """
        coarse, grid = copy.copy(self), self.grid
        length = np.maximum(np.rint(grid.length / factor), 1).astype(np.int64)
        penalty = grid.penalty[::factor]
        nearby = np.minimum.reduceat(grid.penalty, np.arange(0, len(grid.penalty), factor))
        charges = np.rint(time_values[self.jobs] * (grid.length - factor * length) * self.unit)
        coarse.grid = grid._replace(
            length=length,
            penalty=np.where(np.isinf(penalty), nearby, penalty) + charges,
            setup_time=np.rint(grid.setup_time / factor).astype(np.int64),
            first_rest=grid.first_rest // factor,
        )
        coarse.onward = empty_costs_to_go(coarse.grid)
        return coarse

    def solve(self, multipliers: np.ndarray, budget: Budget) -> float:
        """Return the cost of the shortest path, or NaN if the budget ended first."""
        self.multipliers = multipliers[self.jobs]
        self.shortest = costs_to_go(self.grid, self.multipliers, self.onward, budget.flag)
        return self.shortest

    def gains_from(self) -> np.ndarray:
        """After `solve`: by step and group, a limit on what further jobs gain once a job of it is done."""
        grid, onward = self.grid, self.onward
        groups, steps = np.arange(len(grid.first_of) - 1), np.arange(len(onward.enter))[:, None]
        staying = onward.enter[np.minimum(steps + grid.setup_time[groups, groups], steps[-1]), groups]
        return np.minimum(np.minimum(onward.leave, staying + grid.setup_cost[groups, groups]), 0)

    def graph_within(self, slack: float, most_arcs: int) -> Graph | None:
        """After `solve`, return the paths within `slack` of the shortest, or None if they are too many."""
        graph = empty_graph(most_arcs + 3 * len(self.jobs) + 8)
        nodes = graph_within(self.grid, self.multipliers, self.onward, self.shortest + slack, graph)
        return trimmed(graph, nodes) if nodes > 0 else None
