"""A bounded knapsack by Bellman's recursion over weights, with each variable split into powers of two."""

import numpy as np

from ..numerics.compiled import kernel

SOLVED, INFEASIBLE, TOO_LARGE = 0, 1, 2


@kernel
def cheapest_packing(
    weight: np.ndarray,
    least: float,
    most: float,
    cost: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    most_cells: int,
) -> tuple[int, np.ndarray]:
    """Minimise `cost @ x` over whole `x` with `least <= weight @ x <= most`. Weights are whole, and not 0."""
    x = np.empty(len(weight))
    lightest = 0.0
    for j in range(len(weight)):
        x[j] = lower[j] if weight[j] > 0 else upper[j]
        lightest += weight[j] * x[j]
    room, need = most - lightest, least - lightest
    if not room < 2.0**52:
        return TOO_LARGE, x
    if room < 0:
        return INFEASIBLE, x
    owner, amount = np.empty(54 * len(weight), np.int64), np.empty(54 * len(weight), np.int64)
    items, total = 0, 0.0
    for j in range(len(weight)):
        left, piece = int(min(upper[j] - lower[j], room // abs(weight[j]))), 1
        # With no weight to reach, an item that costs something is never packed.
        while left > 0 and (need > 0 or cost[j] * weight[j] < 0):
            owner[items], amount[items] = j, min(piece, left)
            total += amount[items] * abs(weight[j])
            items, left, piece = items + 1, left - piece, 2 * piece
    if (min(room, total) + 1) * items > most_cells:
        return TOO_LARGE, x
    capacity = int(min(room, total))
    best, packed = np.full(capacity + 1, np.inf), np.zeros((items, capacity + 1), np.bool_)
    best[0] = 0.0
    for item in range(items):
        j = owner[item]
        size, gain = amount[item] * abs(weight[j]), amount[item] * (cost[j] if weight[j] > 0 else -cost[j])
        for load in range(capacity, size - 1, -1):
            if best[load - size] + gain < best[load]:
                best[load], packed[item, load] = best[load - size] + gain, True
    load, value = -1, np.inf
    for candidate in range(int(min(max(need, 0.0), capacity + 1.0)), capacity + 1):
        if best[candidate] < value:
            load, value = candidate, best[candidate]
    if load < 0:
        return INFEASIBLE, x
    for item in range(items - 1, -1, -1):
        if packed[item, load]:
            j = owner[item]
            x[j] += amount[item] if weight[j] > 0 else -amount[item]
            load -= amount[item] * abs(weight[j])
    return SOLVED, x
