"""The best times for given sequences. They belong to the whole plant, unless each line can be timed alone."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import compress

import numpy as np

from ..core.budget import Budget
from ..core.errors import ScheduleFault
from ..core.run import Run
from ..core.schedule import Schedule
from ..core.supervisor import OutOfTime
from .arrays import arrays_of
from .check import check, violations
from .instance import Plant
from .line_timing import line_ends
from .plan import Plan, Timed, plan_from_schedule, require_runnable, schedule_of, sequences_of

Sequences = Sequence[Sequence[int]]

_MOST_EXACT, _EXACT_SECONDS = 40, 3.0
"""CP-SAT times up to so many coupled jobs, in some hundredths of a second. More only if nothing else can."""


def timed(plant: Plant, sequences: Sequences) -> Schedule:
    """Return the cheapest schedule that runs these jobs, given by index, in this order on each line.

    Of equally cheap times it takes the earliest. Raises ScheduleFault if no times keep every rule. Where
    the lines are coupled, all of that is exact for some dozens of jobs, and beyond them the best found.
    """
    require_runnable(plant, sequences)
    schedule = best_schedule(plant, sequences)
    check(plant, schedule)
    return schedule


def best_schedule(plant: Plant, sequences: Sequences) -> Schedule:
    """As `timed`, but if no times keep every rule, it returns some that come close."""
    if plant.is_coupled:
        return _timed_together(plant, sequences)
    return schedule_of(plant, best_plan(plant, sequences))


def best_plan(plant: Plant, sequences: Sequences) -> Plan:
    """As `best_schedule`, in working time."""
    if plant.is_coupled:
        return plan_from_schedule(plant, best_schedule(plant, sequences))
    lines = (np.array(sequence, np.int64) for sequence in sequences)
    return [Timed(jobs, line_ends(arrays_of(plant), m, jobs)) for m, jobs in enumerate(lines)]


def _timed_together(plant: Plant, sequences: Sequences) -> Schedule:
    from .coupled.drafts import in_sequences, schedule_of_draft
    from .coupled.shifting import shifted

    wanted = [list(jobs) for jobs in sequences]
    if sorted(j for jobs in wanted for j in jobs) != list(range(plant.size)):
        raise ScheduleFault("the sequences must hold each job once, since the lines depend on each other")
    run, is_limited = Run.alone(plant, Budget(_EXACT_SECONDS)), [not line.unlimited for line in plant.lines]
    for waits in (True, False) if plant.dates.early_weight.any() else (False,):
        nearest = schedule_of_draft(plant, in_sequences(plant, wanted, waits))
        if list(compress(sequences_of(plant, nearest), is_limited)) == list(compress(wanted, is_limited)):
            with suppress(ScheduleFault):
                run.offer(shifted(plant, nearest))
    if plant.size <= _MOST_EXACT or not run.incumbent:
        from .cp_search import is_infeasible

        with suppress(OutOfTime):
            is_infeasible(run.part(), minimises=True, sequences=wanted)
        if run.incumbent:
            return shifted(plant, run.incumbent)
    if not run.incumbent and not violations(plant, nearest):
        raise ScheduleFault("no times were found for these sequences that keep the links between their jobs")
    return run.incumbent or nearest
