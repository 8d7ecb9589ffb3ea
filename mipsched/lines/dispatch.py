"""A first plan by a dispatching rule of our own. Unless the lines are coupled, it needs no compiler."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from ..core.errors import ScheduleFault
from ..core.run import Run
from .calendars import FOREVER
from .instance import FORBIDDEN, Plant
from .plan import Plan, plan_from_ends, plan_from_schedule, schedule_of


def earliest_end(plant: Plant, line: int, job: int, ready: int) -> int:
    """The first end in working time that a start from `ready` on, the release and the shifts allow."""
    length = int(plant.length[line, job])
    end = max(ready + length, int(plant.end_windows[0][line, job]))
    if not plant.pausable[job]:
        time = plant.working_time[line]
        for k in range(int(time.window_of(end - length)), len(time.opens)):
            end = max(end, int(time.worked[k]) + length)
            if end <= time.worked[k + 1]:
                break
    return end


def dispatch(plant: Plant, order: Iterable[int]) -> Plan:
    """Append each job in turn to the line where it ends first. The plan may miss deadlines."""
    free, family = [0] * len(plant.lines), plant.first_family.tolist()
    last_end, placed = plant.end_windows[1], []
    for j in order:
        choices = []
        for m in np.flatnonzero(plant.length[:, j]).tolist():
            time, setup = plant.working_time[m], int(plant.setup_time[m][family[m], plant.family[j]])
            end = earliest_end(plant, m, j, free[m] + max(setup, 0))
            # A changeover counts again, for the time that it takes from the jobs to come.
            done = int(time.end_at(end)) + 2 * setup
            choices.append((setup == FORBIDDEN, max(0, end - int(last_end[m, j])), done, m, end))
        *_, m, free_at = min(choices)
        free[m], family[m] = free_at, int(plant.family[j])
        placed.append((m, j, free_at))
    return plan_from_ends(plant, placed)


def by_urgency(plant: Plant, hard_first: bool = False) -> list[int]:
    """The jobs by due date, deadline or fixed start, whichever comes first, and then by family."""

    def urgency(j: int) -> tuple[int, ...]:
        job = plant.jobs[j]
        hard = min(FOREVER if date is None else date for date in (job.start, job.deadline))
        soft = max(job.due if job.tardiness_weight else FOREVER, job.release)
        date = hard if job.start is not None else min(hard, soft)
        # What must be done by some time goes before what must start then.
        first = 2 * hard + (job.start is not None) if hard_first else date
        return first, date, int(plant.family[j]), -job.tardiness_weight

    return sorted(range(plant.size), key=urgency)


def offer_first_plan(run: Run[Plant]) -> Plan:
    """Offer a dispatched plan if one keeps every rule. Return it, or else one for a search to repair."""
    plant = run.instance
    plans = []
    for hard_first in (False, True):
        if plant.is_coupled:
            from .coupled import drafts

            draft = drafts.dispatched(plant, drafts.by_urgency(plant, hard_first))
            plans.append(plan_from_schedule(plant, schedule := drafts.schedule_of_draft(plant, draft)))
        else:
            plans.append(dispatch(plant, by_urgency(plant, hard_first)))
            schedule = schedule_of(plant, plans[-1])
        with suppress(ScheduleFault):
            run.offer(schedule)
            break
    return plans[0]
