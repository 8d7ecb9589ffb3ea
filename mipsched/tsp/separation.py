"""Exact separation of subtour inequalities."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from ..core.budget import Budget
from ..core.errors import InputError

_NOISE = 1e-9


def violated_subtours(x: Any, tolerance: float = 1e-6, *, budget: Budget | None = None) -> list[list[int]]:
    """Return sets of nodes, as sorted lists, whose outflow under the arc values `x` is below 1.

    The list is empty only if there is no such set, or if `budget` has ended.
    """
    flow = np.array(x, float)
    if flow.ndim != 2 or flow.shape[0] != flow.shape[1]:
        raise InputError(f"the arc values must be a square matrix, but their shape is {flow.shape}")
    np.fill_diagonal(flow, 0)
    flow[~(flow > _NOISE)] = 0
    arcs = csr_array(flow)

    def violated(sides: list[np.ndarray]) -> list[list[int]]:
        distinct = {side.tobytes(): side for side in sides if 0 < side.sum() < len(flow)}.values()
        return [np.flatnonzero(side).tolist() for side in distinct if side @ (arcs @ ~side) < 1 - tolerance]

    count, label = connected_components(arcs, connection="strong")
    if count != 1:
        return violated([label == part for part in range(count)])
    assigned = max(abs(flow.sum(axis=0) - 1).max(), abs(flow.sum(axis=1) - 1).max()) < tolerance
    # Where every degree is 1, some violated set, if any, parts no two nodes that a whole arc joins.
    count, label = connected_components(csr_array(assigned & (flow > 1 - _NOISE)), connection="weak")
    tails, heads = arcs.nonzero()
    shrunk = csr_array((flow[tails, heads], (label[tails], label[heads])), shape=(count, count))
    unit = 2**30 / max(1, shrunk.sum(axis=0).max(), shrunk.sum(axis=1).max())
    capacity = (shrunk * unit).astype(np.int32)
    sides = [side[label] for side in _small_cuts(capacity, unit * (1 - tolerance), budget)]
    if not assigned:
        sides += [~side[label] for side in _small_cuts(capacity.T.tocsr(), unit * (1 - tolerance), budget)]
    return violated(sides)


def _small_cuts(capacity: csr_array, below: float, budget: Budget | None) -> list[np.ndarray]:
    """Return node 0's side of minimum cuts to other nodes, for the cuts under `below`."""
    count = capacity.shape[0]
    sides, cut_off = [], np.zeros(count, bool)
    for sink in range(1, count):
        if budget and budget.expired:
            break
        if not cut_off[sink] and (most := maximum_flow(capacity, 0, sink)).flow_value < below:
            residual = (capacity - most.flow) > 0
            beyond = np.zeros(count, bool)
            beyond[breadth_first_order(residual.T, sink, return_predecessors=False)] = True
            cut_off |= beyond
            sides.append(~beyond)
    return sides
