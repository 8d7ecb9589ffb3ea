"""Karp's patching: the cycles of an assignment joined into one tour."""

import numpy as np

from .assignment import cycles_of


def patched(weights: np.ndarray, successors: list[int]) -> list[int]:
    """Join each cycle, longest first, to the others by the cheapest exchange of two successors."""
    joined, *others = sorted(cycles_of(successors), key=len, reverse=True)
    after = np.array(successors)
    for cycle in others:
        a, b = np.array(joined)[:, None], np.array(cycle)[None, :]
        change = weights[a, after[b]] + weights[b, after[a]] - weights[a, after[a]] - weights[b, after[b]]
        row, column = divmod(int(change.argmin()), len(cycle))
        pair = [joined[row], cycle[column]]
        after[pair] = after[pair[::-1]]
        joined += cycle
    return cycles_of(after.tolist())[0]


def search_weights(reduced: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Return reduced costs in which a forbidden arc outweighs any tour, and no sum overflows."""
    n = len(reduced)
    weights = np.where(allowed, reduced, 0)
    weights >>= max(0, (int(weights.max()) * n * n).bit_length() - 60)
    return np.where(allowed, weights, weights.max() * n + 1)
