"""`mtz-am` with precedences. Ranks order the jobs that take no time, and times tighten the LP."""

import pyomo.environ as pyo

from . import mtz_am
from .precedences import pairs


def build(instance):
    model = mtz_am.build(instance)
    model.precedes = pyo.ConstraintList()
    for i, j in pairs(instance):
        model.precedes.add(model.rank[j] >= model.rank[i] + 1)
        model.precedes.add(model.start[j] >= model.completion[i])
    return model
