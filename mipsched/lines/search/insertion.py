"""Makes a partial plan whole."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..instance import Plant
from ..plan import Timed
from ..timing import best_plan


def completed(plant: Plant, sequences: Sequence[Sequence[int]], missing: Iterable[int]) -> list[list[int]]:
    """Put each `missing` job where it is wanted in time, on the line that is the least busy until then.

    It rather joins the last batch of its family before that, if it would be neither early nor too soon there.
    """
    plan = list(best_plan(plant, sequences))
    for j in missing:
        job, choices = plant.jobs[j], []
        due = min(job.due, job.due if job.deadline is None else job.deadline)
        for m in np.flatnonzero(plant.length[:, j]).tolist():
            time, (jobs, ends) = plant.working_time[m], plan[m]
            start = int(
                time.before(max(job.release, due - plant.length[m, j]) if job.start is None else job.start)
            )
            place = int(np.searchsorted(ends, start, "right"))
            soonest = max(job.release, job.due_from - plant.length[m, j] if job.earliness_weight else 0)
            mates = (plant.family[jobs[:place]] == plant.family[j]) & (ends[:place] >= time.before(soonest))
            if joins := job.start is None and plant.setup_time[m].shape[1] > 1 and mates.any():
                start = int(ends[(place := int(np.flatnonzero(mates)[-1]) + 1) - 1])
            choices.append((not joins, int(plant.length[m, jobs[:place]].sum()) - start, m, place, start))
        _, _, m, place, start = min(choices)
        plan[m] = Timed(np.insert(plan[m].jobs, place, j), np.insert(plan[m].ends, place, start))
    return [line.jobs.tolist() for line in plan]
