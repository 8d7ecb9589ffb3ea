"""`simplified` within the horizon of the thesis's 5.1.1."""

import pyomo.environ as pyo

from . import simplified


def build(instance):
    model = simplified.build(instance)
    work = sum(job.processing_time for job in instance.jobs) + int(instance.setup_time.max(axis=0).sum())
    horizon = max(job.due for job in instance.jobs) + work
    model.within_horizon = pyo.Constraint(model.jobs, rule=lambda m, j: m.completion[j] <= horizon)
    return model
