"""Benders decomposition (thesis 7.2): a master over arcs, with cuts from the timing of its orders.

The thesis's cut (7.5) is not valid. docs/benders.md proves the two used here.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, Literal

import pyomo.environ as pyo
from pydantic import Field

from mipsched import Options
from mipsched.single_machine import START, SingleMachine, best_timing, time_prices

from . import parts, tours

_LONGEST_INNER_RUN = 10


class BendersOptions(Options):
    cut: Literal["logic", "classical", "both"] = Field(
        "logic", description="logic: on runs of jobs; classical: from the timing's duals; or both"
    )
    priced_arcs: bool = Field(True, description="start the master with a bound on the cost of every tour")


OPTIONS = BendersOptions


def build(instance: SingleMachine, cut: str = "logic", priced_arcs: bool = True) -> pyo.ConcreteModel:
    model = tours.closed_tour(instance)
    model.penalty = pyo.Var(model.jobs, bounds=lambda _, j: (_run_cost(instance, [j], False), None))
    model.cost = pyo.Objective(expr=parts.setup_costs(model, instance) + pyo.quicksum(model.penalty.values()))
    if priced_arcs:
        model.priced_arcs = pyo.Constraint(expr=model.cost.expr >= tours.least_cost_of_tour(model, instance))
    model.cut_kind = cut
    return model


def cuts(model: pyo.ConcreteModel, instance: SingleMachine) -> Iterator[Any]:
    return tours.subtour_cuts(model)


def lazy_cuts(model: pyo.ConcreteModel, instance: SingleMachine) -> Iterator[Any]:
    successor = {i: j for (i, j), x in model.follows.items() if x.value > 0.5}
    order: list[int] = []
    job = successor.get(START, START)
    while job != START and len(order) <= instance.size:
        order.append(job)
        job = successor.get(job, START)
    if len(order) != instance.size:
        yield from tours.subtour_cuts(model)
        return
    if model.cut_kind != "logic":
        yield classical_cut(model, instance, order)
    if model.cut_kind != "classical":
        yield from logic_cuts(model, instance, order)


def _run_cost(instance: SingleMachine, run: Sequence[int], comes_first: bool) -> int:
    ends = best_timing(instance, run, comes_first=comes_first)
    return sum(instance.jobs[job].penalty(end) for job, end in zip(run, ends, strict=True))


def classical_cut(model: pyo.ConcreteModel, instance: SingleMachine, order: Sequence[int]) -> Any:
    """The dual objective of the timing LP with big-M rows, whose matrix is the same for every order."""
    prices, big_m = time_prices(instance, order, best_timing(instance, order)), parts.big_m(instance)
    arcs = zip(pairwise((START, *order)), prices, strict=True)
    relief = pyo.quicksum(price * int(big_m[arc]) * (1 - model.follows[arc]) for arc, price in arcs)
    return pyo.quicksum(model.penalty.values()) >= _run_cost(instance, order, True) - relief


def logic_cuts(model: pyo.ConcreteModel, instance: SingleMachine, order: Sequence[int]) -> Iterator[Any]:
    """For runs of the order: their jobs cost what the run does, less what breaking each arc would save.

    Position -1 is `START`. Each position gives the run from it that the master underprices most.
    """
    nodes, n = [*order, START], len(order)

    @cache
    def cost(first: int, last: int) -> int:
        return _run_cost(instance, order[max(first, 0) : last + 1], comes_first=first < 0)

    def shortfall(run: tuple[int, int]) -> float:
        return cost(*run) - sum(model.penalty[job].value for job in order[max(run[0], 0) : run[1] + 1])

    runs = {(-1, last) for last in range(n) if last < _LONGEST_INNER_RUN or last == n - 1}
    for first in range(n - 1):
        ends = range(first + 1, min(n, first + _LONGEST_INNER_RUN))
        runs.add(max(((first, last) for last in ends), key=lambda run: shortfall(run) / (run[1] - run[0])))
    for first, last in sorted(runs):
        if shortfall((first, last)) > 0:
            whole = cost(first, last)
            relief = (
                (whole - cost(first, k) - cost(k + 1, last)) * (1 - model.follows[nodes[k], nodes[k + 1]])
                for k in range(first, last)
            )
            jobs = order[max(first, 0) : last + 1]
            yield pyo.quicksum(model.penalty[job] for job in jobs) >= whole - pyo.quicksum(relief)
