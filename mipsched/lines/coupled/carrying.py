"""Carries a schedule over to a changed plant whose lines are coupled."""

import numpy as np

from ...core.schedule import Schedule
from ..instance import Plant
from .drafts import latest_starts, plain_weights, schedule_of_draft, state_of
from .state import PLACED


def carried_over(plant: Plant, schedule: Schedule) -> Schedule:
    """Return a plan in which jobs keep their lines and start no sooner, as far as the rules allow.

    A fixed start takes the later jobs of its links along, and draws the earlier ones forward. A new job goes
    where it is due, on the line with the least work. The plan may break rules.
    """
    draft, is_known = np.zeros(plant.size, PLACED), np.zeros(plant.size, bool)
    for row in schedule.rows:
        j, m = plant.position.get(str(row["job"])), plant.line_position.get(str(row["machine"]))
        if j is not None and m is not None and plant.length[m, j]:
            draft[["line", "start", "wants_cleaning"]][j] = m, row["start"], bool(row.get("cleaned"))
            is_known[j] = True
    line, start, fixed = draft["line"], draft["start"], [job.start for job in plant.jobs]
    load = np.bincount(line[is_known], plant.length[line, range(plant.size)][is_known], len(plant.lines))
    start[~is_known] = latest_starts(plant)[~is_known]
    for j in np.flatnonzero(~is_known).tolist():
        line[j] = np.argmin(np.where(plant.length[:, j], load + plant.length[:, j], np.inf))
        load[line[j]] += plant.length[line[j], j]
    length = plant.length[line, range(plant.size)]

    def done_at(j: int, work: int) -> int:
        time = plant.working_time[line[j]]
        return int(time.end_at(time.before(start[j]) + work))

    is_drawn = np.array([each is not None for each in fixed])
    for j in reversed(plant.link_order):
        start[j] = start[j] if fixed[j] is None else fixed[j]
        for i, link in plant.links_into[j] if is_drawn[j] else ():
            time = plant.working_time[line[i]]
            latest = time.start_at(max(time.before(start[j] - link.min_lag) - link.part_of(length[i]), 0))
            start[i], is_drawn[i] = min(start[i], latest), is_drawn[i] or latest < start[i]
    for j in plant.link_order:
        ready = [done_at(i, link.part_of(length[i])) + link.min_lag for i, link in plant.links_into[j]]
        start[j] = max(start[j], plant.jobs[j].release, *ready) if fixed[j] is None else fixed[j]
    draft["end"] = [done_at(j, length[j]) for j in range(plant.size)]
    for j in sorted(np.flatnonzero(is_drawn).tolist(), key=start.__getitem__):
        # Whatever would still run at its start, or during its setup, goes after it.
        time, setups = plant.working_time[line[j]], plant.setup_time[line[j]][plant.family, plant.family[j]]
        in_the_way = (line == line[j]) & ~is_drawn & (start <= start[j])
        in_the_way &= time.before(draft["end"]) + setups > time.before(start[j])
        start[in_the_way & (not plant.lines[line[j]].unlimited)] = start[j] + 1
    return schedule_of_draft(plant, state_of(plant, draft, plain_weights(plant)).placed)
