"""Avalos-Rosales, Angel-Bello and Alvarez's model (thesis 4.1.2): start times and big M."""

import pyomo.environ as pyo

from mipsched.single_machine import SingleMachine

from . import parts

OPTIONS = parts.ThesisOptions


def build(instance: SingleMachine, big_m: parts.BigM = "arc") -> pyo.ConcreteModel:
    model = parts.jobs_and_arcs(instance)
    parts.one_predecessor_each(model)
    parts.start_times(model, instance)
    parts.no_overlap(model, instance, choice=big_m)
    parts.no_instant_cycles(model, instance)
    model.cost = pyo.Objective(
        expr=parts.setup_costs(model, instance) + parts.earliness_and_tardiness(model, instance)
    )
    return model
