"""What column generation asks of whoever prices its blocks."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget


class Column(NamedTuple):
    """A point or a ray of one block: the model's columns that are not 0 in it, and their values."""

    block: int
    variables: np.ndarray
    values: np.ndarray
    is_ray: bool = False


class Answer(NamedTuple):
    """A block's columns, the cheapest point first."""

    columns: list[Column]
    least: float | None = None
    """A proven bound on its points' reduced costs, unless it is the first one's. Infinite if it has none."""


class Pricing(ABC):
    """`block_of` gives each of the model's columns its block's number, or -1."""

    keeps_bounds = False
    """Whether its columns keep all of a node's bounds, for any costs."""

    def __init__(self, block_of: np.ndarray, blocks: int) -> None:
        self.block_of, self.blocks = block_of, blocks
        self.counts = np.ones(blocks)
        """For how many blocks each stands at this node. It is 0 where an identical one is priced instead."""

    @abstractmethod
    def enter(self, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Take a node's bounds, and return those that the columns will keep."""

    @abstractmethod
    def price(
        self, duals: np.ndarray, reduced: np.ndarray, slack: float, budget: Budget, at_root: bool
    ) -> list[Answer]:
        """Answer for each block that counts."""

    def moved_to(self, block: int, columns: list[Column]) -> list[Column]:
        """Return the columns of a block's twins as its own."""
        return []

    def orbit(self, column: int, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """Return a column of the model, and the same one in each twin that has the same bounds."""
        return np.array([column])

    def spread(self, weighted: list[tuple[Column, float]], x: np.ndarray) -> np.ndarray:
        """Add a master's solution to `x`, in the model's variables."""
        for column, weight in weighted:
            x[column.variables] += weight * column.values
        return x
