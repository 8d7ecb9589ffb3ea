"""What a pricing hook is told."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..mip.matrix import CompiledModel


@dataclass(frozen=True)
class Duals:
    """Stabilised duals of the master's rows, and the reduced costs that they give the model's variables."""

    _compiled: CompiledModel = field(repr=False)
    _by_row: np.ndarray = field(repr=False)
    _reduced: np.ndarray = field(repr=False)
    slack: float = math.inf
    """A column that costs this much more than the cheapest is in no better schedule, now or later.

    It is finite only at the root, so a hook may drop what only such columns use.
    """

    def __getitem__(self, constraint: Any) -> float:
        """Return by how much the bound rises with the constraint's side, as Pyomo stores it.

        That is at least 0 for `body >= side`, and at most 0 for `body <= side`. Pyomo stores `a >= b` as
        `b - a <= 0` where both hold variables. Branching and cuts show only in the reduced costs.
        """
        return float(self._by_row[self._compiled.rows_by_constraint[id(constraint)]].sum())

    def reduced_cost(self, variable: Any) -> float:
        """Return a variable's cost less the duals of its rows. It is infinite if the variable must be 0."""
        column = self._compiled.column.get(id(variable))
        return float(self._reduced[column]) if column is not None else 0.0 if variable.value else math.inf

    def reduced_costs(self, variables: Iterable[Any]) -> np.ndarray:
        """Return those of an indexed variable, in the order of its index, or of a list of variables."""
        columns, absent = self._compiled.columns_of(variables)
        return np.where(columns >= 0, self._reduced[columns], absent)
