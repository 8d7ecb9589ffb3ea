"""Ours: `simplified` as a closed tour, with arc costs, subset inequalities and subtour cuts."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pydantic import Field

from mipsched import Options
from mipsched.single_machine import SingleMachine
from mipsched.single_machine import cuts as families

from . import parts, tours

HELD_BACK = ("no_overlap",)


class TightOptions(Options):
    priced_arcs: bool = Field(
        True, description="bound the objective by a tour over arcs that carry the penalties"
    )
    subsets: bool = Field(True, description="separate Queyranne's inequalities on completion times")


OPTIONS = TightOptions


def build(instance: SingleMachine, priced_arcs: bool = True, subsets: bool = True) -> pyo.ConcreteModel:
    model = tours.closed_tour(instance)
    parts.completion_times(model, instance)
    parts.no_overlap(model, instance)
    parts.no_instant_cycles(model, instance)
    model.cost = pyo.Objective(expr=parts.setup_costs(model, instance) + parts.penalties(model, instance))
    if priced_arcs:
        model.priced_arcs = pyo.Constraint(expr=model.cost.expr >= tours.least_cost_of_tour(model, instance))
    model.separates_subsets = subsets
    return model


def cuts(model: pyo.ConcreteModel, instance: SingleMachine) -> Iterator[Any]:
    yield from tours.subtour_cuts(model)
    if model.separates_subsets:
        yield from subset_cuts(model, instance)


def subset_cuts(model: pyo.ConcreteModel, instance: SingleMachine) -> Iterator[Any]:
    """Queyranne's inequalities on sets of jobs."""
    return families.subset_cuts(model, instance)
