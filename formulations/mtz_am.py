"""AAA with Miller-Tucker-Zemlin rows (thesis 4.1.3, after Fanjul-Peyro, Ruiz and Perea)."""

from typing import Any

import pyomo.environ as pyo

from mipsched.single_machine import SingleMachine

from . import aaa, parts

OPTIONS = parts.ThesisOptions


def build(instance: SingleMachine, big_m: parts.BigM = "arc") -> pyo.ConcreteModel:
    model, n = aaa.build(instance, big_m), instance.size
    model.rank = pyo.Var(model.jobs, bounds=(0, n - 1))

    @model.Constraint(model.job_pairs)
    def ranks_rise(m: Any, i: int, j: int) -> Any:  # (4.17)
        return m.rank[i] - m.rank[j] + n * m.follows[i, j] <= n - 1

    return model
