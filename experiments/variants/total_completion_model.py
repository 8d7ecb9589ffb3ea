"""The arcs and times of `simplified`, for the sum of the completion times."""

import pyomo.environ as pyo

from . import parts


def build(instance):
    model = parts.jobs_and_arcs(instance)
    parts.one_predecessor_each(model)
    parts.completion_times(model, instance)
    parts.no_overlap(model, instance)
    parts.no_instant_cycles(model, instance)
    model.cost = pyo.Objective(expr=instance.cost_scale * sum(model.completion.values()))
    return model
