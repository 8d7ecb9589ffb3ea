"""Our CP-SAT model of a shop, or of a window of it."""

from collections.abc import Mapping
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ..core.budget import Budget
from ..core.supervisor import OutOfTime
from ..cpsat import Circuit, Values
from .bounds import one_machine, setups_by_machine, setups_by_order
from .instance import EDGE
from .plan import Plan, by_time, timed, values_of
from .search.parallel import is_parallel
from .structure import broken_triangle, has_setups, heads, tails
from .window import MachineWindow, Window

_LONGEST_LINE_WITH_ORDERS = 30


def _within(line: MachineWindow, a: int, b: int) -> tuple[int, int]:
    """Return an arc of the line's circuit, whose edge stands for what is fixed before and after."""
    return line.entry if a == EDGE else a, line.exit if b == EDGE else b


class ShopModel:
    """Minimises `criterion` under `limits` on both. `usable` masks arcs, as `PathBound` gives them."""

    def __init__(
        self,
        window: Window,
        criterion: str,
        limits: Mapping[str, int],
        budget: Budget,
        usable: list[np.ndarray] | None = None,
    ) -> None:
        self.window, self.shop, self.model = window, window.shop, cp_model.CpModel()
        shop = self.shop
        self.horizon = min(shop.horizon, limits.get("makespan", shop.horizon))
        self.makespan = self._variable(one_machine(shop), self.horizon)
        self.on: dict[tuple[int, int], Any] = {}
        self.circuits: dict[int, Circuit] = {}
        self.orders: list[tuple[int, int, int, Any]] = []
        self.start: list[Any] = []
        self.end: list[Any] = []
        self.lengths: dict[int, Any] = {}
        self.totals: dict[int, Any] = {}
        self._operations()
        self._jobs()
        counts_setups = criterion == "setups" or "setups" in limits
        in_pairs = (
            window.is_whole and not counts_setups and not is_parallel(shop) and not broken_triangle(shop)
        )
        for k, line in enumerate(window.lines):
            if budget.expired:
                raise OutOfTime
            self._no_overlap(k, line)
            for a, b in line.fixed_arcs:
                self._gap(k, a, b)
            if has_setups(shop)[k] and not in_pairs:
                self._circuit(k, line, usable[k] if usable else None)
            else:
                self._ends(k, line)
            short = window.is_whole and len(line.free) <= _LONGEST_LINE_WITH_ORDERS
            if has_setups(shop)[k] and (in_pairs or (short and shop.links and not broken_triangle(shop))):
                self._pairs(k, line)
        total_setup = window.fixed_setups + cp_model.LinearExpr.sum(list(self.totals.values()))
        if "setups" in limits:
            self.model.add(total_setup <= limits["setups"])
        self.model.minimize(self.makespan if criterion == "makespan" else total_setup)

    def _variable(self, low: int, high: int) -> Any:
        if low > high:
            self.model.add_bool_or([])
        return self.model.new_int_var(low, max(low, high), "")

    def _operations(self) -> None:
        shop, model, head, tail = self.shop, self.model, heads(self.shop), tails(self.shop)
        fixed = {o: k for k, line in enumerate(self.window.lines) for o in (*line.first, *line.last)}
        for o, operation in enumerate(shop.operations):
            durations = {fixed[o]: operation.durations[fixed[o]]} if o in fixed else operation.durations
            deadline = shop.jobs[shop.job_of[o]].deadline
            latest = min(self.horizon - tail[o], self.horizon if deadline is None else deadline)
            shortest = min(durations.values())
            start = self._variable(head[o], latest - shortest)
            end = start + shortest
            if len(durations) > 1:
                self.on |= {(o, k): model.new_bool_var("") for k in durations}
                model.add_exactly_one(self.on[o, k] for k in durations)
            if max(durations.values()) > shortest:
                end = self._variable(head[o] + shortest, latest)
                domain = cp_model.Domain.from_values(list(durations.values()))
                self.lengths[o] = length = model.new_int_var_from_domain(domain, "")
                model.add(length == sum(time * self.on[o, k] for k, time in durations.items()))
                model.add(start + length == end)
            self.start.append(start)
            self.end.append(end)

    def _jobs(self) -> None:
        shop, model, tail = self.shop, self.model, tails(self.shop)
        for before, after, least, most in shop.links:
            model.add_linear_constraint(
                self.start[after] - self.end[before], least, shop.horizon if most is None else most
            )
        for o in set(range(len(tail))) - {link.before for link in shop.links}:
            model.add(self.end[o] + tail[o] <= self.makespan)
        for job, members in zip(shop.jobs, shop.members, strict=True):
            if job.open:
                sizes = [
                    self.lengths[o] if o in self.lengths else self.end[o] - self.start[o] for o in members
                ]
                model.add_no_overlap(
                    model.new_interval_var(self.start[o], size, self.end[o], "")
                    for o, size in zip(members, sizes, strict=True)
                )

    def _if_on(self, k: int, *operations: int) -> list[Any]:
        return [self.on[o, k] for o in operations if (o, k) in self.on]

    def _gap(self, k: int, a: int, b: int) -> Any:
        """Keep a's end and b's start a setup apart. `EDGE` is time 0 as `a`, and the makespan as `b`."""
        ready = self.shop.setup(k, a, b)
        if a != EDGE:
            ready += self.start[a] + self.shop.operations[a].durations[k]
        return self.model.add(ready <= (self.makespan if b == EDGE else self.start[b]))

    def _no_overlap(self, k: int, line: MachineWindow) -> None:
        """Each interval takes in the least setup that can follow it."""
        families = self.shop.family[line.free]
        setups = self.shop.setups[k][np.ix_(families, families)]
        np.fill_diagonal(setups, setups.max(initial=0))
        intervals = []
        for o, row in zip(line.free, setups, strict=True):
            size = self.shop.operations[o].durations[k] + int(row.min())
            present = self.on.get((o, k), True)
            intervals.append(
                self.model.new_optional_fixed_size_interval_var(self.start[o], size, present, "")
            )
        self.model.add_no_overlap(intervals)
        if any((o, k) in self.on for o in line.free):
            self._workload(k, line, setups.min(axis=1).tolist())

    def _workload(self, k: int, line: MachineWindow, least_after: list[int]) -> None:
        """Tell the LP that whatever a machine takes on must fit between its least head and tail."""
        shop = self.shop
        work = sum(
            (shop.operations[o].durations[k] + setup) * self.on.get((o, k), 1)
            for o, setup in zip(line.free, least_after, strict=True)
        )
        head = min(heads(shop)[o] for o in line.free)
        tail = min(tails(shop)[o] - setup for o, setup in zip(line.free, least_after, strict=True))
        # An idle machine leaves `head + tail`, which any of its candidates needs wherever it runs.
        self.model.add(head + work + tail <= self.makespan)

    def _ends(self, k: int, line: MachineWindow) -> None:
        self._gap(k, line.entry, line.exit)
        for o in line.free:
            for a, b in ((line.entry, o), (o, line.exit)):
                if EDGE not in (a, b) or self.shop.setup(k, a, b):
                    self._gap(k, a, b).only_enforce_if(self._if_on(k, o))

    def _pairs(self, k: int, line: MachineWindow) -> None:
        """An order for each pair, which is exact under the triangle inequality."""
        model, arcs = self.model, self.circuits[k].follows if k in self.circuits else {}
        least_total = setups_by_order(self.shop, k) if arcs else {}
        for a, b in combinations(line.free, 2):
            forth, present = model.new_bool_var(""), self._if_on(k, a, b)
            back = model.new_bool_var("") if present else ~forth
            if present:
                model.add_bool_or([forth, back]).only_enforce_if(present)
                model.add_at_most_one(forth, back)
            for first, second, literal in ((a, b, forth), (b, a, back)):
                self._gap(k, first, second).only_enforce_if(literal)
                if present:
                    model.add_bool_and(present).only_enforce_if(literal)
                if present or literal is forth:
                    self.orders.append((k, first, second, literal))
                if (first, second) in least_total:
                    model.add(self.totals[k] >= least_total[first, second]).only_enforce_if(literal)
                if (first, second) in arcs:
                    model.add_implication(arcs[first, second], literal)

    def _circuit(self, k: int, line: MachineWindow, usable: np.ndarray | None) -> None:
        """A path from the line's entry to its exit, so that only neighbours pay."""
        shop, model, last = self.shop, self.model, len(line.free)
        mask = np.ones((last + 1, last + 1), bool) if usable is None else usable.copy()
        mask[:-1, :-1] &= self.window.possible_arcs(k, self.horizon)
        mask[last, last] &= all((o, k) in self.on for o in line.free)
        nodes = [*line.free, EDGE]
        self.circuits[k] = circuit = Circuit(
            model,
            nodes,
            ((nodes[i], nodes[j]) for i, j in np.argwhere(mask).tolist()),
            lambda a, b: self._gap(k, *_within(line, a, b)),
            {o: self.on[o, k] for o in line.free if (o, k) in self.on},
        )
        fixed = sum(shop.setup(k, a, b) for a, b in line.fixed_arcs)
        self.totals[k] = total = self._variable(max(0, setups_by_machine(shop)[k] - fixed), self.horizon)
        model.add(total == circuit.total(lambda a, b: shop.setup(k, *_within(line, a, b))))
        work = sum(shop.operations[o].durations[k] * self.on.get((o, k), 1) for o in line.free)
        model.add(total + work <= self.makespan)

    def hint(self, plan: Plan) -> None:
        """Give every variable its value in a plan."""
        model, machine_of = self.model, plan.machines()
        place = {o: index for sequence in plan.sequences for index, o in enumerate(sequence)}
        model.add_hint(self.makespan, values_of(self.shop, plan)["makespan"])
        for o, start in enumerate(plan.start):
            model.add_hint(self.start[o], start)
        for o, length in self.lengths.items():
            model.add_hint(length, duration := self.shop.operations[o].durations[machine_of[o]])
            model.add_hint(self.end[o], plan.start[o] + duration)
        for (o, k), literal in self.on.items():
            model.add_hint(literal, machine_of[o] == k)
        for k, a, b, literal in self.orders:
            model.add_hint(literal, machine_of[a] == machine_of[b] == k and place[a] < place[b])
        for k, circuit in self.circuits.items():
            line = self.window.lines[k]
            circuit.hint(order := [o for o in plan.sequences[k] if o in line.free])
            arcs = pairwise([line.entry, *order, line.exit])
            model.add_hint(self.totals[k], sum(self.shop.setup(k, *arc) for arc in arcs))

    def plan(self, values: Values) -> Plan:
        """Return a solution's sequences, with everything as early as they allow."""
        start, sequences = [values.value(variable) for variable in self.start], []
        for k, line in enumerate(self.window.lines):
            here = [o for o in line.free if all(map(values.boolean_value, self._if_on(k, o)))]
            here = by_time(self.shop, k, here, start)
            if k in self.circuits:
                here = self.circuits[k].order(values, here)
            sequences.append([*line.first, *here, *line.last])
        plan = timed(self.shop, Plan(sequences, start))
        assert plan is not None
        return plan
