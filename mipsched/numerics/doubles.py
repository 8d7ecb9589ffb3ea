"""Where doubles hold whole costs exactly, and how to round a cost that they do not."""

import numpy as np

LARGEST_EXACT = 2**46
"""The largest cost that relaxations compare in doubles. Of the 53 bits, the rest leave room for sums."""


def rounded_down(costs: np.ndarray) -> np.ndarray:
    """Return whole costs below 2**62 as doubles that are no larger, so that a bound on them still holds."""
    nearest = costs.astype(float)
    return np.where(nearest.astype(np.int64) > costs, np.nextafter(nearest, -np.inf), nearest)
