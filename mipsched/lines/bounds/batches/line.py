"""One line of the batch bound: its cells of time, and its cheapest path under multipliers."""

from itertools import pairwise

import numpy as np

from ...arrays import arrays_of
from ...detours import grouped
from ...instance import Plant
from ..least_costs import least_costs_from
from .gains import Choices, Tables, cost_batches, count_use
from .path import FAR, STEP, Cells, Scratch, cheapest, trace_flow
from .placements import MEMBER, PLACEMENT, place

MOST_GROUPS = 200
"""The work of a path grows with their square. Past this, only each job's least setup counts."""
_MOST_TURNS, _SETUPS_A_CELL = (6, 40), 5000
"""So many batches may begin in one cell, within these limits, that a cell has about so many setups to try.
Jobs so short that there could be more are left out, at their least cost."""
_SHARP = 1e-100


def _edges(plant: Plant, line: int, jobs: np.ndarray, origin: int, horizon: int, unit: int) -> np.ndarray:
    """Cells of at most `unit`. The value of time jumps where costs do, so the largest jumps become edges."""
    time, tasks, dates = plant.working_time[line], arrays_of(plant).tasks[line, jobs], plant.dates
    stops = np.diff(time.opens - time.worked[:-1])
    times = np.concatenate([time.worked[1:-1], tasks["not_late"], tasks["not_early"] - 1, tasks["last"]])
    weights = [stops, *(unit / 8 * (each[jobs] > 0) for each in (dates.late_weight, dates.early_weight))]
    marks, which = np.unique(times, return_inverse=True)
    weight = np.bincount(which, np.concatenate([*weights, np.full(len(jobs), unit / 8)]))
    weight[(marks <= origin) | (marks >= horizon)] = 0
    heaviest = np.argsort(-weight, kind="stable")[: (horizon - origin) // (3 * unit)]
    fixed = np.unique([origin, *marks[heaviest[weight[heaviest] >= unit / 3]], horizon + 1])
    parts = (
        a + (b - a) * np.arange(count := -((a - b) // unit)) // count for a, b in pairwise(fixed.tolist())
    )
    return np.concatenate([*parts, [horizon + 1]])


class BatchLine:
    """Stands for `count` identical lines. Any `unit` and `horizon` give a valid bound."""

    def __init__(self, plant: Plant, line: int, count: int, unit: int, horizon: int) -> None:
        self.line, self.count = line, count
        runs = np.flatnonzero(plant.length[line])
        group, times, costs = grouped(plant, line, runs, MOST_GROUPS)
        entered = plant.length[line, runs] + times.own + times.between[:-1].min(axis=0)[group]
        turns = np.clip(_SETUPS_A_CELL // times.between.size, *_MOST_TURNS)
        self.jobs = jobs = runs[entered * turns >= min(unit, turns * entered.max())]
        if len(jobs) < len(runs):
            group, times, costs = grouped(plant, line, jobs, MOST_GROUPS)
        self.escape = least_costs_from(plant, line, 0)
        """What each job costs at least on this line, if the path does not hold it."""
        self.escape[jobs] = least_costs_from(plant, line, horizon + 1)[jobs]
        self.own_cost = costs.own
        self.members = members = np.zeros(len(jobs), MEMBER)
        members["job"], members["group"], members["length"] = (
            jobs,
            group,
            plant.length[line, jobs] + times.own,
        )
        origin = int(min(0, times.between[-1].min()))
        self.edges = edges = _edges(plant, line, jobs, origin, horizon, unit)
        self.widths = np.diff(edges).astype(float)
        self.groups = len(costs.between) - 1
        shortest = np.full(self.groups, np.inf)
        np.minimum.at(shortest, group, members["length"])
        spacing = (times.between[:-1] + shortest[:, None]).min()
        setup_times = np.where(np.isinf(times.between), 0, times.between).T.astype(np.int64, order="C")
        self.network = Cells(
            edges,
            setup_times,
            np.minimum(costs.between, FAR).T.copy(),
            shortest.astype(np.int64),
            setup_times.max(axis=0),
            max(1, int(np.ceil(self.widths.max() / spacing))),
        )
        data = arrays_of(plant)
        self.placements = np.zeros(place(data, line, members, edges, np.zeros(0, PLACEMENT)), PLACEMENT)
        place(data, line, members, edges, self.placements)
        self._allocate()

    def _allocate(self) -> None:
        groups, cells, members = self.groups, len(self.widths), len(self.members)
        self._tables, self.flows = (Tables._make(np.zeros((3, groups, cells + 2))) for _ in range(2))
        room = len(self.placements) + 1
        marks = np.zeros((members, 4), np.int64)
        self._choices = Choices(np.zeros(room, np.int32), np.zeros(room), marks, np.zeros(members))
        self._work = Scratch(
            np.zeros((cells + 2) * groups + 2),
            np.zeros(groups),
            np.zeros(groups),
            np.zeros(8 * cells * groups, STEP),
        )
        self.use = np.zeros((members, 2))
        """After `smoothed`: how often each member runs, and the sum of the midpoints of those runs."""

    def anchor_at(self, times: np.ndarray) -> None:
        """Anchor each member at a working time."""
        self.members["anchor"] = np.clip(
            np.searchsorted(self.edges, times, "right") - 1, 0, len(self.widths) - 1
        )

    def sharp(self, multipliers: np.ndarray, time_multipliers: np.ndarray) -> float:
        """Return the cheapest path's cost. `time_multipliers`, by group and cell, are not negative."""
        return self._forward(self.network, multipliers, time_multipliers, time_multipliers, _SHARP, _SHARP)[0]

    def smoothed(
        self,
        multipliers: np.ndarray,
        time_multipliers: np.ndarray,
        job_width: float,
        path_width: float,
        idle_width: np.ndarray,
        toll: float,
    ) -> tuple[float, np.ndarray]:
        """Return a smoothed `sharp` and its slope in `time_multipliers`. That in a job's is minus `use`.

        A batch may stand idle, so it earns nothing from a negative one. That leaves the ascent no limits.
        Each setup pays a further `toll`.
        """
        near = np.clip(time_multipliers / idle_width + 1, 0, 2)
        earned = np.maximum(time_multipliers - idle_width, 0) + idle_width * near * near / 4
        network = self.network._replace(setup_cost=self.network.setup_cost + toll)
        while True:
            value, steps = self._forward(
                network, multipliers, time_multipliers, earned, job_width, path_width
            )
            if steps <= len(self._work.tape):
                break
            self._work = self._work._replace(tape=np.zeros(steps * 3 // 2, STEP))
        flows = self.flows
        trace_flow(self._work, steps, flows)
        slope = near / 2 * flows.elapsed[:, :0:-1].cumsum(axis=1)[:, :0:-1]
        flows.elapsed[:] = 0
        count_use(self.members, self.placements, flows, self._choices, self.use)
        return value, slope + flows.elapsed[:, :0:-1].cumsum(axis=1)[:, :0:-1]

    def _forward(
        self,
        network: Cells,
        multipliers: np.ndarray,
        paid: np.ndarray,
        earned: np.ndarray,
        job_width: float,
        path_width: float,
    ) -> tuple[float, int]:
        tables = self._tables
        np.cumsum(paid, axis=1, out=tables.elapsed[:, 1:-1])
        tables.elapsed[:, -1] = tables.elapsed[:, -2]
        refunds = -(paid / self.widths).min(axis=1, initial=0)
        cost_batches(
            self.members,
            self.placements,
            multipliers[self.jobs] - self.own_cost,
            job_width,
            refunds,
            tables,
            self._choices,
        )
        np.cumsum(earned, axis=1, out=tables.elapsed[:, 1:-1])
        tables.elapsed[:, -1] = tables.elapsed[:, -2]
        return cheapest(network, tables, self._work, path_width)
