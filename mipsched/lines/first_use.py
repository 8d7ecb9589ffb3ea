"""A better plan while nothing is compiled, for lines that can be timed alone."""

from contextlib import suppress

import numpy as np

from ..core.errors import ScheduleFault
from ..core.run import Run
from ..single_machine.search.reinsertion import Machine, better_orders
from .dispatch import earliest_end
from .instance import FORBIDDEN, Plant
from .plan import Plan, Timed, schedule_of

_BREACH = 1e15
"""The cost of a forbidden changeover, and of each unit past a deadline."""


def _machine(plant: Plant, m: int) -> Machine:
    first, last = (ends[m] for ends in plant.end_windows)
    return Machine(
        np.where(plant.length[m] > 0, plant.length[m], -1),
        plant.family,
        int(plant.first_family[m]),
        np.maximum(plant.setup_time[m], 0),
        np.where(plant.setup_time[m] == FORBIDDEN, _BREACH, plant.setup_cost[m]),
        first,
        np.minimum(plant.working_time[m].before(plant.dates.due), last),
        lambda jobs, ends: plant.end_costs(m, jobs, ends) + _BREACH * np.maximum(ends - last[jobs], 0),
    )


def _timed(plant: Plant, m: int, machine: Machine, jobs: np.ndarray) -> Timed:
    """As early as the rules allow. If earliness costs, the jobs then wait, from the last one back."""
    family = plant.family[jobs]
    setups, ends = machine.setup_time[[machine.first_family, *family][:-1], family], [0]
    for j, setup in zip(jobs, setups, strict=True):
        ends.append(earliest_end(plant, m, j, ends[-1] + int(setup)))
    del ends[0]
    room, waits = plant.working_time[m].horizon, plant.dates.early_weight[jobs].any()
    for k, j in reversed(list(enumerate(jobs))):
        spans, wish = plant.allowed_ends(m, j), min(room, machine.wished_end[j])
        if waits:
            ends[k] = np.minimum(spans[spans[:, 0] <= wish, 1], wish).max(initial=ends[k])
        room = ends[k] - machine.length[j] - setups[k]
    return Timed(jobs, np.array(ends, np.int64))


def improve_without_compiling(run: Run[Plant], start: Plan) -> None:
    """The search does not know which jobs may not pause, so the checker may refuse some of its plans."""
    plant = run.instance
    machines = [_machine(plant, m) for m in range(len(plant.lines))]
    for orders in better_orders(run, machines, [line.jobs for line in start]):
        with suppress(ScheduleFault):
            plan = [_timed(plant, m, machines[m], jobs) for m, jobs in enumerate(orders)]
            run.offer(schedule_of(plant, plan))
