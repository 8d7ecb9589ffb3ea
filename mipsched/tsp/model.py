"""The arc model in HiGHS: degree rows, subtour rows, and only the arcs that have been added."""

import highspy
import numpy as np
from scipy.sparse import csc_array, eye_array, vstack

from ..core.budget import Budget

Status = highspy.HighsModelStatus


class ArcModel:
    def __init__(self, weights: np.ndarray, budget: Budget) -> None:
        self.weights, self.budget, self.n = weights, budget, len(weights)
        self.tails = self.heads = np.empty(0, np.int64)
        self.sets = np.empty((0, self.n), bool)
        self._known: set[bytes] = set()
        self.highs = highspy.Highs()
        self.highs.silent()
        ones, none = np.ones(2 * self.n), np.empty(0, np.int32)
        self.highs.addRows(2 * self.n, ones, ones, 0, none, none, np.empty(0))

    def add_arcs(self, chosen: np.ndarray) -> None:
        tails, heads = np.nonzero(chosen)
        nodes, sets = eye_array(self.n, format="csc"), csc_array(self.sets)
        rows = [nodes[:, tails], nodes[:, heads], sets[:, tails].multiply(sets[:, heads])]
        columns, count = vstack(rows, format="csc"), len(tails)
        self.highs.addCols(
            count,
            self.weights[tails, heads].astype(float),
            np.zeros(count),
            np.full(count, highspy.kHighsInf),
            columns.nnz,
            columns.indptr[:-1],
            columns.indices,
            np.ones(columns.nnz),
        )
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)

    def add_subtours(self, node_sets: list[list[int]]) -> int:
        """Allow each set, or its complement if smaller, one arc fewer than nodes. Return how many are new."""
        new = []
        for nodes in node_sets:
            inside = np.zeros(self.n, bool)
            inside[nodes] = True
            if (2 * len(nodes), inside[0]) > (self.n, False):
                inside = ~inside
            if inside.tobytes() not in self._known:
                self._known.add(inside.tobytes())
                new.append(inside)
                self.at_most(inside[self.tails] & inside[self.heads], int(inside.sum()) - 1)
        self.sets = np.vstack([self.sets, *new])
        return len(new)

    def at_most(self, columns: np.ndarray, count: int) -> None:
        indices = np.flatnonzero(columns).astype(np.int32)
        self.highs.addRow(-highspy.kHighsInf, count, len(indices), indices, np.ones(len(indices)))

    def run(self, clock_restarts: bool = False) -> highspy.HighsModelStatus:
        """Solve within the budget. HiGHS counts an LP's limit from its first run, and a MIP's from this."""
        spent = 0 if clock_restarts else self.highs.getRunTime()
        self.highs.setOptionValue("time_limit", spent + self.budget.remaining)
        self.highs.run()
        return self.highs.getModelStatus()

    def arc_values(self) -> np.ndarray:
        values = np.zeros((self.n, self.n))
        values[self.tails, self.heads] = self.highs.getSolution().col_value
        return values
