"""The best sequence of given jobs on one line: the subproblem of a decomposition by lines."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..core.run import Run
from .bounds.closing.enumeration import Enumeration, TooLarge
from .bounds.proof import Proof
from .check import check
from .dispatch import offer_first_plan
from .instance import MAX_COST, Plant
from .plan import sequences_of
from .relaxed import with_only
from .search.annealing import Annealer
from .timing import timed

_PLAIN_JOBS = 9
"""Up to here, listing all subsets is quicker than first finding a plan to prune by."""
_PLAIN_ROOM = 200_000


class Sequenced(NamedTuple):
    jobs: list[int] | None
    """The best sequence found, if any keeps every rule."""
    bound: float
    """No sequence costs less: the cost of `jobs` unless they are too many to prove, or infinity."""


def best_sequence(plant: Plant, line: int, jobs: Sequence[int], detours: bool = False) -> Sequenced:
    """Sequence these jobs, given by index, on a line.

    With `detours`, setups are lowered to the best way round by other jobs. The bound then also holds
    for every larger set of jobs on that line.
    """
    if not jobs:
        return Sequenced([], 0)
    whole = with_only(plant, {j: plant.jobs[j] for j in jobs}) if detours else plant
    name, own = plant.lines[line].id, range(len(jobs)) if detours else jobs
    orders = [
        replace(
            whole.jobs[j],
            processing_time=int(whole.length[line, j]),
            durations=None,
            line_costs={name: int(whole.line_cost[line, j])},
        )
        for j in own
    ]
    has_matrix = whole.has_matrix
    matrices = [each[line][:-1] if has_matrix else None for each in (whole.setup_time, whole.setup_cost)]
    alone = replace(whole.lines[line], setup_times=None, setup_costs=None)
    order, bound = _solved(Plant([alone], orders, whole.families or None, *matrices))
    return Sequenced(order and [jobs[k] for k in order], bound)


def _solved(plant: Plant) -> Sequenced:
    run = Run.alone(plant, Budget())
    if plant.size > _PLAIN_JOBS:
        annealer = Annealer(run, offer_first_plan(run), timed_rounds=False)
        for _ in annealer.short_round():
            pass
        for _ in Proof(run, annealer.polish, timed=False).steps() if run.incumbent else ():
            if run.over:
                break
    if run.incumbent:
        return Sequenced(sequences_of(plant, run.incumbent)[0], run.bound or 0)
    with suppress(TooLarge):
        found = Enumeration(plant, np.zeros(plant.size), []).best_below(MAX_COST, _PLAIN_ROOM, run.budget)
        return (
            Sequenced(found[0], check(plant, timed(plant, found)).objective)
            if found
            else Sequenced(None, math.inf)
        )
    return Sequenced(None, 0)
