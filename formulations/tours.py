"""The parts of a model in which the jobs and `START` form one closed tour."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from mipsched import tsp
from mipsched.single_machine import START, SingleMachine
from mipsched.single_machine.cuts import least_cost_of_arcs

from . import parts


def closed_tour(instance: SingleMachine) -> pyo.ConcreteModel:
    """Return a model in which each node has one arc in and one out, as (7.2) and (7.3) ask."""
    model = parts.jobs_and_arcs(instance, [(j, START) for j in range(instance.size)])

    @model.Constraint(model.nodes)
    def one_predecessor(m: Any, j: int) -> Any:
        return pyo.quicksum(m.follows[i, j] for i in m.nodes if i != j) == 1

    @model.Constraint(model.nodes)
    def one_successor(m: Any, i: int) -> Any:
        return pyo.quicksum(m.follows[i, j] for j in m.nodes if j != i) == 1

    return model


def arc_values(model: pyo.ConcreteModel) -> np.ndarray:
    values = np.zeros((len(model.nodes), len(model.nodes)))
    for arc, variable in model.follows.items():
        values[arc] = variable.value
    return values


def subtour_cuts(model: pyo.ConcreteModel) -> Iterator[Any]:
    """Yield (7.4) for the sets that the present values leave too little, each on its smaller side."""
    nodes = [*model.jobs, START]
    for subtour in tsp.violated_subtours(arc_values(model)):
        inside = {nodes[k] for k in subtour}
        side = sorted(inside if 2 * len(inside) <= len(nodes) else set(nodes) - inside)
        if len(side) > 1:
            yield pyo.quicksum(model.follows[i, j] for i in side for j in side if i != j) <= len(side) - 1


def least_cost_of_tour(model: pyo.ConcreteModel, instance: SingleMachine) -> Any:
    """Return a linear function of the arcs that no schedule on them costs less than."""
    return least_cost_of_arcs(model.follows, instance)
