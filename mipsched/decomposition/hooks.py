"""Calls a formulation's `blocks`, `price` and `initial_duals`, and turns their answers into arrays."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..core.budget import Budget
from ..core.schedule import Schedule
from ..mip.formulation import blamed_on
from ..mip.session import Session
from .duals import Duals
from .pricing import Answer, Column, Pricing


def named_blocks(session: Session) -> tuple[list[Any], np.ndarray]:
    """Return the names that `blocks` gives, and each of the model's columns' block, or -1."""
    formulation = session.formulation
    if not formulation.has("blocks"):
        raise formulation.fault("a formulation with `price` needs a function blocks(model, instance)")
    blocks = session.call("blocks", lambda named: {name: list(its) for name, its in dict(named).items()})
    block_of = np.full(len(session.matrix.cost), -1)
    for number, (name, variables) in enumerate(blocks.items()):
        with blamed_on(formulation.file):
            columns = session.compiled.columns_of(variables)[0]
            if formulation.has("price") and any(each.fixed and each.value for each in variables):
                raise formulation.fault("blocks: a block's variable can be fixed at 0 only. Add a row")
        if (block_of[columns[columns >= 0]] >= 0).any():
            raise formulation.fault(f"blocks: {name!r} shares a variable with another block")
        block_of[columns[columns >= 0]] = number
    return list(blocks), block_of


class HookPricing(Pricing):
    """The hook hears of branching only by infinite reduced costs, on the variables that must be 0."""

    def __init__(self, session: Session, has_schedule: bool = False) -> None:
        self._session, self._has_points = session, has_schedule
        self.names, block_of = named_blocks(session)
        super().__init__(block_of, len(self.names))

    def enter(self, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        in_block = self.block_of >= 0
        self._forbidden = in_block & (upper <= 0) & (self._session.matrix.lower >= 0)
        most = np.where(self._forbidden, 0, np.inf)
        return np.where(in_block, -most, lower), np.where(in_block, most, upper)

    def price(
        self, duals: np.ndarray, reduced: np.ndarray, slack: float, budget: Budget, at_root: bool
    ) -> list[Answer]:
        shown, answers = np.where(self._forbidden, np.inf, reduced), []
        for block in range(len(self.names)):
            if not (found := self._columns(block, duals, shown, slack)):
                if at_root and self._has_points:
                    raise self._session.formulation.fault(
                        "price gave no column, though the block has some. It must always give the cheapest, "
                        "whatever the sign of its reduced cost"
                    )
                return [Answer([], math.inf)]
            answers.append(Answer(found))
        self._has_points = True
        return answers

    def _columns(self, block: int, by_row: np.ndarray, reduced: np.ndarray, slack: float) -> list[Column]:
        """Return the hook's columns for a block, the cheapest first, without those that are forbidden."""
        duals = Duals(self._session.compiled, by_row, reduced, slack)
        found = self._session.call(
            "price",
            lambda columns: [self._column(block, each) for each in columns or ()],
            self.names[block],
            duals,
        )
        costs = [math.inf if each is None else reduced[each.variables] @ each.values for each in found]
        return [found[k] for k in np.argsort(costs, kind="stable") if costs[k] < math.inf]

    def initial_duals(self, schedule: Schedule | None) -> np.ndarray:
        """Return the hook's guess for each of the model's rows, and 0 where it has none."""
        compiled = self._session.compiled
        duals = np.zeros(len(compiled.constraints))

        def fill(pairs: Any) -> None:
            for constraint, value in _pairs(pairs or ()):
                duals[compiled.rows_by_constraint[id(constraint)][0]] = value

        if schedule and self._session.formulation.has("initial_duals"):
            self._session.call("initial_duals", fill, schedule)
        return duals

    def _column(self, block: int, pairs: Any) -> Column | None:
        values = defaultdict[int, float](float)
        column_of = self._session.compiled.column
        for variable, value in _pairs(pairs):
            if not value:
                continue
            if (column := column_of.get(id(variable))) is None and variable.fixed:
                return None
            if column is None or self.block_of[column] != block:
                cause = f"price: {variable.name} is not in the block {self.names[block]!r}"
                raise self._session.formulation.fault(cause)
            values[column] += value
        variables = sorted(values)
        amounts = np.array([values[each] for each in variables], float)
        if not np.isfinite(amounts).all():
            raise self._session.formulation.fault("price: a column has a value that is not finite")
        return Column(block, np.array(variables, int), amounts)


def _pairs(given: Any) -> Iterable[tuple[Any, float]]:
    return given.items() if isinstance(given, Mapping) else given
