"""The paper's model for CP-SAT, over all the looms or some, the others being held as they are."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from ..core.budget import Budget
from ..core.supervisor import OutOfTime
from ..cpsat import EDGE, Circuit, Values
from .instance import Loom, Mill
from .plan import MAJOR, Plan, Route, crew_sizes, route_cost, slot_lengths


class MillModel:
    """Its solutions include `guide`, which is its hint, and every better plan that keeps the held looms."""

    def __init__(self, mill: Mill, guide: Plan, free: Collection[int], budget: Budget) -> None:
        self.mill, self.guide, self.model = mill, guide, cp_model.CpModel()
        self._work: list[list[cp_model.IntervalVar]] = [[] for _ in crew_sizes(mill)]
        self._circuits: dict[int, Circuit] = {}
        self._starts: dict[int, list[list[Any]]] = {}
        self._costs: list[Any] = []
        self._ceiling = sum(route_cost(mill.looms[k], guide[k]) for k in free)
        self._horizon = mill.horizon + max(route.starts[-1][-1] for route in guide if route.order)
        for k, loom in enumerate(mill.looms):
            if k not in free:
                self._hold(loom, guide[k])
            elif loom.tasks:
                self._add_loom(k, loom, budget)
        for work, size in zip(self._work, crew_sizes(mill), strict=True):
            self.model.add_cumulative(work, [1] * len(work), size)
        self.model.minimize(sum(self._costs))

    def plan(self, values: Values) -> Plan:
        plan = list(self.guide)
        for k, circuit in self._circuits.items():
            starts = [[values.value(start) for start in task] for task in self._starts[k]]
            order = circuit.order(values, sorted(range(len(starts)), key=lambda task: starts[task][-1]))
            plan[k] = Route(order, [starts[task] for task in order])
        return plan

    def _variable(self, low: int, high: int, hint: int) -> cp_model.IntVar:
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, hint)
        return variable

    def _hold(self, loom: Loom, route: Route) -> None:
        for starts, lengths in zip(route.starts, slot_lengths(loom, route.order), strict=True):
            for work, start, length in zip(self._work, starts, lengths, strict=False):
                if length:
                    work.append(self.model.new_fixed_size_interval_var(start, length, ""))
        self._costs.append(route_cost(loom, route))

    def _add_loom(self, k: int, loom: Loom, budget: Budget) -> None:
        model, route = self.model, self.guide[k]
        hints = dict(
            zip(route.order, zip(route.starts, slot_lengths(loom, route.order), strict=True), strict=True)
        )
        self._circuits[k] = circuit = Circuit(model, range(EDGE, len(loom.tasks)), _arcs(loom, budget))
        circuit.hint(route.order)
        arcs = circuit.follows
        starts: list[list[Any]] = []
        ends, weaving = [], []
        for j, task in enumerate(loom.tasks):
            if budget.expired:
                raise OutOfTime
            times, lengths = hints[j]
            latest = self._horizon
            if task.priority:
                latest = min(latest, task.due + self._ceiling // task.priority - task.processing_time)
            own = [self._variable(loom.available, latest, time) for time in times[1:]]
            incoming = [(i, arcs[i, j]) for i in range(len(loom.tasks)) if (i, j) in arcs]
            for p, (start, following) in enumerate(pairwise(own)):
                choices = [int(loom.minor_setups[i, j, p]) for i, _ in incoming]
                end = start
                if any(choices):
                    least = 0 if (EDGE, j) in arcs else min(choices)
                    length = self._variable(least, max(choices), lengths[p + 1])
                    model.add(
                        length == cp_model.LinearExpr.weighted_sum([arc for _, arc in incoming], choices)
                    )
                    end = self._variable(loom.available, latest, times[p + 1] + lengths[p + 1])
                    self._work[p + 1].append(model.new_interval_var(start, length, end, ""))
                model.add(end <= following)
            starts.append([own[0], *own])
            ends.append(own[-1] + task.processing_time)
            weaving.append(model.new_fixed_size_interval_var(own[-1], task.processing_time, ""))
            most = max(0, latest + task.processing_time - task.due)
            late = self._variable(0, most, max(0, times[-1] + task.processing_time - task.due))
            model.add_max_equality(late, [0, ends[-1] - task.due])
            self._costs.append(task.priority * late)
        for (i, j), arc in arcs.items():
            if EDGE not in (i, j):
                model.add(ends[i] <= starts[j][1]).only_enforce_if(arc)
        model.add_no_overlap(weaving)
        before, after = loom.sides
        if after:
            major = self._variable(loom.available, self._horizon, route.starts[len(before)][MAJOR])
            self._work[MAJOR].append(model.new_fixed_size_interval_var(major, loom.major_setup, ""))
            for i in before:
                model.add(ends[i] <= major)
            for j in after:
                model.add(major + loom.major_setup <= starts[j][-1])
                starts[j][MAJOR] = major
        self._starts[k] = starts


def _arcs(loom: Loom, budget: Budget) -> Iterator[tuple[int, int]]:
    before, after = loom.sides
    yield from [(EDGE, j) for j in before or after] + [(i, EDGE) for i in after or before]
    for tasks, successors in ((before, before + after), (after, after)):
        for i in tasks:
            if budget.expired:
                raise OutOfTime
            yield from ((i, j) for j in successors if i != j)
