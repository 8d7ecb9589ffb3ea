"""What a path formulation needs of the compiled relaxation: a pricer, and good multipliers to start from."""

from ..core.budget import Budget
from ..core.run import Run
from ..core.schedule import Schedule
from ..paths.pricing import PathPricer
from .bounds.grid import lay_out_every_job
from .bounds.lagrangian.proof import Proof
from .domains import domains
from .instance import SingleMachine

_MOST_STATES = 6_000_000
"""Of the pricer's grid: about 250 MB. Past that, time is coarsened."""
_ASCENT_SECONDS = 20.0
"""Enough for the multipliers of 200 jobs to settle."""


def path_pricer(instance: SingleMachine) -> PathPricer:
    """Return a pricer over the instance's paths, or over those that `reduce` left."""
    return PathPricer(*(domains(instance).network or [lay_out_every_job(instance, _MOST_STATES)]))


def lagrangian_multipliers(instance: SingleMachine, schedule: Schedule) -> list[float]:
    """Return `auto`'s multipliers for the rows "each job runs once", steered by a good schedule."""
    if (known := domains(instance).multipliers) is not None:
        return known
    run = Run.alone(instance, Budget(_ASCENT_SECONDS))
    run.offer(schedule)
    proof = Proof(run, None)
    for _ in proof.bounding():
        if run.over:
            break
    return proof.multipliers().tolist()
