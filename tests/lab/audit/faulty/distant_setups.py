"""Setups between all pairs of jobs, which is right only under the triangle inequality."""

import pyomo.environ as pyo

from . import simplified


def build(instance):
    model = simplified.build(instance)
    model.precedes = pyo.Var(model.job_pairs, domain=pyo.Binary)
    model.one_way = pyo.Constraint(
        model.job_pairs, rule=lambda m, i, j: m.precedes[i, j] + m.precedes[j, i] == 1
    )

    @model.Constraint(model.job_pairs)
    def apart(m, i, j):
        gap = int(instance.setup_time[i, j]) + instance.jobs[j].processing_time
        return m.completion[j] >= m.completion[i] + gap - 2 * instance.horizon * (1 - m.precedes[i, j])

    return model
