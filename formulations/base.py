"""Li's model (thesis 4.1.1): every arc exists, and rows forbid those that make no sense."""

from typing import Any

import pyomo.environ as pyo

from mipsched.single_machine import START, SingleMachine

from . import parts

OPTIONS = parts.ThesisOptions


def build(instance: SingleMachine, big_m: parts.BigM = "arc") -> pyo.ConcreteModel:
    jobs = range(instance.size)
    senseless = [(START, START), *((j, START) for j in jobs), *((j, j) for j in jobs)]
    model = parts.jobs_and_arcs(instance, senseless)

    @model.Constraint(model.jobs)
    def one_predecessor(m: Any, j: int) -> Any:  # (4.2)
        return pyo.quicksum(m.follows[i, j] for i in m.nodes) == 1

    @model.Constraint(model.nodes)
    def at_most_one_successor(m: Any, i: int) -> Any:  # (4.3)
        return pyo.quicksum(m.follows[i, j] for j in m.nodes) <= 1

    model.start_is_first = pyo.Constraint(
        expr=sum(model.follows[j, START] for j in model.nodes) == 0
    )  # (4.4)
    model.no_loops = pyo.Constraint(expr=sum(model.follows[j, j] for j in model.nodes) == 0)  # (4.5)
    parts.start_times(model, instance)
    parts.no_overlap(model, instance, choice=big_m)
    parts.no_instant_cycles(model, instance)
    model.cost = pyo.Objective(
        expr=parts.setup_costs(model, instance) + parts.earliness_and_tardiness(model, instance)
    )
    return model
