"""Avalos-Rosales, Angel-Bello and Alvarez's model (thesis 4.1.2), with its index for the machine."""

import pyomo.environ as pyo

from mipsched.lines import CLASSIC_RULES, Plant, Rule

from . import parts

PROBLEM = "lines"
KEEPS = CLASSIC_RULES | {Rule.LINKS, Rule.GREATEST_LAGS}
"""It refuses calendars by itself, so as to name the line."""


def build(plant: Plant) -> pyo.ConcreteModel:
    parts.refuse_calendars(plant)
    model = parts.jobs_and_arcs(plant)
    parts.one_predecessor_each(model)
    parts.start_times(model, plant)
    parts.no_overlap(model, plant)
    parts.links(model, plant)
    line_costs = pyo.quicksum(parts.by_line(model, j, plant.line_cost) for j in model.jobs)
    model.cost = pyo.Objective(
        expr=parts.setup_costs(model, plant) + line_costs + parts.earliness_and_tardiness(model, plant)
    )
    return model
