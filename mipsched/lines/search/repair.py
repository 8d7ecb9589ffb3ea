"""Carries a schedule over to a changed plant with as little change as will do, as after pinning an order."""

from ...core.budget import Budget
from ...core.run import Run
from ...core.schedule import Schedule
from ..check import violations
from ..instance import Plant
from ..plan import plan_from_schedule
from ..timing import best_schedule
from .annealing import Annealer
from .insertion import completed


def repaired(plant: Plant, schedule: Schedule, seconds: float = 0.3) -> Schedule | None:
    """Return a schedule of `plant` that is close to one of a similar plant, or None if none is found in time.

    Jobs keep their lines and order. A job that is new, or has a new fixed start or cannot stay on its line,
    is put in where it is wanted. If that breaks a hard rule, jobs near the breach move, and failing that any,
    until none is broken.
    """
    start = _carried_together(plant, schedule) if plant.is_coupled else _carried_by_line(plant, schedule)
    if not violations(plant, start):
        return start
    run = Run.alone(plant, Budget(seconds))
    for _ in Annealer(run, plan_from_schedule(plant, start)).steps():
        if run.over or run.incumbent:
            break
    return run.incumbent


def _carried_together(plant: Plant, schedule: Schedule) -> Schedule:
    from ..coupled.carrying import carried_over

    return carried_over(plant, schedule)


def _carried_by_line(plant: Plant, schedule: Schedule) -> Schedule:
    placed: list[list[tuple[int, int, int]]] = [[] for _ in plant.lines]
    for row in schedule.rows:
        j, m = plant.position.get(str(row["job"])), plant.line_position.get(str(row["machine"]))
        if j is not None and m is not None and plant.length[m, j] and plant.jobs[j].start is None:
            placed[m].append((row["end"], row["start"], j))
    for j, job in enumerate(plant.jobs):
        if job.start is not None:
            # Whatever would still run at its start goes after it.
            placed[int(plant.length[:, j].argmax())].append((job.start, job.start, j))
    sequences = [[j for *_, j in sorted(own)] for own in placed]
    if missing := set(range(plant.size)).difference(*sequences):
        sequences = completed(plant, sequences, sorted(missing))
    return best_schedule(plant, sequences)
