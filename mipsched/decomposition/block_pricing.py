"""Prices blocks from their own rows. Identical blocks are priced once, for as long as their bounds agree."""

from functools import partial

import numpy as np

from ..core.budget import Budget
from ..mip.matrix import Matrix
from .pricing import Answer, Column, Pricing
from .structure import Structure
from .subproblems import BlockSolver, on_all_cores

_WHOLE = 1e-9


class BlockPricing(Pricing):
    """`groups` has, by the block that is priced, all for which it stands."""

    keeps_bounds = True

    def __init__(self, matrix: Matrix, structure: Structure, threads: int) -> None:
        self.columns = [block.columns for block in structure.blocks]
        block_of, self._place = np.full(len(matrix.cost), -1), np.zeros(len(matrix.cost), int)
        for number, columns in enumerate(self.columns):
            block_of[columns], self._place[columns] = number, range(len(columns))
        super().__init__(block_of, len(self.columns))
        self._threads, self._twins = threads, {block: twins for twins in structure.twins for block in twins}
        self._solvers = {
            twins[0]: BlockSolver(structure.blocks[twins[0]].of(matrix)) for twins in structure.twins
        }
        self.doubt = next((each.doubt for each in self._solvers.values() if each.doubt), None)
        self.enter(matrix.lower, matrix.upper)

    def enter(self, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self._bounds = [(lower[columns], upper[columns]) for columns in self.columns]
        alike: dict[tuple[int, bytes], list[int]] = {}
        for block, (low, high) in enumerate(self._bounds):
            alike.setdefault((self._twins[block][0], (low + 0).tobytes() + (high + 0).tobytes()), []).append(
                block
            )
        self.groups = {group[0]: group for group in alike.values()}
        self.counts = np.zeros(self.blocks)
        self.counts[list(self.groups)] = list(map(len, self.groups.values()))
        return lower, upper

    def price(
        self, duals: np.ndarray, reduced: np.ndarray, slack: float, budget: Budget, at_root: bool
    ) -> list[Answer]:
        slow = sum(not self._solvers[self._twins[block][0]].is_quick for block in self.groups)
        works = [partial(self._answer, block, reduced, budget) for block in self.groups]
        return on_all_cores(works, min(self._threads, slow), budget)

    def moved_to(self, block: int, columns: list[Column]) -> list[Column]:
        return [self._moved(each, block) for each in columns if self._twins[each.block] is self._twins[block]]

    def orbit(self, column: int, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        if (block := self.block_of[column]) < 0 or len(self._twins[block]) == 1:
            return np.array([column])
        twins, own = np.array([self.columns[each] for each in self._twins[block]]), self.columns[block]
        return twins[
            ((lower[twins] == lower[own]) & (upper[twins] == upper[own])).all(axis=1), self._place[column]
        ]

    def spread(self, weighted: list[tuple[Column, float]], x: np.ndarray) -> np.ndarray:
        """Each twin gets a weight of 1. Whole weights go first, so that whole twins come of them."""
        pieces: dict[int, list[tuple[Column, float]]] = {}
        for column, weight in weighted:
            if column.is_ray or self.counts[column.block] <= 1:
                x[column.variables] += weight * column.values
            else:
                whole, rest = divmod(weight + _WHOLE, 1)
                pieces.setdefault(column.block, []).extend(
                    [(column, 1.0)] * int(whole) + [(column, rest - _WHOLE)]
                )
        for block, own in pieces.items():
            twins, filled = self.groups[block], 0.0
            for column, weight in sorted(own, key=lambda piece: -piece[1]):
                slot = min(int(filled + _WHOLE), len(twins) - 1)
                first = weight if slot + 1 == len(twins) else min(weight, slot + 1 - filled)
                for twin, share in zip(twins[slot : slot + 2], (first, weight - first), strict=False):
                    x[self._moved(column, twin).variables] += share * column.values
                filled += weight
        return x

    def _moved(self, column: Column, block: int) -> Column:
        return column._replace(block=block, variables=self.columns[block][self._place[column.variables]])

    def _answer(self, block: int, reduced: np.ndarray, budget: Budget) -> Answer:
        columns, solver = self.columns[block], self._solvers[self._twins[block][0]]
        bound, point, ray = solver.least(reduced[columns], *self._bounds[block], budget)
        found = [
            Column(block, columns[(used := values != 0)], values[used], values is ray)
            for values in (point, ray)
            if values is not None
        ]
        return Answer(found, bound)
