"""One line with none of the optional rules is a single machine, and is solved as one."""

from dataclasses import replace

import numpy as np

from ..core.ledger import Ledger
from ..core.records import Options
from ..core.run import Run
from ..core.schedule import Schedule
from ..single_machine.instance import Job, SingleMachine
from .instance import Plant


def as_single_machine(plant: Plant) -> SingleMachine | None:
    """Return the single machine with the same schedules and costs, or None if there is none."""
    line, first = plant.lines[0], plant.first_family[0]
    if len(plant.lines) > 1 or plant.rules:
        return None
    # A line's cost for a job is paid with the setup before it.
    (used, own_costs), family = np.unique([plant.family, plant.line_cost[0]], axis=1, return_inverse=True)
    among = np.ix_([*used, first], used)
    times, costs = plant.setup_time[0][among], plant.setup_cost[0][among] + own_costs
    jobs = [
        Job(job.id, length, job.release, job.due, job.due_from, job.earliness_weight, job.tardiness_weight)
        for job, length in zip(plant.jobs, plant.length[0].tolist(), strict=True)
    ]
    setups = times[:-1], costs[:-1], times[-1] + line.available, costs[-1]
    return SingleMachine(jobs, *setups, name=plant.name, cost_scale=plant.cost_scale, families=family.ravel())


def solve_as_single_machine(run: Run[Plant], machine: SingleMachine, options: Options) -> None:
    """Run the single machine's `auto`, and pass on its schedules, bounds and notes as they come."""
    from ..single_machine.auto import METHOD

    line = run.instance.lines[0].id

    def offer(schedule: Schedule) -> None:
        run.offer(Schedule([{"job": row["job"], "machine": line, **row} for row in schedule.rows]))

    class Forwarding(Ledger):
        def prove(self, bound: int, level: int) -> None:
            super().prove(bound, level)
            run.prove_from(part)

    budget = run.budget.part()
    ledger = Forwarding(machine, budget, offer)
    ledger.notes, ledger.stats = run.ledger.notes, run.ledger.stats
    part = replace(run.sub_run(machine, budget), ledger=ledger, start=None)
    if run.start:
        part.offer(Schedule(sorted(run.start.rows, key=lambda row: row["start"])))
    METHOD.work(replace(part, start=part.incumbent), METHOD.options(**options.model_dump()))
