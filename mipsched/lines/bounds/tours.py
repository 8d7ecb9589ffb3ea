"""A bound for plants whose cost is mostly that of changeovers: every family must be set up once."""

import math

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from ... import tsp
from ...core.budget import Budget
from ..instance import FORBIDDEN, Plant

MOST_FAMILIES = 300
"""The shortest ways between all families take cubic time."""


def changeover_bound(plant: Plant, budget: Budget) -> int:
    """Return a lower limit on the setup costs: the shortest tour through lines' starts and families.

    Keep one batch of each family and skip the rest, by the cheapest way round. Joined end to start, the lines
    are then such a tour.
    """
    used, lines = np.unique(plant.family), len(plant.lines)
    arcs = np.full((lines + len(used),) * 2, np.inf)
    arcs[:, :lines] = 0
    for m in range(lines):
        own = np.unique(plant.family[plant.length[m] > 0])
        among, nodes = np.ix_([plant.first_family[m], *own], own), [m, *(lines + np.searchsorted(used, own))]
        costs = np.full((len(nodes),) * 2, np.inf)
        capped = np.minimum(plant.setup_cost[m][among], 2**53 // len(arcs))  # so that the sums are exact
        costs[:, 1:] = np.where(plant.setup_time[m][among] == FORBIDDEN, np.inf, capped)
        place = np.ix_(nodes, nodes)
        arcs[place] = np.minimum(arcs[place], floyd_warshall(csgraph_from_dense(costs, null_value=np.inf)))
    bound = tsp.solve(arcs, budget=budget).bound
    return math.floor(bound) if math.isfinite(bound) else 0
