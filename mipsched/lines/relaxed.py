"""A plant with only some of the jobs, which has a schedule no dearer than any of the whole plant's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .detours import between_families, matrices_among
from .instance import Plant
from .records import Crew, Order


def with_only(plant: Plant, kept: Mapping[int, Order], setups: bool = True) -> Plant:
    """Return the plant with the `kept` jobs, by index, as they are given: perhaps with fewer rules.

    A job that is left out could have shortened a changeover or bridged a forbidden one, so each setup is
    lowered to the best way round by such jobs. Without `setups` there are none at all. What hangs on a job's
    neighbours is dropped: cleaning and the rules of setups, and a tool is needed only while its job runs.
    """
    if plant.is_coupled and setups and len(kept) == plant.size:
        return plant.changed([kept[j] for j in range(plant.size)])
    indices = np.array(list(kept), np.int64)
    used, family = np.unique(plant.family[indices], return_inverse=True)
    lines = []
    for m, line in enumerate(plant.lines):
        times, costs = np.zeros((2, len(used) + 1, len(used) + 1), np.int64)
        if setups and (runs := plant.length[m, indices] > 0).any():
            times, costs = between_families(
                family[runs], len(used) + 1, *matrices_among(plant, m, indices[runs])
            )
        line = replace(line, cleaning=None, setup_crew={}, setups_pause=True)
        lines.append(replace(line, family=str(len(used)), setup_times=times, setup_costs=costs))
    ids, jobs = {str(job.id) for job in kept.values()}, []
    for job, index in zip(kept.values(), family.tolist(), strict=True):
        people = {f"crew {name}": count for name, count in job.crew.items()} | {
            f"tool {t}": 1 for t in job.tools
        }
        links = [link for link in job.after if str(link.job) in ids]
        jobs.append(replace(job, family=str(index), after=links, crew=people, tools=()))
    crews = [replace(crew, id=f"crew {crew.id}") for crew in plant.crews]
    crews += [Crew(f"tool {tool.id}", tool.copies) for tool in plant.tools]
    families = [str(index) for index in range(len(used) + 1)]
    return Plant(lines, jobs, families, cost_scale=plant.cost_scale, crews=crews)
