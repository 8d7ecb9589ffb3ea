"""Benders with the thesis's cut (7.5) as printed: one order's duals, applied to every order."""

from itertools import pairwise

import pyomo.environ as pyo

from mipsched.single_machine import START, best_timing, time_prices

from . import benders, tours


def build(instance):
    return benders.build(instance, priced_arcs=False)


def lazy_cuts(model, instance):
    if subtours := list(tours.subtour_cuts(model)):
        return subtours
    successor = {i: j for (i, j), x in model.follows.items() if x.value > 0.5}
    order = [successor[START]]
    while successor[order[-1]] != START:
        order.append(successor[order[-1]])
    ends = best_timing(instance, order)
    cost = sum(instance.jobs[job].penalty(end) for job, end in zip(order, ends, strict=True))
    terms = [
        (price * (int(instance.setup_time[arc]) + instance.jobs[arc[1]].processing_time), model.follows[arc])
        for arc, price in zip(pairwise((START, *order)), time_prices(instance, order, ends), strict=True)
    ]
    constant = cost - sum(weight for weight, _ in terms)
    return [pyo.quicksum(model.penalty.values()) >= constant + sum(weight * x for weight, x in terms)]
