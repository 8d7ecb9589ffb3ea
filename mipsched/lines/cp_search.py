"""Runs CP-SAT on a plant. A coupled one is solved up to ever later times, until that settles it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..core.run import Run
from ..core.supervisor import cut_short_by
from ..cpsat import Outcome, solve_model
from .coupled.cp_model import CoupledModel
from .cp_model import PlantModel
from .instance import Plant

_TIME_TO_SPARE = 1.2
"""A coupled model first reaches so many times as far as the best plan, or as the last date."""


def _solved(
    run: Run[Plant], model: PlantModel, minimises: bool, parameters: Mapping[str, Any] | None
) -> Outcome:
    def prove(bound: float) -> None:
        run.prove(int(min(bound, model.holds_below)))

    if run.start:
        model.hint(run.start)
        run.start_taken()

    def offer(values: Any) -> None:
        run.offer(model.schedule(values))

    outcome = solve_model(run, model.model, offer, prove if minimises else None, parameters=parameters)
    if outcome.infeasible and minimises and model.holds_below < math.inf:
        prove(math.inf)
    return outcome


def is_infeasible(
    run: Run[Plant],
    minimises: bool,
    parameters: Mapping[str, Any] | None = None,
    sequences: Sequence[Sequence[int]] | None = None,
) -> bool:
    """Search from the run's start until it is over, reporting schedules and bounds. It may raise `OutOfTime`.

    With `sequences`, which only a coupled plant takes, all of that is for those sequences alone.
    """
    plant = run.instance
    if plant.clock_horizon is None:
        with cut_short_by(run.budget):
            alone = PlantModel(plant, minimises)
        return _solved(run, alone, minimises, parameters).infeasible
    ends = (
        [row["end"] for row in run.incumbent.rows] if run.incumbent else [int(plant.length.max(axis=0).sum())]
    )
    dates = (
        max(job.release, job.start or 0, job.due_from * bool(job.earliness_weight)) for job in plant.jobs
    )
    until = math.ceil(_TIME_TO_SPARE * max(*ends, *dates))
    while not run.over:
        with cut_short_by(run.budget):
            model = CoupledModel(plant, minimises, until, run.objective, sequences)
        outcome = _solved(run, model, minimises, parameters)
        if outcome.infeasible and model.holds_below == math.inf:
            return True
        if not outcome.complete or until > plant.clock_horizon.end or (outcome.optimal and not minimises):
            break
        if outcome.optimal and (run.objective or 0) <= model.holds_below:
            break
        run, until = run.part(), 2 * until
    return False
