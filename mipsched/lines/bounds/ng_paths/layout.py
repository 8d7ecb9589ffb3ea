"""A plant as networks for `paths.ng`, relaxed so that no plan costs more: in them every job may pause."""

from typing import NamedTuple

import numpy as np

from ....numerics.doubles import LARGEST_EXACT
from ....paths.ng.network import Jobs, Network, with_best_ends
from ...arrays import arrays_of
from ...detours import matrices_among
from ...grid import time_unit
from ...instance import Plant
from ..groups import groups_with_jobs
from ..job_paths.line import urgency_keys
from ..least_costs import least_costs_from

_NODES_A_FAMILY = 3


class PlantLayout(NamedTuple):
    """A network for each set of identical lines that runs a job. The multipliers are the plant's jobs'."""

    networks: list[Network]
    lines: list[list[int]]
    beyond: np.ndarray
    """The least that each job costs where no network holds it. No multiplier may exceed it."""
    offset: int = 0
    exact: bool = False

    @property
    def runs(self) -> np.ndarray:
        return np.ones(len(self.beyond))

    @property
    def states(self) -> int:
        return sum(network.steps * len(network.multiplier) for network in self.networks)

    @property
    def steps(self) -> int:
        return sum(network.count * network.steps for network in self.networks)


def states_of(plant: Plant, horizons: list[int], fillers: np.ndarray, unit: int = 1) -> int:
    """Return about how many nodes all networks have, at steps of up to `unit`."""
    states = 0
    for line, *_ in groups_with_jobs(plant):
        families = plant.family[(plant.length[line] > 0) & ~fillers]
        steps = horizons[line] // max(time_unit(plant, line), unit) + 1
        states += steps * (len(families) + _NODES_A_FAMILY * len(np.unique(families)))
    return states


def lay_out(plant: Plant, horizons: list[int], longest_step: int, fillers: np.ndarray) -> PlantLayout | None:
    """Return the layout, or None if it would be empty, or its sums inexact.

    The jobs marked as `fillers` are left out, and so are those shorter than a step. Any choice is valid.
    """
    layout = PlantLayout([], [], np.full(plant.size, np.inf))
    for lines in groups_with_jobs(plant):
        line, natural = lines[0], time_unit(plant, lines[0])
        unit = natural * max(longest_step // natural, 1)
        kept, steps = np.flatnonzero((plant.length[line] >= unit) & ~fillers), horizons[line] // unit + 1
        off_the_path = least_costs_from(plant, line, 0)
        off_the_path[kept] = least_costs_from(plant, line, steps * unit)[kept]
        np.minimum(layout.beyond, off_the_path, out=layout.beyond)
        if len(kept):
            layout.networks.append(_network(plant, lines, kept, steps, unit, natural))
            layout.lines.append(lines)
    return layout if layout.networks and all(_is_exact(each.jobs) for each in layout.networks) else None


def _network(
    plant: Plant, lines: list[int], kept: np.ndarray, steps: int, unit: int, natural: int
) -> Network:
    line, time = lines[0], plant.working_time[lines[0]]
    group, times, costs = matrices_among(plant, line, kept)
    tasks, dates = arrays_of(plant).tasks[line, kept], arrays_of(plant).dates[kept]
    order = np.lexsort((*urgency_keys(tasks, dates), group))
    kept, tasks, dates = kept[order], tasks[order], dates[order]
    length = np.minimum(tasks["length"] // unit, steps)
    times = np.minimum(np.where(np.isinf(times), 0, times) // unit, steps).astype(np.int64)
    worked = unit * np.arange(steps + length.max() + times.max() + 1)[:, None] + [0, unit - natural]
    jobs = Jobs(
        length,
        tasks["first"] // unit,
        tasks["last"] // unit,
        length,
        dates["due_from"].astype(float),
        dates["due"].astype(float),
        dates["early_weight"].astype(float),
        dates["late_weight"].astype(float),
        np.searchsorted(group[order], np.arange(group.max() + 2)),
        times,
        np.ascontiguousarray(costs),
        time.end_at(worked).astype(float),
    )
    is_required = np.count_nonzero(plant.length[:, kept], axis=0) == 1
    own_cost = plant.line_cost[line, kept].astype(float)
    return Network(
        with_best_ends(jobs), steps, len(lines), kept, own_cost, np.ones(len(kept), bool), is_required
    )


def _is_exact(jobs: Jobs) -> bool:
    early, late = (
        jobs.early_weight * (jobs.due_from - jobs.clock[0, 0]),
        jobs.late_weight * (jobs.clock[-1, 0] - jobs.due),
    )
    return bool(
        max(early.max(), late.max(), jobs.setup_cost[np.isfinite(jobs.setup_cost)].max(initial=0))
        <= LARGEST_EXACT
    )
