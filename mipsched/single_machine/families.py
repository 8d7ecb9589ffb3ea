"""Finds the product families that a setup matrix was built from."""

import numpy as np

from .instance import SingleMachine

JOBS_A_FAMILY, MOST_FAMILIES = 4, 500
_ROWS_AT_ONCE = 64


def batch_families(instance: SingleMachine) -> np.ndarray:
    """Return each job's family, numbered from 0, or nothing if there are too few jobs a family to batch.

    A family's jobs have the same setups to and from every other job. Rows are compared by a hash:
    wrong groups would make a search or a bound weaker, but never wrong.
    """
    mixers = np.random.default_rng(0).integers(-(2**62), 2**62, (2, 2, instance.size)) | 1
    signature = np.zeros(instance.size, np.int64)
    for matrix, (by_row, by_column) in zip((instance.setup_time, instance.setup_cost), mixers, strict=True):
        for first in range(0, instance.size, _ROWS_AT_ONCE):
            own = np.arange(first, min(first + _ROWS_AT_ONCE, instance.size))
            rows, diagonal = matrix[own], (own - first, own)
            rows[diagonal] = np.iinfo(np.int64).max
            # Within a family the setup is the cheapest, so this is what a job would pay to follow itself.
            rows[diagonal] = rows.min(axis=1)
            signature[own] += rows @ by_row
            signature += np.einsum("i,ij->j", by_column[own], rows)
    kinds, family = np.unique(signature, return_inverse=True)
    return family if 1 < len(kinds) <= min(instance.size / JOBS_A_FAMILY, MOST_FAMILIES) else family[:0]
