"""A plant as a CP-SAT model: a circuit of jobs on each line, timed in the line's working time.

The circuit makes only direct successors pay a setup, whatever the matrix. A line without setups needs none.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ..core.machine import require_memory
from ..core.schedule import Schedule
from ..cpsat import EDGE, Circuit
from .instance import FORBIDDEN, Plant
from .plan import plan_from_ends, plan_from_schedule, schedule_of

_BYTES_AN_ARC = 2500
"""Measured: the model, its presolved copy and two workers' solvers."""
_MOST_LOAD_TIMES = 25
"""Of releases and of deadlines, so many bound the stretches whose load is stated."""


def arcs_of(plant: Plant) -> int:
    """About how many arcs the circuits have."""
    return sum(
        int(np.count_nonzero(plant.length[m])) ** 2 for m in range(len(plant.lines)) if _has_setups(plant, m)
    )


def _has_setups(plant: Plant, m: int) -> bool:
    return bool(plant.setup_time[m].any() or plant.setup_cost[m].any())


def _spread(times: np.ndarray) -> list[int]:
    distinct = np.unique(times)
    return np.union1d(distinct[:: len(distinct) // _MOST_LOAD_TIMES + 1], distinct[-1:]).tolist()


def require_room(plant: Plant) -> None:
    """Refuse a plant whose model would not fit in memory."""
    require_memory(arcs_of(plant) * _BYTES_AN_ARC, "the CP model", "Use auto or local-search.")


class PlantModel:
    """The variables `on[m, j]` and `end[m, j]` exist for each line that can run a job within its rules.

    With `minimises` false there is no objective.
    """

    holds_below: float = math.inf
    """If any schedule costs less than this, a best one is in the model."""

    def __init__(self, plant: Plant, minimises: bool = True) -> None:
        self.plant = plant
        self.model = cp_model.CpModel()
        self.on: dict[tuple[int, int], Any] = {}
        self.end: dict[tuple[int, int], Any] = {}
        self._circuits: dict[int, Circuit] = {}
        self._costs: list[Any] = []
        self._finishes: dict[int, Any] = {}
        self._clocks: dict[tuple[int, int], Any] = {}
        for m in range(len(plant.lines)):
            self._add_line(m)
        for j in range(plant.size):
            lines = self._lines_of(j)
            self.model.add_exactly_one(self.on[m, j] for m in lines)
            if minimises and lines:
                self._add_cost(j, lines)
        self._add_couplings()
        if minimises:
            self.model.minimize(cp_model.LinearExpr.sum(self._costs))

    def schedule(self, values: Any) -> Schedule:
        """The schedule of a solution."""
        placed = [
            (m, j, values.value(self.end[m, j])) for (m, j), on in self.on.items() if values.boolean_value(on)
        ]
        return schedule_of(self.plant, plan_from_ends(self.plant, placed))

    def hint(self, schedule: Schedule) -> None:
        """Suggest a schedule that keeps every rule."""
        plan = plan_from_schedule(self.plant, schedule)
        ends = {
            (m, j): end
            for m, line in enumerate(plan)
            for j, end in zip(*(a.tolist() for a in line), strict=True)
        }
        for key, on in self.on.items():
            self.model.add_hint(on, key in ends)
            self.model.add_hint(self.end[key], ends.get(key, self.end[key].domain.min()))
        for m, circuit in self._circuits.items():
            circuit.hint(plan[m].jobs.tolist())

    def _add_couplings(self) -> None:
        """There are none where each line can be timed alone."""

    def _allowed_ends(self, m: int, j: int) -> np.ndarray:
        return self.plant.allowed_ends(m, j)

    def _needs_circuit(self, m: int) -> bool:
        return _has_setups(self.plant, m)

    def _lines_of(self, j: int) -> list[int]:
        return [m for m in range(len(self.plant.lines)) if (m, j) in self.on]

    def _add_line(self, m: int) -> None:
        plant, model, jobs, intervals = self.plant, self.model, [], []
        for j in np.flatnonzero(plant.length[m]).tolist():
            if len(spans := self._allowed_ends(m, j)):
                length = int(plant.length[m, j])
                self.on[m, j] = on = model.new_bool_var("")
                self.end[m, j] = end = model.new_int_var_from_domain(
                    cp_model.Domain.from_intervals(spans.tolist()), ""
                )
                intervals.append(model.new_optional_fixed_size_interval_var(end - length, length, on, ""))
                jobs.append(j)
        if plant.lines[m].unlimited:
            return
        model.add_no_overlap(intervals)
        self._add_loads(m, np.array(jobs, np.int64))
        if jobs and self._needs_circuit(m):
            self._add_circuit(m, jobs)

    def _add_loads(self, m: int, jobs: np.ndarray) -> None:
        """Jobs that must run within a stretch fit into it. No-overlap implies that, but its LP does not."""
        lengths, (first, last) = (
            self.plant.length[m, jobs],
            (ends[m, jobs] for ends in self.plant.end_windows),
        )
        for since in _spread(first - lengths):
            for until in _spread(last[last < self.plant.working_time[m].horizon]):
                inside = (first - lengths >= since) & (last <= until)
                if lengths[inside].sum() > until - since > 0:
                    on = [self.on[m, j] for j in jobs[inside].tolist()]
                    self.model.add(
                        cp_model.LinearExpr.weighted_sum(on, lengths[inside].tolist()) <= until - since
                    )

    def _add_circuit(self, m: int, jobs: list[int]) -> None:
        plant, nodes = self.plant, (EDGE, *jobs)
        first, last = (bound[m].tolist() for bound in plant.end_windows)
        lengths, family = plant.length[m].tolist(), [*plant.family.tolist(), int(plant.first_family[m])]
        times, costs = plant.setup_time[m].tolist(), plant.setup_cost[m].tolist()

        def fits(i: int, j: int) -> bool:
            setup, soonest = times[family[i]][family[j]], 0 if i == EDGE else first[i]
            return i != j and setup != FORBIDDEN and soonest + setup + lengths[j] <= last[j]

        def apart(i: int, j: int) -> Any:
            ready = self.end.get((m, i), 0) + times[family[i]][family[j]]
            return self.model.add(self.end[m, j] >= ready + lengths[j])

        arcs = [(i, EDGE) for i in nodes] + [(i, j) for i in nodes for j in jobs if fits(i, j)]
        present = {j: self.on[m, j] for j in jobs}
        circuit = Circuit(self.model, nodes, arcs, lambda i, j: None if j == EDGE else apart(i, j), present)
        self._circuits[m] = circuit
        self._costs.append(circuit.total(lambda i, j: j != EDGE and costs[family[i]][family[j]]))

    def _add_cost(self, j: int, lines: list[int]) -> None:
        plant, model, job = self.plant, self.model, self.plant.jobs[j]
        self._costs += [int(plant.line_cost[m, j]) * self.on[m, j] for m in lines if plant.line_cost[m, j]]
        if not (job.earliness_weight or job.tardiness_weight):
            return
        done = self._finish(j)
        for weight, excess, most in (
            (job.earliness_weight, job.due_from - done, job.due_from - done.domain.min()),
            (job.tardiness_weight, done - job.due, done.domain.max() - job.due),
        ):
            if weight and most > 0:
                amount = model.new_int_var(0, most, "")
                model.add_max_equality(amount, [excess, 0])
                self._costs.append(weight * amount)

    def _finish(self, j: int) -> Any:
        """A job's end on the clock."""
        if j not in self._finishes:
            lines = self._lines_of(j)
            reach = [
                int(self.plant.working_time[m].end_at(limit))
                for m in lines
                for limit in (self.end[m, j].domain.min(), self.end[m, j].domain.max())
            ]
            self._finishes[j] = done = self.model.new_int_var(
                min(reach, default=0), max(reach, default=0), ""
            )
            for m in lines:
                self.model.add(done == self._on_the_clock(m, self.end[m, j])).only_enforce_if(self.on[m, j])
        return self._finishes[j]

    def _on_the_clock(self, m: int, variable: Any, plus: int = 0) -> Any:
        """When work ends that is over at a working time, with `plus` added: that and each stop before it."""
        if (key := (variable.index, plus)) in self._clocks:
            return self._clocks[key]
        time, model, end = self.plant.working_time[m], self.model, variable + plus
        limits = variable.domain.min(), variable.domain.max()
        first, last = (int(time.window_of(limit + plus - 1)) for limit in limits)
        behind = (time.opens[first : last + 1] - time.worked[first : last + 1]).tolist()
        stops = []
        for k, (before, after) in enumerate(pairwise(behind), first + 1):
            passed = model.new_bool_var("")
            model.add(end > int(time.worked[k])).only_enforce_if(passed)
            model.add(end <= int(time.worked[k])).only_enforce_if(~passed)
            stops.append((after - before) * passed)
        self._clocks[key] = end + behind[0] + cp_model.LinearExpr.sum(stops)
        return self._clocks[key]
