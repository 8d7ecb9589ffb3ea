"""A big M that forgets the setups and the releases."""

import pyomo.environ as pyo

from . import parts


def build(instance):
    model = parts.jobs_and_arcs(instance)
    parts.one_predecessor_each(model)
    parts.completion_times(model, instance)
    parts.no_instant_cycles(model, instance)
    big_m = sum(job.processing_time for job in instance.jobs) + int(instance.setup_time.max())

    @model.Constraint(model.arcs)
    def no_overlap(m, i, j):
        gap = int(instance.setup_time[i, j]) + instance.jobs[j].processing_time
        return m.completion[j] >= (m.completion[i] if i >= 0 else 0) + gap - big_m * (1 - m.follows[i, j])

    model.cost = pyo.Objective(expr=parts.setup_costs(model, instance) + parts.penalties(model, instance))
    return model
