"""How a model falls into blocks once some rows or variables are set aside, and which blocks are identical."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..mip.matrix import Matrix, Rows


class Block(NamedTuple):
    """Identical blocks list their rows and columns in the same order."""

    rows: np.ndarray
    columns: np.ndarray

    def of(self, matrix: Matrix) -> Matrix:
        """Return the block as a model of its own."""
        rows, own = matrix.rows[self.rows], self.columns
        rows = Rows(rows.coefficients[:, own], rows.lower, rows.upper)
        return Matrix(matrix.cost[own], 0.0, matrix.lower[own], matrix.upper[own], matrix.integer[own], rows)


@dataclass(frozen=True, eq=False)
class Structure:
    """Each row's and each column's block, counted from 0, or -1 for the master. `names` were set aside."""

    matrix: Matrix
    row_block: np.ndarray
    column_block: np.ndarray
    names: tuple[str, ...]
    by_variables: bool = False
    """Whether the blocks' rows hold the master's variables, as for Benders."""
    may_merge: bool = True
    """False where further rows will come that could tell identical blocks apart."""

    @property
    def count(self) -> int:
        return int(self.column_block.max(initial=-1)) + 1

    @property
    def linking(self) -> np.ndarray:
        """Which rows are in no block."""
        return self.row_block < 0

    @property
    def whiteness(self) -> float:
        """The share of the reordered matrix that is sure to be empty, by which GCG ranks its candidates."""
        rows, columns = (
            np.bincount(each + 1, minlength=self.count + 1) for each in (self.row_block, self.column_block)
        )
        border = columns[0] * rows.sum() if self.by_variables else rows[0] * columns.sum()
        return float(1 - (border + rows[1:] @ columns[1:]) / max(rows.sum() * columns.sum(), 1))

    @cached_property
    def blocks(self) -> list[Block]:
        """Their rows and columns are sorted by content, which is how identical blocks come to agree."""
        matrix, chance = self.matrix, np.random.default_rng(0)
        entries = matrix.rows.coefficients
        # A row or a column of the master is known by itself, and one of a block only by its coefficients.
        sides = np.arctan(matrix.rows.lower) + 3 * np.arctan(matrix.rows.upper)
        row_mark = np.where(self.linking, chance.random(len(sides)), 7 + sides)
        content = (row_mark @ entries).round(6), matrix.cost, matrix.lower, matrix.upper, matrix.integer
        columns = np.lexsort((*content, self.column_block))
        place = np.empty(len(columns))
        place[columns] = np.arange(len(columns)) - np.searchsorted(
            self.column_block[columns], self.column_block[columns]
        )
        column_mark = np.sin(1 + np.where(self.column_block < 0, -place - 0.5, place))
        rows = np.lexsort(
            ((entries @ column_mark).round(6), matrix.rows.lower, matrix.rows.upper, self.row_block)
        )
        parts = (
            np.split(order, np.searchsorted(labels[order], range(self.count)))[1:]
            for order, labels in ((rows, self.row_block), (columns, self.column_block))
        )
        return [Block(*pair) for pair in zip(*parts, strict=True)]

    @cached_property
    def twins(self) -> list[list[int]]:
        """The blocks, grouped by being the same in every number, those of the master's rows included."""
        matrix, groups = self.matrix, dict[object, list[int]]()
        linking, in_master = (
            matrix.rows.coefficients[self.linking].tocsc(),
            np.flatnonzero(self.column_block < 0),
        )
        outlines = [(len(block.rows), matrix.cost[block.columns].tobytes()) for block in self.blocks]
        uses = Counter(outlines)
        for number, block in enumerate(self.blocks):
            key: object = number
            if self.may_merge and uses[outlines[number]] > 1:
                own = block.of(matrix)
                coupling = (
                    matrix.rows.coefficients[block.rows][:, in_master]
                    if self.by_variables
                    else linking[:, block.columns]
                )
                arrays = own.lower, own.upper, own.integer, own.rows.lower, own.rows.upper
                key = (
                    outlines[number],
                    *((each + 0).tobytes() for each in arrays),
                    *map(_content, (own.rows.coefficients, coupling)),
                )
            groups.setdefault(key, []).append(number)
        return list(groups.values())


def _content(entries: sparse.csr_array | sparse.csc_array) -> tuple[bytes, ...]:
    entries.sort_indices()
    return entries.indptr.astype(int).tobytes(), entries.indices.astype(int).tobytes(), entries.data.tobytes()


def by_linking(
    matrix: Matrix, linking: np.ndarray, names: Sequence[str], together: np.ndarray | None = None
) -> Structure:
    """Return the blocks of the other rows. Rows with the same number in `together` stay in one block."""
    return Structure(
        matrix, *_components(matrix, ~linking, np.ones(len(matrix.cost), bool), together), tuple(names)
    )


def by_master(matrix: Matrix, master: np.ndarray, names: Sequence[str]) -> Structure:
    """Return the subproblems of the other variables."""
    return Structure(
        matrix, *_components(matrix, np.ones(len(matrix.rows), bool), ~master), tuple(names), True
    )


def _components(
    matrix: Matrix, rows: np.ndarray, columns: np.ndarray, together: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """A row with no column left, and a column with no row left, belong to the master."""
    entries, height = matrix.rows.coefficients.tocoo(), len(rows)
    kept = rows[entries.row] & columns[entries.col] & (entries.data != 0)
    first, second = entries.row[kept], height + entries.col[kept]
    size = height + len(columns)
    used = np.bincount(np.append(first, second), minlength=size) > 0
    if together is not None:
        (named,) = np.nonzero(used[:height] & (together >= 0))
        first, second = np.append(first, named), np.append(second, size + together[named])
    nodes = max(size, int(second.max(initial=0)) + 1)
    graph = sparse.coo_array((np.ones(len(first), bool), (first, second)), shape=(nodes, nodes))
    labels = np.full(size, -1)
    labels[used] = np.unique(
        connected_components(graph, directed=False)[1][:size][used], return_inverse=True
    )[1]
    return labels[:height], labels[height:]
