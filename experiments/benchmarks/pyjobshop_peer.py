"""A plant as far as PyJobShop can state it.

It has no setup costs, due windows, first families, cleaning, crews for setups or crews that change in size,
and one ratio of earliness to tardiness. So it minimises weighted tardiness plus setup time, at the plant's
mean cost for a unit of that. Only its sequences are used: they get our timing under every rule.
"""

from typing import Any

import numpy as np

import mipsched
from mipsched.lines import FORBIDDEN, Plant, timed
from mipsched.lines.chart import closed_time
from mipsched.lines.check import check


def _add_links(model: Any, plant: Plant, tasks: list[Any]) -> None:
    for j, links in enumerate(plant.links_into):
        for i, link in links:
            if link.percent == 100:
                model.add_end_before_start(tasks[i], tasks[j], link.min_lag)
            else:
                lead = int(link.part_of(plant.length[:, i].max())) + link.min_lag
                model.add_start_before_start(tasks[i], tasks[j], lead)
                model.add_end_before_end(tasks[i], tasks[j], link.min_lag)
            if link.max_lag is not None:
                model.add_start_before_end(tasks[j], tasks[i], -link.max_lag)


def _add_setups(model: Any, plant: Plant, machines: list[Any], tasks: list[Any], never: int) -> None:
    for m, machine in enumerate(machines):
        for i in (runs := np.flatnonzero(plant.length[m])):
            for j in runs:
                if i != j and (time := int(plant.setup_time[m][plant.family[i], plant.family[j]])):
                    model.add_setup_time(machine, tasks[i], tasks[j], never if time == FORBIDDEN else time)


def by_pyjobshop(plant: Plant, seconds: float) -> int | None:
    """Return the true cost of PyJobShop's sequences at our timing, or None if they break a rule."""
    import pyjobshop

    model, work = pyjobshop.Model(), int(plant.length.max(axis=0).sum()) // len(plant.lines)
    until = 2 * max(int(plant.dates.due.max()), work) + 10_080
    machines = [
        model.add_renewable(plant.size) if line.unlimited else model.add_machine(closed_time(line, until))
        for line in plant.lines
    ]
    crews = {name: model.add_renewable(int(sizes.max())) for name, (_, sizes) in plant.staffing.items()}
    tools, tasks = {tool.id: model.add_renewable(tool.copies) for tool in plant.tools}, []
    for j, job in enumerate(plant.jobs):
        deadline = until if job.deadline is None else job.deadline
        its_job = model.add_job(job.tardiness_weight, job.release, deadline, max(job.due, 0))
        fixed = {} if job.start is None else {"earliest_start": job.start, "latest_start": job.start}
        tasks.append(model.add_task(its_job, allow_breaks=job.pausable, **fixed))
        shared = [*(crews[name] for name in job.crew), *(tools[name] for name in job.tools)]
        for m in np.flatnonzero(plant.length[:, j]):
            demands = [int(plant.lines[m].unlimited), *job.crew.values(), *[1] * len(job.tools)]
            model.add_mode(tasks[-1], [machines[m], *shared], int(plant.length[m, j]), demands)
    _add_links(model, plant, tasks)
    _add_setups(model, plant, machines, tasks, until)
    price = round(plant.setup_cost[0].sum() / max(plant.setup_time[0].sum(), 1))
    model.set_objective(weight_total_tardiness=1, weight_total_setup_time=price)
    found = model.solve(time_limit=seconds, display=False, num_workers=2).best.tasks
    order = sorted(range(len(found)), key=lambda j: found[j].start)
    try:
        sequences = [[j for j in order if m in found[j].resources] for m in range(len(machines))]
        return check(plant, timed(plant, sequences)).objective
    except mipsched.ScheduleFault:
        return None
