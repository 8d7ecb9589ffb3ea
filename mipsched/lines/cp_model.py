"""A plant as a CP-SAT model: a circuit of jobs on each line, timed in the line's working time.

The circuit makes only direct successors pay a setup, whatever the matrix. A line without setups needs none.
"""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ..core.machine import require_memory
from ..cpsat import EDGE, Circuit
from .instance import FORBIDDEN, Plant
from .plan import Plan, plan_from_ends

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

    def __init__(self, plant: Plant, minimises: bool = True) -> None:
        self.plant = plant
        self.model = cp_model.CpModel()
        self.on: dict[tuple[int, int], Any] = {}
        self.end: dict[tuple[int, int], Any] = {}
        self._circuits: dict[int, Circuit] = {}
        self._costs: list[Any] = []
        for m in range(len(plant.lines)):
            self._add_line(m)
        for j in range(plant.size):
            lines = [m for m in range(len(plant.lines)) if (m, j) in self.on]
            self.model.add_exactly_one(self.on[m, j] for m in lines)
            if minimises and lines:
                self._add_cost(j, lines)
        if minimises:
            self.model.minimize(cp_model.LinearExpr.sum(self._costs))

    def plan(self, values: Any) -> Plan:
        """The plan of a solution."""
        placed = [
            (m, j, values.value(self.end[m, j])) for (m, j), on in self.on.items() if values.boolean_value(on)
        ]
        return plan_from_ends(self.plant, placed)

    def hint(self, plan: Plan) -> None:
        """Suggest a plan that keeps every rule."""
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

    def _add_line(self, m: int) -> None:
        plant, model, jobs, intervals = self.plant, self.model, [], []
        for j in np.flatnonzero(plant.length[m]).tolist():
            if len(spans := plant.allowed_ends(m, j)):
                length = int(plant.length[m, j])
                self.on[m, j] = on = model.new_bool_var("")
                self.end[m, j] = end = model.new_int_var_from_domain(
                    cp_model.Domain.from_intervals(spans.tolist()), ""
                )
                intervals.append(model.new_optional_fixed_size_interval_var(end - length, length, on, ""))
                jobs.append(j)
        model.add_no_overlap(intervals)
        self._add_loads(m, np.array(jobs, np.int64))
        if jobs and _has_setups(plant, m):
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
        reach = [
            int(plant.working_time[m].end_at(limit))
            for m in lines
            for limit in (self.end[m, j].domain.min(), self.end[m, j].domain.max())
        ]
        done = model.new_int_var(min(reach), max(reach), "")
        for m in lines:
            model.add(done == self._on_the_clock(m, self.end[m, j])).only_enforce_if(self.on[m, j])
        for weight, excess, most in (
            (job.earliness_weight, job.due_from - done, job.due_from - min(reach)),
            (job.tardiness_weight, done - job.due, max(reach) - job.due),
        ):
            if weight and most > 0:
                amount = model.new_int_var(0, most, "")
                model.add_max_equality(amount, [excess, 0])
                self._costs.append(weight * amount)

    def _on_the_clock(self, m: int, end: Any) -> Any:
        """Working time plus each stop that lies before it."""
        time, model = self.plant.working_time[m], self.model
        first, last = (int(time.window_of(limit - 1)) for limit in (end.domain.min(), end.domain.max()))
        behind = (time.opens - time.worked[:-1]).tolist()
        stops = []
        for k in range(first + 1, last + 1):
            passed = model.new_bool_var("")
            model.add(end > int(time.worked[k])).only_enforce_if(passed)
            model.add(end <= int(time.worked[k])).only_enforce_if(~passed)
            stops.append((behind[k] - behind[k - 1]) * passed)
        return end + behind[first] + cp_model.LinearExpr.sum(stops)
