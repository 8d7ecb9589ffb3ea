"""A variable's total over identical blocks, as a variable of the master.

Branching on one twin's variable only moves the fraction to the next. Branching on the total moves the bound.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..mip.matrix import Matrix, Rows
from ..mip.tree import Incumbent
from .structure import Structure


def with_totals(structure: Structure, bounded: Matrix) -> Structure:
    """Return the structure with a last column and row for each total that may be a fraction.

    `bounded` is its matrix with the bounds that the rows imply.
    """
    matrix, linking = structure.matrix, structure.matrix.rows[structure.linking]
    is_fixed = linking.coefficients[linking.lower == linking.upper].tolil().rows
    fixed = {frozenset(columns) for columns in is_fixed}
    orbits = [
        orbit
        for twins in structure.twins
        for orbit in np.array([structure.blocks[block].columns for block in twins]).T
        if len(twins) > 1 and matrix.integer[orbit[0]] and frozenset(orbit.tolist()) not in fixed
    ]
    if not (count := len(orbits)):
        return structure
    rows, columns = np.repeat(range(count), [len(orbit) for orbit in orbits]), np.concatenate(orbits)
    sums = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(count, len(matrix.cost)))
    entries = sparse.block_array(
        [[matrix.rows.coefficients, None], [sums, -sparse.eye_array(count)]], format="csr"
    )
    zeros, in_master = np.zeros(count), np.full(count, -1)
    wider = Matrix(
        np.append(matrix.cost, zeros),
        matrix.offset,
        np.append(matrix.lower, sums @ bounded.lower),
        np.append(matrix.upper, sums @ bounded.upper),
        np.append(matrix.integer, np.ones(count, bool)),
        Rows(entries, np.append(matrix.rows.lower, zeros), np.append(matrix.rows.upper, zeros)),
    )
    return replace(
        structure,
        matrix=wider,
        row_block=np.append(structure.row_block, in_master),
        column_block=np.append(structure.column_block, in_master),
    )


class WithoutTotals(NamedTuple):
    """Passes points on to an incumbent that knows only the first `size` variables."""

    incumbent: Incumbent
    size: int

    def cutoff(self) -> float:
        return self.incumbent.cutoff()

    def offer(self, x: np.ndarray) -> object:
        return self.incumbent.offer(x[: self.size])

    def settle(self, values: np.ndarray) -> bool:
        return self.incumbent.settle(values[: self.size])
