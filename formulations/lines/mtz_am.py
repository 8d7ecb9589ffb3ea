"""AAA with Miller-Tucker-Zemlin rows (thesis 4.1.3, after Fanjul-Peyro, Ruiz and Perea), on several lines."""

from typing import Any

import pyomo.environ as pyo

from mipsched.lines import Plant

from . import aaa

PROBLEM = "lines"
KEEPS = aaa.KEEPS


def build(plant: Plant) -> pyo.ConcreteModel:
    model, n = aaa.build(plant), plant.size
    model.rank = pyo.Var(model.jobs, bounds=(0, n - 1))

    @model.Constraint(model.job_pairs)
    def ranks_rise(model: Any, i: int, j: int) -> Any:  # (4.17)
        return model.rank[i] - model.rank[j] + n * pyo.quicksum(x for _, x in model.between[i, j]) <= n - 1

    return model
