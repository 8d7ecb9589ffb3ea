"""What a good plan suggests to the bounds: how far to look, first multipliers, and their scale."""

from typing import NamedTuple

import numpy as np

from ...core.schedule import Schedule
from ..instance import Plant
from ..plan import sequences_of
from ..scales import delay_scale, setup_scale, typical_length
from ..timing import best_plan

_HORIZON_MARGIN, _HORIZON_JOBS = 1.15, 4
"""Relaxations reach this far past the plan's end, and so many typical jobs more. Later ends are dear."""
_MOST_EXTENSION = 3
"""They reach on to the last due date, up to so many times as far: a job due later counts for nothing."""


_SETUP_SHARE = 0.5
"""With the whole of it, paths would find batches of many more jobs that earn far more than they cost."""


class PlanGuide(NamedTuple):
    multipliers: np.ndarray
    line: np.ndarray
    """Where each job runs in the plan."""
    middle: np.ndarray
    """When it is half done, on the clock."""
    horizons: list[int]
    """By line, in working time."""
    scale: float
    """What a second-best choice costs."""
    batch_size: float
    """The mean number of jobs between two setups."""
    setup_time: float
    setup_cost: float
    """The plan's, for each job."""


def guide_from_plan(plant: Plant, schedule: Schedule) -> PlanGuide:
    """Each job's first multiplier is its cost in the plan and a share of its batch's setup."""
    multipliers, line, middle = (
        np.zeros(plant.size),
        np.zeros(plant.size, int),
        np.zeros(plant.size, np.int64),
    )
    setup, length, batches = setup_scale(plant), typical_length(plant), 0
    setups = np.zeros(2)
    for m, (jobs, ends) in enumerate(best_plan(plant, sequences_of(plant, schedule))):
        families = np.append(plant.first_family[m], plant.family[jobs])
        batch = np.cumsum(families[1:] != families[:-1])
        paid = np.bincount(batch, plant.setup_cost[m][families[:-1], families[1:]])[batch]
        multipliers[jobs] = plant.end_costs(m, jobs, ends) + _SETUP_SHARE * paid / np.bincount(batch)[batch]
        setups += [
            each[m][families[:-1], families[1:]].sum() for each in (plant.setup_time, plant.setup_cost)
        ]
        line[jobs], batches = m, batches + len(np.unique(batch))
        middle[jobs] = plant.working_time[m].end_at(ends - plant.length[m, jobs] // 2)
    finish, dues, horizons = (
        max(row["end"] for row in schedule.rows),
        plant.dates.due[plant.dates.late_weight > 0],
        [],
    )
    for time in plant.working_time:
        reach = int(time.before(finish) * _HORIZON_MARGIN + _HORIZON_JOBS * length)
        due = time.before(dues) + int(_HORIZON_JOBS * length)
        last_due = int(due[due <= _MOST_EXTENSION * reach].max(initial=0)) if setup else 0
        horizons.append(min(max(reach, last_due), time.horizon))
    scale = max(setup, 0.8 * delay_scale(plant), 1.0)
    return PlanGuide(multipliers, line, middle, horizons, scale, plant.size / batches, *setups / plant.size)
