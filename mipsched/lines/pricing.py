"""One line's tables for the compiled pricer of column generation."""

import numpy as np

from ..paths.grid import Grid
from ..paths.pricing import PathPricer
from .grid import end_cost_table, time_unit
from .instance import Plant


def path_pricer(plant: Plant, line: int, jobs: list[int]) -> PathPricer:
    """Return a pricer of paths through these jobs, in rising order, over the line's whole horizon."""
    own, unit = np.array(jobs), time_unit(plant, line)
    before = np.append(plant.family[own], plant.first_family[line])
    gap = np.maximum(plant.setup_time[line][np.ix_(before, plant.family[own])], 0) + plant.length[line, own]
    penalty = end_cost_table(plant, line, own, plant.working_time[line].horizon, unit).T.copy()
    return PathPricer(
        Grid(own, gap // unit, np.zeros(gap.shape), penalty, np.full(len(own), np.inf), unit=unit)
    )
