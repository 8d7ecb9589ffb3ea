"""`simplified`, with each job's place in its campaign."""

import pyomo.environ as pyo

from . import simplified


def build(instance):
    model, longest = simplified.build(instance), instance.extra["longest"]
    product = [instance.extra["products"][str(job.id)] for job in instance.jobs]
    model.place = pyo.Var(model.jobs, bounds=(1, longest))

    @model.Constraint([(i, j) for i, j in model.job_pairs if product[i] == product[j]])
    def places_rise(m, i, j):
        return m.place[j] >= m.place[i] + 1 - longest * (1 - m.follows[i, j])

    return model
